//! Estimates what carries the vehicle beside its own way through the water.
//!
//! A hull moves through the water along its heading, but for a little slip in turns. So whatever it
//! makes good sideways is drift. Drift along the heading shows on a log at once; without one it
//! shows only after a turn.

use tideward_core::hull::Hull;
use tideward_core::{Angle, Vec2};

use crate::tracker::{Settling, weight};

/// Quick enough to cancel a change of current within a few hull lengths, slow enough to pass over a wave.
const DRIFT_TIME: f64 = 5.0;
const CURRENT_TIME: f64 = 30.0;
/// Seconds for which each of two headings at right angles must have been held, without a log.
const OBSERVED_ENOUGH: f64 = 10.0;

#[derive(Clone, Debug)]
pub(crate) struct Drift {
    pub(crate) velocity: Vec2,
    slow: Vec2,
    settling: Settling,
    settling_slowly: Settling,
    /// Seconds of observation of the east part and of the north part, and their correlation.
    observed: [f64; 3],
    sway: f64,
    slip_time: f64,
    sway_response: f64,
}

impl Drift {
    /// Takes up an earlier estimate, if there is one.
    pub(crate) fn new(hull: &Hull, earlier: Option<Vec2>) -> Self {
        let settling = Settling { observed: earlier.map_or(0.0, |_| DRIFT_TIME) };
        let velocity = earlier.unwrap_or_default();
        Self {
            velocity,
            slow: velocity,
            settling,
            settling_slowly: settling,
            observed: [0.0; 3],
            sway: 0.0,
            slip_time: hull.slip_time(),
            sway_response: hull.sway.response,
        }
    }

    pub(crate) fn take(
        &mut self,
        ground: Vec2,
        heading: Angle,
        turn_rate: f64,
        log: Option<f64>,
        elapsed: f64,
    ) {
        let ahead = Vec2::unit(heading);
        let (abeam, through_water) = (ahead.starboard(), ground - self.velocity);
        let way = log.unwrap_or(through_water.dot(ahead));
        self.sway += (-self.slip_time * way * turn_rate - self.sway) * weight(elapsed, self.sway_response);
        let unexplained = through_water - ahead * way - abeam * self.sway;
        self.velocity += unexplained * self.settling.weight(elapsed, DRIFT_TIME);
        self.slow += (self.velocity - self.slow) * self.settling_slowly.weight(elapsed, CURRENT_TIME);

        let seen = match log {
            Some(_) => [OBSERVED_ENOUGH, OBSERVED_ENOUGH, 0.0],
            None => [abeam.east * abeam.east, abeam.north * abeam.north, abeam.east * abeam.north]
                .map(|s| s * elapsed),
        };
        // What was seen an hour ago, on another tide, counts for little.
        let kept = 1.0 - weight(elapsed, 600.0);
        self.observed = std::array::from_fn(|part| self.observed[part] * kept + seen[part]);
    }

    /// The settled drift, once it has been observed in every direction.
    pub(crate) fn current(&self) -> Option<Vec2> {
        let [east, north, shared] = self.observed;
        let least = (east + north) / 2.0 - ((east - north) / 2.0).hypot(shared);
        (least >= OBSERVED_ENOUGH).then_some(self.slow)
    }
}
