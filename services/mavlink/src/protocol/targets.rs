//! The stream of GUIDED targets. They get no answer, so each is sent over and over.

use mavlink::dialects::common::{
    MavFrame, MavMessage, PositionTargetTypemask, SET_POSITION_TARGET_LOCAL_NED_DATA,
};
use tideward_core::hull::Hull;
use tideward_core::nav::NavState;
use tideward_core::setpoint::{Aim, Motion, Thrust, Vertical};
use tideward_core::{Angle, Moment, Vec2, triangle};

use super::heartbeat::Firmware;
use super::{AUTOPILOT, Outbox};

const MOTION_PERIOD: f64 = 0.1;
/// A new target goes out at once if the last is this old, which bounds the rate.
const LEAST_PERIOD: f64 = 0.07;
const STOP_PERIOD: f64 = 0.25;
/// A stop may be the last that we ever send.
const STOP_COPIES: usize = 3;
/// Seconds by which an autopilot lags a heading that turns. It takes no turn rate beside the heading.
const HEADING_LAG: f64 = 0.5;
/// Sub turns for ever on a turn rate alone, so it is given a heading this many seconds ahead as well.
const TURN_HORIZON: f64 = 2.0;
/// Metres a second for each metre from the depth, and the most of them.
const DEPTH_GAIN: f64 = 0.4;
const FASTEST_DIVE: f64 = 0.5;
/// Two compasses lag differently, so they are compared only below this turn rate, with this weight each time.
const STEADY_TURN_RATE: f64 = 0.05;
const COMPASS_WEIGHT: f64 = 0.02;

/// The bits of the type mask that say to ignore the position and the acceleration, the yaw, and its rate.
const VELOCITY_ONLY: u16 = 0b0001_1100_0111;
const NO_YAW: u16 = 1 << 10;
const NO_YAW_RATE: u16 = 1 << 11;

#[derive(Clone, Copy, Debug, Default)]
struct Target {
    velocity: Vec2,
    sinking: f64,
    heading: Option<Angle>,
    turn_rate: Option<f64>,
}

#[derive(Default)]
pub(super) struct Targets {
    /// Absent for a stop.
    motion: Option<Target>,
    /// Absent until we have steered or armed, and again once GUIDED is left: then nothing is sent.
    due: Option<Moment>,
    sent_at: Moment,
    /// The autopilot's heading, from that of another source of navigation.
    compass_offset: Option<Angle>,
}

impl Targets {
    /// Begins to send stops, without which a boat in GUIDED loiters under power.
    pub(super) fn engage(&mut self, now: Moment) {
        self.due.get_or_insert(now);
    }

    pub(super) fn let_go(&mut self) {
        (self.motion, self.due) = (None, None);
    }

    pub(super) fn compare_compasses(&mut self, own_heading: Angle, nav: &NavState) {
        let measured = nav.heading.turn_to(own_heading);
        let offset = self.compass_offset.get_or_insert(measured);
        if nav.turn_rate.abs() < STEADY_TURN_RATE {
            *offset = *offset + offset.turn_to(measured) * COMPASS_WEIGHT;
        }
    }

    pub(super) fn steer(
        &mut self,
        motion: &Motion,
        nav: &NavState,
        hull: &Hull,
        now: Moment,
    ) -> Result<(), String> {
        let mut target = match (motion.thrust, Firmware::of(hull)) {
            (Thrust::Throttle(_), _) => {
                return Err("ArduPilot holds a speed in GUIDED, and no shaft speed".into());
            }
            (_, Firmware::Rover) => for_rover(motion, nav, hull),
            (Thrust::Ground(speed) | Thrust::Water(speed), Firmware::Sub) => for_sub(motion, speed, nav)?,
        };
        target.heading = target.heading.map(|heading| heading + self.compass_offset.unwrap_or_default());
        let was_moving = self.motion.replace(target).is_some();
        self.due = Some(if was_moving { now.max(self.sent_at + LEAST_PERIOD) } else { now });
        Ok(())
    }

    pub(super) fn stop(&mut self, firmware: Firmware, out: &mut Outbox, now: Moment) {
        if self.motion.take().is_some() {
            (0..STOP_COPIES).for_each(|_| self.send(firmware, out, now));
        }
    }

    pub(super) fn tick(&mut self, firmware: Firmware, out: &mut Outbox, now: Moment) -> Option<Moment> {
        if now >= self.due? {
            self.send(firmware, out, now);
        }
        self.due
    }

    fn send(&mut self, firmware: Firmware, out: &mut Outbox, now: Moment) {
        // Rover would take a bare velocity of zero as an order to face north.
        let stop = Target { turn_rate: (firmware == Firmware::Rover).then_some(0.0), ..Target::default() };
        let Target { velocity, sinking, heading, turn_rate } = self.motion.unwrap_or(stop);
        let mask = VELOCITY_ONLY | heading.map_or(NO_YAW, |_| 0) | turn_rate.map_or(NO_YAW_RATE, |_| 0);
        out.send(&MavMessage::SET_POSITION_TARGET_LOCAL_NED(SET_POSITION_TARGET_LOCAL_NED_DATA {
            time_boot_ms: (now.seconds() * 1e3) as u64 as u32,
            coordinate_frame: MavFrame::MAV_FRAME_LOCAL_NED,
            type_mask: PositionTargetTypemask::from_bits_retain(mask),
            vx: velocity.north as f32,
            vy: velocity.east as f32,
            vz: sinking as f32,
            yaw: heading.unwrap_or_default().positive().radians() as f32,
            yaw_rate: turn_rate.unwrap_or_default() as f32,
            target_system: out.system,
            target_component: AUTOPILOT,
            ..Default::default()
        }));
        self.sent_at = now;
        self.due = Some(now + if self.motion.is_some() { MOTION_PERIOD } else { STOP_PERIOD });
    }
}

/// Rover steers a heading, and holds the part of its speed over the ground that lies along the bow.
fn for_rover(motion: &Motion, nav: &NavState, hull: &Hull) -> Target {
    let helming = triangle::solve(motion, nav, hull);
    let speed = helming.way + nav.drift.dot(Vec2::unit(helming.heading.unwrap_or(nav.heading)));
    Target {
        // Beside a yaw or a yaw rate the velocity is only a speed, which is astern if its north part is negative.
        velocity: Vec2::new(0.0, speed),
        sinking: 0.0,
        heading: helming
            .heading
            .map(|heading| heading + Angle::from_radians(helming.turn_rate * HEADING_LAG)),
        turn_rate: helming.heading.is_none().then_some(helming.turn_rate),
    }
}

/// Sub holds a velocity over the ground, whichever way it faces, so it needs no allowance for a current.
/// It is always sent along its bow: navigation would take a slide to the side for a current.
fn for_sub(motion: &Motion, speed: f64, nav: &NavState) -> Result<Target, String> {
    let ahead_by = |seconds: f64| Angle::from_radians(motion.turn_rate * seconds);
    let (facing, lead) = match motion.aim {
        Aim::Course(course) if speed < 0.0 => (course + Angle::HALF_TURN, ahead_by(HEADING_LAG)),
        Aim::Course(direction) | Aim::Heading(direction) => (direction, ahead_by(HEADING_LAG)),
        Aim::Turning => (nav.heading, ahead_by(TURN_HORIZON)),
    };
    let carried =
        if let Thrust::Water(_) = motion.thrust { nav.drift.dot(Vec2::unit(nav.heading)) } else { 0.0 };
    let sinking = match motion.vertical {
        Vertical::Depth(wanted) => {
            let depth = nav.depth.ok_or("the depth is not measured")?;
            (DEPTH_GAIN * (wanted - depth)).clamp(-FASTEST_DIVE, FASTEST_DIVE)
        }
        Vertical::Rate(rate) => rate,
        Vertical::Pitch(_) => return Err("ArduSub holds no pitch in GUIDED".into()),
    };
    Ok(Target {
        velocity: Vec2::toward(nav.heading, speed + carried),
        sinking,
        heading: Some(facing + lead),
        turn_rate: (motion.aim == Aim::Turning).then_some(motion.turn_rate.abs()),
    })
}
