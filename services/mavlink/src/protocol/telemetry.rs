//! From the autopilot's reports to measurements.

use mavlink::dialects::common::{
    ATTITUDE_DATA, GLOBAL_POSITION_INT_DATA, GpsFixType, MavMessage, MavSensorOrientation,
};
use tideward_core::nav::Measurement;
use tideward_core::{Angle, Moment, Position, Vec2, WallTime};

/// ArduPilot goes on sending its last position when it has none. One is believed for this many seconds after a
/// sign that it has: a GNSS fix, or a local position, which it does withhold.
const SIGN_LIFE: f64 = 3.0;
/// Radians a second: several times what a gyro measures.
const WILDEST_RATE: f64 = 100.0;

pub(super) struct Telemetry {
    navigates: bool,
    dives: bool,
    /// The autopilot's own.
    pub(super) heading: Option<Angle>,
    placed_at: Option<Moment>,
}

/// From degrees times 10⁷. Zero and zero is ArduPilot's word for nowhere.
pub(super) fn position(latitude: i32, longitude: i32) -> Option<Position> {
    let position = Position::from_degrees(f64::from(latitude) / 1e7, f64::from(longitude) / 1e7);
    position.ok().filter(|_| (latitude, longitude) != (0, 0) && longitude.unsigned_abs() <= 1_800_000_000)
}

impl Telemetry {
    pub(super) fn new(navigates: bool, dives: bool) -> Self {
        Self { navigates, dives, heading: None, placed_at: None }
    }

    pub(super) fn measure(&mut self, message: &MavMessage, now: Moment) -> Option<Measurement> {
        let nothing = Measurement::default();
        let measurement = match message {
            MavMessage::GPS_RAW_INT(gnss)
                if (gnss.fix_type as u8) < GpsFixType::GPS_FIX_TYPE_3D_FIX as u8 =>
            {
                nothing
            }
            MavMessage::GPS_RAW_INT(_) | MavMessage::LOCAL_POSITION_NED(_) => {
                self.placed_at = Some(now);
                nothing
            }
            MavMessage::GLOBAL_POSITION_INT(place) => self.place(place, now),
            MavMessage::ATTITUDE(attitude) => self.attitude(attitude)?,
            MavMessage::SYS_STATUS(status) if (0..=100).contains(&status.battery_remaining) => {
                Measurement { energy: Some(f64::from(status.battery_remaining) / 100.0), ..nothing }
            }
            MavMessage::SYSTEM_TIME(time) if time.time_unix_usec != 0 => {
                Measurement { utc: Some(WallTime::from_seconds(time.time_unix_usec as f64 / 1e6)), ..nothing }
            }
            MavMessage::DISTANCE_SENSOR(sounder)
                if sounder.orientation == MavSensorOrientation::MAV_SENSOR_ROTATION_PITCH_270
                    && sounder.min_distance < sounder.current_distance
                    && sounder.current_distance < sounder.max_distance =>
            {
                Measurement { altitude: Some(f64::from(sounder.current_distance) / 100.0), ..nothing }
            }
            _ => nothing,
        };
        (measurement != nothing).then_some(Measurement { at: now, ..measurement })
    }

    fn place(&self, place: &GLOBAL_POSITION_INT_DATA, now: Moment) -> Measurement {
        let believed = self.navigates && self.placed_at.is_some_and(|at| now - at < SIGN_LIFE);
        let position = position(place.lat, place.lon).filter(|_| believed);
        Measurement {
            position,
            velocity: position.map(|_| Vec2::new(f64::from(place.vy) / 100.0, f64::from(place.vx) / 100.0)),
            depth: self.dives.then(|| (-f64::from(place.relative_alt) / 1e3).max(0.0)),
            ..Measurement::default()
        }
    }

    fn attitude(&mut self, attitude: &ATTITUDE_DATA) -> Option<Measurement> {
        let [roll, pitch, yaw] = [attitude.roll, attitude.pitch, attitude.yaw].map(f64::from);
        // The rates are about the hull's own axes.
        let turning = f64::from(attitude.pitchspeed) * roll.sin() + f64::from(attitude.yawspeed) * roll.cos();
        let turn_rate = turning / pitch.cos().max(0.1);
        let sane =
            [roll, pitch, yaw].iter().all(|angle| angle.abs() <= 7.0) && turn_rate.abs() < WILDEST_RATE;
        self.heading = Some(sane.then_some(Angle::from_radians(yaw))?);
        Some(Measurement {
            heading: self.heading.filter(|_| self.navigates),
            turn_rate: self.navigates.then_some(turn_rate),
            pitch: Some(Angle::from_radians(pitch)),
            roll: Some(Angle::from_radians(roll)),
            ..Measurement::default()
        })
    }
}
