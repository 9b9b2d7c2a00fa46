//! Each command follows the ICD's flow to exactly one final state, and so does each order to the helm.

use std::collections::BTreeMap;

use tideward_core::control::Commander;
use tideward_core::journal::Event;
use tideward_model::Release;
use uuid::Uuid;

use super::{Log, Scenario, Verdict, latest};

/// Situational Awareness ICD 6.0, figure 23: from, to, and the reasons. Release 3.0.1 has no `UPDATED`.
const TRANSITIONS: [(&str, &str, &str); 13] = [
    ("", "ISSUED", "SUCCEEDED"),
    ("ISSUED", "ISSUED", "UPDATED"),
    ("ISSUED", "COMMANDED", "SUCCEEDED"),
    ("ISSUED", "FAILED", "VALIDATION_FAILED RESOURCE_FAILED INTERRUPTED TIMEOUT SERVICE_FAILED"),
    ("ISSUED", "CANCELED", "CANCELED"),
    ("COMMANDED", "ISSUED", "UPDATED"),
    ("COMMANDED", "EXECUTING", "SUCCEEDED"),
    ("COMMANDED", "FAILED", "RESOURCE_REJECTED INTERRUPTED TIMEOUT SERVICE_FAILED"),
    ("COMMANDED", "CANCELED", "CANCELED"),
    ("EXECUTING", "ISSUED", "UPDATED"),
    ("EXECUTING", "COMPLETED", "SUCCEEDED"),
    ("EXECUTING", "FAILED", "OBJECTIVE_FAILED RESOURCE_FAILED INTERRUPTED TIMEOUT SERVICE_FAILED"),
    ("EXECUTING", "CANCELED", "CANCELED"),
];

pub(super) fn is_final(state: &str) -> bool {
    ["COMPLETED", "FAILED", "CANCELED"].contains(&state)
}

fn check_flow(statuses: &[(f64, [String; 3])], release: Release) -> Result<(), String> {
    let mut before = "";
    for (at, [state, reason, _]) in statuses {
        let listed = TRANSITIONS.iter().any(|(from, to, reasons)| {
            (*from, *to) == (before, state) && reasons.split(' ').any(|it| it == reason)
        });
        if !listed || reason == "UPDATED" && release != Release::V6 {
            return Err(format!("went from `{before}` to {state} for {reason} at {at:.2} s"));
        }
        before = state;
    }
    if is_final(before) { Ok(()) } else { Err(format!("never ended: its last state was `{before}`")) }
}

pub(super) fn judge(scenario: &Scenario, log: &Log, verdict: &mut Verdict) {
    let mut wrong = Vec::new();
    // All that is open is canceled at the end. Until then, only what had the vehicle may have been open.
    let holder = latest(&log.in_hand, scenario.seconds - 0.01).and_then(|(_, order)| *order).map(|it| it.1);
    for (session, command) in &log.commands {
        let name = format!("command {session}, {},", command.topic.short_name());
        match (check_flow(&command.statuses, command.topic.release), command.statuses.last()) {
            (Err(why), _) => wrong.push(format!("{name} {why}")),
            (_, Some((at, [state, ..])))
                if *at >= scenario.seconds
                    && state == "CANCELED"
                    && holder != Some(Commander::Umaa(Uuid::from_u128(*session))) =>
            {
                wrong.push(format!("{name} was left open without the vehicle"));
            }
            (_, last) => last.iter().for_each(|(_, [state, reason, _])| {
                verdict.count(format!("commands: {state} {reason}"), 1);
                verdict.count(format!("commands: of release {}", command.topic.release.name()), 1);
            }),
        }
    }
    if scenario.mission.is_some() && log.mission_ended.is_none() && holder != Some(Commander::Mission) {
        wrong.push("the mission neither ended nor had the vehicle".into());
    }

    let mut orders = BTreeMap::<_, (&str, String)>::new();
    for (_, (order, event)) in &log.orders {
        let (kind, story) = orders.entry(*order).or_default();
        story.push(match event {
            Event::Given { maneuver, .. } => {
                *kind = maneuver.goal.name();
                'G'
            }
            Event::Started => 'S',
            Event::Ended(_) => 'E',
        });
    }
    let last_in_hand = log.in_hand.last().and_then(|(_, order)| *order).map(|it| it.0);
    for (order, (kind, story)) in orders {
        match story.as_str() {
            "GE" => {}
            "GSE" => verdict.count(format!("sailed: {kind}"), 1),
            "GS" if last_in_hand == Some(order) => verdict.count(format!("sailed: {kind}"), 1),
            _ => wrong.push(format!("order {} was Given, Started and Ended as {story}", order.number())),
        }
    }
    verdict.violations.extend(wrong.into_iter().map(|why| ("commands", why)));
}
