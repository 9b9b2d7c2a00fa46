//! Between Rust types and [`Value`]s.
//!
//! The generated conversions are `#[inline]`, so that machine code is made only for the types in use.

use uuid::Uuid;

use crate::{Topic, Value};

pub trait Wire: Sized {
    fn to_value(&self) -> Value;

    /// `None` if the value is of another type, or has an ordinal that its type does not.
    fn from_value(value: &Value) -> Option<Self>;
}

/// A type that has a topic.
pub trait Message: Wire {
    const TOPIC: &Topic;
}

macro_rules! plain {
    ($($rust:ty => $variant:ident),*) => {$(
        impl Wire for $rust {
            fn to_value(&self) -> Value {
                Value::$variant(self.clone().into())
            }

            fn from_value(value: &Value) -> Option<Self> {
                if let Value::$variant(inner) = value { inner.clone().try_into().ok() } else { None }
            }
        }
    )*};
}

plain!(bool => Boolean, u8 => Integer, i32 => Integer, i64 => Integer, u64 => Integer);
plain!(f64 => Double, Uuid => Guid, String => Text);

impl<T: Wire> Wire for Option<T> {
    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::Absent, T::to_value)
    }

    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Absent = value { Some(None) } else { T::from_value(value).map(Some) }
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn to_value(&self) -> Value {
        Value::List(self.iter().map(T::to_value).collect())
    }

    fn from_value(value: &Value) -> Option<Self> {
        if let Value::List(items) = value { items.iter().map(T::from_value).collect() } else { None }
    }
}

macro_rules! record {
    ($doc:literal $name:ident { $($field:ident: $kind:ty),* }) => {
        #[doc = $doc]
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct $name { $(pub $field: $kind),* }

        impl Wire for $name {
            #[inline]
            fn to_value(&self) -> Value {
                Value::Struct(Vec::from([$(self.$field.to_value()),*]))
            }

            #[inline]
            fn from_value(value: &Value) -> Option<Self> {
                let [$($field),*] = value.items() else { return None };
                Some(Self { $($field: Wire::from_value($field)?),* })
            }
        }
    };
}

macro_rules! choice {
    ($doc:literal $name:ident { $first:ident($first_kind:ty) = $first_ordinal:literal $(, $variant:ident($kind:ty) = $ordinal:literal)* }) => {
        #[doc = $doc]
        #[derive(Clone, Debug, PartialEq)]
        pub enum $name { $first($first_kind), $($variant($kind)),* }

        impl Default for $name {
            #[inline]
            fn default() -> Self {
                Self::$first(Default::default())
            }
        }

        impl Wire for $name {
            #[inline]
            fn to_value(&self) -> Value {
                match self {
                    Self::$first(inner) => Value::Union($first_ordinal, Box::new(inner.to_value())),
                    $(Self::$variant(inner) => Value::Union($ordinal, Box::new(inner.to_value()))),*
                }
            }

            #[inline]
            fn from_value(value: &Value) -> Option<Self> {
                match value {
                    Value::Union($first_ordinal, inner) => Wire::from_value(inner).map(Self::$first),
                    $(Value::Union($ordinal, inner) => Wire::from_value(inner).map(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

macro_rules! literals {
    ($doc:literal $name:ident { $($variant:ident = $ordinal:literal),* }) => {
        #[doc = $doc]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub enum $name { #[default] $($variant = $ordinal),* }

        impl Wire for $name {
            #[inline]
            fn to_value(&self) -> Value {
                Value::Enum(*self as u32)
            }

            #[inline]
            fn from_value(value: &Value) -> Option<Self> {
                match value {
                    $(Value::Enum($ordinal) => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}
