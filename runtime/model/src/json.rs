//! Values as JSON: a struct is an object without its absent members, a union an object with its one
//! member, an enum its literal and a GUID hyphenated text. A number that JSON cannot hold is text.

use serde_json::{Map, Value as Json};
use uuid::Uuid;

use crate::schema::case;
use crate::{Invalid, Member, Type, Value};

/// Some programs write 5 as `5.0`. From here on, a number in that form may have been rounded.
const EXACT_WHOLE_NUMBERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

impl Type {
    pub fn to_json(&self, value: &Value) -> Json {
        match (self.resolved(), value) {
            (Self::Char, Value::Integer(code)) => char::from(*code as u8).to_string().into(),
            (Self::Enum { literals, .. }, Value::Enum(ordinal)) => {
                literals.get(*ordinal as usize).map_or((*ordinal).into(), |literal| (*literal).into())
            }
            (Self::Array { element, .. } | Self::Sequence { element, .. }, Value::List(items)) => {
                items.iter().map(|item| element.to_json(item)).collect()
            }
            (Self::Struct { members, .. }, Value::Struct(items)) => {
                let present = members.iter().zip(items).filter(|(_, item)| **item != Value::Absent);
                present.map(|(member, item)| (member.name, member.kind.to_json(item))).collect()
            }
            (Self::Union { cases, .. }, Value::Union(ordinal, inner)) => case(cases, *ordinal)
                .into_iter()
                .map(|member| (member.name, member.kind.to_json(inner)))
                .collect(),
            (_, Value::Boolean(flag)) => (*flag).into(),
            (_, Value::Integer(number)) => u64::try_from(*number).map_or((*number as i64).into(), Json::from),
            (_, Value::Double(number)) if number.is_finite() => (*number).into(),
            (_, Value::Double(number)) => number.to_string().into(),
            (_, Value::Guid(guid)) => guid.to_string().into(),
            (_, Value::Text(text)) => text.as_str().into(),
            _ => Json::Null,
        }
    }

    /// A value of the right form. Its ranges are not checked.
    pub fn from_json(&self, json: &Json) -> Result<Value, Invalid> {
        let value = self.read_json(json)?;
        self.check_form(&value).map(|()| value)
    }

    fn read_json(&self, json: &Json) -> Result<Value, Invalid> {
        let expected = |what: &str| {
            let found: String = json.to_string().chars().take(60).collect();
            Invalid::new(format!("expected {what}, found {found}"))
        };
        let integer = |min: i128, max: i128| {
            let number = json.as_i64().map(i128::from).or(json.as_u64().map(i128::from));
            let exact = json.as_f64().filter(|it| it.fract() == 0.0 && it.abs() < EXACT_WHOLE_NUMBERS);
            let number = number.or(exact.map(|it| it as i128));
            let within = number.filter(|number| (min..=max).contains(number));
            within.map(Value::Integer).ok_or_else(|| expected(&format!("a whole number from {min} to {max}")))
        };
        match self {
            Self::Boolean => json.as_bool().map(Value::Boolean).ok_or_else(|| expected("true or false")),
            Self::Octet => integer(0, 255),
            Self::Long => integer(i32::MIN.into(), i32::MAX.into()),
            Self::LongLong => integer(i64::MIN.into(), i64::MAX.into()),
            Self::UnsignedLongLong => integer(0, u64::MAX.into()),
            Self::Char => (json.as_str().and_then(|text| u8::try_from(text.parse::<char>().ok()?).ok()))
                .map(|code| Value::Integer(code.into()))
                .ok_or_else(|| expected("one character")),
            Self::Double => (json.as_f64())
                .or_else(|| json.as_str()?.parse().ok().filter(|number: &f64| !number.is_finite()))
                .map(Value::Double)
                .ok_or_else(|| expected("a number")),
            Self::Guid => (json.as_str().and_then(|text| Uuid::parse_str(text).ok()))
                .map(Value::Guid)
                .ok_or_else(|| expected("a GUID")),
            Self::Text { .. } => (json.as_str().filter(|text| !text.contains('\0')))
                .map(|text| Value::Text(text.into()))
                .ok_or_else(|| expected("text with no NUL in it")),
            Self::Enum { literals, .. } => (json.as_str().and_then(|literal| self.literal(literal)))
                .ok_or_else(|| expected(&format!("one of {}", literals.join(", ")))),
            Self::Array { element, .. } | Self::Sequence { element, .. } => {
                let items = json.as_array().ok_or_else(|| expected("a list"))?.iter().enumerate();
                let items =
                    items.map(|(index, item)| element.read_json(item).map_err(|bad| bad.at_index(index)));
                items.collect::<Result<_, _>>().map(Value::List)
            }
            Self::Struct { members, .. } => {
                read_struct(members, json.as_object().ok_or_else(|| expected("an object"))?)
            }
            Self::Union { cases, .. } => {
                let only = json.as_object().filter(|object| object.len() == 1);
                let chosen = cases
                    .iter()
                    .find_map(|(ordinal, member)| Some((ordinal, member, only?.get(member.name)?)));
                let (ordinal, member, inner) = chosen.ok_or_else(|| {
                    let names: Vec<_> = cases.iter().map(|(_, member)| member.name).collect();
                    expected(&format!("an object with one of {}", names.join(", ")))
                })?;
                let inner = member.kind.read_json(inner).map_err(|bad| bad.within(member.name))?;
                Ok(Value::Union(*ordinal, Box::new(inner)))
            }
            Self::Alias { kind, .. } => kind.read_json(json),
        }
    }
}

fn read_struct(members: &[Member], object: &Map<String, Json>) -> Result<Value, Invalid> {
    if let Some(unknown) = object.keys().find(|key| members.iter().all(|member| member.name != *key)) {
        let names: Vec<_> = members.iter().map(|member| member.name).collect();
        return Err(Invalid::new(format!("no such member; there are {}", names.join(", "))).within(unknown));
    }
    let read = |member: &Member| match object.get(member.name) {
        None | Some(Json::Null) if member.optional => Ok(Value::Absent),
        None => Err(Invalid::new("this member is required").within(member.name)),
        Some(json) => member.kind.read_json(json).map_err(|bad| bad.within(member.name)),
    };
    members.iter().map(read).collect::<Result<_, _>>().map(Value::Struct)
}
