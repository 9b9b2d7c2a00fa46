//! The turn at a waypoint, begun before it so that the vehicle comes out on the next line.

use tideward_core::{Angle, Vec2};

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
        [inbound, turn]: [Angle; 2],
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
        // Only a current from astern widens a turn, and a corner has it from astern for a moment at most.
        let courses = [0.0, 0.5, 1.0].map(|share| Vec2::unit(inbound + turn * share));
        let fair = courses.iter().map(|course| situation.nav.drift.dot(*course)).sum::<f64>().max(0.0) / 3.0;
        let radius_at = |speed: f64| situation.hull.turning_radius(speed, fair);
        let tightest = speeds.clone().map(radius_at).fold(f64::INFINITY, f64::min);
        let speed =
            speeds.clone().find(|speed| radius_at(*speed) <= fitting.max(1.1 * tightest)).unwrap_or(most);
        let radius = radius_at(speed);
        // A turn that is wider than fits begins late, still passes near enough, and ends outside the next line.
        let lead = (radius * half.tan()).min((miss * (2.0 * radius + miss)).sqrt()).min(room);
        Self { turn, radius, lead, speed }
    }

    /// Whether it ends near enough to the next line to be worth finishing. A hard turn does better otherwise.
    pub(super) fn meets_the_next_line(&self) -> bool {
        self.lead >= 0.85 * self.radius * (self.turn.radians().abs().min(SHARPEST) / 2.0).tan()
    }
}
