//! Staying at a point under power.
//!
//! With no sideways thrust, a heading can be held only while the current runs along it. So the
//! position comes first, and the heading is held whenever the vehicle is well inside its circle.

use tideward_core::hull::Hull;
use tideward_core::maneuver::{Breach, Goal, Held, Hover, Pace, Speed, Tolerance};
use tideward_core::order::Failure;
use tideward_core::progress::{Achieved, Progress, Remaining};
use tideward_core::setpoint::{Aim, Motion, Setpoint, Thrust};
use tideward_core::{Angle, Position, Vec2};

use crate::behavior::{Behavior, Steered};
use crate::guidance::elevation::{self, IN_TRANSIT};
use crate::guidance::pattern::check_size;
use crate::guidance::speed::Going;
use crate::guidance::{Situation, Unit, Watch, path, refuse, station};

/// Shares of the radius: within the first nothing is corrected, and the heading is taken up again.
const SETTLED: f64 = 0.25;
const STRAYING: f64 = 0.75;

pub(crate) struct Hovering {
    holding_heading: bool,
    watch: Watch,
}

/// Judges the distance from the centre of a circle. It is achieved inside, and may fail beyond the tolerance.
pub(super) fn judge_circle(
    part: &'static str,
    distance: f64,
    radius: Held<f64>,
    situation: &Situation,
    progress: &mut Progress,
) -> Result<(), Failure> {
    progress.from_center = Some(distance);
    if distance <= radius.value && progress.on_station_since.is_none() {
        (progress.on_station_since, progress.achieved) = (Some(situation.nav.at), Achieved::default());
    }
    let (above, breach) = match radius.tolerance.filter(|_| progress.on_station_since.is_some()) {
        Some(tolerance) => (tolerance.above, tolerance.breach),
        None => (0.0, Breach::Reported),
    };
    let tolerance = Tolerance { below: f64::INFINITY, above, breach };
    situation.judge(
        part,
        &mut progress.achieved.position,
        (distance - radius.value, Unit::Metres),
        Some(tolerance),
    )
}

impl Behavior for Hovering {
    const NAME: &str = "hover";
    type Goal = Hover;

    fn goal(goal: &Goal) -> Option<&Hover> {
        if let Goal::Hover(hover) = goal { Some(hover) } else { None }
    }

    fn check(hover: &Hover, hull: &Hull) -> Result<(), Failure> {
        if !hull.can_pivot() || hull.speed.steerage > 0.0 {
            let reason = format!(
                "the hull has no thrusters to hover with: it needs {} m/s to steer",
                hull.speed.steerage
            );
            return refuse("position", reason);
        }
        check_size("hover radius", hover.radius.value, 0.5)?;
        elevation::check(&hover.elevation, hull, "elevation")?;
        elevation::check_passage(&hover.transit, hull, IN_TRANSIT)
    }

    fn outline(hover: &Hover) -> Option<Vec<Position>> {
        Some(path::circle(hover.center?, hover.radius.value))
    }

    fn start(_: &Hover, _: &Situation, _: &mut Progress) -> Result<Self, Failure> {
        Ok(Self { holding_heading: false, watch: Watch::default() })
    }

    fn step(&mut self, hover: &Hover, situation: &Situation, progress: &mut Progress) -> Steered {
        let (nav, center, radius) =
            (situation.nav, hover.center.unwrap_or(progress.origin), hover.radius.value);
        let offset = nav.position.offset_to(center);
        let distance = offset.length();
        judge_circle("hover radius", distance, hover.radius, situation, progress)?;

        let (outside, arrived) = ((distance - radius).max(0.0), progress.on_station_since.is_some());
        let going = match hover.transit.pace {
            // The time of arrival has been kept, and says nothing about coming back.
            Pace::Timed { .. } if arrived => {
                Going::at(Speed::Ground(situation.hull.speed.cruise).into(), situation.hull)
            }
            pace => Going::of(&pace, outside, situation, IN_TRANSIT[0])?,
        };
        going
            .judge(IN_TRANSIT[0], &mut progress.achieved.speed, situation)
            .or_else(|bad| if arrived { Ok(()) } else { Err(bad) })?;
        progress.to_next = Remaining { metres: outside, seconds: outside / going.speed.max(0.05) };
        if outside > 0.0 {
            self.watch
                .observe(distance, going.speed, situation, || format!("toward the hover at {center}"))?;
        } else {
            self.watch = Watch::default();
        }
        let (level, part) =
            if arrived { (&hover.elevation, "elevation") } else { (&hover.transit.elevation, IN_TRANSIT[1]) };
        let vertical = elevation::hold(level, part, situation, progress)?;

        let heading = hover.heading.map(|heading| situation.bearing(heading.value, "heading")).transpose()?;
        if let Some(heading) = heading.filter(|_| arrived) {
            let error = (heading.turn_to(nav.heading).radians(), Unit::Angle);
            situation.judge(
                "heading",
                &mut progress.achieved.direction,
                error,
                hover.heading.and_then(|held| held.tolerance),
            )?;
        }
        // Where it would be by the time that it had turned to stem the current.
        let turning = Angle::QUARTER_TURN.radians() / situation.hull.steering.rate_limit.radians() / 2.0;
        let carried = (nav.velocity * turning - offset).length();
        let limit = if self.holding_heading { STRAYING * radius } else { (1.5 * SETTLED * radius).min(3.0) };
        self.holding_heading = heading.is_some() && carried < limit;

        let slack = if heading.is_some() { 0.0 } else { SETTLED * radius };
        let velocity = station::closing(offset - offset.capped(slack), going.speed, situation);
        let motion = match heading.filter(|_| self.holding_heading) {
            Some(heading) => {
                let way = (velocity - nav.drift).dot(Vec2::unit(nav.heading));
                Motion::new(Aim::Heading(heading), Thrust::Water(way), vertical)
            }
            None if velocity.length() >= going.speed * 0.999 => {
                Motion::new(Aim::Course(offset.direction()), going.thrust(situation.hull), vertical)
            }
            None => station::make_good(velocity, vertical, situation),
        };
        Ok(Some(Setpoint::Motion(Motion { bound_for: Some(center), ..motion })))
    }
}
