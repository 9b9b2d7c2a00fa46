//! Keeping clear of other vessels.

use tideward_core::Angle;
use tideward_core::avoidance::Avoidance;
use tideward_core::contact::Contact;
use tideward_core::hull::Hull;
use tideward_core::setpoint::Setpoint;

use super::Scene;

pub(super) fn usual_clearance(hull: &Hull) -> f64 {
    (10.0 * hull.length).max(2.0 * hull.hardest_radius())
}

#[derive(Default)]
pub(super) struct Traffic {}

impl Traffic {
    pub(super) fn steer(
        &mut self,
        wanted: Setpoint,
        _contacts: &[Contact],
        _sea_room: &dyn Fn(Angle) -> f64,
        _: &Scene,
        _: &mut Avoidance,
    ) -> Setpoint {
        wanted
    }
}
