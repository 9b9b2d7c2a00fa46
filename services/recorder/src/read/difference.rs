//! Where two messages first differ.

use tideward_core::Moment;

use crate::format::form::Json;

/// Mathematics libraries differ in the last digit of a sine. Numbers this near are the same decision.
const ROUNDING: f64 = 1e-6;
/// The same for a position, on which it is a tenth of a millimetre.
const ROUNDING_OF_PLACE: f64 = 1e-9;

#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub at: Moment,
    pub actor: String,
    pub channel: String,
    /// Dotted, such as `value.yaw`. It is empty if only one side has the message.
    pub member: String,
    /// Null where there is nothing.
    pub recorded: Json,
    pub replayed: Json,
}

/// The path of the first member that differs by more than rounding, and its two values.
pub(super) fn first<'a>(
    name: &str,
    old: &'a Json,
    new: &'a Json,
) -> Option<(Vec<String>, &'a Json, &'a Json)> {
    let within = |name: &str, old, new| {
        let (mut path, old, new) = first(name, old, new)?;
        path.insert(0, name.into());
        Some((path, old, new))
    };
    let same = match (old, new) {
        // Two choices of one member are shown whole.
        (Json::Object(these), Json::Object(those)) if these.keys().any(|name| those.contains_key(name)) => {
            // The radians of a position repeat its degrees.
            let mut names = these.keys().chain(those.keys()).filter(|name| *name != "radians");
            return names.find_map(|name| within(name, &old[name], &new[name]));
        }
        (Json::Array(these), Json::Array(those)) if these.len() == those.len() => {
            let mut pairs = these.iter().zip(those).enumerate();
            return pairs.find_map(|(index, (old, new))| within(&index.to_string(), old, new));
        }
        (Json::Number(_), Json::Number(_)) => {
            let slack = if matches!(name, "latitude" | "longitude") { ROUNDING_OF_PLACE } else { ROUNDING };
            old.as_f64().zip(new.as_f64()).is_some_and(|(old, new)| (old - new).abs() <= slack)
        }
        _ => old == new,
    };
    (!same).then_some((Vec::new(), old, new))
}
