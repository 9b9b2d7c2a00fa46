//! The requests of the Maneuver family.

use serde::{Deserialize, Serialize};

use super::bits::{Fault, Read, Reader, Selector, Wire, Writer, flag, words};
use super::numbers::{Bearing, Distance, Tilt, Velocity};
use super::terms::{Level, Place, Speed, Text, When, is_default};

words!(PathKind, "path type", 2: Shortest, ConstantDepth, ConstantAltitude, Configured);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Goto {
    pub to: Place,
    #[serde(default)]
    pub level: Level,
    /// The configured one, if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<Distance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth_tolerance: Option<Distance>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub path: PathKind,
    #[serde(default)]
    pub speed: Speed,
    #[serde(default)]
    pub timeout: When,
}

impl Wire for Goto {
    fn read(input: &mut Reader) -> Read<Self> {
        let [to, level, usual_radius, usual_depth, path, speed, timeout] =
            input.fields([3, 4, 1, 1, 2, 3, 2])?;
        Ok(Self {
            to: input.select(to)?,
            level: input.select(level)?,
            radius: input.get_if(usual_radius == 0)?,
            depth_tolerance: input.get_if(usual_depth == 0)?,
            path: PathKind::from_code(path)?,
            speed: input.select(speed)?,
            timeout: input.select(timeout)?,
        })
    }

    fn write(&self, out: &mut Writer) {
        out.fields([
            (self.to.code(), 3),
            (self.level.code(), 4),
            flag(self.radius.is_none()),
            flag(self.depth_tolerance.is_none()),
            (self.path as u32, 2),
            (self.speed.code(), 3),
            (self.timeout.code(), 2),
        ]);
        self.to.write_data(out);
        self.level.write_data(out);
        out.each([&self.radius, &self.depth_tolerance].into_iter().flatten());
        self.speed.write_data(out);
        self.timeout.write_data(out);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FollowPath {
    /// The configured path, if empty.
    #[serde(skip_serializing_if = "is_default")]
    pub key: Text,
    pub timeout: When,
}

impl Wire for FollowPath {
    fn read(input: &mut Reader) -> Read<Self> {
        let [key, timeout] = input.fields([4, 2])?;
        Ok(Self { key: Text::read(input, key)?, timeout: input.select(timeout)? })
    }

    fn write(&self, out: &mut Writer) {
        let key = out.length("key", self.key.0.len(), 4);
        out.fields([key, (self.timeout.code(), 2)]);
        out.bytes(&self.key.0);
        self.timeout.write_data(out);
    }
}

/// A duration is a time that has no absolute form.
fn read_duration(input: &mut Reader, value: u32) -> Read<When> {
    if value == 2 { Err(Fault::Undefined { what: "kind of duration", value }) } else { input.select(value) }
}

fn write_duration(duration: When, out: &mut Writer) {
    out.require(!matches!(duration, When::At(_)), || "duration: it cannot be `at` a time".into());
    duration.write_data(out);
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpeedAndBearing {
    pub bearing: Bearing,
    #[serde(default)]
    pub speed: Speed,
    #[serde(default)]
    pub level: Level,
    #[serde(default)]
    pub duration: When,
}

impl Wire for SpeedAndBearing {
    fn read(input: &mut Reader) -> Read<Self> {
        let [level, speed, duration] = input.fields([4, 3, 2])?;
        Ok(Self {
            bearing: input.get()?,
            speed: input.select(speed)?,
            level: input.select(level)?,
            duration: read_duration(input, duration)?,
        })
    }

    fn write(&self, out: &mut Writer) {
        out.fields([(self.level.code(), 4), (self.speed.code(), 3), (self.duration.code(), 2)]);
        out.put(&self.bearing);
        self.speed.write_data(out);
        self.level.write_data(out);
        write_duration(self.duration, out);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Move {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading: Option<Bearing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pitch: Option<Tilt>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub roll: Option<Tilt>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub north: Option<Velocity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub east: Option<Velocity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub down: Option<Velocity>,
    pub duration: When,
}

impl Wire for Move {
    fn read(input: &mut Reader) -> Read<Self> {
        let [heading, pitch, roll, north, east, down, duration] = input.fields([1, 1, 1, 1, 1, 1, 2])?;
        Ok(Self {
            heading: input.get_if(heading == 1)?,
            pitch: input.get_if(pitch == 1)?,
            roll: input.get_if(roll == 1)?,
            north: input.get_if(north == 1)?,
            east: input.get_if(east == 1)?,
            down: input.get_if(down == 1)?,
            duration: read_duration(input, duration)?,
        })
    }

    fn write(&self, out: &mut Writer) {
        let (tilts, velocities) = ([self.pitch, self.roll], [self.north, self.east, self.down]);
        out.put(&self.heading.is_some());
        out.each(&tilts.map(|tilt| tilt.is_some()));
        out.each(&velocities.map(|velocity| velocity.is_some()));
        out.fields([(self.duration.code(), 2)]);
        out.each(&self.heading);
        out.each(tilts.iter().flatten());
        out.each(velocities.iter().flatten());
        write_duration(self.duration, out);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StationKeep {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<Level>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<Distance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth_tolerance: Option<Distance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading: Option<Bearing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pitch: Option<Tilt>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub roll: Option<Tilt>,
    pub timeout: When,
}

impl Wire for StationKeep {
    fn read(input: &mut Reader) -> Read<Self> {
        let [placed, at, levelled, level, radius, depth, heading, pitch, roll, timeout] =
            input.fields([1, 3, 1, 4, 1, 1, 1, 1, 1, 2])?;
        Ok(Self {
            at: input.select_if(placed == 1, at)?,
            level: input.select_if(levelled == 1, level)?,
            radius: input.get_if(radius == 1)?,
            depth_tolerance: input.get_if(depth == 1)?,
            heading: input.get_if(heading == 1)?,
            pitch: input.get_if(pitch == 1)?,
            roll: input.get_if(roll == 1)?,
            timeout: input.select(timeout)?,
        })
    }

    fn write(&self, out: &mut Writer) {
        out.fields([
            flag(self.at.is_some()),
            (self.at.map_or(0, |at| at.code()), 3),
            flag(self.level.is_some()),
            (self.level.map_or(0, |level| level.code()), 4),
            flag(self.radius.is_some()),
            flag(self.depth_tolerance.is_some()),
            flag(self.heading.is_some()),
            flag(self.pitch.is_some()),
            flag(self.roll.is_some()),
            (self.timeout.code(), 2),
        ]);
        self.at.inspect(|at| at.write_data(out));
        self.level.inspect(|level| level.write_data(out));
        out.each([&self.radius, &self.depth_tolerance].into_iter().flatten());
        out.each(&self.heading);
        out.each([&self.pitch, &self.roll].into_iter().flatten());
        self.timeout.write_data(out);
    }
}
