use proptest::prelude::*;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use uuid::Uuid;

use crate::{Encoding, Message, Release, Topic, Type, Value, Wire, v3, v6};

fn random(kind: &Type, rng: &mut SmallRng) -> Value {
    match kind {
        Type::Boolean => Value::Boolean(rng.random()),
        Type::Octet | Type::Char => Value::Integer(rng.random::<u8>().into()),
        Type::Long => Value::Integer(rng.random::<i32>().into()),
        Type::LongLong => Value::Integer(rng.random::<i64>().into()),
        Type::UnsignedLongLong => Value::Integer(rng.random::<u64>().into()),
        Type::Double => Value::Double(rng.random_range(-1e9..1e9)),
        Type::Guid => Value::Guid(Uuid::from_u128(rng.random())),
        Type::Text { .. } => Value::Text("aé".repeat(rng.random_range(0..4))),
        Type::Array { element, length } => Value::List((0..*length).map(|_| random(element, rng)).collect()),
        Type::Sequence { element, max } => Value::List(
            (0..rng.random_range(0..=max.unwrap_or(3).min(3))).map(|_| random(element, rng)).collect(),
        ),
        Type::Enum { literals, .. } => Value::Enum(rng.random_range(0..literals.len() as u32)),
        Type::Struct { .. } => {
            kind.build(|member| (!member.optional || rng.random()).then(|| random(member.kind, rng)))
        }
        Type::Union { cases, .. } => {
            let (ordinal, member) = &cases[rng.random_range(0..cases.len())];
            Value::Union(*ordinal, Box::new(random(member.kind, rng)))
        }
        Type::Alias { kind, .. } => random(kind, rng),
    }
}

fn survives_as<T: Message>(rng: &mut SmallRng) -> bool {
    let value = random(T::TOPIC.kind, rng);
    T::from_value(&value).map(|typed| typed.to_value()) == Some(value)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(8))]

    #[test]
    fn every_topic_survives_every_encoding_and_json(seed: u64) {
        let rng = &mut SmallRng::seed_from_u64(seed);
        for topic in Topic::all() {
            let value = random(topic.kind, rng);
            prop_assert_eq!(&topic.kind.from_json(&topic.kind.to_json(&value))?, &value);
            let key = topic.key(&value);
            for encoding in Encoding::ALL {
                let sample = topic.encode(&value, encoding);
                prop_assert_eq!(&topic.decode(&sample, None)?, &value, "{:?} in {}", topic, encoding);
                prop_assert_eq!(&topic.decode(&sample, Some(encoding))?, &value);
                let dispose = topic.encode_key(&topic.key_members(&key), encoding);
                prop_assert_eq!(&topic.key(&topic.decode_key(&dispose)?), &key);
            }
        }
    }

    #[test]
    fn a_damaged_sample_is_refused_or_can_be_written_again(seed: u64) {
        let rng = &mut SmallRng::seed_from_u64(seed);
        for (topic, encoding) in Topic::all().flat_map(|topic| Encoding::ALL.map(|encoding| (topic, encoding))) {
            let mut sample = topic.encode(&random(topic.kind, rng), encoding);
            prop_assert!(topic.decode(&sample[..rng.random_range(0..sample.len() - 3)], None).is_err());
            for _ in 0..3 {
                let at = rng.random_range(0..sample.len());
                sample[at] = [0, 0xFF, rng.random()][rng.random_range(0..3)];
            }
            if let Ok(value) = topic.decode(&sample, None) {
                prop_assert!(topic.decode(&topic.encode(&value, encoding), None).is_ok());
            }
        }
    }

    #[test]
    fn rust_types_hold_all_of_a_value(seed: u64) {
        let rng = &mut SmallRng::seed_from_u64(seed);
        prop_assert!(survives_as::<v6::GlobalWaypointCommandTypeWaypointsListElement>(rng));
        prop_assert!(survives_as::<v3::GlobalWaypointCommandType>(rng));
    }
}

#[test]
fn the_releases_have_their_592_topics_and_the_two_that_the_idl_forgot() {
    assert_eq!(Release::ALL.map(|release| release.topics().len()), [397, 195 + 2]);
}

fn speed_report() -> Value {
    let time_stamp = v6::DateTime { seconds: 2, nanoseconds: 3 };
    v6::SpeedReportType { speed_over_ground: Some(1.0), time_stamp, ..Default::default() }.to_value()
}

#[test]
fn each_encoding_marks_optional_members_in_its_own_way() {
    let (one, stamp, source) = ("000000000000f03f", "020000000000000003000000", "00".repeat(32));
    let extended = |id: u8, length: u8| format!("017f0800{id:02x}000000{length:02x}000000");
    let (mode, ground, air, water) = (extended(0, 0), extended(1, 8), extended(2, 0), extended(3, 0));
    let expected = [
        format!("00070000 00 01 0000 {one} 00 00 0000 {stamp} {source}"),
        format!("00090000 44000000 00 01 0000 {one} 00 00 0000 0c000000 {stamp} 20000000 {source}"),
        format!("00010000 {mode} {ground} {one} {air} {water} {stamp} {source}"),
        format!("00010000 00000000 01000800 {one} 02000000 03000000 {stamp} {source}"),
    ];
    for (encoding, expected) in Encoding::ALL.into_iter().zip(expected) {
        let sample = v6::SpeedReportType::TOPIC.encode(&speed_report(), encoding);
        assert_eq!(hex::encode(sample), expected.replace(' ', ""), "{encoding}");
    }
}

#[test]
fn a_big_endian_sample_is_read() {
    let sample =
        format!("00060000 00010000 3ff0000000000000 00000000 000000000000000200000003 {}", "00".repeat(32));
    let sample = hex::decode(sample.replace(' ', "")).unwrap();
    assert_eq!(v6::SpeedReportType::TOPIC.decode(&sample, None), Ok(speed_report()));
}

#[test]
fn a_length_beyond_the_sample_is_refused_by_name() {
    let sample = hex::decode("0001000001000000ffffffff00000000").unwrap();
    let error = v3::GlobalWaypointCommandType::TOPIC.decode(&sample, None).unwrap_err();
    assert_eq!(error.to_string(), "waypoints: it is cut short: 4294967295 bytes are needed, 4 left");
}

#[test]
fn a_short_key_is_its_own_hash_and_a_long_one_is_hashed_with_md5() {
    let source = Uuid::from_u128(7);
    let short = v3::PrimitiveDriverReportType { source, ..Default::default() };
    assert_eq!(v3::PrimitiveDriverReportType::TOPIC.key(&short.to_value()).digest(), *source.as_bytes());
    let of_32_zeros = v6::SpeedReportType::TOPIC.key(&speed_report()).digest();
    assert_eq!(hex::encode(of_32_zeros), "70bc8f4b72a86921468bf8e8441dce51");
}

#[test]
fn a_number_out_of_range_is_named_by_its_path() {
    let mut pose = v6::GlobalPoseReportType::default();
    let check =
        |pose: &v6::GlobalPoseReportType| v6::GlobalPoseReportType::TOPIC.kind.check_ranges(&pose.to_value());
    assert_eq!(check(&pose), Ok(()));
    pose.position.geodetic_latitude = 91.0;
    assert_eq!(check(&pose).unwrap_err().to_string(), "position.geodeticLatitude: 91 is above 90");
    pose.course = f64::NAN;
    assert_eq!(check(&pose).unwrap_err().to_string(), "course: NaN is not a finite number");
}

#[test]
fn a_topic_is_found_by_a_unique_ending() {
    assert_eq!(Topic::find("globalvectorcommand").unwrap(), v3::GlobalVectorCommandType::TOPIC);
    assert_eq!(Topic::find("VelocityReportType").unwrap(), v6::VelocityReportType::TOPIC);
    assert!(Topic::find("ReportType").unwrap_err().to_string().contains("such as"));
    assert!(Topic::find("é").is_err());
}

#[test]
fn a_whole_number_may_have_a_point_unless_it_may_have_been_rounded() {
    let read = |text: &str| Type::LongLong.from_json(&text.parse().unwrap()).ok();
    assert_eq!(
        [read("140891.0"), read("-2e3")],
        [Some(Value::Integer(140_891)), Some(Value::Integer(-2000))]
    );
    assert_eq!([read("1.5"), read("9007199254740993.0")], [None, None]);
}
