use std::fmt;
use std::str::FromStr;

use crate::{v3, v6};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Release {
    V6,
    V3,
}

/// The layout of a value. Names are in full, as DDS has them.
#[derive(Debug)]
pub enum Type {
    Boolean,
    Octet,
    Char,
    Long,
    LongLong,
    UnsignedLongLong,
    Double,
    Guid,
    Text {
        max: usize,
    },
    Array {
        element: &'static Type,
        length: usize,
    },
    Sequence {
        element: &'static Type,
        max: Option<usize>,
    },
    Enum {
        name: &'static str,
        literals: &'static [&'static str],
    },
    Struct {
        name: &'static str,
        members: &'static [Member],
    },
    /// Each case has the ordinal of the `switch` literal that selects it.
    Union {
        name: &'static str,
        switch: &'static Type,
        cases: &'static [(u32, Member)],
    },
    Alias {
        name: &'static str,
        kind: &'static Type,
        min: Option<f64>,
        max: Option<f64>,
    },
}

#[derive(Debug)]
pub struct Member {
    pub name: &'static str,
    pub kind: &'static Type,
    pub key: bool,
    pub optional: bool,
}

pub struct Topic {
    pub name: &'static str,
    pub release: Release,
    pub kind: &'static Type,
}

#[derive(Debug, thiserror::Error)]
pub enum UnknownTopic {
    #[error("no topic's name ends in `{0}`")]
    None(String),
    #[error("`{ending}` is the ending of {count} topics, such as {first} and {second}")]
    Several { ending: String, count: usize, first: &'static str, second: &'static str },
}

impl Release {
    pub const ALL: [Self; 2] = [Self::V6, Self::V3];

    pub fn name(self) -> &'static str {
        match self {
            Self::V6 => "6.0",
            Self::V3 => "3.0.1",
        }
    }

    pub fn topics(self) -> &'static [&'static Topic] {
        match self {
            Self::V6 => v6::TOPICS,
            Self::V3 => v3::TOPICS,
        }
    }

    pub(crate) fn types(self) -> &'static [&'static Type] {
        match self {
            Self::V6 => v6::TYPES,
            Self::V3 => v3::TYPES,
        }
    }
}

impl FromStr for Release {
    type Err = String;
    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL
            .into_iter()
            .find(|release| release.name() == name)
            .ok_or("the releases are 6.0 and 3.0.1".into())
    }
}

impl Type {
    /// What it is an alias of, or else itself.
    pub fn resolved(&self) -> &Self {
        if let Self::Alias { kind, .. } = self { kind.resolved() } else { self }
    }

    pub fn name(&self) -> Option<&'static str> {
        match self {
            Self::Enum { name, .. }
            | Self::Struct { name, .. }
            | Self::Union { name, .. }
            | Self::Alias { name, .. } => Some(name),
            _ => None,
        }
    }

    /// Empty unless it is a struct.
    pub fn members(&self) -> &'static [Member] {
        if let Self::Struct { members, .. } = self.resolved() { members } else { &[] }
    }

    /// Empty unless it is an enum.
    pub fn literals(&self) -> &'static [&'static str] {
        if let Self::Enum { literals, .. } = self.resolved() { literals } else { &[] }
    }

    pub(crate) fn is_primitive(&self) -> bool {
        use Type::*;
        matches!(self.resolved(), Boolean | Octet | Char | Long | LongLong | UnsignedLongLong | Double)
    }
}

/// The member of a union that `ordinal` selects.
pub(crate) fn case(cases: &'static [(u32, Member)], ordinal: u32) -> Option<&'static Member> {
    cases.iter().find(|(selector, _)| *selector == ordinal).map(|(_, member)| member)
}

impl Topic {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        Release::ALL.into_iter().flat_map(Release::topics).copied()
    }

    /// The one topic whose name ends in `ending`, in any letter case. Whole words win over parts of one.
    pub fn find(ending: &str) -> Result<&'static Self, UnknownTopic> {
        let before = |topic: &Self| {
            let (before, tail) = topic.name.split_at_checked(topic.name.len().checked_sub(ending.len())?)?;
            tail.eq_ignore_ascii_case(ending).then_some(before)
        };
        let mut found: Vec<_> = Self::all().filter(|topic| before(topic).is_some()).collect();
        let whole = |topic: &&Self| before(topic).is_some_and(|rest| rest.is_empty() || rest.ends_with("::"));
        if found.iter().any(whole) {
            found.retain(whole);
        }
        match found[..] {
            [] => Err(UnknownTopic::None(ending.into())),
            [only] => Ok(only),
            [first, second, ..] => Err(UnknownTopic::Several {
                ending: ending.into(),
                count: found.len(),
                first: first.name,
                second: second.name,
            }),
        }
    }

    pub fn type_name(&self) -> &'static str {
        self.kind.name().unwrap_or(self.name)
    }

    pub fn short_name(&self) -> &'static str {
        self.name.rsplit("::").next().unwrap_or(self.name)
    }

    /// For a command topic, its companion such as `CommandStatus` or `ExecutionStatusReport`.
    pub fn companion(&self, role: &str) -> Option<&'static Self> {
        let suffix = if self.release == Release::V6 { "Type" } else { "" };
        let stem = self.name.strip_suffix(suffix)?.strip_suffix("Command")?;
        let wanted = format!("{stem}{role}{suffix}");
        self.release.topics().iter().copied().find(|topic| topic.name == wanted)
    }

    /// The topic that carries the elements of the large collection whose metadata is `member`.
    pub fn elements_of(&self, member: &Member) -> Option<&'static Self> {
        let wanted = format!("{}{}Element", self.name, member.name.strip_suffix("Metadata")?);
        self.release.topics().iter().copied().find(|topic| topic.name.eq_ignore_ascii_case(&wanted))
    }
}

impl PartialEq for Topic {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for Topic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name)
    }
}
