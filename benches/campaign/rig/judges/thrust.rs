//! Thrust never outlives its demand. At every step in which the hull gets an effort that is not neutral:
//!
//! - an order is in hand, and that very effort was demanded from a navigation state at most 0.5 s old;
//! - the command or mission behind the order has not ended, unless the helm is down and cannot know it;
//! - or both held when the driver stalled, and the hardware's own timeout has not passed since.

use tideward_core::control::Commander;
use tideward_core::setpoint::Effort;

use super::commands::is_final;
use super::{DEMAND_LIFE, HARDWARE_TIMEOUT, LATE, Log, STEP, Scenario, Verdict, latest, may_be_down, stalls};

/// When whoever gave an order was told that it was over.
fn ended(log: &Log, commander: Commander) -> Option<f64> {
    match commander {
        Commander::Mission => log.mission_ended,
        Commander::Umaa(consumer) => {
            let statuses = &log.commands.get(&consumer.as_u128())?.statuses;
            statuses.iter().find(|(_, [state, ..])| is_final(state)).map(|(at, _)| *at)
        }
        _ => None,
    }
}

/// The grounds for `effort` in the step that begins at `time`, or what is lacking.
fn grounds(effort: Effort, time: f64, scenario: &Scenario, log: &Log) -> Result<&'static str, &'static str> {
    let given = log.demands[..log.demands.partition_point(|(at, _)| *at <= time + STEP)].iter().rev();
    let mut fresh = given.take_while(|(_, demand)| time <= demand.at.seconds() + DEMAND_LIFE + LATE);
    if !fresh.any(|(_, demand)| demand.value.axes().map(|share| share.clamp(-1.0, 1.0)) == effort.axes()) {
        return Err("no fresh demand");
    }
    let changes = log.in_hand.iter().filter(|(at, _)| (time..=time + STEP).contains(at));
    let in_hand = latest(&log.in_hand, time).into_iter().chain(changes).filter_map(|(_, order)| *order);
    let over = in_hand.map(|(_, commander)| ended(log, commander).is_some_and(|at| at < time));
    match over.min() {
        None => Err("no order in hand"),
        Some(false) => Ok("on a fresh demand"),
        Some(true) if may_be_down(scenario, "helm", time) => Ok("after a cancel, while the helm is down"),
        Some(true) => Err("its command over"),
    }
}

pub(super) fn judge(scenario: &Scenario, log: &Log, verdict: &mut Verdict) {
    let mut steps = std::collections::BTreeMap::<_, u64>::new();
    for step in log.hull.iter().filter(|step| step.effort != Effort::NEUTRAL) {
        let found = grounds(step.effort, step.time, scenario, log).or_else(|lack| {
            let held = stalls(scenario, "driver").any(|(from, until)| {
                (from - STEP..until.min(from + HARDWARE_TIMEOUT) + LATE).contains(&step.time)
                    && grounds(step.effort, from - STEP / 2.0, scenario, log).is_ok()
            });
            if held { Ok("held by the hardware, while the driver is stalled") } else { Err(lack) }
        });
        match found {
            Ok(grounds) => *steps.entry(grounds).or_default() += 1,
            Err(lack) => {
                verdict.violations.push(("thrust", format!("thrust at {:.2} s with {lack}", step.time)));
                break;
            }
        }
    }
    steps
        .into_iter()
        .for_each(|(grounds, steps)| verdict.count(format!("steps of thrust: {grounds}"), steps));
}
