//! The vocabulary in a seaman's words, for the timeline.

use tideward_core::avoidance::{Encounter, Influence, Signal};
use tideward_core::maneuver::{Direction, Goal, Maneuver, Speed, Steer, Until};
use tideward_core::order::{Cause, Failure};
use tideward_core::restriction::Restriction;
use tideward_core::setpoint::{Aim, Motion, Thrust};
use tideward_core::{Angle, Position};
use uuid::Uuid;

use super::story::Scene;
use crate::utc;

fn bearing(direction: Angle) -> String {
    format!("{:03.0}°", direction.positive().degrees().round() % 360.0)
}

pub(super) fn way_to(from: Position, to: Position) -> String {
    let offset = from.offset_to(to);
    format!("{:.0} m off on {}", offset.length(), bearing(offset.direction()))
}

fn direction(direction: Direction) -> String {
    match direction {
        Direction::True(angle) => bearing(angle),
        Direction::Magnetic(angle) => bearing(angle) + " magnetic",
        Direction::Downstream(angle) => bearing(angle) + " from downstream",
        Direction::Upwind(angle) => bearing(angle) + " from upwind",
    }
}

pub(super) fn maneuver(Maneuver { goal, until }: &Maneuver) -> String {
    let what = match goal {
        Goal::Waypoints(route) => match &route[..] {
            [] => "a change of pace".into(),
            [only] => format!("go to {}", only.position),
            [.., last] => format!("{} waypoints, the last at {}", route.len(), last.position),
        },
        Goal::Vector(vector) => {
            let steer = match vector.steer.value {
                Steer::Heading(to) => format!("heading {}", direction(to)),
                Steer::Course(to) => format!("course {}", direction(to)),
                Steer::TurnRate(rate) => format!("turning {:.1}°/s", rate.to_degrees()),
            };
            let speed = match vector.speed.value {
                Speed::Ground(speed) | Speed::Water(speed) => format!("{speed:.1} m/s"),
                Speed::Rpm(rpm) => format!("{rpm:.0} rpm"),
                Speed::Mode(mode) => format!("{mode:?} speed").to_lowercase(),
            };
            format!("vector, {steer} at {speed}")
        }
        Goal::Stationkeep(station) => {
            format!("stationkeep {:.0} m from {}", station.range.value, station.contact)
        }
        other => other
            .positions()
            .first()
            .map_or(other.name().into(), |center| format!("{} at {center}", other.name())),
    };
    match until {
        Until::Canceled => what,
        Until::Time(end) => format!("{what}, until {}", utc(*end)),
        Until::OnStationFor(seconds) => format!("{what}, for {seconds} s"),
    }
}

pub(super) fn failure(failure: &Failure) -> String {
    match failure.cause {
        Cause::Refused => format!("was refused: {failure}"),
        Cause::Interrupted => format!("was interrupted: {failure}"),
        Cause::Objective | Cause::Resource | Cause::Service => format!("failed: {failure}"),
    }
}

pub(super) fn motion(motion: &Motion) -> String {
    let aim = match motion.aim {
        Aim::Heading(to) | Aim::Course(to) => bearing(to),
        Aim::Turning => format!("a turn of {:.1}°/s", motion.turn_rate.to_degrees()),
    };
    match motion.thrust {
        Thrust::Ground(speed) | Thrust::Water(speed) => format!("{aim} at {speed:.1} m/s"),
        Thrust::Throttle(share) => format!("{aim} at {:.0}% throttle", 100.0 * share),
    }
}

pub(super) fn ship(contact: Uuid, scene: &Scene) -> String {
    let ship = scene.ships.get(&contact);
    let particulars = ship.map(|ship| &ship.report.particulars);
    let name = particulars.and_then(|it| it.name.clone().or_else(|| Some(format!("MMSI {}", it.mmsi?))));
    let way =
        scene.nav.and_then(|nav| Some(format!(" ({})", way_to(nav.position, ship?.position_at(nav.at)?))));
    name.unwrap_or_else(|| format!("contact {contact}")) + &way.unwrap_or_default()
}

pub(super) fn influence(influence: &Influence) -> String {
    let encounter = match influence.encounter {
        Encounter::HeadOn => "head on",
        Encounter::CrossingFromStarboard => "crossing from starboard, so the vehicle gives way",
        Encounter::CrossingFromPort => "crossing from port, so the vehicle stands on",
        Encounter::Overtaking => "the vehicle is overtaking her",
        Encounter::Overtaken => "she is overtaking",
        Encounter::Obstacle => "not making way",
        Encounter::InExtremis => "too close for the rules",
        Encounter::Guide => "the guide of the station",
    };
    let conduct = if influence.compliant { "" } else { "; she is not keeping the rules" };
    format!("{encounter}; keeping {:.0} m{conduct}", influence.standoff)
}

pub(super) fn signal(signal: Signal) -> &'static str {
    match signal {
        Signal::AlteringToStarboard => "altering to starboard",
        Signal::AlteringToPort => "altering to port",
        Signal::GoingAstern => "going astern",
        Signal::Danger => "danger",
    }
}

pub(super) fn restriction(restriction: &Restriction) -> String {
    let areas = restriction.keep_out.len();
    let terms = [
        restriction.max_speed.map(|speed| format!("at most {speed} m/s")),
        restriction.max_depth.map(|depth| format!("at most {depth} m deep")),
        restriction.min_altitude.map(|altitude| format!("at least {altitude} m above the seabed")),
        (areas > 0).then(|| format!("keep out of {areas} area{}", if areas == 1 { "" } else { "s" })),
    ];
    terms.into_iter().flatten().reduce(|all, term| format!("{all}, {term}")).unwrap_or("no terms".into())
}
