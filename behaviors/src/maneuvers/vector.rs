//! A direction, a speed and an elevation, held until the maneuver is ended.

use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Steer, Vector};
use tideward_core::order::Failure;
use tideward_core::progress::{Attainment, Progress};
use tideward_core::setpoint::{Aim, Motion, Setpoint, Vertical};

use crate::behavior::{Behavior, Steered};
use crate::guidance::speed::{self, Going};
use crate::guidance::{Situation, Unit, elevation, refuse};

pub(crate) struct Vectoring {
    dive_pitch: Attainment,
}

pub(super) fn check_turn_rate(rate: f64, speed: f64, hull: &Hull, part: &'static str) -> Result<(), Failure> {
    let fastest = hull.fastest_turn(speed);
    if rate.abs() <= fastest {
        return Ok(());
    }
    let (rate, fastest) = (rate.abs().to_degrees(), fastest.to_degrees());
    refuse(part, format!("{rate:.1}°/s is beyond the {fastest:.1}°/s that the hull turns at at this speed"))
}

impl Behavior for Vectoring {
    const NAME: &str = "vector";
    type Goal = Vector;

    fn goal(goal: &Goal) -> Option<&Vector> {
        if let Goal::Vector(vector) = goal { Some(vector) } else { None }
    }

    fn check(vector: &Vector, hull: &Hull) -> Result<(), Failure> {
        speed::check(vector.speed.value, hull, "speed")?;
        elevation::check(&vector.elevation, hull, "elevation")?;
        elevation::check_trim(&vector.trim)?;
        if let Steer::TurnRate(rate) = vector.steer.value {
            check_turn_rate(rate, Going::at(vector.speed, hull).speed, hull, "direction")?;
        }
        match (vector.dive_pitch.map(|pitch| pitch.value.abs().degrees()), &hull.dive) {
            (Some(pitch), None) if pitch != 0.0 => {
                refuse("depth change pitch", "a surface hull takes only 0")
            }
            (Some(pitch), Some(dive)) if !(1.0..=dive.max_pitch.degrees()).contains(&pitch) => refuse(
                "depth change pitch",
                format!("{pitch:.1}° is not from 1° to the hull's {:.0}°", dive.max_pitch.degrees()),
            ),
            _ => Ok(()),
        }
    }

    fn start(_: &Vector, situation: &Situation, progress: &mut Progress) -> Result<Self, Failure> {
        progress.on_station_since.get_or_insert(situation.nav.at);
        Ok(Self { dive_pitch: Attainment::NotYet })
    }

    fn step(&mut self, vector: &Vector, situation: &Situation, progress: &mut Progress) -> Steered {
        let nav = situation.nav;
        let (aim, turn_rate, error) = match vector.steer.value {
            Steer::Heading(direction) => {
                let heading = situation.bearing(direction, "direction")?;
                (Aim::Heading(heading), 0.0, (heading.turn_to(nav.heading).radians(), Unit::Angle))
            }
            Steer::Course(direction) => {
                let course = situation.bearing(direction, "direction")?;
                (Aim::Course(course), 0.0, (course.turn_to(nav.course()).radians(), Unit::Angle))
            }
            Steer::TurnRate(rate) => (Aim::Turning, rate, (nav.turn_rate - rate, Unit::TurnRate)),
        };
        situation.judge("direction", &mut progress.achieved.direction, error, vector.steer.tolerance)?;
        let going = Going::at(vector.speed, situation.hull);
        going.judge("speed", &mut progress.achieved.speed, situation)?;
        situation.judge_trim(&vector.trim, &mut progress.achieved)?;
        let vertical = elevation::hold(&vector.elevation, "elevation", situation, progress)?;

        if let (Some(mut pitch), Vertical::Depth(wanted), Some(depth)) =
            (vector.dive_pitch, vertical, nav.depth)
        {
            // The pitch is held until the hull must level out, and only so long is it judged.
            let levelling_out = nav.way() * pitch.value.abs().sin() / situation.gains.depth;
            if (wanted - depth).abs() > levelling_out {
                let stated = pitch.value;
                pitch.value = stated.abs() * (depth - wanted).signum();
                if let Some(tolerance) = pitch.tolerance.as_mut().filter(|_| pitch.value != stated) {
                    std::mem::swap(&mut tolerance.below, &mut tolerance.above);
                }
                situation.judge_attitude(
                    "depth change pitch",
                    &mut self.dive_pitch,
                    Some(pitch),
                    nav.pitch,
                )?;
            } else {
                self.dive_pitch = Attainment::NotYet;
            }
        }
        let pitch_limit = vector.dive_pitch.map(|pitch| pitch.value.abs());
        let motion = Motion::new(aim, going.thrust(situation.hull), vertical);
        Ok(Some(Setpoint::Motion(Motion { turn_rate, pitch_limit, ..motion })))
    }
}
