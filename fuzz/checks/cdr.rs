//! Two bytes choose the topic, one the XCDR1 dialect, and the rest is a sample or a key.

use std::sync::LazyLock;

use tideward_model::{Encoding, Topic, Value};

static TOPICS: LazyLock<Vec<&Topic>> = LazyLock::new(|| Topic::all().collect());
const DIALECTS: [Option<Encoding>; 3] = [None, Some(Encoding::Xcdr1), Some(Encoding::Xcdr1Connext)];

/// Gives the number of readings, as a sample and as a key, that were accepted.
pub(crate) fn check(input: &[u8]) -> usize {
    let [low, high, dialect, bytes @ ..] = input else { return 0 };
    let topic = TOPICS[usize::from(u16::from_le_bytes([*low, *high])) % TOPICS.len()];
    let dialect = DIALECTS[usize::from(*dialect) % DIALECTS.len()];
    let sample = topic.decode(bytes, dialect).map(|value| check_sample(topic, &value));
    let key = topic.decode_key(bytes).map(|value| check_key(topic, &value));
    usize::from(sample.is_ok()) + usize::from(key.is_ok())
}

fn check_sample(topic: &Topic, value: &Value) {
    check_key(topic, value);
    let well_formed = topic.kind.check_form(value).is_ok();
    for encoding in Encoding::ALL {
        let sample = topic.encode(value, encoding);
        let again = topic.decode(&sample, None).expect("what was written can be read");
        assert!(!well_formed || same(&again, value), "{topic:?} changed in {encoding}");
    }
    let json = topic.kind.to_json(value);
    if well_formed {
        let again = topic.kind.from_json(&json).expect("its own JSON can be read");
        assert!(same(&again, value), "{topic:?} changed in JSON");
    }
    assert!(topic.kind.check_ranges(value).is_err() || is_finite(value), "{topic:?} is not finite");
}

fn check_key(topic: &Topic, value: &Value) {
    let key = topic.key(value);
    let members = topic.key_members(&key);
    for encoding in Encoding::ALL {
        let again = topic.decode_key(&topic.encode_key(&members, encoding)).expect("its key can be read");
        assert_eq!(topic.key(&again), key, "{topic:?} in {encoding}");
    }
}

/// Equality, under which NaN is NaN.
fn same(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Double(one), Value::Double(other)) => one == other || (one.is_nan() && other.is_nan()),
        (Value::List(one), Value::List(other)) | (Value::Struct(one), Value::Struct(other)) => {
            one.len() == other.len() && one.iter().zip(other).all(|(one, other)| same(one, other))
        }
        (Value::Union(case, one), Value::Union(other_case, other)) => case == other_case && same(one, other),
        _ => one == other,
    }
}

fn is_finite(value: &Value) -> bool {
    match value {
        Value::Double(number) => number.is_finite(),
        Value::List(items) | Value::Struct(items) => items.iter().all(is_finite),
        Value::Union(_, inner) => is_finite(inner),
        _ => true,
    }
}
