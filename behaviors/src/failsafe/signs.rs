//! What the state of the vehicle says about each fault.

use tideward_core::actor::HANG;
use tideward_core::hull::Hull;
use tideward_core::nav::NavState;
use tideward_core::setpoint::{Effort, Motion, Setpoint};
use tideward_core::{Clock, Moment, Vessel, triangle};

use super::episode::Sign;
use crate::behavior::NAV_LIFE;
use crate::guard::Chart;

/// Real seconds for which navigation may be kept waiting by a busy computer.
const SCHEDULING: f64 = 0.5;
/// Seconds with no heading after which the vehicle has run unsteered for long enough.
const HEADING_LIFE: f64 = 10.0;
/// A gauge dips under load. It must read low for this many seconds, and this much more to be sound again.
const ENERGY_PATIENCE: f64 = 2.0;
const ENERGY_RECOVERY: f64 = 0.05;
/// Metres on the right side of every fence at which the noise of a fix cannot make a breach.
const WELL_CLEAR: f64 = 1.0;
const BREACH_PATIENCE: f64 = 0.5;
/// Shares of the way that the throttle should give: under the first thrust is lost, over the second it is sound.
const NO_WAY: f64 = 0.25;
const GOOD_WAY: f64 = 0.6;
/// Less way than this, in metres a second, is lost in the error of measuring it.
const LEAST_WAY: f64 = 0.4;
/// An effort beyond this is the autopilot trying its hardest.
const STRAINING: f64 = 0.8;
/// Half the density of air.
const AIR_PRESSURE: f64 = 0.6;

/// `nav` is the last state that there was, however old. With measurements `unread`, it is the actor that is stuck
/// and not the sensors, so it is given the time to be replaced. The driver is in neutral meanwhile.
pub(super) fn navigation(nav: Option<&NavState>, unread: bool, clock: &Clock, now: Moment) -> Sign {
    let reason = match nav {
        None => return Sign::Unclear,
        Some(nav) if now - nav.at > NAV_LIFE => {
            format!("navigation is stale: there was no position fix for {:.0} s", now - nav.at + nav.fix_age)
        }
        Some(nav) if (HEADING_LIFE..f64::INFINITY).contains(&nav.heading_age) => {
            format!("navigation is stale: there was no heading for {:.0} s", nav.heading_age)
        }
        Some(_) => return Sign::Sound,
    };
    Sign::Faulty(reason, clock.real_seconds(SCHEDULING) + if unread { HANG } else { 0.0 })
}

pub(super) fn energy(nav: &NavState, reserve: f64) -> Sign {
    match nav.energy {
        Some(left) if left < reserve => {
            let (left, reserve) = (100.0 * left, 100.0 * reserve);
            let reason = format!("energy is low: {left:.1}% is left, and the reserve is {reserve:.0}%");
            Sign::Faulty(reason, ENERGY_PATIENCE)
        }
        Some(left) if left >= reserve + ENERGY_RECOVERY => Sign::Sound,
        _ => Sign::Unclear,
    }
}

/// `been_clear` keeps a vehicle that starts in a forbidden place from counting as a breach.
pub(super) fn fence(nav: &NavState, chart: &Chart, been_clear: &mut bool) -> Sign {
    match chart.trespass(nav.position) {
        Some(trespass) if *been_clear => {
            Sign::Faulty(format!("a fence is breached: {} is {trespass}", nav.position), BREACH_PATIENCE)
        }
        None if chart.clearance_at(nav.position) > WELL_CLEAR => {
            *been_clear = true;
            Sign::Sound
        }
        _ => Sign::Unclear,
    }
}

fn thrust_patience(hull: &Hull) -> f64 {
    10.0 + 3.0 * hull.speed_lag()
}

/// Runs the hull's own figures beside the vehicle, to know what way its throttle should be giving.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ThrustModel {
    way: f64,
    at: Moment,
}

impl ThrustModel {
    pub(super) fn watch(&mut self, vessel: &Vessel, nav: &NavState) -> Sign {
        if !vessel.steers_itself() {
            return self.sign(vessel.applied.get().unwrap_or_default(), nav, &vessel.hull);
        }
        let ordered = vessel.in_hand.read(|_| ()).is_some();
        let allowed = vessel.allowed.get().filter(|allowed| ordered && nav.at - allowed.at < NAV_LIFE);
        let motion =
            allowed.and_then(|it| if let Setpoint::Motion(motion) = it.value { Some(motion) } else { None });
        self.sign_of_motion(motion, nav, &vessel.hull)
    }

    fn approach(&mut self, settled: f64, nav: &NavState, hull: &Hull) {
        let elapsed = (nav.at - std::mem::replace(&mut self.at, nav.at)).max(0.0);
        self.way += (settled - self.way) * (1.0 - (-elapsed / hull.speed_lag()).exp());
    }

    /// Hardware that steers itself does not say what its throttle is, so it is held to the way that was asked of it.
    fn sign_of_motion(&mut self, motion: Option<Motion>, nav: &NavState, hull: &Hull) -> Sign {
        let asked = motion.map_or(0.0, |motion| triangle::solve(&motion, nav, hull).way);
        self.approach(asked, nav, hull);
        let turning = nav.turn_rate.abs() > hull.steering.rate_limit.radians() / 2.0;
        let way = nav.water_speed.unwrap_or_else(|| nav.way());
        match way / self.way {
            _ if self.way.abs() < LEAST_WAY || asked * self.way <= 0.0 => Sign::Unclear,
            GOOD_WAY.. => Sign::Sound,
            ..NO_WAY if !turning => {
                let (asked, way) = (asked.abs(), way.abs());
                let reason =
                    format!("thrust is lost: {asked:.1} m/s is ordered, and the vehicle makes {way:.1}");
                Sign::Faulty(reason, thrust_patience(hull))
            }
            _ => Sign::Unclear,
        }
    }

    fn sign(&mut self, applied: Effort, nav: &NavState, hull: &Hull) -> Sign {
        let split = if hull.can_pivot() { applied.yaw } else { 0.0 };
        let shafts = [applied.surge + split, applied.surge - split].map(|shaft| shaft.clamp(-1.0, 1.0));
        let wind =
            nav.apparent_wind.map_or(0.0, |air| AIR_PRESSURE * hull.windage[0] * air.length() * air.north);
        // A wind may excuse a lack of way. It is never counted on to give any.
        let thrust = shafts.iter().map(|shaft| hull.thrust(*shaft, 0.0) / 2.0).sum::<f64>();
        let net = (thrust + wind).clamp(thrust.min(0.0), thrust.max(0.0));
        let settled = hull.way_at(hull.throttle_for(net, 0.0));
        self.approach(settled, nav, hull);

        let way = nav.water_speed.unwrap_or_else(|| nav.way());
        // With the current unknown, a hull that hovers in it looks as if it had no way.
        let measured = nav.water_speed.is_some() || nav.current.is_some();
        let straining = applied.surge.abs().max(applied.yaw.abs()) > STRAINING;
        // A hard turn takes most of the way off, and cannot be kept up without thrust.
        let turning = applied.yaw.abs() > STRAINING / 2.0
            && nav.turn_rate * applied.yaw.signum() > hull.steering.rate_limit.radians() / 2.0;
        match way / self.way {
            _ if self.way.abs() < LEAST_WAY || settled * self.way <= 0.0 => Sign::Unclear,
            GOOD_WAY.. => Sign::Sound,
            ..NO_WAY if !turning && (measured || straining || !hull.can_pivot()) => {
                let reason = format!(
                    "thrust is lost: the throttle should give {:.1} m/s, and the vehicle makes {:.1}",
                    self.way.abs(),
                    way.abs()
                );
                Sign::Faulty(reason, thrust_patience(hull))
            }
            _ => Sign::Unclear,
        }
    }
}

#[cfg(test)]
mod tests {
    use tideward_core::Vec2;

    use super::*;

    /// The sign after ten seconds at `surge`.
    fn thrust(surge: f64, nav: NavState) -> Sign {
        let (hull, nav) = (Hull::load("otter").unwrap(), NavState { at: Moment::from_seconds(10.0), ..nav });
        ThrustModel::default().sign(Effort { surge, ..Effort::NEUTRAL }, &nav, &hull)
    }

    #[test]
    fn no_way_is_a_fault_unless_a_wind_or_an_unknown_current_explains_it() {
        let logged = |way| NavState { water_speed: Some(way), ..NavState::default() };
        assert!(matches!(thrust(0.5, logged(0.0)), Sign::Faulty(..)));
        assert!(matches!(thrust(-0.8, logged(0.0)), Sign::Faulty(..)));
        assert!(matches!(thrust(1.0, NavState::default()), Sign::Faulty(..)));
        assert_eq!(thrust(-0.8, logged(-1.1)), Sign::Sound);
        assert_eq!(thrust(0.5, NavState::default()), Sign::Unclear);
        let gale = Some(Vec2::new(0.0, -20.0));
        assert_eq!(thrust(0.5, NavState { apparent_wind: gale, ..logged(0.0) }), Sign::Unclear);
    }

    #[test]
    fn a_silent_compass_makes_navigation_stale() {
        let sign = |heading_age| {
            let nav = NavState { heading_age, ..NavState::default() };
            navigation(Some(&nav), false, &Clock::real(20.0), nav.at)
        };
        assert_eq!(sign(3.0), Sign::Sound);
        assert_eq!(
            sign(11.0),
            Sign::Faulty("navigation is stale: there was no heading for 11 s".into(), 10.0)
        );
    }
}
