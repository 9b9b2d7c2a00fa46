//! The requests of the Navigate family.

use serde::{Deserialize, Serialize};

use super::bits::{Read, Reader, Selector, Wire, Writer, flag};
use super::maneuver::PathKind;
use super::monitor::Action;
use super::numbers::{Interval, MetresASecond, Number};
use super::terms::{Level, Place, Region, Shape, Speed, Text, When, is_default};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GpsFix {
    /// The configured one, if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timeout: Option<Interval>,
}

impl Wire for GpsFix {
    fn read(input: &mut Reader) -> Read<Self> {
        let [usual] = input.fields([1])?;
        Ok(Self { timeout: input.get_if(usual == 0)? })
    }

    fn write(&self, out: &mut Writer) {
        out.fields([flag(self.timeout.is_none())]);
        out.each(&self.timeout);
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AvoidRegion {
    Start(Region),
    Stop(Region),
    StopAll,
}

impl Wire for AvoidRegion {
    fn read(input: &mut Reader) -> Read<Self> {
        let [action, shape, x, y, z, use_position, within, angle] = input.fields([2, 2, 1, 1, 1, 1, 1, 8])?;
        let with = match Action::from_code(action)? {
            Action::Start => Self::Start,
            Action::Stop => Self::Stop,
            Action::StopAll => return Ok(Self::StopAll),
        };
        Ok(with(Region {
            shape: Shape::from_code(shape)?,
            center: input.get_if(x | y == 1)?.map(|numbers| Region::center(use_position, numbers)),
            depth: input.get_if(z == 1)?,
            length: input.get_if(x == 1)?,
            width: input.get_if(y == 1)?,
            height: input.get_if(z == 1)?,
            angle: Number::new(angle),
            outside: within == 0,
        }))
    }

    fn write(&self, out: &mut Writer) {
        let (action, region) = match self {
            Self::Start(region) => (Action::Start, region),
            Self::Stop(region) => (Action::Stop, region),
            Self::StopAll => return out.fields([(Action::StopAll as u32, 24)]),
        };
        out.put(&action);
        region.write_form(out);
        out.fields([flag(!region.outside), (region.angle.raw(), 8)]);
        out.each(&region.center_numbers());
        out.each(&region.depth);
        out.each([&region.length, &region.width, &region.height].into_iter().flatten());
    }
}

/// Each of `to`, `level` and `speed` is given for the whole path or in its segments.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SetPath {
    #[serde(skip_serializing_if = "is_default")]
    pub key: Text,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<Level>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<Speed>,
    /// Those of `file`, if there are none.
    pub segments: Vec<Segment>,
    #[serde(skip_serializing_if = "is_default")]
    pub path: PathKind,
    #[serde(skip_serializing_if = "is_default")]
    pub save: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub file: Text,
    #[serde(skip_serializing_if = "is_default")]
    pub directory: Text,
    #[serde(skip_serializing_if = "is_default")]
    pub make_configured: bool,
    pub timeout: When,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Segment {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<Level>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<MetresASecond>,
}

impl SetPath {
    /// The value for the whole path, which is `usual` if nothing gives one. `None` if the segments do.
    fn whole<T: Copy>(
        &self,
        (what, whole, usual): (&str, Option<T>, Option<T>),
        has_own: fn(&Segment) -> bool,
        out: &mut Writer,
    ) -> Option<T> {
        let own = self.segments.iter().filter(|segment| has_own(segment)).count();
        let whole = whole.or(usual.filter(|_| own == 0 && !self.segments.is_empty()));
        out.require(own == if whole.is_some() { 0 } else { self.segments.len() }, || {
            format!("{what}: give it either for the whole path or in every segment")
        });
        whole
    }
}

impl Wire for SetPath {
    fn read(input: &mut Reader) -> Read<Self> {
        let [
            to,
            own_to,
            level,
            own_level,
            speed,
            own_speed,
            count,
            path,
            save,
            file,
            directory,
            key,
            default,
            timeout,
        ] = input.fields([3, 1, 4, 1, 3, 1, 5, 2, 1, 4, 5, 4, 1, 2])?;
        let segment = |input: &mut Reader| {
            let [to, level] = input.fields([3, 4])?;
            Ok(Segment {
                to: input.select_if(own_to == 1, to)?,
                level: input.select_if(own_level == 1, level)?,
                speed: input.get_if(own_speed == 1)?,
            })
        };
        Ok(Self {
            to: input.select_if(own_to == 0, to)?,
            level: input.select_if(own_level == 0, level)?,
            speed: input.select_if(own_speed == 0, speed)?,
            segments: input.list_of(count, segment)?,
            path: PathKind::from_code(path)?,
            save: save == 1,
            file: Text::read(input, file)?,
            directory: Text::read(input, directory)?,
            key: Text::read(input, key)?,
            make_configured: default == 1,
            timeout: input.select(timeout)?,
        })
    }

    fn write(&self, out: &mut Writer) {
        let to = self.whole(("to", self.to, None), |it| it.to.is_some(), out);
        let level = self.whole(("level", self.level, Some(Level::default())), |it| it.level.is_some(), out);
        let speed = self.whole(("speed", self.speed, Some(Speed::default())), |it| it.speed.is_some(), out);
        let options = [
            (to.map_or(0, |to| to.code()), 3),
            flag(to.is_none()),
            (level.map_or(0, |level| level.code()), 4),
            flag(level.is_none()),
            (speed.map_or(0, |speed| speed.code()), 3),
            flag(speed.is_none()),
            out.length("segments", self.segments.len(), 5),
            (self.path as u32, 2),
            flag(self.save),
            out.length("file", self.file.0.len(), 4),
            out.length("directory", self.directory.0.len(), 5),
            out.length("key", self.key.0.len(), 4),
            flag(self.make_configured),
            (self.timeout.code(), 2),
        ];
        out.fields(options);
        to.inspect(|to| to.write_data(out));
        level.inspect(|level| level.write_data(out));
        speed.inspect(|speed| speed.write_data(out));
        for Segment { to, level, speed } in &self.segments {
            out.fields([(to.map_or(0, |to| to.code()), 3), (level.map_or(0, |level| level.code()), 4)]);
            to.inspect(|to| to.write_data(out));
            level.inspect(|level| level.write_data(out));
            out.each(speed);
        }
        [&self.file, &self.directory, &self.key].iter().for_each(|name| out.bytes(&name.0));
        self.timeout.write_data(out);
    }
}
