//! The Experimental Services that are the runtime's own logic, and need no device.

mod comms_lost;
mod control;
mod guarding;
mod identification;
mod management;

use tideward_core::order::{Cause, Failure};
use tideward_core::topic::Latest;
use tideward_model::Release::V3;
use uuid::Uuid;

pub(crate) use comms_lost::KeptPolicy;
pub use identification::Nameplate;
pub(crate) use management::{State as ManagementState, enforce};

use crate::Service;

pub(crate) static SERVICES: &[Service] = &[
    Service::new("CommsLostPolicy", V3, comms_lost::declare),
    Service::new("ControlSystemID", V3, control::introductions),
    Service::new("ControlTransfer", V3, control::transfer),
    Service::new("GuardedTeleopConfig", V3, guarding::teleop_config),
    Service::new("GuardedTeleopControl", V3, guarding::teleop_control),
    Service::new("GuardedTeleopSpecs", V3, guarding::teleop_specs),
    Service::new("GuardedTeleopStatus", V3, guarding::teleop_status),
    Service { rate: Some(1.0), ..Service::new("HeartbeatPulseStatus", V3, identification::heartbeat) },
    Service::new("ManagementState", V3, management::state),
    Service::new("PlatformModeControl", V3, management::mode_control),
    Service::new("PlatformModeSpecs", V3, management::mode_specs),
    Service::new("PlatformModeStatus", V3, management::mode_status),
    Service::new("ResourceIdentification", V3, identification::resources),
    Service::new("SelfCollisionAvoidanceConfig", V3, guarding::avoidance_config),
    Service::new("SelfCollisionAvoidanceControl", V3, guarding::avoidance_control),
    Service::new("SelfCollisionAvoidanceSpecs", V3, guarding::avoidance_specs),
    Service::new("SelfCollisionAvoidanceStatus", V3, guarding::avoidance_status),
    Service::new("SoftwareVersionStatus", V3, identification::software),
];

/// What these services know of the control systems.
#[derive(Default)]
pub struct Controllers {
    /// The names of those that have introduced themselves, the latest last.
    introduced: Latest<Vec<(Uuid, String)>>,
    /// The controller whose silence a policy is waiting for.
    watched: Latest<Uuid>,
}

impl Controllers {
    /// Whether a policy, and not DDS, says what happens when `consumer` cannot be heard.
    pub(crate) fn has_policy_for(&self, consumer: Uuid) -> bool {
        self.watched.get() == Some(consumer)
    }
}

fn refused(reason: impl Into<String>) -> Failure {
    Failure::new(Cause::Refused, reason)
}
