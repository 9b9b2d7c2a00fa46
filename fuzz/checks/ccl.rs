//! A byte chooses the hull, and each record after it is a frame for the codec and the gateway.
//! The whole input is also what a modem's serial line carries.

use tideward_ccl::Settings;
use tideward_ccl::codec::{FRAME_LIMIT, FileReport, Message, decode, encode, from_json, to_json};
use tideward_ccl::framing::{Unwrapper, wrap};
use tideward_ccl::gateway::{Allowed, Done, Errand, Gateway, Peer};
use tideward_core::actor::Doorbell;
use tideward_core::avoidance::Limits;
use tideward_core::maneuver::{Goal, Maneuver, Until};

use super::helm::{Helm, MOST_STEPS};
use super::{assert_finite, records};

const FROM_THE_MODEM: u8 = 1 << 2;
const FROM_ANOTHER_PORT: u8 = 1 << 3;
/// Drops what follows the last whole message, for which the gateway would refuse the frame.
const TRIMMED: u8 = 1 << 6;

/// Gives the number of orders that reached the helm.
pub(crate) fn check(input: &[u8]) -> usize {
    let [setup, script @ ..] = input else { return 0 };
    let mut line = Unwrapper::default();
    for frame in input.iter().filter_map(|byte| line.push(*byte)?.ok()) {
        assert!((1..=FRAME_LIMIT).contains(&frame.len()));
    }

    let mut helm = Helm::new(*setup);
    let mut gateway = gateway(&helm);
    for (flags, frame) in records(script).filter(|(_, frame)| (1..=FRAME_LIMIT).contains(&frame.len())) {
        let heard = wrap(frame).into_iter().filter_map(|byte| line.push(byte)).last();
        assert_eq!(heard, Some(Ok(frame.to_vec())), "noise cost the frame after it");

        let (messages, whole) = match decode(frame) {
            Ok(messages) => (messages, frame),
            Err(unreadable) => (unreadable.before, &frame[..unreadable.offset]),
        };
        if !messages.is_empty() {
            check_round_trips(&messages);
        }
        let peer = match flags & FROM_THE_MODEM {
            0 => Peer::Udp(([127, 0, 0, 1], 2 + u16::from(flags & FROM_ANOTHER_PORT)).into()),
            _ => Peer::Modem,
        };
        helm.pass_time(flags);
        gateway.hear(peer, if flags & TRIMMED == 0 { frame } else { whole }, helm.now);
        settle(&mut gateway, &mut helm);
    }
    check_replies(&gateway.close("the end", helm.now));
    helm.orders
}

fn check_round_trips(messages: &[Message]) {
    let frame = encode(messages).expect("what was read can be written");
    assert_eq!(decode(&frame).as_deref(), Ok(messages));
    let json = serde_json::from_str(&to_json(messages).to_string()).expect("it is JSON");
    assert_eq!(from_json(json).as_deref(), Ok(messages));
}

/// It opens no link.
fn gateway(helm: &Helm) -> Gateway {
    let links = r#"{ "device": "none" }"#;
    let settings = Settings {
        listen: Some(([127, 0, 0, 1], 1).into()),
        modem: Some(serde_json::from_str(links).expect("a device is enough")),
        capacity: Some(1000.0),
        ..Settings::default()
    };
    let limits = Limits { speed: 2.5, depth: 100.0, altitude: Some(2.0), clearance: None };
    let allowed = Allowed { limits, check: Box::new(|_| Ok(())) };
    helm.vessel.restrictions.judged_by(|in_force| {
        assert_finite(in_force);
        Ok(())
    });
    Gateway::new(&helm.vessel, &settings, allowed, &Doorbell::default())
}

fn settle(gateway: &mut Gateway, helm: &mut Helm) {
    for _ in 0..MOST_STEPS {
        let output = gateway.step(helm.now);
        check_replies(&output.frames);
        assert!(output.next.seconds().is_finite());
        let idle = !helm.serve() && output.errands.is_empty() && output.next > helm.now;
        output.errands.into_iter().for_each(|errand| gateway.finished(run(errand), helm.now));
        if idle {
            return;
        }
    }
    panic!("the gateway never comes to rest");
}

/// Touches no file and runs no program.
fn run(errand: Errand) -> Done {
    match errand {
        Errand::Load(ticket, _) => {
            Done::Loaded(ticket, Ok(vec![Maneuver { goal: Goal::FreeFloat, until: Until::Canceled }.into()]))
        }
        Errand::Read(ticket, file) => {
            Done::Read(ticket, FileReport { name: file.name, ..Default::default() })
        }
        Errand::Save(ticket, kept) => {
            let saved = serde_json::to_string(&kept).expect("it can be saved");
            let _: tideward_ccl::gateway::Kept = serde_json::from_str(&saved).expect("it can be restored");
            Done::Saved(ticket, Ok(()))
        }
        Errand::Administer(_) => Done::Administered(Ok(())),
    }
}

fn check_replies(frames: &[(Peer, Vec<u8>)]) {
    for (_, frame) in frames {
        assert!(frame.len() <= FRAME_LIMIT);
        decode(frame).expect("a reply can be read");
    }
}
