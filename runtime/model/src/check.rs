//! Whether a value that could be read is also one that its type allows.

use std::fmt;

use crate::schema::case;
use crate::{Type, Value};

/// What is wrong with a value, and in which member.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invalid {
    /// Such as `waypoints[2].position`; empty for the value as a whole.
    pub path: String,
    pub problem: String,
}

impl Invalid {
    pub fn new(problem: impl Into<String>) -> Self {
        Self { path: String::new(), problem: problem.into() }
    }

    /// The same problem, seen from the struct that has it in `member`.
    pub fn within(mut self, member: &str) -> Self {
        let separator = if self.path.is_empty() || self.path.starts_with('[') { "" } else { "." };
        self.path = format!("{member}{separator}{}", self.path);
        self
    }

    pub fn at_index(self, index: usize) -> Self {
        self.within(&format!("[{index}]"))
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.path.is_empty() {
            out.write_str(&self.problem)
        } else {
            write!(out, "{}: {}", self.path, self.problem)
        }
    }
}

impl std::error::Error for Invalid {}

impl Type {
    /// Checks ordinals and lengths. Other DDS programs drop a sample that fails this.
    pub fn check_form(&self, value: &Value) -> Result<(), Invalid> {
        self.visit(value, &|kind, value| match (kind, value) {
            (Self::Enum { literals, .. }, Value::Enum(ordinal)) if *ordinal as usize >= literals.len() => {
                Some(format!("{ordinal} is not the ordinal of a literal"))
            }
            (Self::Union { cases, .. }, Value::Union(ordinal, _)) if case(cases, *ordinal).is_none() => {
                Some(format!("{ordinal} selects no variant"))
            }
            (Self::Text { max }, Value::Text(text)) if text.len() > *max => {
                Some(format!("it has {} bytes, and the limit is {max}", text.len()))
            }
            (Self::Sequence { max: Some(max), .. }, Value::List(items)) if items.len() > *max => {
                Some(format!("it has {} elements, and the limit is {max}", items.len()))
            }
            (Self::Array { length, .. }, Value::List(items)) if items.len() != *length => {
                Some(format!("it has {} elements, not {length}", items.len()))
            }
            _ => None,
        })
    }

    /// Checks that every number is finite and within the range that the release gives it.
    pub fn check_ranges(&self, value: &Value) -> Result<(), Invalid> {
        self.visit(value, &|kind, value| {
            let number = match value {
                Value::Double(number) => *number,
                Value::Integer(number) => *number as f64,
                _ => return None,
            };
            match kind {
                _ if !number.is_finite() => Some(format!("{number} is not a finite number")),
                Self::Alias { min: Some(min), .. } if number < *min => {
                    Some(format!("{number} is below {min}"))
                }
                Self::Alias { max: Some(max), .. } if number > *max => {
                    Some(format!("{number} is above {max}"))
                }
                _ => None,
            }
        })
    }

    fn visit(&self, value: &Value, fault: &dyn Fn(&Self, &Value) -> Option<String>) -> Result<(), Invalid> {
        if let Some(problem) = fault(self, value) {
            return Err(Invalid::new(problem));
        }
        match (self, value) {
            (Self::Alias { kind, .. }, _) => kind.visit(value, fault),
            (Self::Array { element, .. } | Self::Sequence { element, .. }, Value::List(items)) => {
                (items.iter()).enumerate().try_for_each(|(index, item)| {
                    element.visit(item, fault).map_err(|invalid| invalid.at_index(index))
                })
            }
            (Self::Struct { members, .. }, Value::Struct(items)) => {
                (members.iter().zip(items)).try_for_each(|(member, item)| {
                    member.kind.visit(item, fault).map_err(|bad| bad.within(member.name))
                })
            }
            (Self::Union { cases, .. }, Value::Union(ordinal, inner)) => case(cases, *ordinal)
                .map_or(Ok(()), |member| {
                    member.kind.visit(inner, fault).map_err(|bad| bad.within(member.name))
                }),
            _ => Ok(()),
        }
    }
}
