//! Servos, relays and the gimbal: commands with their answers, and what the autopilot reports of them.

use std::collections::VecDeque;

use mavlink::dialects::common::{
    COMMAND_ACK_DATA, GIMBAL_DEVICE_ATTITUDE_STATUS_DATA, GimbalDeviceFlags, MavCmd, MavMessage, MavResult,
    SERVO_OUTPUT_RAW_DATA,
};
use tideward_core::outputs::{Output, OutputRequest, Readings};
use tideward_core::{Angle, Moment};

use super::{Event, Outbox};

const RETRY_PERIOD: f64 = 0.3;
/// Seconds from a request to its failure for want of an answer.
const PATIENCE: f64 = 4.0;
/// Requests of one kind that may wait: every channel twice.
const WAITING_LIMIT: usize = 64;
const CHANNELS_A_PORT: u8 = 16;
const COMMANDS: [MavCmd; 3] =
    [MavCmd::MAV_CMD_DO_SET_SERVO, MavCmd::MAV_CMD_DO_SET_RELAY, MavCmd::MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW];

#[derive(Default)]
pub(super) struct Outputs {
    /// One for each of [`COMMANDS`].
    lanes: [Lane; 3],
    readings: Readings,
}

/// An answer names only its command, so the requests for one go one at a time.
#[derive(Default)]
struct Lane {
    /// Each with its deadline.
    waiting: VecDeque<(OutputRequest, Moment)>,
    /// How often the first has been sent.
    sent: u8,
    due: Moment,
}

impl Lane {
    fn conclude(&mut self, answer: Result<(), String>, out: &mut Outbox) {
        self.sent = 0;
        out.events.extend(self.waiting.pop_front().map(|(request, _)| Event::Answer(request, answer)));
    }
}

/// Its lane, and the parameters of its command.
fn encode(output: Output) -> (usize, [f32; 4]) {
    match output {
        Output::Servo { channel, pulse } => (0, [channel.into(), pulse.into(), 0.0, 0.0]),
        Output::Relay { number, on } => (1, [number.into(), on.into(), 0.0, 0.0]),
        Output::Gimbal { pitch, yaw } => {
            (2, [pitch.degrees() as f32, yaw.wrapped().degrees() as f32, f32::NAN, f32::NAN])
        }
    }
}

fn refusal(output: Output, result: MavResult) -> String {
    let (what, hint) = match output {
        Output::Servo { channel, .. } => (format!("servo {channel}"), format!("SERVO{channel}_FUNCTION")),
        Output::Relay { number, .. } => {
            (format!("relay {number}"), format!("RELAY{}_*", u16::from(number) + 1))
        }
        Output::Gimbal { .. } => ("the gimbal".into(), "MNT1_TYPE".into()),
    };
    format!("the autopilot will not set {what} ({result:?}): check its {hint}")
}

impl Outputs {
    pub(super) fn request(&mut self, request: OutputRequest, out: &mut Outbox, now: Moment) {
        let waiting = &mut self.lanes[encode(request.output).0].waiting;
        if waiting.len() < WAITING_LIMIT {
            waiting.push_back((request, now + PATIENCE));
        } else {
            let reason = format!("{WAITING_LIMIT} such commands are waiting for the autopilot already");
            out.events.push(Event::Answer(request, Err(reason)));
        }
    }

    pub(super) fn tick(&mut self, out: &mut Outbox, now: Moment) -> Option<Moment> {
        Moment::earliest(self.lanes.iter_mut().zip(COMMANDS).map(|(lane, command)| {
            while lane.waiting.front().is_some_and(|(_, deadline)| now >= *deadline) {
                lane.conclude(Err(format!("the autopilot did not answer in {PATIENCE} s")), out);
            }
            let (request, deadline) = lane.waiting.front()?;
            if now >= lane.due {
                out.command(command, encode(request.output).1, lane.sent);
                (lane.sent, lane.due) = (lane.sent + 1, now + RETRY_PERIOD);
            }
            Some(lane.due.min(*deadline))
        }))
    }

    pub(super) fn answered(&mut self, ack: &COMMAND_ACK_DATA, out: &mut Outbox, now: Moment) {
        let Some(index) = COMMANDS.iter().position(|command| *command == ack.command) else { return };
        let lane = &mut self.lanes[index];
        let Some(output) = lane.waiting.front().filter(|_| lane.sent > 0).map(|(request, _)| request.output)
        else {
            return;
        };
        let answer = match ack.result {
            MavResult::MAV_RESULT_ACCEPTED => Ok(()),
            MavResult::MAV_RESULT_IN_PROGRESS | MavResult::MAV_RESULT_TEMPORARILY_REJECTED => return,
            result => Err(refusal(output, result)),
        };
        // What was sent twice may be answered twice, and the second answer must not pass for the next request's.
        lane.due = if lane.sent > 1 { now + RETRY_PERIOD } else { now };
        if let (Output::Relay { number, on }, Ok(())) = (output, &answer) {
            self.readings.relays.insert(number, on);
            self.publish(out, now);
        }
        self.lanes[index].conclude(answer, out);
    }

    pub(super) fn abandon(self, reason: &str, out: &mut Outbox) {
        let waiting = self.lanes.into_iter().flat_map(|lane| lane.waiting);
        out.events.extend(waiting.map(|(request, _)| Event::Answer(request, Err(reason.into()))));
        out.events.push(Event::Readings(None));
    }

    /// `heading` is the autopilot's own.
    pub(super) fn read(
        &mut self,
        message: &MavMessage,
        heading: Option<Angle>,
        out: &mut Outbox,
        now: Moment,
    ) {
        match message {
            MavMessage::SERVO_OUTPUT_RAW(servos) if servos.port < 2 => {
                for (pulse, channel) in pulses(servos).into_iter().zip(1 + servos.port * CHANNELS_A_PORT..) {
                    match pulse {
                        0 => self.readings.servos.remove(&channel),
                        _ => self.readings.servos.insert(channel, pulse),
                    };
                }
            }
            MavMessage::RELAY_STATUS(relays) => {
                let present = (0..16u8).filter(|number| relays.present >> number & 1 == 1);
                self.readings.relays.extend(present.map(|number| (number, relays.on >> number & 1 == 1)));
            }
            MavMessage::GIMBAL_DEVICE_ATTITUDE_STATUS(gimbal) if gimbal.gimbal_device_id <= 1 => {
                self.readings.gimbal = pointing(gimbal, heading);
            }
            _ => return,
        }
        self.publish(out, now);
    }

    fn publish(&mut self, out: &mut Outbox, now: Moment) {
        self.readings.at = now;
        out.events.push(Event::Readings(Some(self.readings.clone())));
    }
}

#[rustfmt::skip]
fn pulses(it: &SERVO_OUTPUT_RAW_DATA) -> [u16; CHANNELS_A_PORT as usize] {
    [
        it.servo1_raw, it.servo2_raw, it.servo3_raw, it.servo4_raw,
        it.servo5_raw, it.servo6_raw, it.servo7_raw, it.servo8_raw,
        it.servo9_raw, it.servo10_raw, it.servo11_raw, it.servo12_raw,
        it.servo13_raw, it.servo14_raw, it.servo15_raw, it.servo16_raw,
    ]
}

/// Its pitch, and its yaw from the bow.
fn pointing(gimbal: &GIMBAL_DEVICE_ATTITUDE_STATUS_DATA, heading: Option<Angle>) -> Option<[Angle; 2]> {
    let [w, x, y, z] = Some(gimbal.q.map(f64::from)).filter(|q| q.iter().all(|part| part.is_finite()))?;
    let pitch = (2.0 * (w * y - x * z)).clamp(-1.0, 1.0).asin();
    // From the axis that it pitches about, which has a direction even when it looks straight down.
    let yaw = Angle::from_radians((2.0 * (w * z - x * y)).atan2(1.0 - 2.0 * (x * x + z * z)));
    let from_north = !gimbal.flags.contains(GimbalDeviceFlags::GIMBAL_DEVICE_FLAGS_YAW_IN_VEHICLE_FRAME)
        && gimbal.flags.intersects(
            GimbalDeviceFlags::GIMBAL_DEVICE_FLAGS_YAW_IN_EARTH_FRAME
                | GimbalDeviceFlags::GIMBAL_DEVICE_FLAGS_YAW_LOCK,
        );
    Some([Angle::from_radians(pitch), if from_north { heading?.turn_to(yaw) } else { yaw }])
}
