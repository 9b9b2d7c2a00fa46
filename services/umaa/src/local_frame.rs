//! The frame of the `Local...` services: level and fixed to the Earth, with Y to starboard of X.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use tideward_core::topic::Subscription;
use tideward_core::{Angle, Moment, Position, Vec2};

use crate::Context;
use crate::service::{Assembly, Part};

/// `[local]`. What is absent is the vehicle's own at its first fix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    origin: Option<Position>,
    x_axis: Option<Angle>,
}

pub struct LocalFrame {
    settings: Settings,
    settled: OnceLock<Frame>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    origin: Position,
    pub(crate) x_axis: Angle,
}

impl From<Settings> for LocalFrame {
    fn from(settings: Settings) -> Self {
        Self { settings, settled: OnceLock::new() }
    }
}

impl Frame {
    pub(crate) fn position(&self, x: f64, y: f64) -> Position {
        self.origin.moved(Vec2::new(y, x).turned(self.x_axis))
    }
}

impl Context {
    /// The frame, once it is known.
    pub(crate) fn frame(&self) -> Option<Frame> {
        if let Some(frame) = self.local.settled.get() {
            return Some(*frame);
        }
        let (Settings { origin, x_axis }, nav) = (self.local.settings, self.vessel.nav.get());
        let heading = nav.filter(|nav| nav.heading_age.is_finite()).map(|nav| nav.heading);
        let frame = Frame { origin: origin.or(nav.map(|nav| nav.position))?, x_axis: x_axis.or(heading)? };
        Some(*self.local.settled.get_or_init(|| {
            tracing::debug!(origin = %frame.origin, x_axis = frame.x_axis.degrees(), "the local frame is set");
            frame
        }))
    }
}

/// Has the service see to it that the frame is taken at the first fix, and not at the first command.
pub(crate) fn settle_at_first_fix(assembly: &mut Assembly) {
    let nav = assembly.context.vessel.nav.subscribe(&assembly.bell);
    assembly.add(Settler(assembly.context.clone(), nav));
}

struct Settler(Arc<Context>, Subscription);

impl Part for Settler {
    fn step(&mut self, _: Moment) -> Option<Moment> {
        self.1.listen(self.0.frame().is_none());
        None
    }
}
