//! How one track of the vehicle passes one ship that holds her course and speed.

use tideward_core::Vec2;

use super::ship::Ship;
use super::track::Leg;

/// A gap has shrunk when it has lost this share of the standoff; less is the noise of a fix.
const SHRUNK: f64 = 0.04;
/// A vehicle that is within the standoff may take this many times the time to sail it to get out.
const LEAVING: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Passing {
    /// The least distance to her outline.
    pub(super) gap: f64,
    /// Seconds until the gap is first under the one that was asked about.
    entry: f64,
    /// Seconds spent within the standoff.
    pub(super) inside: f64,
    /// The speed with which the two would meet; zero if they do not.
    pub(super) impact: f64,
    wanted: f64,
}

/// The point of her spine that a run from `start` at `velocity` comes nearest to, and how near.
fn nearest(start: Vec2, velocity: Vec2, lasts: f64, spine: Vec2) -> (Vec2, f64) {
    let end = start + velocity * lasts;
    let across = spine.starboard();
    let (before, after) = (start.dot(across), end.dot(across));
    if before * after < 0.0 {
        let crossing = start + (end - start) * (before / (before - after));
        if crossing.dot(crossing) <= spine.dot(spine) {
            return (crossing, 0.0);
        }
    }
    [start.nearest_on(-spine, spine), end.nearest_on(-spine, spine), spine, -spine]
        .map(|point| (point, point.distance_to_segment(start, end)))
        .into_iter()
        .fold((Vec2::ZERO, f64::INFINITY), |best, other| if other.1 < best.1 { other } else { best })
}

/// When a run from `start` at `velocity` enters and leaves a circle about the origin that it does meet.
fn within(radius: f64, start: Vec2, velocity: Vec2, lasts: f64) -> (f64, f64) {
    let squared = velocity.dot(velocity);
    if squared < 1e-12 {
        return (0.0, lasts);
    }
    let midway = -start.dot(velocity) / squared;
    let half = (midway * midway + (radius * radius - start.dot(start)) / squared).max(0.0).sqrt();
    ((midway - half).clamp(0.0, lasts), (midway + half).clamp(0.0, lasts))
}

impl Leg {
    /// Its start and its velocity, as seen from her centre.
    pub(super) fn seen_from(&self, ship: &Ship) -> (Vec2, Vec2) {
        (self.start - ship.offset - ship.velocity * self.begins, self.velocity - ship.velocity)
    }
}

impl Passing {
    /// `margin` is the multiple of the standoff that is wanted. The gap is exact only if it is under that.
    pub(super) fn of(legs: &[Leg], ship: &Ship, margin: f64) -> Self {
        let (wanted, extent) = (margin * ship.standoff, ship.extent());
        let mut passing = Self { gap: wanted, entry: f64::INFINITY, inside: 0.0, impact: 0.0, wanted };
        for leg in legs {
            let (start, velocity) = leg.seen_from(ship);
            let to_centre = Vec2::ZERO.distance_to_segment(start, start + velocity * leg.lasts);
            if to_centre >= wanted + extent {
                continue;
            }
            let (point, distance) = if ship.spine == Vec2::ZERO {
                (Vec2::ZERO, to_centre)
            } else {
                nearest(start, velocity, leg.lasts, ship.spine)
            };
            let gap = distance - ship.girth;
            let span = |gap: f64| within(gap + ship.girth, start - point, velocity, leg.lasts);
            if gap < wanted.min(ship.gap - SHRUNK * ship.standoff).max(ship.standoff) {
                passing.entry = passing.entry.min(leg.begins + span(wanted.min(ship.gap)).0);
            }
            if gap < ship.standoff {
                let (enters, leaves) = span(ship.standoff);
                passing.inside += leaves - enters;
            }
            if gap <= 0.0 && passing.gap > 0.0 {
                passing.impact = velocity.length();
            }
            passing.gap = passing.gap.min(gap);
        }
        passing
    }

    /// Whether the track comes nearer than is wanted, and nearer than the vehicle is now.
    pub(super) fn closes(&self, ship: &Ship) -> bool {
        self.gap < self.wanted.min(ship.gap - SHRUNK * ship.standoff)
            || self.gap < ship.standoff && ship.gap >= ship.standoff
    }

    /// Seconds until she is too near. A ship that is too near already is no conflict if she is being left.
    pub(super) fn conflict(&self, ship: &Ship) -> Option<f64> {
        (self.closes(ship) || self.inside > LEAVING * ship.timing.unit).then_some(self.entry)
    }
}
