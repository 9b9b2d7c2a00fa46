use tideward_core::hull::Hull;
use tideward_core::maneuver::{Breach, Direction, Held, Pace, Tolerance, Trim};
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, Order};
use tideward_core::progress::{Achieved, Attainment};
use tideward_core::setpoint::Setpoint;
use tideward_core::{Angle, Vec2, Vessel};

use crate::autopilot::Gains;
use crate::{Tolerances, Tuning};

/// Weaker than these, a current and a wind have no direction worth steering by.
const LEAST_CURRENT: f64 = 0.05;
const LEAST_WIND: f64 = 0.5;

/// All that a behavior may look at in one step.
pub(crate) struct Situation<'a> {
    pub(crate) vessel: &'a Vessel,
    pub(crate) hull: &'a Hull,
    pub(crate) nav: &'a NavState,
    pub(crate) gains: &'a Gains,
    pub(crate) tolerances: &'a Tolerances,
    /// Takes the place of the goal's own pace.
    pub(crate) pace: Option<Pace>,
    /// The guard is steering round something, so the maneuver is not to blame for where the vehicle is.
    pub(crate) diverted: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Unit {
    Metres,
    Speed,
    Angle,
    TurnRate,
    Rpm,
}

/// The maneuver cannot be done because of `part` of it.
pub(crate) fn refuse<T>(part: &'static str, reason: impl Into<String>) -> Result<T, Failure> {
    Err(Failure::of(part, Cause::Refused, reason))
}

impl<'a> Situation<'a> {
    pub(crate) fn new(vessel: &'a Vessel, tuning: &'a Tuning, nav: &'a NavState, order: &Order) -> Self {
        let allowed = vessel.allowed.get().filter(|allowed| allowed.order == Some(order.id));
        let diverted =
            matches!(allowed.map(|allowed| allowed.value), Some(Setpoint::Motion(motion)) if motion.diverted);
        let (gains, tolerances) = (&tuning.gains, &tuning.tolerances);
        Self { vessel, hull: &vessel.hull, nav, gains, tolerances, pace: order.pace, diverted }
    }

    /// `direction` from true north.
    pub(crate) fn bearing(&self, direction: Direction, part: &'static str) -> Result<Angle, Failure> {
        let flow =
            |flow: Option<Vec2>, least: f64| flow.filter(|flow| flow.length() >= least).map(Vec2::direction);
        let (offset, reference, missing) = match direction {
            Direction::True(angle) => return Ok(angle),
            Direction::Magnetic(angle) => {
                (angle, self.nav.variation, "the magnetic variation is not known for this date")
            }
            Direction::Downstream(angle) => {
                (angle, flow(self.nav.current, LEAST_CURRENT), "no current is measured")
            }
            Direction::Upwind(angle) => {
                (angle, flow(self.nav.wind.map(|wind| -wind), LEAST_WIND), "no wind is measured")
            }
        };
        reference
            .map(|reference| reference + offset)
            .ok_or_else(|| Failure::of(part, Cause::Resource, missing))
    }

    /// The radius that turns are planned with at `speed` over the ground, in the present current.
    pub(crate) fn turning_radius(&self, speed: f64) -> f64 {
        self.hull.turning_radius(speed, self.nav.drift.length())
    }

    /// Notes whether `error` is within tolerance, and fails if a binding one has been broken for too long.
    pub(crate) fn judge(
        &self,
        part: &'static str,
        state: &mut Attainment,
        (error, unit): (f64, Unit),
        tolerance: Option<Tolerance>,
    ) -> Result<(), Failure> {
        let tolerance = tolerance.unwrap_or_else(|| Tolerance::reported(self.usual_tolerance(unit)));
        let lost_for = state.observe(tolerance.admits(error), self.nav.at);
        let (Some(lost_for), Breach::Fails(delay)) = (lost_for, tolerance.breach) else { return Ok(()) };
        // Failing now would stop the vehicle in the middle of keeping clear. It must be achieved anew instead.
        if self.diverted {
            *state = Attainment::NotYet;
        } else if lost_for >= delay.unwrap_or(self.tolerances.failure_delay) {
            let amount = match unit {
                Unit::Metres => format!("{error:.1} m"),
                Unit::Speed => format!("{error:.2} m/s"),
                Unit::Angle => format!("{:.1}°", error.to_degrees()),
                Unit::TurnRate => format!("{:.1}°/s", error.to_degrees()),
                Unit::Rpm => format!("{error:.0} rpm"),
            };
            let reason = format!("it has been out of tolerance for {lost_for:.0} s, and is off by {amount}");
            return Err(Failure::of(part, Cause::Objective, reason));
        }
        Ok(())
    }

    fn usual_tolerance(&self, unit: Unit) -> f64 {
        match unit {
            Unit::Metres => self.tolerances.distance,
            Unit::Speed => self.tolerances.speed,
            Unit::Angle => self.tolerances.direction.radians(),
            Unit::TurnRate => self.tolerances.turn_rate.radians(),
            Unit::Rpm => 0.05 * self.hull.surge.rpm.unwrap_or_default(),
        }
    }

    /// Judges an angle of the vehicle's attitude. One that was not asked for is met.
    pub(crate) fn judge_attitude(
        &self,
        part: &'static str,
        state: &mut Attainment,
        wanted: Option<Held<Angle>>,
        actual: Option<Angle>,
    ) -> Result<(), Failure> {
        let usual = Tolerance::reported(self.tolerances.attitude.radians());
        // A hull with no sensor for it was asked only to be level, which it is by its own stability.
        let error = wanted.map_or(0.0, |wanted| wanted.value.turn_to(actual.unwrap_or_default()).radians());
        self.judge(
            part,
            state,
            (error, Unit::Angle),
            wanted.and_then(|wanted| wanted.tolerance).or(Some(usual)),
        )
    }

    pub(crate) fn judge_trim(&self, trim: &Trim, achieved: &mut Achieved) -> Result<(), Failure> {
        self.judge_attitude("pitch", &mut achieved.pitch, trim.pitch, self.nav.pitch)?;
        self.judge_attitude("roll", &mut achieved.roll, trim.roll, self.nav.roll)
    }
}
