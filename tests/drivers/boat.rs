//! A mock of ArduPilot Rover or Sub in a hull that moves. docs/drivers.md lists the behaviour that it copies.

use std::collections::BTreeMap;

use mavlink::Message;
use mavlink::dialects::common::*;
use tideward_core::{Angle, Vec2};

use crate::harness::Chart;

pub(super) const STEP: f64 = 0.05;
pub(super) const ROVER_GUIDED: u32 = 15;
const SUB_GUIDED: u32 = 4;
const TARGET_LIFE: f64 = 3.0;
const FASTEST_TURN: f64 = 0.5;
/// The time constant of the speed, and of the gimbal.
const LAG: f64 = 1.0;

#[derive(Clone, Copy, Default)]
struct Target {
    speed: f64,
    velocity: Vec2,
    sinking: f64,
    heading: Option<Angle>,
    turn_rate: f64,
    at: f64,
}

#[derive(Default)]
pub(super) struct Boat {
    pub(super) sub: bool,
    pub(super) mode: u32,
    pub(super) armed: bool,
    /// Until then its pre-arm checks fail.
    pub(super) unready_until: f64,
    pub(super) wp_speed: f64,
    pub(super) current: Vec2,
    pub(super) fouled: bool,
    pub(super) battery: i8,
    pub(super) ships: Vec<AIS_VESSEL_DATA>,
    pub(super) point: Vec2,
    pub(super) depth: f64,
    pub(super) heading: Angle,
    /// Through the water.
    pub(super) way: Vec2,
    pub(super) track: Vec<Vec2>,
    pub(super) targets_heard: usize,
    pub(super) commands_heard: Vec<MavCmd>,
    pub(super) servos: BTreeMap<u8, u16>,
    pub(super) relays: u16,
    /// Pitch and yaw in degrees: where it points, and where it has been told to.
    pub(super) gimbal: [[f32; 2]; 2],
    turn_rate: f64,
    steps: u64,
    target: Option<Target>,
    /// Steps between the reports of each message that has been asked for.
    intervals: BTreeMap<u32, u64>,
}

impl Boat {
    /// Armed and in GUIDED.
    pub(super) fn rover() -> Self {
        let intervals = [(0, (1.0 / STEP) as u64)].into();
        Self { mode: ROVER_GUIDED, armed: true, wp_speed: 3.5, battery: 90, intervals, ..Self::default() }
    }

    pub(super) fn sub() -> Self {
        Self { sub: true, mode: SUB_GUIDED, ..Self::rover() }
    }

    pub(super) fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    fn time(&self) -> f64 {
        self.steps as f64 * STEP
    }

    fn is_guided(&self) -> bool {
        self.mode == if self.sub { SUB_GUIDED } else { ROVER_GUIDED }
    }

    /// Gives its answer, if it has one.
    pub(super) fn hear(&mut self, message: MavMessage) -> Option<MavMessage> {
        match message {
            MavMessage::SET_POSITION_TARGET_LOCAL_NED(target) if target.target_system == 1 => {
                self.targets_heard += 1;
                self.target = self.read(&target).filter(|_| self.is_guided()).or(self.target);
                None
            }
            MavMessage::PARAM_REQUEST_READ(read) if read.param_id.to_str() == Ok("WP_SPEED") => {
                let (param_id, param_value) = (read.param_id, self.wp_speed as f32);
                Some(MavMessage::PARAM_VALUE(PARAM_VALUE_DATA {
                    param_id,
                    param_value,
                    ..Default::default()
                }))
            }
            MavMessage::COMMAND_LONG(long) if long.target_system == 1 => {
                self.commands_heard.push(long.command);
                let result = if self.obey(&long) {
                    MavResult::MAV_RESULT_ACCEPTED
                } else {
                    MavResult::MAV_RESULT_FAILED
                };
                Some(MavMessage::COMMAND_ACK(COMMAND_ACK_DATA {
                    command: long.command,
                    result,
                    ..Default::default()
                }))
            }
            _ => None,
        }
    }

    fn read(&self, target: &SET_POSITION_TARGET_LOCAL_NED_DATA) -> Option<Target> {
        let given = |bits: u16| target.type_mask.bits() & bits == 0;
        let (yaw, yaw_rate) = (given(1024), given(2048));
        let velocity_only = !given(3) && given(24) && !given(192);
        if target.coordinate_frame != MavFrame::MAV_FRAME_LOCAL_NED
            || !velocity_only
            || !self.sub && yaw && yaw_rate
        {
            return None;
        }
        let velocity = Vec2::new(target.vy.into(), target.vx.into());
        let astern = (yaw || yaw_rate) && target.vx < 0.0;
        Some(Target {
            speed: velocity.length().min(self.wp_speed) * if astern { -1.0 } else { 1.0 },
            velocity,
            sinking: target.vz.into(),
            heading: match (yaw, yaw_rate) {
                (true, _) => Some(Angle::from_radians(target.yaw.into())),
                (false, false) if !self.sub => Some(velocity.direction()),
                _ => None,
            },
            turn_rate: if yaw_rate { target.yaw_rate.into() } else { 0.0 },
            at: self.time(),
        })
    }

    fn obey(&mut self, long: &COMMAND_LONG_DATA) -> bool {
        let [first, second] = [long.param1, long.param2];
        match long.command {
            MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL => {
                self.intervals.insert(first as u32, (f64::from(second) / 1e6 / STEP).round() as u64);
            }
            MavCmd::MAV_CMD_DO_SET_MODE if first as u8 & 1 == 1 => self.mode = second as u32,
            MavCmd::MAV_CMD_COMPONENT_ARM_DISARM if self.time() >= self.unready_until => {
                self.armed = first == 1.0
            }
            // The first four channels steer the boat.
            MavCmd::MAV_CMD_DO_SET_SERVO if first > 4.0 => _ = self.servos.insert(first as u8, second as u16),
            MavCmd::MAV_CMD_DO_SET_RELAY if first < 4.0 => {
                self.relays = self.relays & !(1 << first as u8) | (second as u16) << first as u8;
            }
            MavCmd::MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW => self.gimbal[1] = [first, second],
            _ => return false,
        }
        true
    }

    /// Moves on by one step, and gives the reports that are due.
    pub(super) fn step(&mut self) -> Vec<MavMessage> {
        self.steps += 1;
        let in_force =
            |target: &Target| self.armed && self.is_guided() && self.time() - target.at < TARGET_LIFE;
        self.target = self.target.filter(in_force);
        let (target, bow) = (self.target.unwrap_or_default(), Vec2::unit(self.heading));
        let rate =
            target.heading.map_or(target.turn_rate, |heading| 2.0 * self.heading.turn_to(heading).radians());
        self.turn_rate += (rate.clamp(-FASTEST_TURN, FASTEST_TURN) - self.turn_rate) * STEP / 0.3;
        let settled = match self.target.filter(|_| !self.fouled) {
            None => Vec2::ZERO,
            Some(_) if self.sub => target.velocity - self.current,
            Some(_) => bow * (target.speed - self.current.dot(bow)),
        };
        let turn = Angle::from_radians(self.turn_rate * STEP);
        self.way += (settled - self.way) * (STEP / LAG);
        self.way = if self.sub { self.way } else { self.way.turned(turn) };
        self.heading = (self.heading + turn).wrapped();
        self.point += (self.way + self.current) * STEP;
        self.depth = if self.sub { (self.depth + target.sinking * STEP).max(0.0) } else { 0.0 };
        self.track.push(self.point);
        let [pointing, wanted] = &mut self.gimbal;
        (0..2).for_each(|axis| pointing[axis] += (wanted[axis] - pointing[axis]) * (STEP / LAG) as f32);
        let due = |report: &MavMessage| {
            self.intervals.get(&report.message_id()).is_some_and(|it| self.steps.is_multiple_of(*it))
        };
        self.reports().into_iter().filter(due).collect()
    }

    fn reports(&self) -> Vec<MavMessage> {
        let [lat, lon] =
            Chart::harbour().0.moved(self.point).degrees().map(|degrees| (degrees * 1e7).round() as i32);
        let (ground, servo) =
            ((self.way + self.current) * 100.0, |channel| *self.servos.get(&channel).unwrap_or(&0));
        let [(sin_pitch, cos_pitch), (sin_yaw, cos_yaw)] =
            self.gimbal[0].map(|angle| (angle.to_radians() / 2.0).sin_cos());
        let mut reports = vec![
            MavMessage::HEARTBEAT(HEARTBEAT_DATA {
                mavtype: if self.sub { MavType::MAV_TYPE_SUBMARINE } else { MavType::MAV_TYPE_SURFACE_BOAT },
                autopilot: MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA,
                base_mode: MavModeFlag::from_bits_retain(if self.armed { 129 } else { 1 }),
                custom_mode: self.mode,
                system_status: MavState::MAV_STATE_ACTIVE,
                mavlink_version: 3,
            }),
            MavMessage::GPS_RAW_INT(GPS_RAW_INT_DATA {
                fix_type: if self.sub {
                    GpsFixType::GPS_FIX_TYPE_NO_GPS
                } else {
                    GpsFixType::GPS_FIX_TYPE_3D_FIX
                },
                ..Default::default()
            }),
            MavMessage::LOCAL_POSITION_NED(Default::default()),
            MavMessage::ATTITUDE(ATTITUDE_DATA {
                yaw: self.heading.radians() as f32,
                yawspeed: self.turn_rate as f32,
                ..Default::default()
            }),
            MavMessage::GLOBAL_POSITION_INT(GLOBAL_POSITION_INT_DATA {
                lat,
                lon,
                relative_alt: (-self.depth * 1e3) as i32,
                vx: ground.north as i16,
                vy: ground.east as i16,
                ..Default::default()
            }),
            MavMessage::SYS_STATUS(SYS_STATUS_DATA { battery_remaining: self.battery, ..Default::default() }),
            MavMessage::SERVO_OUTPUT_RAW(SERVO_OUTPUT_RAW_DATA {
                servo5_raw: servo(5),
                servo9_raw: servo(9),
                ..Default::default()
            }),
            MavMessage::RELAY_STATUS(RELAY_STATUS_DATA {
                on: self.relays,
                present: 0b1111,
                ..Default::default()
            }),
            MavMessage::GIMBAL_DEVICE_ATTITUDE_STATUS(GIMBAL_DEVICE_ATTITUDE_STATUS_DATA {
                q: [cos_pitch * cos_yaw, -sin_pitch * sin_yaw, sin_pitch * cos_yaw, cos_pitch * sin_yaw],
                flags: GimbalDeviceFlags::GIMBAL_DEVICE_FLAGS_YAW_IN_VEHICLE_FRAME,
                ..Default::default()
            }),
        ];
        reports.extend(self.ships.iter().cloned().map(MavMessage::AIS_VESSEL));
        reports
    }
}
