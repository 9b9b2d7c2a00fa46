use serde::{Deserialize, Serialize};
use tideward_core::document::{BadValue, within};
use tideward_core::hull::Hull;

/// `[autopilot]`: each takes the place of the gain that is derived from the hull.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    heading_gain: Option<f64>,
    turn_rate_gain: Option<f64>,
    speed_gain: Option<f64>,
    depth_gain: Option<f64>,
    pitch_gain: Option<f64>,
    lookahead: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Gains {
    /// Turn rate for each unit of heading error, in 1/s.
    pub(crate) heading: f64,
    /// Extra steering for each unit of error in turn rate.
    pub(crate) turn_rate: f64,
    /// Acceleration for each unit of speed error, in 1/s.
    pub(crate) speed: f64,
    /// Depth rate for each metre of depth error, in 1/s.
    pub(crate) depth: f64,
    /// Extra lift for each unit of pitch error.
    pub(crate) pitch: f64,
    /// Seconds ahead at which a path follower aims to be back on its path.
    pub(crate) lookahead: f64,
    /// Seconds from asking for a turn rate to having it.
    pub(crate) turn_lag: f64,
}

/// The delay that sensing at 10 Hz and holding each demand add to every loop.
const SAMPLING: f64 = 0.1;

impl Gains {
    /// Each loop is set a few times slower than the lag that lies inside it, which leaves it well damped.
    pub(crate) fn new(hull: &Hull, settings: &Settings) -> Result<Self, BadValue> {
        within("autopilot.heading_gain", settings.heading_gain, 0.001..=10.0)?;
        within("autopilot.turn_rate_gain", settings.turn_rate_gain, 0.0..=20.0)?;
        within("autopilot.speed_gain", settings.speed_gain, 0.0..=10.0)?;
        within("autopilot.depth_gain", settings.depth_gain, 0.001..=5.0)?;
        within("autopilot.pitch_gain", settings.pitch_gain, 0.0..=20.0)?;
        within("autopilot.lookahead", settings.lookahead, 0.5..=600.0)?;
        let delay = SAMPLING + if hull.can_pivot() { hull.surge.lag } else { hull.steering.lag };
        let turn_rate = settings.turn_rate_gain.unwrap_or((0.4 * hull.steering.response / delay).min(3.0));
        let turn_lag = hull.steering.response / (1.0 + turn_rate) + delay;
        let heading = settings.heading_gain.unwrap_or((0.45 / turn_lag).min(1.0));
        let speed = (1.6 / hull.speed_lag()).min(0.6 / (hull.surge.lag + 2.0 * SAMPLING));
        let pitch_lag =
            hull.dive.as_ref().map_or(1.0, |dive| (1.0 + dive.damping_ratio) / dive.frequency + dive.lag);
        Ok(Self {
            heading,
            turn_rate,
            speed: settings.speed_gain.unwrap_or(speed),
            depth: settings.depth_gain.unwrap_or(0.35 / pitch_lag),
            pitch: settings.pitch_gain.unwrap_or(1.0),
            lookahead: settings.lookahead.unwrap_or(3.0 / heading + hull.slip_time()),
            turn_lag,
        })
    }
}
