//! What each kind of speed means for this hull.

use tideward_core::hull::Hull;
use tideward_core::maneuver::{Held, Pace, Speed};
use tideward_core::order::{Cause, Failure};
use tideward_core::progress::Attainment;
use tideward_core::setpoint::Thrust;

use super::{Situation, Unit, refuse};

/// Slower than this, nothing is ever reached.
const LEAST_UNDER_WAY: f64 = 0.05;
/// Seconds that a timed arrival may be late before it has failed.
const LATENESS: f64 = 10.0;

/// Roughly the metres a second that `speed` makes in still water.
fn nominal(speed: Speed, hull: &Hull) -> f64 {
    match speed {
        Speed::Ground(speed) | Speed::Water(speed) => speed,
        Speed::Rpm(rpm) => hull.way_at(hull.surge.rpm.map_or(0.0, |full| rpm / full)),
        Speed::Mode(mode) => hull.mode_speed(mode),
    }
}

fn slowest(hull: &Hull) -> f64 {
    hull.speed.steerage.max(LEAST_UNDER_WAY)
}

/// Whether the hull can hold `speed` and steer. Stopped is allowed, and so is astern where it can steer so.
pub(crate) fn check(speed: Speed, hull: &Hull, part: &'static str) -> Result<(), Failure> {
    match (speed, hull.surge.rpm) {
        (Speed::Rpm(_), None) => return refuse(part, "the hull's figures give no shaft speed"),
        (Speed::Rpm(rpm), Some(full)) if rpm.abs() > full => {
            return refuse(part, format!("{rpm} rpm is beyond the hull's {full} rpm"));
        }
        _ => {}
    }
    let (top, steerage) = (hull.speed.top, hull.speed.steerage);
    let astern = if hull.can_pivot() { hull.way_at(-1.0) } else { 0.0 };
    match nominal(speed, hull) {
        speed if speed > top + 1e-9 => {
            refuse(part, format!("{speed:.2} m/s is above the hull's top speed of {top} m/s"))
        }
        speed if speed < astern - 1e-9 => refuse(
            part,
            format!("the hull steers astern at no more than {:.1} m/s, not {:.2}", astern.abs(), -speed),
        ),
        speed if speed > 0.0 && speed < steerage => {
            refuse(part, format!("{speed:.2} m/s is below the {steerage} m/s that the hull needs to steer"))
        }
        speed if speed.is_nan() => refuse(part, "it is not a number"),
        _ => Ok(()),
    }
}

/// Whether `pace` will get the hull somewhere.
pub(crate) fn check_pace(pace: &Pace, hull: &Hull, part: &'static str) -> Result<(), Failure> {
    match *pace {
        Pace::Required(Held { value, .. }) => {
            check(value, hull, part)?;
            if nominal(value, hull) < LEAST_UNDER_WAY {
                return refuse(
                    part,
                    format!("it must be at least {} m/s ahead to get anywhere", slowest(hull)),
                );
            }
            Ok(())
        }
        Pace::Timed { earliest, latest, .. } if latest < earliest => {
            refuse(part, "its time window ends before it starts")
        }
        Pace::Timed { .. } | Pace::Recommended(_) => Ok(()),
    }
}

/// The metres a second to plan with, before the time or the current is known.
pub(crate) fn planned(pace: &Pace, hull: &Hull) -> f64 {
    match pace {
        Pace::Required(speed) | Pace::Recommended(speed) => nominal(speed.value, hull),
        Pace::Timed { preferred, .. } => preferred.map_or(hull.speed.cruise, |speed| nominal(speed, hull)),
    }
    .clamp(slowest(hull), hull.speed.top)
}

/// A speed as it is to be held just now.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Going {
    held: Held<Speed>,
    /// Roughly, in metres a second.
    pub(crate) speed: f64,
}

impl Going {
    pub(crate) fn at(held: Held<Speed>, hull: &Hull) -> Self {
        Self { held, speed: nominal(held.value, hull) }
    }

    /// What `pace` calls for with `distance` to go.
    pub(crate) fn of(
        pace: &Pace,
        distance: f64,
        situation: &Situation,
        part: &'static str,
    ) -> Result<Self, Failure> {
        let (hull, planned) = (situation.hull, planned(pace, situation.hull));
        let held = match *pace {
            Pace::Required(held) => held,
            Pace::Recommended(held) if nominal(held.value, hull) == planned => held,
            Pace::Recommended(held) => Held { value: Speed::Water(planned), ..held },
            Pace::Timed { earliest, latest, .. } => {
                let now = situation.vessel.clock.wall_at(situation.nav.at);
                let soonest = distance / (hull.speed.top + situation.nav.drift.length());
                if let late @ LATENESS.. = (now + soonest) - latest {
                    let reason = format!("even at top speed the vehicle would be {late:.0} s late");
                    return Err(Failure::of(part, Cause::Objective, reason));
                }
                // It aims a little inside the window, so that a small delay does not miss it.
                let inside = ((latest - earliest) / 4.0).min(LATENESS);
                let arriving_in = |seconds: f64| distance / seconds.max(1e-3);
                let speed =
                    planned.min(arriving_in(earliest - now + inside)).max(arriving_in(latest - now - inside));
                let least = if hull.can_pivot() { 0.0 } else { slowest(hull) };
                if let early @ LATENESS.. =
                    (earliest - now) - distance / (least - situation.nav.drift.length()).max(0.0)
                {
                    let reason = format!(
                        "even at the least speed that it steers at, the vehicle would be {early:.0} s early"
                    );
                    return Err(Failure::of(part, Cause::Objective, reason));
                }
                Speed::Ground(speed.clamp(least, hull.speed.top)).into()
            }
        };
        Ok(Self::at(held, hull))
    }

    /// The least that it may be eased to and stay within its tolerance.
    pub(crate) fn least(&self) -> f64 {
        match (self.held.value, self.held.tolerance) {
            (Speed::Rpm(_), _) => self.speed,
            (_, Some(tolerance)) => self.speed - 0.7 * tolerance.below,
            (_, None) => 0.0,
        }
    }

    pub(crate) fn thrust(&self, hull: &Hull) -> Thrust {
        match self.held.value {
            Speed::Ground(speed) => Thrust::Ground(speed),
            Speed::Rpm(rpm) => Thrust::Throttle(hull.surge.rpm.map_or(0.0, |full| rpm / full)),
            Speed::Water(_) | Speed::Mode(_) => Thrust::Water(self.speed),
        }
    }

    /// Its thrust, eased to `limit` metres a second if that is less.
    pub(crate) fn thrust_up_to(&self, limit: f64, hull: &Hull) -> Thrust {
        match self.held.value {
            _ if limit >= self.speed => self.thrust(hull),
            Speed::Ground(_) => Thrust::Ground(limit),
            _ => Thrust::Water(limit),
        }
    }

    pub(crate) fn judge(
        &self,
        part: &'static str,
        state: &mut Attainment,
        situation: &Situation,
    ) -> Result<(), Failure> {
        let nav = situation.nav;
        let error = match self.held.value {
            Speed::Ground(speed) => (nav.signed_speed() - speed, Unit::Speed),
            Speed::Water(_) | Speed::Mode(_) => (nav.way() - self.speed, Unit::Speed),
            Speed::Rpm(rpm) => {
                let throttle = situation.vessel.applied.get().unwrap_or_default().surge;
                (throttle * situation.hull.surge.rpm.unwrap_or_default() - rpm, Unit::Rpm)
            }
        };
        situation.judge(part, state, error, self.held.tolerance)
    }
}
