//! The one time that we ask for GUIDED and arm: if config says so, and nobody else has touched the vehicle.

use mavlink::dialects::common::{COMMAND_ACK_DATA, MavCmd, MavModeFlag, MavResult};
use tideward_core::Moment;

use super::heartbeat::Heartbeat;
use super::{Event, Outbox};

const RETRY_PERIOD: f64 = 1.0;
/// After a refusal: pre-arm checks fail until there is a fix, which takes a while.
const REFUSED_PERIOD: f64 = 5.0;

pub(super) struct Arming {
    wanted: bool,
    /// In the last heartbeat.
    mode: Option<u32>,
    asked_to_arm: bool,
    due: Moment,
}

impl Arming {
    pub(super) fn new(wanted: bool) -> Self {
        Self { wanted, mode: None, asked_to_arm: false, due: Moment::default() }
    }

    /// Says whether we have just armed it. It asks only in answer to a heartbeat, so never on old news.
    pub(super) fn hear(&mut self, heartbeat: Heartbeat, out: &mut Outbox, now: Moment) -> bool {
        let Some(firmware) = heartbeat.firmware.filter(|_| self.wanted && !heartbeat.starting) else {
            return false;
        };
        let switched = self.mode.replace(heartbeat.mode).is_some_and(|before| before != heartbeat.mode);
        if heartbeat.armed || switched && !heartbeat.is_guided() {
            self.wanted = false;
            return heartbeat.armed && self.asked_to_arm;
        }
        if now >= self.due && !heartbeat.in_failsafe {
            self.due = now + RETRY_PERIOD;
            if heartbeat.is_guided() {
                self.asked_to_arm = true;
                out.command(MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, [1.0, 0.0, 0.0, 0.0], 0);
            } else {
                let custom = MavModeFlag::MAV_MODE_FLAG_CUSTOM_MODE_ENABLED.bits().into();
                out.command(MavCmd::MAV_CMD_DO_SET_MODE, [custom, firmware.guided() as f32, 0.0, 0.0], 0);
            }
        }
        false
    }

    pub(super) fn answered(&mut self, ack: &COMMAND_ACK_DATA, out: &mut Outbox, now: Moment) {
        let asked = match ack.command {
            MavCmd::MAV_CMD_COMPONENT_ARM_DISARM => "arm",
            MavCmd::MAV_CMD_DO_SET_MODE => "enter GUIDED",
            _ => return,
        };
        if self.wanted && ack.result != MavResult::MAV_RESULT_ACCEPTED {
            self.due = now + REFUSED_PERIOD;
            out.events.push(Event::Warning(format!("it will not {asked} ({:?})", ack.result)));
        }
    }
}
