//! The services of Maneuver Operations: each is a translation to a maneuver, and one back from its progress.

pub(crate) mod v3;
pub(crate) mod v6;

use tideward_core::maneuver::{Speed, SpeedMode, Until, Waypoint};
use tideward_core::setpoint::Effort;
use tideward_model::{Invalid, Wire};
use uuid::Uuid;

use crate::command::View;
use crate::header::time_of;

pub(crate) type Read<T> = Result<T, Invalid>;

/// Says which member a translation was of.
pub(crate) trait Of {
    fn of(self, member: &str) -> Self;
}

impl<T> Of for Read<T> {
    fn of(self, member: &str) -> Self {
        self.map_err(|invalid| invalid.within(member))
    }
}

fn until(end_time: &Option<impl Wire>) -> Until {
    end_time.as_ref().map_or(Until::Canceled, |end| Until::Time(time_of(end)))
}

pub(crate) fn no_air_speed<T>(variant: &str) -> Read<T> {
    Err(Invalid::new(
        "a speed through the air cannot be held by a boat; give it over the ground or through the water",
    )
    .within(variant))
}

/// Both releases have the same literals, in the same order.
pub(crate) fn speed_mode(mode: &impl Wire) -> Speed {
    use tideward_model::v6::VehicleSpeedModeEnumType as Mode;
    Speed::Mode(match Mode::from_value(&mode.to_value()).unwrap_or_default() {
        Mode::Slow | Mode::Mec => SpeedMode::Slow,
        Mode::Mrc => SpeedMode::Economy,
        Mode::Lrc | Mode::VehicleSpecific => SpeedMode::Cruise,
    })
}

/// Both releases lay efforts out alike, in percent.
fn effort(linear: &impl Wire, rotational: &impl Wire) -> Effort {
    use tideward_model::v6::{LinearEffort, RotationalEffort};
    let LinearEffort { x_axis, y_axis, z_axis } = Wire::from_value(&linear.to_value()).unwrap_or_default();
    let RotationalEffort { pitch_effort, roll_effort, yaw_effort } =
        Wire::from_value(&rotational.to_value()).unwrap_or_default();
    Effort::from_axes(
        [x_axis, y_axis, z_axis, roll_effort, pitch_effort, yaw_effort].map(|percent| percent / 100.0),
    )
}

/// The inverse of [`effort`].
pub(crate) fn percentages<L: Wire + Default, R: Wire + Default>(effort: Effort) -> (L, R) {
    use tideward_model::v6::{LinearEffort, RotationalEffort};
    let [x_axis, y_axis, z_axis, roll_effort, pitch_effort, yaw_effort] =
        effort.axes().map(|share| share * 100.0);
    let (linear, rotational) =
        (LinearEffort { x_axis, y_axis, z_axis }, RotationalEffort { pitch_effort, roll_effort, yaw_effort });
    (
        L::from_value(&linear.to_value()).unwrap_or_default(),
        R::from_value(&rotational.to_value()).unwrap_or_default(),
    )
}

/// The waypoint that a route is making for, its id, and how many are left with it.
fn next_waypoint<'a>(view: &'a View) -> (Option<&'a Waypoint>, Uuid, i32) {
    let (index, ids) = (view.progress.waypoint, &view.plan.waypoint_ids);
    let waypoint = if let tideward_core::maneuver::Goal::Waypoints(route) = &view.plan.maneuver.goal {
        route.get(index)
    } else {
        None
    };
    (waypoint, ids.get(index).copied().unwrap_or_default(), ids.len().saturating_sub(index) as i32)
}
