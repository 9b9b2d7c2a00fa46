//! Position and velocity: a wild fix is rejected, and a step that lasts is taken.

use tideward_core::{Moment, Position, Vec2};

use crate::tracker::{Recent, weight, weights};

/// Metres that a fix may differ from the reckoning: several times the scatter of a plain GNSS receiver.
const GATE: f64 = 6.0;
/// Fixes outside the gate are believed once they have agreed with each other for this many seconds.
const LASTING: f64 = 5.0;
/// A step up to this long is eased in, so that it gives the autopilot no jolt.
const EASED_STEP: f64 = 30.0;
const EASING_SPEED: f64 = 0.5;
const POSITION_TIME: f64 = 2.0;
/// With no measured velocity, it must come from the fixes, and so follow them more closely.
const UNAIDED_TIME: f64 = 1.2;
const VELOCITY_TIME: f64 = 0.1;

#[derive(Clone, Debug)]
pub(crate) struct Fix {
    estimate: Position,
    /// What is left of a step that is being eased in.
    easing: Vec2,
    pub(crate) velocity: Vec2,
    pub(crate) believed_at: Moment,
    first_at: Moment,
    heard_at: Moment,
    measured_velocity: Recent<()>,
    /// Since when fixes have been outside the gate, and by how much the last was.
    dissent: Option<(Moment, Vec2)>,
    /// Metres a second by which the reckoning may go wrong while no fix comes.
    doubt: f64,
}

impl Fix {
    pub(crate) fn new(position: Position, velocity: Vec2, at: Moment, top_speed: f64) -> Self {
        Self {
            estimate: position,
            easing: Vec2::ZERO,
            velocity,
            believed_at: at,
            first_at: at,
            heard_at: at,
            measured_velocity: Recent::default(),
            dissent: None,
            doubt: top_speed,
        }
    }

    pub(crate) fn position(&self) -> Position {
        if self.easing == Vec2::ZERO { self.estimate } else { self.estimate.moved(self.easing) }
    }

    pub(crate) fn reckon(&mut self, elapsed: f64) {
        self.estimate = self.estimate.moved(self.velocity * elapsed);
        self.easing = self.easing - self.easing.capped(EASING_SPEED * elapsed);
    }

    pub(crate) fn take_velocity(&mut self, measured: Vec2, at: Moment) {
        let share =
            self.measured_velocity.aged(at).map_or(1.0, |((), elapsed)| weight(elapsed, VELOCITY_TIME));
        self.velocity += (measured - self.velocity) * share;
        self.measured_velocity.note(Some(()), at);
    }

    /// False if the fix is rejected.
    pub(crate) fn take_position(&mut self, measured: Position, at: Moment) -> bool {
        let (error, silence) = (self.estimate.offset_to(measured), (at - self.heard_at).max(0.0));
        self.heard_at = at;
        let gate = GATE + self.doubt * silence;
        let since = match self.dissent {
            Some((since, last)) if (error - last).length() <= gate => Some(since),
            Some(_) if error.length() > GATE => Some(at),
            _ if error.length() > gate => Some(at),
            _ => None,
        }
        .filter(|_| error.length() > GATE);
        self.dissent = since.map(|since| (since, error));
        match since {
            Some(since) if at - since < LASTING => return false,
            None if error.length() <= GATE || silence < LASTING / 2.0 => self.blend(error, at),
            _ => {
                (self.estimate, self.dissent) = (measured, None);
                self.easing =
                    Some(self.easing - error).filter(|step| step.length() <= EASED_STEP).unwrap_or_default();
            }
        }
        self.believed_at = at;
        true
    }

    fn blend(&mut self, error: Vec2, at: Moment) {
        // Fixes that were rejected count for nothing, so the next good one is not given their weight.
        let elapsed = (at - self.believed_at).clamp(0.0, POSITION_TIME);
        let young = self.believed_at - self.first_at + elapsed;
        let (of_position, of_velocity) = match self.measured_velocity.get(at) {
            Some(()) => (weight(elapsed, POSITION_TIME.min(young).max(1e-3)), 0.0),
            None => weights(elapsed, UNAIDED_TIME),
        };
        self.estimate = self.estimate.moved(error * of_position);
        self.velocity += error * of_velocity;
    }
}
