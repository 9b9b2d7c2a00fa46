//! What a heartbeat says about who has the vehicle.

use mavlink::dialects::common::{HEARTBEAT_DATA, MavAutopilot, MavMessage, MavModeFlag, MavState, MavType};
use tideward_core::hull::Hull;
use tideward_core::order::{Cause, Failure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Firmware {
    Rover,
    Sub,
}

impl Firmware {
    pub(super) fn of(hull: &Hull) -> Self {
        if hull.dive.is_some() { Self::Sub } else { Self::Rover }
    }

    pub(super) fn guided(self) -> u32 {
        match self {
            Self::Rover => 15,
            Self::Sub => 4,
        }
    }

    fn mode_name(self, mode: u32) -> String {
        match (self, mode) {
            (Self::Rover, 0) | (Self::Sub, 19) => "MANUAL",
            (_, 1) => "ACRO",
            (Self::Rover, 3) => "STEERING",
            (Self::Rover, 4) => "HOLD",
            (Self::Rover, 5) => "LOITER",
            (Self::Rover, 10) | (Self::Sub, 3) => "AUTO",
            (Self::Rover, 11) => "RTL",
            (Self::Rover, 12) => "SMART_RTL",
            (Self::Rover, 16) => "INITIALISING",
            (Self::Sub, 0) => "STABILIZE",
            (Self::Sub, 2) => "ALT_HOLD",
            (Self::Sub, 9) => "SURFACE",
            (Self::Sub, 16) => "POSHOLD",
            _ => return format!("mode {mode}"),
        }
        .into()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Heartbeat {
    /// Absent if it is neither.
    pub(super) firmware: Option<Firmware>,
    pub(super) mode: u32,
    pub(super) armed: bool,
    pub(super) starting: bool,
    pub(super) in_failsafe: bool,
}

impl Heartbeat {
    pub(super) fn of(data: &HEARTBEAT_DATA) -> Self {
        use MavState::*;
        let firmware = match data.mavtype {
            _ if data.autopilot != MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA => None,
            MavType::MAV_TYPE_SURFACE_BOAT | MavType::MAV_TYPE_GROUND_ROVER => Some(Firmware::Rover),
            MavType::MAV_TYPE_SUBMARINE => Some(Firmware::Sub),
            _ => None,
        };
        Self {
            firmware,
            mode: data.custom_mode,
            armed: data.base_mode.contains(MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED),
            starting: matches!(data.system_status, MAV_STATE_UNINIT | MAV_STATE_BOOT | MAV_STATE_CALIBRATING),
            in_failsafe: matches!(data.system_status, MAV_STATE_CRITICAL | MAV_STATE_EMERGENCY),
        }
    }

    pub(super) fn is_guided(self) -> bool {
        self.firmware.is_some_and(|firmware| firmware.guided() == self.mode)
    }

    /// Why an autopilot in this state cannot steer `hull` for us, if it cannot.
    pub(super) fn bar(self, hull: &Hull) -> Option<Failure> {
        let unfit = |reason| Some(Failure::new(Cause::Resource, reason));
        let state = match self.firmware {
            None => return unfit("the autopilot is neither ArduPilot Rover nor ArduPilot Sub".into()),
            Some(firmware) if firmware != Firmware::of(hull) => {
                let kind = if hull.dive.is_some() { "dives" } else { "does not dive" };
                return unfit(format!(
                    "the autopilot is ArduPilot {firmware:?}, and the hull {} {kind}",
                    hull.name
                ));
            }
            Some(firmware) if !self.is_guided() => {
                format!("in {} and not in GUIDED", firmware.mode_name(self.mode))
            }
            Some(_) if !self.armed => "disarmed".into(),
            Some(_) => return None,
        };
        Some(if self.in_failsafe {
            Failure::new(Cause::Resource, format!("the autopilot reports a failsafe, and is {state}"))
        } else {
            Failure::new(Cause::Interrupted, format!("the autopilot is {state}: the pilot has the vehicle"))
        })
    }
}

pub(super) fn ours() -> MavMessage {
    MavMessage::HEARTBEAT(HEARTBEAT_DATA {
        mavtype: MavType::MAV_TYPE_ONBOARD_CONTROLLER,
        autopilot: MavAutopilot::MAV_AUTOPILOT_INVALID,
        base_mode: MavModeFlag::empty(),
        custom_mode: 0,
        system_status: MavState::MAV_STATE_ACTIVE,
        mavlink_version: 3,
    })
}
