//! The members that every message has: who it is from, when, and of which session.

use tideward_core::WallTime;
use tideward_model::{Topic, Type, Value, Wire, v6};
use uuid::Uuid;

/// The id of a provider or a consumer. Release 3.0.1 has no parent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    pub id: Uuid,
    pub parent: Uuid,
}

impl Identity {
    /// In the form of `kind`, which is a GUID or 6.0's pair of them.
    pub(crate) fn value(self, kind: &Type) -> Value {
        match kind.resolved() {
            Type::Guid => Value::Guid(self.id),
            _ => v6::IdentifierType { id: self.id, parent_id: self.parent }.to_value(),
        }
    }
}

/// The GUID in `member`. Of a pair, the parent is not compared with anything, so it is left out.
pub(crate) fn id_in(topic: &Topic, value: &Value, member: &str) -> Option<Uuid> {
    let found = topic.kind.get(value, member)?;
    Uuid::from_value(found).or_else(|| v6::IdentifierType::from_value(found).map(|pair| pair.id))
}

/// Both releases lay a `DateTime` out alike.
pub(crate) fn stamp<T: Wire + Default>(time: WallTime) -> T {
    let seconds = time.seconds().floor();
    let nanoseconds = (((time.seconds() - seconds) * 1e9) as i32).min(999_999_999);
    T::from_value(&v6::DateTime { seconds: seconds as i64, nanoseconds }.to_value()).unwrap_or_default()
}

/// Exact, so that two stamps a nanosecond apart are still in order.
pub(crate) type Stamp = (i64, i32);

pub(crate) fn stamp_of(value: &Value) -> Stamp {
    v6::DateTime::from_value(value).map_or((0, 0), |time| (time.seconds, time.nanoseconds))
}

pub(crate) fn time_of(date_time: &impl Wire) -> WallTime {
    seconds_of(stamp_of(&date_time.to_value()))
}

pub(crate) fn seconds_of((seconds, nanoseconds): Stamp) -> WallTime {
    WallTime::from_seconds(seconds as f64 + f64::from(nanoseconds) / 1e9)
}

/// Fills in whichever of the source, the session and the time stamp `topic` has.
pub(crate) fn sign(
    topic: &Topic,
    value: &mut Value,
    source: Identity,
    session: Option<Uuid>,
    time: WallTime,
) {
    topic.kind.set(value, "source", |kind| source.value(kind));
    topic.kind.set(value, "timeStamp", |_| stamp::<v6::DateTime>(time).to_value());
    if let Some(session) = session {
        topic.kind.set(value, "sessionID", |_| Value::Guid(session));
    }
}
