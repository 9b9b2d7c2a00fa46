//! The triangle of velocities: the heading and the way through the water that make a motion good.

use crate::hull::Hull;
use crate::nav::NavState;
use crate::setpoint::{Aim, Motion, Thrust};
use crate::{Angle, Vec2};

/// With less way than this, the heading that would cancel the current is mostly noise.
const LEAST_WAY: f64 = 0.05;
/// However strong the current across, this share of the way is kept along the course.
const LEAST_SHARE_AHEAD: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub struct Helming {
    pub heading: Option<Angle>,
    /// How fast that heading is turning.
    pub turn_rate: f64,
    pub way: f64,
}

pub fn solve(motion: &Motion, nav: &NavState, hull: &Hull) -> Helming {
    let (ground_speed, way) = match motion.thrust {
        Thrust::Ground(speed) => (Some(speed), speed),
        Thrust::Water(way) => (None, way),
        Thrust::Throttle(throttle) => (None, hull.way_at(throttle)),
    };
    let heading = match motion.aim {
        Aim::Course(course) => {
            return on_course(course, motion.turn_rate, ground_speed, way, nav.drift, hull);
        }
        Aim::Heading(heading) => Some(heading),
        Aim::Turning => None,
    };
    let way = ground_speed.map_or(way, |speed| {
        let ahead = Vec2::unit(nav.heading);
        let abeam = nav.drift.dot(ahead.starboard());
        (speed * speed - abeam * abeam).max(0.0).sqrt().copysign(speed) - nav.drift.dot(ahead)
    });
    let steerage = if ground_speed.is_some_and(|speed| speed > 0.0) && !hull.can_pivot() {
        hull.speed.steerage
    } else {
        f64::MIN
    };
    Helming { heading, turn_rate: motion.turn_rate, way: way.max(steerage) }
}

fn on_course(
    course: Angle,
    course_rate: f64,
    ground_speed: Option<f64>,
    way: f64,
    drift: Vec2,
    hull: &Hull,
) -> Helming {
    let (along, astern) = (Vec2::unit(course), way < 0.0);
    let (fair, across) = (drift.dot(along), drift.dot(along.starboard()));
    // The course comes before the speed: the current across it is cancelled first, with all that it takes.
    let most_ahead = |way: f64| (way * way - across * across).max((LEAST_SHARE_AHEAD * way).powi(2)).sqrt();
    let ahead = match ground_speed {
        Some(speed) if hull.can_pivot() || speed == 0.0 => {
            (speed.abs() - fair).min(most_ahead(hull.speed.top))
        }
        Some(speed) => {
            (speed.abs() - fair).clamp(most_ahead(hull.speed.steerage), most_ahead(hull.speed.top))
        }
        None => most_ahead(way.abs()),
    };
    let through_water = along * ahead - along.starboard() * across;
    let needed = through_water.length();
    if needed < LEAST_WAY || way == 0.0 && ground_speed.is_none() {
        return Helming { heading: Some(course), turn_rate: course_rate, way: 0.0 };
    }
    // The heading turns faster than the course with the current behind, and slower with it ahead.
    let turn_rate = course_rate * ((ahead + fair) * ahead / (needed * needed)).clamp(0.0, 3.0);
    // A hull slides outward in a turn, so it must point a little further in.
    let heading = through_water.direction() + Angle::from_radians(hull.slip_time() * turn_rate);
    let way = if ground_speed.is_some() { needed } else { way.abs() };
    if astern {
        Helming { heading: Some(heading + Angle::HALF_TURN), turn_rate, way: -way }
    } else {
        Helming { heading: Some(heading), turn_rate, way }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn heading_and_way_with_the_drift_make_the_course_good(
            course in -3.0..3.0, speed in 0.9..2.2, set in -3.0..3.0, rate in 0.0..0.8, over_ground: bool,
        ) {
            let (course, drift) = (Angle::from_radians(course), Vec2::toward(Angle::from_radians(set), rate));
            let helming = on_course(course, 0.0, over_ground.then_some(speed), speed, drift, &Hull::load("otter").unwrap());
            let made_good = Vec2::toward(helming.heading.unwrap(), helming.way) + drift;
            let held = if over_ground { made_good.length() } else { helming.way };
            prop_assert!(made_good.direction().turn_to(course).abs().radians() < 1e-9 && (held - speed).abs() < 1e-9);
        }
    }
}
