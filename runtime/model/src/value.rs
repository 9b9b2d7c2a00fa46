use uuid::Uuid;

use crate::{Member, Type};

/// A value of any [`Type`], which is needed to make sense of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    /// An optional member that is not there.
    #[default]
    Absent,
    Boolean(bool),
    Integer(i128),
    Double(f64),
    Guid(Uuid),
    Text(String),
    List(Vec<Value>),
    /// An ordinal.
    Enum(u32),
    /// Its members in wire order.
    Struct(Vec<Value>),
    /// The ordinal of its selector, and its member.
    Union(u32, Box<Value>),
}

impl Value {
    pub(crate) fn items(&self) -> &[Self] {
        if let Self::Struct(items) | Self::List(items) = self { items } else { &[] }
    }
}

impl Type {
    /// The member called `name` of a struct of this type, unless it is absent.
    pub fn get<'a>(&self, value: &'a Value, name: &str) -> Option<&'a Value> {
        let index = self.members().iter().position(|member| member.name == name)?;
        value.items().get(index).filter(|found| **found != Value::Absent)
    }

    /// Replaces the member called `name` of a struct of this type, if it has one.
    pub fn set(&self, value: &mut Value, name: &str, member: impl FnOnce(&Self) -> Value) {
        let mut members = self.members().iter().enumerate();
        if let (Some((index, found)), Value::Struct(items)) = (members.find(|(_, it)| it.name == name), value)
            && let Some(item) = items.get_mut(index)
        {
            *item = member(found.kind);
        }
    }

    /// A struct of this type, with what `fill` gives for each member. What it leaves out is absent or zero.
    pub fn build(&self, mut fill: impl FnMut(&'static Member) -> Option<Value>) -> Value {
        let unfilled = |member: &Member| if member.optional { Value::Absent } else { member.kind.zero() };
        Value::Struct(
            self.members().iter().map(|member| fill(member).unwrap_or_else(|| unfilled(member))).collect(),
        )
    }

    /// The value of an enum of this type that is called `literal`.
    pub fn literal(&self, literal: &str) -> Option<Value> {
        self.literals().iter().position(|known| *known == literal).map(|ordinal| Value::Enum(ordinal as u32))
    }

    pub(crate) fn zero(&self) -> Value {
        match self {
            Self::Boolean => Value::Boolean(false),
            Self::Octet | Self::Char | Self::Long | Self::LongLong | Self::UnsignedLongLong => {
                Value::Integer(0)
            }
            Self::Double => Value::Double(0.0),
            Self::Guid => Value::Guid(Uuid::nil()),
            Self::Text { .. } => Value::Text(String::new()),
            Self::Array { element, length } => Value::List(vec![element.zero(); *length]),
            Self::Sequence { .. } => Value::List(Vec::new()),
            Self::Enum { .. } => Value::Enum(0),
            Self::Struct { .. } => self.build(|_| None),
            Self::Union { cases, .. } => Value::Union(cases[0].0, Box::new(cases[0].1.kind.zero())),
            Self::Alias { kind, .. } => kind.zero(),
        }
    }
}
