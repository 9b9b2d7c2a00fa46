use proptest::prelude::*;
use serde_json::{Value as Json, json};
use tideward_core::WallTime;
use tideward_stanag::codec::table::*;
use tideward_stanag::codec::{
    Checksum, Envelope, Fault, Form, Message, frames, is_overtaken, json, pack, time_stamp,
};

/// Any fields of any message, with any values that they admit.
pub(crate) fn any_message() -> impl Strategy<Value = Message> {
    let field = prop::option::weighted(0.7, (0.0..=1.0, "[ -~]{0,40}"));
    (prop::sample::select(Kind::ALL), prop::collection::vec(field, 21)).prop_map(|(kind, values)| {
        let mut message = Message::new(kind);
        for (index, ((_, format), value)) in kind.layout().fields.iter().zip(values).enumerate() {
            let (Some((share, text)), (least, most)) = (value, format.range()) else { continue };
            match format.form {
                Form::Text => message.set_text_at(index, &text),
                _ => message.set_at(index, Some(least + share * (most - least))),
            }
        }
        message
    })
}

fn any_envelope() -> impl Strategy<Value = Envelope> {
    (any::<(u32, u32, bool)>(), prop::sample::select(&Checksum::ALL[..]))
        .prop_map(|((source, destination, ack), checksum)| Envelope { source, destination, ack, checksum })
}

fn read(datagram: &[u8]) -> Vec<Result<Message, Fault>> {
    frames(datagram).map(|frame| frame?.message()).collect()
}

fn unchecked(message: &Message) -> Vec<u8> {
    Envelope { checksum: Checksum::None, ..Envelope::new(1, 2) }.wrap(message)
}

proptest! {
    #[test]
    fn messages_survive_the_wire_and_json(sent in prop::collection::vec((any_envelope(), any_message()), 1..8)) {
        let datagrams = pack(sent.iter().map(|(envelope, message)| envelope.wrap(message)));
        let frames = datagrams.iter().flat_map(|datagram| frames(datagram)).map(Result::unwrap);
        prop_assert_eq!(frames.map(|it| (it.envelope, it.message().unwrap())).collect::<Vec<_>>(), sent);
        for datagram in datagrams {
            let text = json::decode(&datagram).unwrap().to_string();
            prop_assert_eq!(json::encode(&text.parse().unwrap()), Ok(datagram));
        }
    }

    #[test]
    fn a_changed_bit_or_a_cut_is_never_read_as_another_message(message in any_message(), at: prop::sample::Index, bit in 0..8) {
        let mut bytes = Envelope::new(1, 2).wrap(&message);
        let at = at.index(bytes.len());
        prop_assert_eq!(read(&bytes[..at]), [Err(Fault::Truncated)]);
        bytes[at] ^= 1u8 << bit;
        // Only a change to the size of the checksum can get past it.
        prop_assert!(read(&bytes).into_iter().flatten().all(|it| at == 15 && it == message));
    }

    #[test]
    fn whatever_is_read_from_noise_can_be_written(kind in prop::sample::select(Kind::ALL), data in prop::collection::vec(any::<u8>(), 1..300)) {
        let mut bytes = unchecked(&Message::new(kind))[..16].to_vec();
        bytes[2..4].copy_from_slice(&(data.len() as u16).to_be_bytes());
        bytes.extend(data);
        for message in read(&bytes).into_iter().flatten() {
            prop_assert_eq!(read(&unchecked(&message)), [Ok(message)]);
        }
    }
}

#[test]
fn a_steering_command_has_the_bytes_that_its_table_gives() {
    use SteeringCommand::*;
    let command = Message::of(Altitude, -1.0).with(Heading, 270.0).with(Speed, 1.3);
    let expected = "ffff 000a 00000001 00000002 07d2 1e80 000844 ffffce c000 0003 0000075d".replace(' ', "");
    assert_eq!(hex::encode(Envelope::new(1, 2).wrap(&command)), expected);
    assert_eq!([Altitude, Heading, Speed].map(|field| command.get(field).unwrap()), [-1.0, -90.0, 1.5]);
}

#[test]
fn every_message_has_room_for_all_its_fields() {
    for kind in Kind::ALL {
        let Layout { presence, fields, .. } = kind.layout();
        assert!(fields.len() <= 8 * presence, "{kind:?}");
        let mut message = Message::new(*kind);
        message.set_at(fields.len() - 1, None);
    }
}

#[test]
fn numbers_saturate_and_text_is_cut() {
    assert_eq!(Message::of(OperatingStates::Power, 900).get(OperatingStates::Power), Some(127.0));
    assert_eq!(Message::of(OperatingStates::Speed, f64::NAN).get(OperatingStates::Speed), None);
    let named = Message::new(Kind::VehicleId).with_text(VehicleId::TailNumber, "Möwe\n of the long name");
    assert_eq!(named.text(VehicleId::TailNumber), Some("M?we? of the lo"));
}

#[test]
fn a_bad_wrapper_ends_the_datagram_and_a_bad_message_only_itself() {
    let beat = Message::new(Kind::Heartbeat);
    let after = |at: usize, byte: u8, first: &Message| {
        let mut bytes = [unchecked(first), unchecked(&beat)].concat();
        bytes[at] = byte;
        read(&bytes)
    };
    assert_eq!(after(3, 0, &beat), [Err(Fault::Length(0))]);
    assert_eq!(after(15, 0xC0, &beat), [Err(Fault::ChecksumSize)]);
    assert_eq!(after(12, 0x77, &beat), [Err(Fault::Unknown), Ok(beat.clone())]);
    assert_eq!(after(14, 11, &beat), [Err(Fault::Version(11)), Ok(beat.clone())]);
    assert_eq!(after(14, 10, &beat), [Ok(beat.clone()), Ok(beat.clone())]);
    assert_eq!(after(16, 1, &beat), [Err(Fault::Short), Ok(beat.clone())]);
    assert_eq!(after(16, 0xFE, &beat), [Ok(beat.clone()), Ok(beat.clone())]);
    let pole = after(19, 0x41, &Message::of(SteeringCommand::Latitude, 0));
    assert!(matches!(pole[..], [Err(Fault::Range(_, 91.0..92.0)), Ok(_)]), "{pole:?}");
    let escape =
        after(17, 0x1B, &Message::new(Kind::MissionCommand).with_text(MissionCommand::MissionId, "a"));
    assert!(matches!(escape[..], [Err(Fault::Text(_)), Ok(_)]), "{escape:?}");
    assert_eq!(read(&unchecked(&beat).repeat(33)), [Err(Fault::Oversized)]);
}

#[test]
fn time_stamps_start_again_in_2034() {
    let wrap = 946_684_800.0 + (1u64 << 40) as f64 / 1e3;
    let [before, after] = [-1.0, 1.0].map(|seconds| time_stamp(WallTime::from_seconds(wrap + seconds)));
    assert_eq!(after, 1000.0);
    assert_eq!(
        [is_overtaken(before, after), is_overtaken(after, before), is_overtaken(after, after)],
        [true, false, false]
    );
}

#[test]
fn json_that_cannot_be_sent_as_it_is_written_is_refused_with_the_cause() {
    let refusal = |values: Json| {
        json::encode(&json!({ "type": 13000, "source": 1, "destination": 2, "values": values })).unwrap_err()
    };
    assert_eq!(
        refusal(json!({ "plan_mod": 1 })),
        "#13000: it has no field `plan_mod`; did you mean `plan_mode`?"
    );
    assert_eq!(refusal(json!({ "plan_mode": 1.5 })), "#13000: plan_mode must be a whole number from 0 to 6");
    assert!(refusal(json!({ "mission_id": "x".repeat(20) })).contains("up to 19 characters"));
    let unknown = json!({ "type": 9, "source": 1, "destination": 2, "ack": false, "checksum_bytes": 2, "data": "01ff" });
    assert_eq!(json::decode(&json::encode(&unknown).unwrap()), Ok(unknown));
}

#[test]
#[ignore = "needs the vectors beside the folder that REFERENCE_DATA names"]
fn every_vector_has_its_values() {
    let path = std::env::var("REFERENCE_DATA").unwrap() + "/../vectors/stanag-4586.jsonl";
    let vectors: Vec<Json> =
        std::fs::read_to_string(path).unwrap().lines().map(|it| it.parse().unwrap()).collect();
    assert!(!vectors.is_empty());
    let each = |it: &Json| it["messages"].as_array().cloned().unwrap_or(vec![it.clone()]);
    for vector in vectors {
        let (name, bytes) = (&vector["name"], hex::decode(vector["hex"].as_str().unwrap()).unwrap());
        let Ok(decoded) = json::decode(&bytes) else {
            assert!(vector["fields"]["reject"].is_string(), "{name}");
            continue;
        };
        let mut written = each(&vector["fields"]);
        for (message, decoded) in written.iter_mut().zip(each(&decoded)) {
            message.as_object_mut().unwrap().remove("raw");
            for (field, value) in message["values"].as_object().unwrap() {
                let ours = &decoded["values"][field];
                let near = |(one, other): (f64, f64)| (one - other).abs() % 360.0 < 0.003;
                assert!(
                    value == ours || value.as_f64().zip(ours.as_f64()).is_some_and(near),
                    "{name} {field}"
                );
            }
        }
        assert_eq!(json::encode(&json!({ "messages": written })), Ok(bytes), "{name}");
    }
}

#[test]
fn a_wrapper_s_number_may_have_a_point_and_a_bad_one_is_named() {
    let encode = |number: Json, source: Json| {
        json::encode(&json!({ "type": number, "source": source, "destination": 2.0, "checksum_bytes": 2.0 }))
    };
    assert_eq!(encode(json!(2001.0), json!(1.0)).unwrap(), encode(json!(2001), json!(1)).unwrap());
    assert_eq!(encode(json!("2001"), json!(1)).unwrap_err(), "type must be a whole number from 0 to 65535");
    assert!(encode(json!(2001), json!(1.5)).unwrap_err().starts_with("#2001: source must be a whole"));
}
