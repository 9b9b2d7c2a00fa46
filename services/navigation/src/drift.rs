//! Estimates what carries the vehicle beside its own way through the water.
//!
//! A hull moves through the water along its heading, but for a little slip in turns. So whatever it
//! makes good sideways is drift. Drift along the heading shows on a log at once; without one it
//! shows only in a turn. A Kalman filter keeps track of which direction is still in doubt.

use tideward_core::hull::Hull;
use tideward_core::{Angle, Vec2};

use crate::tracker::{Settling, weight};

/// Quick enough to cancel a change of current within a few hull lengths, slow enough to pass over a wave.
const DRIFT_TIME: f64 = 5.0;
const CURRENT_TIME: f64 = 30.0;
/// Doubt is a variance, in units of that of one second's measurement. It grows no further than this,
/// so that a small turn after a long straight does not swing the estimate about.
const MOST_DOUBT: f64 = 20.0;
/// The current is known once the doubt, in both directions together, has been below this.
const KNOWN_DOUBT: f64 = 1.5;

#[derive(Clone, Debug)]
pub(crate) struct Drift {
    pub(crate) velocity: Vec2,
    /// The rows of the covariance: east, then north.
    doubt: [Vec2; 2],
    /// The slow mean, once the drift has been seen in every direction.
    current: Option<(Vec2, Settling)>,
    sway: f64,
    slip_time: f64,
    sway_response: f64,
}

impl Drift {
    /// Takes up an earlier estimate, if there is one.
    pub(crate) fn new(hull: &Hull, earlier: Option<Vec2>) -> Self {
        let doubt = if earlier.is_some() { KNOWN_DOUBT } else { 10.0 * MOST_DOUBT };
        Self {
            velocity: earlier.unwrap_or_default(),
            doubt: [Vec2::new(doubt, 0.0), Vec2::new(0.0, doubt)],
            current: None,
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
        let (ahead, elapsed) = (Vec2::unit(heading), elapsed.max(0.01));
        let way = log.unwrap_or((ground - self.velocity).dot(ahead));
        self.sway += (-self.slip_time * way * turn_rate - self.sway) * weight(elapsed, self.sway_response);
        self.observe(ahead.starboard(), ground.dot(ahead.starboard()) - self.sway, elapsed);
        if let Some(way) = log {
            self.observe(ahead, ground.dot(ahead) - way, elapsed);
        }

        let [east, north] = &mut self.doubt;
        let (total, growth) = (east.east + north.north, elapsed / (DRIFT_TIME * DRIFT_TIME));
        // At the limit the old doubt fades as fast as the new comes, which leaves the seen direction its gain.
        let kept = if total > MOST_DOUBT { 1.0 - 2.0 * growth / total } else { 1.0 };
        (*east, *north) = (*east * kept + Vec2::new(growth, 0.0), *north * kept + Vec2::new(0.0, growth));

        if total < KNOWN_DOUBT || self.current.is_some() {
            let (mean, settling) = self.current.get_or_insert_default();
            *mean += (self.velocity - *mean) * settling.weight(elapsed, CURRENT_TIME);
        }
    }

    /// Takes in that the drift along `direction` measured `speed` over `elapsed` seconds.
    fn observe(&mut self, direction: Vec2, speed: f64, elapsed: f64) {
        let [east, north] = &mut self.doubt;
        let shared = Vec2::new(east.dot(direction), north.dot(direction));
        let gain = shared / (shared.dot(direction) + 1.0 / elapsed);
        self.velocity += gain * (speed - self.velocity.dot(direction));
        (*east, *north) = (*east - shared * gain.east, *north - shared * gain.north);
    }

    pub(crate) fn current(&self) -> Option<Vec2> {
        self.current.map(|(mean, _)| mean)
    }
}
