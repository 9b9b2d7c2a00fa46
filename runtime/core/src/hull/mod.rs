//! A hull's figures, and what follows from them. The autopilot and the simulator both work from these.

mod file;

use serde::Deserialize;

use crate::Angle;
use crate::maneuver::SpeedMode;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hull {
    version: Option<u32>,
    pub name: String,
    pub length: f64,
    /// Square metres that the wind pushes on, from ahead and from abeam.
    #[serde(default)]
    pub windage: [f64; 2],
    pub speed: Speeds,
    pub surge: Surge,
    pub sway: Sway,
    pub steering: Steering,
    /// Absent on a surface hull.
    pub dive: Option<Dive>,
}

/// Through the water.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Speeds {
    pub top: f64,
    pub cruise: f64,
    economy: Option<f64>,
    slow: Option<f64>,
    /// The least at which it answers its helm.
    #[serde(default)]
    pub steerage: f64,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Surge {
    /// With added mass.
    pub mass: f64,
    /// Newtons at rest, all propellers together.
    pub thrust_ahead: f64,
    pub thrust_astern: f64,
    thrust_at_top_speed: Option<f64>,
    /// The share of the drag at top speed that is linear; the rest is quadratic.
    linear_drag: f64,
    /// The time constant of the shaft.
    pub lag: f64,
    /// At full throttle.
    pub rpm: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sway {
    /// With added mass.
    pub mass: f64,
    /// The time constant with which sideways motion dies.
    pub response: f64,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Steering {
    pub kind: SteeringKind,
    /// Differential steering: the turn a second with one side full ahead and the other full astern.
    full_rate: Option<Angle>,
    /// Rudder or outboard: the radius of the hardest turn.
    radius: Option<f64>,
    /// The time constant of the turn rate, in a gentle turn.
    pub response: f64,
    /// Damping grows by the factor 1 + this × the turn rate in radians a second.
    #[serde(default)]
    pub damping_growth: f64,
    /// The time constant of the rudder or steering gear.
    #[serde(default)]
    pub lag: f64,
    /// The fastest turn a second that the autopilot asks for.
    pub rate_limit: Angle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SteeringKind {
    /// Two propellers side by side. It turns on the spot.
    Differential,
    /// It needs way through the water.
    Rudder,
    /// Steered thrust. It needs the propeller turning.
    Outboard,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dive {
    pub max_depth: f64,
    /// The steepest pitch that the autopilot asks for.
    pub max_pitch: Angle,
    /// Of the pitch, in radians a second.
    pub frequency: f64,
    pub damping_ratio: f64,
    /// The sine of the pitch that full planes would hold at top speed; it may pass 1.
    pub authority: f64,
    /// The time constant of the planes.
    pub lag: f64,
}

impl Hull {
    /// Planned turns use this share of the autopilot's turn rate, leaving the rest to correct errors.
    const PLANNED_RATE_SHARE: f64 = 2.0 / 3.0;
    /// And are this much wider than the hardest turn, for the same reason.
    const PLANNED_RADIUS_MARGIN: f64 = 1.15;

    pub fn can_pivot(&self) -> bool {
        self.steering.kind == SteeringKind::Differential
    }

    pub fn mode_speed(&self, mode: SpeedMode) -> f64 {
        let Speeds { cruise, economy, slow, steerage, .. } = self.speed;
        match mode {
            SpeedMode::Cruise => cruise,
            SpeedMode::Economy => economy.unwrap_or(cruise),
            SpeedMode::Slow => slow.unwrap_or(cruise / 2.0).max(steerage),
        }
    }

    fn thrust_at_top_speed(&self) -> f64 {
        self.surge.thrust_at_top_speed.unwrap_or(self.surge.thrust_ahead)
    }

    /// Newtons against `way` through the water.
    pub fn drag(&self, way: f64) -> f64 {
        let (share, linear) = (way / self.speed.top, self.surge.linear_drag);
        self.thrust_at_top_speed() * share * (linear + (1.0 - linear) * share.abs())
    }

    /// Newtons that the propellers lose at full throttle for moving at `way`.
    fn advance_loss(&self, way: f64) -> f64 {
        (self.surge.thrust_ahead - self.thrust_at_top_speed()) * way / self.speed.top
    }

    /// Newtons from all propellers at `throttle`, a share of the top shaft speed.
    pub fn thrust(&self, throttle: f64, way: f64) -> f64 {
        if throttle >= 0.0 {
            throttle * (self.surge.thrust_ahead * throttle - self.advance_loss(way))
        } else {
            -self.surge.thrust_astern * throttle * throttle
        }
    }

    /// The throttle that gives `thrust`, or the nearest that there is.
    pub fn throttle_for(&self, thrust: f64, way: f64) -> f64 {
        if thrust > 0.0 {
            let (full, loss) = (self.surge.thrust_ahead, self.advance_loss(way));
            ((loss + (loss * loss + 4.0 * full * thrust).sqrt()) / (2.0 * full)).min(1.0)
        } else if thrust < 0.0 && self.surge.thrust_astern > 0.0 {
            -(-thrust / self.surge.thrust_astern).sqrt().min(1.0)
        } else {
            0.0
        }
    }

    /// The way at which `throttle` settles.
    pub fn way_at(&self, throttle: f64) -> f64 {
        let (top, at_top) = (self.speed.top, self.thrust_at_top_speed());
        let quadratic = at_top * (1.0 - self.surge.linear_drag) / (top * top);
        let linear = at_top * self.surge.linear_drag / top + throttle.max(0.0) * self.advance_loss(1.0);
        let push = self.thrust(throttle, 0.0);
        if push == 0.0 {
            return 0.0;
        }
        2.0 * push / (linear + (linear * linear + 4.0 * quadratic * push.abs()).sqrt())
    }

    /// The turn rate, in radians a second, that a hull without [`Steering::damping_growth`] would need
    /// to be driven with to turn at `rate`. Steering forces are all in this measure.
    pub fn steering_for(&self, rate: f64) -> f64 {
        rate * (1.0 + self.steering.damping_growth * rate.abs())
    }

    /// The steering that full helm gives at this way and throttle; negative when it works in reverse.
    pub fn full_steering(&self, way: f64, throttle: f64) -> f64 {
        let flow = match self.steering.kind {
            SteeringKind::Differential => {
                return self.steering_for(self.steering.full_rate.unwrap_or_default().radians());
            }
            SteeringKind::Rudder => way,
            // The leg is a small rudder even when the propeller is still.
            SteeringKind::Outboard => 0.75 * self.way_at(throttle) + 0.25 * way,
        };
        self.steering_for(flow / self.hardest_radius())
    }

    /// The radius of the hardest turn; zero for a hull that pivots.
    pub fn hardest_radius(&self) -> f64 {
        if self.can_pivot() { 0.0 } else { self.steering.radius.unwrap_or_default() }
    }

    /// The fastest turn, in radians a second, that it is asked for at this way.
    pub fn fastest_turn(&self, way: f64) -> f64 {
        let by_rudder = if self.can_pivot() { f64::INFINITY } else { way.abs() / self.hardest_radius() };
        self.steering.rate_limit.radians().min(by_rudder)
    }

    /// The turn rate, in radians a second, that paths are planned for.
    pub fn planned_turn_rate(&self) -> f64 {
        self.steering.rate_limit.radians() * Self::PLANNED_RATE_SHARE
    }

    /// The tightest circle over the ground that it can hold at `speed` over the ground in `current`.
    ///
    /// The hardest part is running with the current, where the way through the water is least.
    pub fn turning_radius(&self, speed: f64, current: f64) -> f64 {
        let carried = speed / (speed - current).max(speed / 2.0).max(1e-6);
        let by_rate = speed * carried / self.planned_turn_rate();
        by_rate.max(self.hardest_radius() * Self::PLANNED_RADIUS_MARGIN * carried.max(1.0).powi(2))
    }

    /// Sideways speed in a turn, as a share of way × turn rate, in seconds.
    pub fn slip_time(&self) -> f64 {
        self.surge.mass / self.sway.mass * self.sway.response
    }

    /// Roughly how long it takes to gather or lose way.
    pub fn speed_lag(&self) -> f64 {
        self.surge.mass * self.speed.top / self.surge.thrust_ahead + self.surge.lag
    }

    /// How near counts as reaching a waypoint that gives no radius.
    pub fn capture_radius(&self) -> f64 {
        (1.5 * self.length).max(0.4 * self.hardest_radius()).max(3.0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn any_hull() -> impl Strategy<Value = Hull> {
        prop::sample::select(Hull::built_in_names().map(|name| Hull::load(name).unwrap()).collect::<Vec<_>>())
    }

    proptest! {
        #[test]
        fn the_throttle_for_a_thrust_gives_that_thrust(hull in any_hull(), share in -1.0..1.0, way in 0.0..1.0) {
            let way = way * hull.speed.top;
            let thrust = if share < 0.0 { share * hull.surge.thrust_astern } else { share * hull.thrust(1.0, way) };
            prop_assert!((hull.thrust(hull.throttle_for(thrust, way), way) - thrust).abs() < 1e-6);
        }

        #[test]
        fn thrust_meets_drag_at_the_way_that_a_throttle_settles_at(hull in any_hull(), throttle in -1.0..1.0) {
            let way = hull.way_at(throttle);
            prop_assert!((hull.thrust(throttle, way) - hull.drag(way)).abs() < 1e-6);
            prop_assert!((hull.way_at(1.0) - hull.speed.top).abs() < 1e-9);
        }
    }
}
