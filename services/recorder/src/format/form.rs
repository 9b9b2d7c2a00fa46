//! How a value is written in a recording, read back to the last bit, and described by a JSON Schema.
//!
//! It is apart from the types' own `serde` forms, which round angles and may change with the code. The
//! schemas keep to what Foxglove reads: no references, no alternatives and no list of lists.

use std::sync::Arc;

use serde::Serialize;
pub(crate) use serde_json::Value as Json;
use serde_json::json;

pub(crate) trait Form: Sized {
    fn schema() -> Json;
    fn write(&self, out: &mut Vec<u8>);
    fn read(json: &Json) -> Result<Self, String>;

    /// Whether it is left out of the object that it is a member of.
    fn is_absent(&self) -> bool {
        false
    }
}

/// Writes the members of an object.
pub(crate) struct Object<'a>(&'a mut Vec<u8>);

impl Object<'_> {
    pub(crate) fn write(out: &mut Vec<u8>, members: impl FnOnce(&mut Object)) {
        out.push(b'{');
        members(&mut Object(out));
        out.push(b'}');
    }

    pub(crate) fn name(&mut self, name: &str) -> &mut Vec<u8> {
        self.0.extend_from_slice(if self.0.last() == Some(&b'{') { b"\"" } else { b",\"" });
        self.0.extend_from_slice(name.as_bytes());
        self.0.extend_from_slice(b"\":");
        self.0
    }

    pub(crate) fn member(&mut self, name: &str, value: &impl Form) {
        if !value.is_absent() {
            value.write(self.name(name));
        }
    }
}

pub(crate) fn object_schema(members: impl IntoIterator<Item = (&'static str, Json)>) -> Json {
    json!({ "type": "object", "properties": members.into_iter().collect::<Json>() })
}

/// The schema of the member that `pick` picks.
pub(crate) fn schema_of<S, T: Form>(_pick: fn(&S) -> Option<&T>) -> Json {
    T::schema()
}

pub(crate) fn member<T: Form>(object: &Json, name: &str) -> Result<T, String> {
    let object = object.as_object().ok_or("expected an object")?;
    T::read(object.get(name).unwrap_or(&Json::Null)).map_err(|cause| format!("{name}: {cause}"))
}

pub(crate) fn plain(value: &(impl Serialize + ?Sized), out: &mut Vec<u8>) {
    // Neither a number, a text nor a JSON value can fail to be written to memory.
    let _ = serde_json::to_writer(out, value);
}

/// A struct, as an object with the same names. A field that is not listed does not compile.
macro_rules! record {
    ($type:ty { $($field:ident),* } $(for $generic:ident)?) => {
        impl$(<$generic: Form>)? Form for $type {
            fn schema() -> Json {
                object_schema([$((stringify!($field), schema_of(|it: &Self| Some(&it.$field)))),*])
            }

            fn write(&self, out: &mut Vec<u8>) {
                Object::write(out, |object| { $(object.member(stringify!($field), &self.$field);)* });
            }

            fn read(json: &Json) -> Result<Self, String> {
                Ok(Self { $($field: member(json, stringify!($field))?),* })
            }
        }
    };
}

/// An enum without data, as a word.
macro_rules! words {
    ($type:ty { $($word:literal: $variant:ident),* }) => {
        impl Form for $type {
            fn schema() -> Json {
                serde_json::json!({ "type": "string", "enum": [$($word),*] })
            }

            fn write(&self, out: &mut Vec<u8>) {
                plain(match self { $(Self::$variant => $word),* }, out);
            }

            fn read(json: &Json) -> Result<Self, String> {
                match json.as_str() {
                    $(Some($word) => Ok(Self::$variant),)*
                    _ => Err(format!("expected one of {}", [$($word),*].join(", "))),
                }
            }
        }
    };
}

/// An enum with data, as an object with one member. For a variant before the semicolon that member is the
/// variant's one field; for one after it, an object of its fields.
macro_rules! choice {
    ($type:ty { $($name:literal: $variant:ident),* ; $($label:literal: $case:ident { $($field:tt: $member:ident),* }),* }) => {
        impl Form for $type {
            fn schema() -> Json {
                object_schema([
                    $(($name, schema_of(|it: &Self| if let Self::$variant(inner) = it { Some(inner) } else { None })),)*
                    $(($label, object_schema([$((
                        stringify!($member),
                        schema_of(|it: &Self| if let Self::$case { $field: inner, .. } = it { Some(inner) } else { None }),
                    )),*])),)*
                ])
            }

            fn write(&self, out: &mut Vec<u8>) {
                Object::write(out, |object| match self {
                    $(Self::$variant(inner) => object.member($name, inner),)*
                    $(Self::$case { $($field: $member),* } => Object::write(object.name($label), |_fields| {
                        $(_fields.member(stringify!($member), $member);)*
                    }),)*
                });
            }

            fn read(json: &Json) -> Result<Self, String> {
                match json.as_object().and_then(|object| object.keys().next()).map(String::as_str) {
                    $(Some($name) => member(json, $name).map(Self::$variant),)*
                    $(Some($label) => Ok(Self::$case { $($field: member(&json[$label], stringify!($member))?),* }),)*
                    _ => Err(format!("expected an object with one of {}", [$($name,)* $($label,)*].join(", "))),
                }
            }
        }
    };
}

/// A type that is written as another.
macro_rules! mirror {
    ($type:ty as $image:ty, $there:expr, $back:expr) => {
        impl Form for $type {
            fn schema() -> Json {
                <$image>::schema()
            }

            fn write(&self, out: &mut Vec<u8>) {
                let there: fn(&Self) -> $image = $there;
                there(self).write(out);
            }

            fn read(json: &Json) -> Result<Self, String> {
                let back: fn($image) -> Result<Self, String> = $back;
                back(<$image>::read(json)?)
            }
        }
    };
}

macro_rules! primitive {
    ($type:ty, $name:literal, $read:expr) => {
        impl Form for $type {
            fn schema() -> Json {
                json!({ "type": $name })
            }

            fn write(&self, out: &mut Vec<u8>) {
                plain(self, out);
            }

            fn read(json: &Json) -> Result<Self, String> {
                let read: fn(&Json) -> Option<Self> = $read;
                read(json).ok_or_else(|| concat!("expected a valid ", $name).into())
            }
        }
    };
}

pub(crate) use {choice, mirror, record, words};

primitive!(bool, "boolean", Json::as_bool);
primitive!(u8, "integer", |json| json.as_u64()?.try_into().ok());
primitive!(u32, "integer", |json| json.as_u64()?.try_into().ok());
primitive!(u64, "integer", Json::as_u64);
primitive!(usize, "integer", |json| json.as_u64()?.try_into().ok());
primitive!(String, "string", |json| json.as_str().map(Into::into));
primitive!(Arc<str>, "string", |json| json.as_str().map(Into::into));
primitive!(uuid::Uuid, "string", |json| json.as_str()?.parse().ok());

/// One that JSON cannot hold is text, as in a UMAA value.
impl Form for f64 {
    fn schema() -> Json {
        json!({ "type": "number" })
    }

    fn write(&self, out: &mut Vec<u8>) {
        if self.is_finite() { plain(self, out) } else { plain(self.to_string().as_str(), out) }
    }

    fn read(json: &Json) -> Result<Self, String> {
        json.as_f64().or_else(|| json.as_str()?.parse().ok()).ok_or_else(|| "expected a number".into())
    }
}

impl<T: Form> Form for Option<T> {
    fn schema() -> Json {
        T::schema()
    }

    /// As a whole message, no value is an empty object.
    fn write(&self, out: &mut Vec<u8>) {
        match self {
            Some(value) => value.write(out),
            None => Object::write(out, |_| {}),
        }
    }

    fn read(json: &Json) -> Result<Self, String> {
        match T::read(json) {
            Err(_) if json.is_null() || json.as_object().is_some_and(|object| object.is_empty()) => Ok(None),
            read => read.map(Some),
        }
    }

    fn is_absent(&self) -> bool {
        self.is_none()
    }
}

impl<T: Form> Form for Vec<T> {
    fn schema() -> Json {
        json!({ "type": "array", "items": T::schema() })
    }

    fn write(&self, out: &mut Vec<u8>) {
        out.push(b'[');
        for (index, item) in self.iter().enumerate() {
            out.extend((index > 0).then_some(b','));
            item.write(out);
        }
        out.push(b']');
    }

    fn read(json: &Json) -> Result<Self, String> {
        json.as_array().ok_or("expected a list")?.iter().map(T::read).collect()
    }
}

impl<T: Form> Form for Arc<T> {
    fn schema() -> Json {
        T::schema()
    }

    fn write(&self, out: &mut Vec<u8>) {
        T::write(self, out);
    }

    fn read(json: &Json) -> Result<Self, String> {
        T::read(json).map(Self::new)
    }
}
