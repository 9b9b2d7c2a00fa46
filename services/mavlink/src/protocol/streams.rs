//! Asks for each message that we read, at its rate.
//!
//! It goes round and round: that restores rates which a ground station has changed, and the answers show that
//! the autopilot hears us. An answer does not say which message it is about, so one request is out at a time.

use mavlink::MessageData;
use mavlink::dialects::common::*;
use tideward_core::Moment;

use super::Outbox;

/// Each with the messages a second.
const STREAMS: [(u32, f32); 12] = [
    (HEARTBEAT_DATA::ID, 4.0),
    (ATTITUDE_DATA::ID, 10.0),
    (GLOBAL_POSITION_INT_DATA::ID, 10.0),
    (GPS_RAW_INT_DATA::ID, 2.0),
    (LOCAL_POSITION_NED_DATA::ID, 2.0),
    (SYS_STATUS_DATA::ID, 2.0),
    (SYSTEM_TIME_DATA::ID, 1.0),
    (DISTANCE_SENSOR_DATA::ID, 4.0),
    (AIS_VESSEL_DATA::ID, 10.0),
    (SERVO_OUTPUT_RAW_DATA::ID, 4.0),
    (RELAY_STATUS_DATA::ID, 2.0),
    (GIMBAL_DEVICE_ATTITUDE_STATUS_DATA::ID, 4.0),
];
const RETRY_PERIOD: f64 = 0.4;
/// Seconds between requests, after the first round.
const PAUSE: f64 = 1.0;

#[derive(Default)]
pub(super) struct Streams {
    answers: usize,
    /// How often the request that is out has been sent.
    sent: u8,
    due: Moment,
}

impl Streams {
    pub(super) fn tick(&mut self, out: &mut Outbox, now: Moment) -> Moment {
        if now >= self.due {
            let (message, rate) = STREAMS[self.answers % STREAMS.len()];
            out.command(
                MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL,
                [message as f32, 1e6 / rate, 0.0, 0.0],
                self.sent,
            );
            (self.sent, self.due) = (self.sent.saturating_add(1), now + RETRY_PERIOD);
        }
        self.due
    }

    /// A refusal is an answer too: not every firmware has every message.
    pub(super) fn answered(&mut self, ack: &COMMAND_ACK_DATA, now: Moment) {
        if ack.command == MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL && self.sent > 0 {
            (self.answers, self.sent) = (self.answers + 1, 0);
            self.due = if self.answers < STREAMS.len() { now } else { now + PAUSE };
        }
    }
}
