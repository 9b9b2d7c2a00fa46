//! Judges a voyage from the true tracks alone. It shares no code with the guard, and hears nothing from it.

use tideward_core::{Angle, Vec2};

use super::scenario::{Fix, Scenario, Ship};

/// Half the length of the largest hull that is sailed: nearer than this to her outline is a collision.
const TOUCHING: f64 = 3.0;
/// Rows of the track, half a second each, over which a course is measured.
const BASELINE: usize = 4;
/// A swing of more than this many degrees is an alteration of course.
const ALTERATION: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Breach {
    /// Rule 14.
    PassedStarboardToStarboard,
    /// Rule 15.
    CrossedAhead,
    /// Rule 17(a)(i).
    DidNotStandOn,
    /// Rules 14 and 17(c).
    TurnedToPort,
}

#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    /// From the vehicle's centre to the nearest outline.
    pub(crate) least_gap: f64,
    pub(crate) collided: bool,
    pub(crate) breaches: Vec<Breach>,
    /// As a share of the straight run.
    pub(crate) extra_distance: f64,
    /// Swings to one side and then the other. Out, back and onto the line are three.
    pub(crate) alterations: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Duty {
    MeetHeadOn,
    GiveWay,
    KeepClear,
    StandOn,
}

/// The vehicle's distances ahead of her centre and to starboard of it.
fn aboard(ship: &Ship, fix: &Fix) -> (f64, f64) {
    let (offset, bow) = (fix.point - ship.at(fix.time), Vec2::unit(ship.course));
    (offset.dot(bow), offset.dot(bow.starboard()))
}

fn gap(ship: &Ship, fix: &Fix) -> f64 {
    let (ahead, abeam) = aboard(ship, fix);
    (ahead.abs() - ship.length / 2.0).max(0.0).hypot((abeam.abs() - ship.beam / 2.0).max(0.0))
}

pub(crate) fn least_gap(ship: &Ship, track: &[Fix]) -> f64 {
    // Fast ships close by metres between two rows.
    let between = |pair: &[Fix], share: f64| Fix {
        time: pair[0].time + (pair[1].time - pair[0].time) * share,
        point: pair[0].point + (pair[1].point - pair[0].point) * share,
    };
    let fixes =
        track.windows(2).flat_map(|pair| [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| between(pair, share)));
    fixes.map(|fix| gap(ship, &fix)).fold(f64::INFINITY, f64::min)
}

/// Seconds until she would be within `clearance`, if both held on.
fn risk(ship: &Ship, fix: &Fix, velocity: Vec2, clearance: f64) -> Option<f64> {
    let (offset, closing) = (ship.at(fix.time) - fix.point, velocity - ship.velocity());
    let (speed, radius) = (closing.length(), clearance + ship.length / 2.0);
    let (along, miss) = (offset.dot(closing) / speed, offset.dot(closing.starboard()) / speed);
    (along > 0.0 && miss.abs() < clearance).then(|| (along - (radius * radius - miss * miss).sqrt()) / speed)
}

/// What the rules ask of a vehicle that is steering north from the start.
fn duty(ship: &Ship) -> Duty {
    let bearing = ship.start.direction().degrees();
    let aspect = ship.course.turn_to((-ship.start).direction()).degrees();
    if ship.speed == 0.0 || aspect.abs() > 112.5 {
        Duty::KeepClear
    } else if bearing.abs() <= 10.0 && aspect.abs() <= 10.0 {
        Duty::MeetHeadOn
    } else if (0.0..=112.5).contains(&bearing) {
        Duty::GiveWay
    } else {
        Duty::StandOn
    }
}

/// Each fix, with the velocity that led to it.
fn motion(track: &[Fix]) -> Vec<(Fix, Vec2)> {
    let with_velocity = |rows: &[Fix]| {
        let (first, last) = (rows[0], rows[BASELINE]);
        (last, (last.point - first.point) / (last.time - first.time))
    };
    track.windows(BASELINE + 1).map(with_velocity).collect()
}

/// Whether the vehicle swung to port out of a collision course, held for 5 s, with her on its port side or ahead.
fn turned_to_port(ship: &Ship, motion: &[(Fix, Vec2)], scenario: &Scenario) -> bool {
    motion.windows(21).any(|rows| {
        let ((fix, before), (_, after)) = (rows[10], rows[20]);
        let bearing = before.direction().turn_to((ship.at(fix.time) - fix.point).direction()).degrees();
        before.direction().turn_to(after.direction()).degrees() < -ALTERATION
            && before.length().min(after.length()) > 0.3 * scenario.speed
            && (-112.5..10.0).contains(&bearing)
            && rows[..=10]
                .iter()
                .all(|(fix, velocity)| risk(ship, fix, *velocity, scenario.clearance).is_some())
    })
}

fn breaches(scenario: &Scenario, track: &[Fix]) -> Vec<Breach> {
    let (ordered, motion) = (Vec2::new(0.0, scenario.speed), motion(track));
    let at_risk = |ship: &&Ship| risk(ship, &track[0], ordered, scenario.clearance).is_some();
    let mut breaches = Vec::new();
    for ship in scenario.ships.iter().filter(at_risk) {
        let mut steps = track.windows(2).map(|pair| (aboard(ship, &pair[0]), aboard(ship, &pair[1])));
        let duty = duty(ship);
        if duty == Duty::MeetHeadOn && steps.any(|(from, to)| from.0 > 0.0 && to.0 <= 0.0 && to.1 > 0.0) {
            breaches.push(Breach::PassedStarboardToStarboard);
        }
        if duty == Duty::GiveWay && steps.any(|(from, to)| from.1 < 0.0 && to.1 >= 0.0 && to.0 > 0.0) {
            breaches.push(Breach::CrossedAhead);
        }
        if matches!(duty, Duty::MeetHeadOn | Duty::StandOn) && turned_to_port(ship, &motion, scenario) {
            breaches.push(Breach::TurnedToPort);
        }
        // With more ships, the vehicle may be bound to alter for another. Near dead ahead, it may take her as head-on.
        if duty == Duty::StandOn && scenario.ships.len() == 1 && ship.start.direction().abs().degrees() > 15.0
        {
            let ample = 4.0 * (scenario.clearance + ship.length) / scenario.speed + 20.0;
            let too_soon = |(fix, velocity): &(Fix, Vec2)| {
                let unaltered = Fix { point: ordered * fix.time, ..*fix };
                fix.time > 20.0
                    && (*velocity - ordered).length() > 0.25 * scenario.speed
                    && risk(ship, &unaltered, ordered, scenario.clearance)
                        .is_some_and(|seconds| seconds > ample)
            };
            breaches.extend(motion.iter().any(too_soon).then_some(Breach::DidNotStandOn));
        }
    }
    breaches
}

fn alterations(scenario: &Scenario, track: &[Fix]) -> usize {
    let (mut count, mut side, mut extreme) = (0, 0.0, Angle::ZERO);
    for (_, velocity) in
        motion(track).into_iter().filter(|(_, velocity)| velocity.length() > 0.4 * scenario.speed)
    {
        let swing = extreme.turn_to(velocity.direction()).degrees();
        if swing * side > 0.0 {
            extreme = velocity.direction();
        } else if swing.abs() > ALTERATION {
            (count, side, extreme) = (count + 1, swing.signum(), velocity.direction());
        }
    }
    count
}

pub(crate) fn judge(scenario: &Scenario, track: &[Fix]) -> Verdict {
    let least_gap = scenario.ships.iter().map(|ship| least_gap(ship, track)).fold(f64::INFINITY, f64::min);
    let sailed: f64 = track.windows(2).map(|pair| (pair[1].point - pair[0].point).length()).sum();
    let left = track.last().map_or(0.0, |fix| (Vec2::new(0.0, scenario.run) - fix.point).length());
    Verdict {
        least_gap,
        collided: least_gap < TOUCHING,
        breaches: breaches(scenario, track),
        extra_distance: (sailed + left) / scenario.run - 1.0,
        alterations: alterations(scenario, track),
    }
}
