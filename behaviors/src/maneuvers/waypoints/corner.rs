//! The turn at a waypoint, begun before it so that the vehicle comes out on the next line.

use tideward_core::Angle;

use crate::guidance::Situation;
use crate::guidance::approach::crawl;

/// The turn is planned to pass within this share of the waypoint's radius. The rest is left for error.
const RADIUS_SHARE: f64 = 0.7;
/// Sharper corners are planned as this one, whose tangents still meet.
const SHARPEST: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Corner {
    pub(super) turn: Angle,
    pub(super) radius: f64,
    /// How far before the waypoint the turn begins.
    pub(super) lead: f64,
    pub(super) speed: f64,
}

impl Corner {
    /// `room` is how much of either leg the turn may use, and `speeds` the least and the most allowed.
    pub(super) fn plan(
        turn: Angle,
        capture: f64,
        room: f64,
        [least, most]: [f64; 2],
        situation: &Situation,
    ) -> Self {
        let (half, miss) = (turn.radians().abs().min(SHARPEST) / 2.0, RADIUS_SHARE * capture);
        // The widest turn that touches both lines and passes near enough.
        let fitting = (miss / (1.0 / half.cos() - 1.0)).min(room / half.tan());
        // Slowing down tightens the turn of a hull that pivots, and of any that is held by its turn rate.
        let slowest = least.max(crawl(situation)).min(most);
        let speeds = (0..=8).map(|step| most + (slowest - most) * f64::from(step) / 8.0);
        let tightest =
            speeds.clone().map(|speed| situation.turning_radius(speed)).fold(f64::INFINITY, f64::min);
        let speed = speeds
            .clone()
            .find(|speed| situation.turning_radius(*speed) <= fitting.max(1.1 * tightest))
            .unwrap_or(most);
        let radius = situation.turning_radius(speed);
        // A turn that is wider than fits begins late, still passes near enough, and ends outside the next line.
        let lead = (radius * half.tan()).min((miss * (2.0 * radius + miss)).sqrt()).min(room);
        Self { turn, radius, lead, speed }
    }
}
