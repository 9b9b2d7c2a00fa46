//! Properties of every family, with its actor stepped by hand.

use proptest::prelude::*;
use serde_json::{Value as Json, json};
use tideward_core::actor::Doorbell;
use tideward_core::hull::Hull;
use tideward_core::order::Outcome;
use tideward_core::{Clock, Moment, Vessel};
use tideward_devices::{Devices, Errand, Field, Fields, Kind, Settings, family};

fn fit(kind: &str, specs: &Json) -> Option<Devices> {
    let camera = json!({ "kind": "camera", "backend": "sim" });
    let settings = json!({ "a": { "kind": kind, "backend": "sim", "specs": specs }, "b": camera });
    serde_json::from_value::<Settings>(settings).unwrap().fit(false).ok()
}

fn vessel() -> std::sync::Arc<Vessel> {
    Vessel::new(Hull::load("otter").unwrap(), Clock::real(1.0))
}

/// Mostly of the kind, and often at or near the ends of its range.
fn value(kind: Kind) -> BoxedStrategy<Json> {
    let numbers = |least: f64, most: f64| prop_oneof![least..=most, Just(least), Just(most), 0.0..50.0];
    let list = |kind: &Kind, count| prop::collection::vec(value(*kind), count).prop_map(Json::from).boxed();
    match kind {
        Kind::Flag => any::<bool>().prop_map(Json::from).boxed(),
        Kind::Number(least, most) | Kind::Degrees(least, most) => {
            numbers(least, most).prop_map(Json::from).boxed()
        }
        Kind::Whole(least, most) => {
            numbers(least.into(), most.into()).prop_map(|it| json!(it as i32)).boxed()
        }
        Kind::Word(words) => prop::sample::select(words).prop_map(Json::from).boxed(),
        Kind::Text(_) => {
            prop::sample::select(&["", "rtsp://127.0.0.1/a", "\0"][..]).prop_map(Json::from).boxed()
        }
        Kind::Id => Just(json!(uuid::Uuid::max())).boxed(),
        Kind::Camera => Just(json!("b")).boxed(),
        Kind::Position => list(&Kind::Number(-91.0, 91.0), 2..=2),
        Kind::Span(kind) => list(kind, 2..=2),
        Kind::Triple(kind) => list(kind, 3..=3),
        Kind::List(kind) => list(kind, 0..=3),
        Kind::Record(fields) => record(fields, 1.0),
    }
}

/// With about `share` of the fields.
fn record(fields: &'static [Field], share: f64) -> BoxedStrategy<Json> {
    let member = |field: &'static Field| {
        (prop::bool::weighted(share), value(field.kind))
            .prop_map(|(has, value)| has.then_some((field.name, value)))
    };
    fields
        .iter()
        .map(member)
        .collect::<Vec<_>>()
        .prop_map(|members| members.into_iter().flatten().collect())
        .boxed()
}

/// A family, specs for it, and commands with the seconds that each is given.
fn trial() -> impl Strategy<Value = (&'static str, Json, Vec<(&'static str, Json, f64)>)> {
    (0..family::ALL.len()).prop_flat_map(|index| {
        let family = family::ALL[index];
        let commands = family.commands.iter().cycle().take(6);
        let commands = commands.map(|command| (Just(command.name), record(command.arguments, 1.0), 0.0..3.0));
        (Just(family.name), record(family.specs, 0.15), commands.collect::<Vec<_>>())
    })
}

proptest! {
    #[test]
    fn whatever_its_specs_and_commands_a_simulated_device_stays_up_and_comes_to_rest((kind, specs, commands) in trial()) {
        let Some(devices) = fit(kind, &specs) else { return Ok(()) };
        let device = &devices.all()[0];
        let (mut task, mut now) = (device.simulated_actor(&vessel()).task(), Moment::default());
        task.step(now);
        let mut errands = Vec::new();
        for (name, arguments, seconds) in commands {
            errands.extend(Errand::new(device, name, &arguments, &Doorbell::default()));
            errands.iter_mut().for_each(|errand| drop(errand.poll()));
            task.step(now);
            now = now + seconds;
            task.step(now);
            prop_assert!(device.state.get().is_some());
            let open = errands.iter_mut().map(Errand::poll).filter(|progress| progress.outcome.is_none());
            prop_assert!(open.count() <= 1);
        }
        errands.clear();
        task.step(now);
        prop_assert_eq!(task.step(now + 1e4), None);
    }

    #[test]
    fn a_joint_keeps_to_its_rate_and_its_stops(moves in prop::collection::vec((-30.0..30.0, 1.0..60.0, 0.0..4.0), 1..8)) {
        let devices = fit("fin", &json!({})).unwrap();
        let device = &devices.all()[0];
        let (mut task, mut now, mut at) = (device.simulated_actor(&vessel()).task(), Moment::default(), 0.0);
        for (to, rate, seconds) in moves {
            let arguments = json!({ "deflection": to, "deflection_rate": rate });
            let mut errand = Errand::new(device, "move", &arguments, &Doorbell::default()).unwrap();
            errand.poll();
            task.step(now);
            now = now + seconds;
            task.step(now);
            let reach: f64 = rate * seconds;
            let expected = at + f64::clamp(to - at, -reach, reach);
            at = device.state.get().unwrap().number("deflection");
            prop_assert!((at - expected).abs() < 1e-9);
            prop_assert_eq!(errand.poll().outcome == Some(Outcome::Completed), at == to);
        }
    }
}

#[test]
fn the_manual_has_every_family_with_all_its_keys_and_words() {
    fn names(name: &'static str, kind: Kind, all: &mut Vec<&'static str>) {
        all.push(name);
        match kind {
            Kind::Word(words) => all.extend(words),
            Kind::List(kind) => names(name, *kind, all),
            Kind::Record(fields) => fields.iter().for_each(|field| names(field.name, field.kind, all)),
            _ => {}
        }
    }
    let manual = include_str!("../../../../docs/devices.md");
    for family in family::ALL {
        let (_, section) = manual.split_once(&format!("### `{}`", family.name)).expect(family.name);
        let section = section.split("\n##").next().unwrap();
        let words: Vec<_> =
            section.split(|it: char| !it.is_ascii_alphanumeric() && !"-_.".contains(it)).collect();
        let mut all: Vec<_> = family.commands.iter().map(|command| command.name).collect();
        let arguments = family.commands.iter().flat_map(|command| command.arguments);
        for field in arguments.chain(family.specs).chain(family.state).chain(family.sim) {
            names(field.name, field.kind, &mut all);
        }
        all.retain(|name| words.iter().all(|word| word.trim_end_matches('.') != *name));
        assert_eq!(all, [""; 0], "{}", family.name);
    }
}
