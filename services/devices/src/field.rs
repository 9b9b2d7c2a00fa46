//! The members of specs, commands and states, and their checks.

use serde_json::{Map, Value as Json};
use tideward_core::document::BadValue;
use tideward_core::{Position, text};
use uuid::Uuid;

const LONGEST_LIST: usize = 64;
/// Degrees by which an angle may pass its limit: a thousandth of a radian, which is UMAA's precision.
const ROUNDING: f64 = 0.06;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Flag,
    /// From the first to the second.
    Number(f64, f64),
    /// An angle, or a rate of turn.
    Degrees(f64, f64),
    Whole(i32, i32),
    /// Of at most so many bytes.
    Text(usize),
    Word(&'static [&'static str]),
    Id,
    /// The name of a device that makes pictures, or the id of one that is served elsewhere.
    Camera,
    Position,
    /// The least and the most.
    Span(&'static Kind),
    Triple(&'static Kind),
    List(&'static Kind),
    Record(&'static [Field]),
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: &'static str,
    pub kind: Kind,
    /// As JSON.
    pub default: Option<&'static str>,
    optional: bool,
    /// The spec that limits this argument of a command.
    limit: Option<&'static str>,
}

pub(crate) const fn field(name: &'static str, kind: Kind) -> Field {
    Field { name, kind, default: None, optional: false, limit: None }
}

impl Field {
    pub(crate) const fn or(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    pub(crate) const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    /// A span or a list must hold the argument, a number bounds its size, and a flag lets it be used.
    pub(crate) const fn within(self, spec: &'static str) -> Self {
        Self { limit: Some(spec), ..self }
    }

    /// Holds an argument to its spec. An angle that only rounding took past a limit is put on it.
    pub(crate) fn keep_within(&self, value: &mut Json, specs: &Json) -> Result<(), BadValue> {
        let Some(spec) = self.limit else { return Ok(()) };
        let refuse = |cause: String| Err(BadValue::new(self.name, cause));
        let [least, most] = match &specs[spec] {
            Json::Bool(has) if *has || *value == false || *value == 0 => return Ok(()),
            Json::Bool(_) => return refuse(format!("the device has no {}", spec.replace('_', " "))),
            Json::Array(allowed) if value.is_string() => {
                let allowed: Vec<_> = allowed.iter().filter_map(Json::as_str).collect();
                let asked = value.as_str().unwrap_or_default();
                let cause = || refuse(format!("the device has {}, and not {asked}", allowed.join(", ")));
                return if allowed.contains(&asked) { Ok(()) } else { cause() };
            }
            Json::Array(_) => specs.span(spec),
            _ => [-specs.number(spec), specs.number(spec)],
        };
        let number = value.as_f64().unwrap_or_default();
        let (slack, unit) = if let Kind::Degrees(..) = self.kind { (ROUNDING, "°") } else { (0.0, "") };
        if !(least - slack..=most + slack).contains(&number) {
            let number = short(number);
            return refuse(format!(
                "the device goes from {least}{unit} to {most}{unit}, and not to {number}{unit}"
            ));
        }
        if !(least..=most).contains(&number) {
            *value = number.clamp(least, most).into();
        }
        Ok(())
    }
}

fn short(number: f64) -> String {
    if number.abs() < 1e9 { ((number * 1e3).round() / 1e3).to_string() } else { format!("{number:.3e}") }
}

/// The start of a text from outside, fit for a message.
pub(crate) fn excerpt(text: &str, characters: usize) -> String {
    text::printable(&text.chars().take(characters).collect::<String>())
}

/// The same fault, seen from what has it under `key`.
pub(crate) fn under(key: impl std::fmt::Display, bad: BadValue) -> BadValue {
    let key = if bad.key.is_empty() { key.to_string() } else { format!("{key}.{}", bad.key) };
    BadValue { key, ..bad }
}

impl Kind {
    /// `json` in its one spelling, if it is of this kind.
    fn read(&self, json: &Json) -> Result<Json, BadValue> {
        let number = |least: f64, most: f64| json.as_f64().filter(|number| (least..=most).contains(number));
        let items = |kind: &Self, count: std::ops::RangeInclusive<usize>| {
            let items = json.as_array().filter(|items| count.contains(&items.len()))?;
            let read = |(index, item)| kind.read(item).map_err(|bad| under(index, bad));
            Some(items.iter().enumerate().map(read).collect::<Result<Json, _>>())
        };
        let read = match *self {
            Self::Flag => json.as_bool().map(Json::from),
            Self::Number(least, most) | Self::Degrees(least, most) => number(least, most).map(Json::from),
            Self::Whole(least, most) => (number(least.into(), most.into()))
                .filter(|number| number.fract() == 0.0)
                .map(|number| Json::from(number as i32)),
            Self::Text(limit) => {
                json.as_str().filter(|text| text.len() <= limit && !text.contains('\0')).map(Json::from)
            }
            Self::Word(words) => {
                let given = json.as_str().map_or_else(|| json.to_string(), |word| word.replace('_', "-"));
                words.iter().find(|word| word.eq_ignore_ascii_case(&given)).map(|word| Json::from(*word))
            }
            Self::Id => json.as_str().and_then(|id| Uuid::parse_str(id).ok()).map(|id| id.to_string().into()),
            Self::Camera => Self::Id.read(json).or_else(|_| Self::Text(64).read(json)).ok(),
            Self::Position => serde_json::from_value::<Position>(json.clone()).ok().map(|_| json.clone()),
            Self::Span(kind) => items(kind, 2..=2).transpose()?.filter(|it| it[0].as_f64() <= it[1].as_f64()),
            Self::Triple(kind) => items(kind, 3..=3).transpose()?,
            Self::List(kind) => items(kind, 0..=LONGEST_LIST).transpose()?,
            Self::Record(fields) => return read(fields, json),
        };
        read.ok_or_else(|| self.mismatch(json))
    }

    fn mismatch(&self, json: &Json) -> BadValue {
        let expected = match self {
            Self::Flag => "true or false".into(),
            Self::Number(least, most) => format!("a number from {least} to {most}"),
            Self::Degrees(least, most) => format!("degrees from {least} to {most}"),
            Self::Whole(least, most) => format!("a whole number from {least} to {most}"),
            Self::Text(limit) => format!("text of at most {limit} bytes with no NUL"),
            Self::Word(words) => format!("one of {}", words.join(", ")),
            Self::Id => "a GUID".into(),
            Self::Camera => "a camera's name or GUID".into(),
            Self::Position => "[latitude, longitude]".into(),
            Self::Span(_) => "[least, most]".into(),
            Self::Triple(_) => "a list of three numbers".into(),
            Self::List(_) => format!("a list of at most {LONGEST_LIST}"),
            Self::Record(_) => "an object".into(),
        };
        BadValue::new("", format!("expected {expected}, found {}", excerpt(&json.to_string(), 60)))
    }
}

/// An object with `fields` and nothing else, and with their defaults filled in.
pub(crate) fn read(fields: &'static [Field], json: &Json) -> Result<Json, BadValue> {
    let given = json.as_object().ok_or_else(|| Kind::Record(fields).mismatch(json))?;
    let names = || fields.iter().map(|field| field.name);
    if let Some(unknown) = given.keys().find(|key| names().all(|name| name != *key)) {
        let hint = text::nearest(unknown, names())
            .map_or("this kind has none".into(), |nearest| format!("did you mean `{nearest}`?"));
        return Err(BadValue::new(excerpt(unknown, 60), format!("no such key; {hint}")));
    }
    let mut record = Map::new();
    for field in fields {
        let default = || field.default.and_then(|json| serde_json::from_str(json).ok());
        match given.get(field.name).cloned().or_else(default) {
            None | Some(Json::Null) if field.optional => {}
            None => return Err(BadValue::new(field.name, "it is missing")),
            Some(value) => {
                let value = field.kind.read(&value).map_err(|bad| under(field.name, bad))?;
                record.insert(field.name.into(), value);
            }
        }
    }
    Ok(record.into())
}

/// The members of an object that has been checked against its fields.
pub trait Fields {
    fn number(&self, name: &str) -> f64;
    fn span(&self, name: &str) -> [f64; 2];
    fn text(&self, name: &str) -> &str;
    fn words(&self, name: &str) -> impl Iterator<Item = &str>;

    fn lists(&self, name: &str, word: &str) -> bool {
        self.words(name).any(|listed| listed == word)
    }
}

impl Fields for Json {
    fn number(&self, name: &str) -> f64 {
        self[name].as_f64().unwrap_or_default()
    }

    fn span(&self, name: &str) -> [f64; 2] {
        [0, 1].map(|end| self[name][end].as_f64().unwrap_or_default())
    }

    fn text(&self, name: &str) -> &str {
        self[name].as_str().unwrap_or_default()
    }

    fn words(&self, name: &str) -> impl Iterator<Item = &str> {
        self[name].as_array().into_iter().flatten().filter_map(Json::as_str)
    }
}
