//! What a vehicle can be asked to do, in no protocol's terms.

use uuid::Uuid;

use crate::hull::Hull;
use crate::setpoint::Effort;
use crate::{Angle, Position, WallTime};

#[derive(Clone, Debug, PartialEq)]
pub struct Maneuver {
    pub goal: Goal,
    pub until: Until,
}

/// When a maneuver is complete, if its goal has not ended it sooner.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Until {
    #[default]
    Canceled,
    Time(WallTime),
    /// Seconds from the moment that the vehicle is on the pattern or station.
    OnStationFor(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Goal {
    Vector(Vector),
    Waypoints(Vec<Waypoint>),
    Racetrack(Pattern<Loops>),
    Figure8(Pattern<Loops>),
    Polygon(Pattern<Polygon>),
    Hover(Hover),
    Drift(Drift),
    Stationkeep(Stationkeep),
    Velocity(BodyVelocity),
    Effort(Exertion),
    /// No thrust, wherever that leads.
    FreeFloat,
    Custom(Custom),
}

/// For a behavior that the integrator's own program has added.
#[derive(Clone, Debug, PartialEq)]
pub struct Custom {
    pub behavior: String,
    pub parameters: toml::Table,
}

/// A value to hold, and how closely. Without a tolerance the configured one says when it is achieved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Held<T> {
    pub value: T,
    pub tolerance: Option<Tolerance>,
}

impl<T> From<T> for Held<T> {
    fn from(value: T) -> Self {
        Self { value, tolerance: None }
    }
}

/// How far below and above its value a quantity may be, in its own unit; angles are in radians.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    pub below: f64,
    pub above: f64,
    pub breach: Breach,
}

/// What follows when a tolerance that was once met is broken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breach {
    Reported,
    /// The maneuver fails after this many seconds of it, or after the configured delay.
    Fails(Option<f64>),
}

impl Tolerance {
    pub fn reported(either_way: f64) -> Self {
        Self { below: either_way, above: either_way, breach: Breach::Reported }
    }

    /// The same limits, with nothing failing for a breach.
    pub fn lenient(self) -> Self {
        Self { breach: Breach::Reported, ..self }
    }

    pub fn admits(&self, error: f64) -> bool {
        (-self.below..=self.above).contains(&error)
    }
}

/// A direction, clockwise from its reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    True(Angle),
    Magnetic(Angle),
    /// Zero is the way that the water flows.
    Downstream(Angle),
    /// Zero is where the wind comes from.
    Upwind(Angle),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Steer {
    Heading(Direction),
    /// Over the ground.
    Course(Direction),
    /// Radians a second to starboard.
    TurnRate(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Speed {
    Ground(f64),
    Water(f64),
    Rpm(f64),
    Mode(SpeedMode),
}

/// A speed through the water that the hull's figures name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpeedMode {
    Slow,
    Economy,
    Cruise,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// Refused if the hull cannot make it.
    Required(Held<Speed>),
    /// Brought within what the hull can make.
    Recommended(Held<Speed>),
    /// Whatever arrives within the window: `preferred`, if that does.
    Timed { earliest: WallTime, latest: WallTime, preferred: Option<Speed> },
}

impl From<Speed> for Pace {
    fn from(speed: Speed) -> Self {
        Self::Required(speed.into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Elevation {
    Depth(f64),
    AboveSeabed(f64),
    /// Only zero can be sailed.
    AboveSurface(f64),
    /// Metres a second downward.
    DepthRate(f64),
    /// Metres a second away from the seabed.
    SeabedRate(f64),
}

/// An absent elevation is the one that the vehicle has when the maneuver begins.
pub type Level = Option<Held<Elevation>>;

/// Pitch and roll to hold, where they are asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Trim {
    pub pitch: Option<Held<Angle>>,
    pub roll: Option<Held<Angle>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vector {
    pub steer: Held<Steer>,
    pub speed: Held<Speed>,
    pub elevation: Level,
    /// The pitch at which to change depth.
    pub dive_pitch: Option<Held<Angle>>,
    pub trim: Trim,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waypoint {
    pub position: Position,
    /// It is reached within this distance; the hull's own if absent.
    pub radius: Option<f64>,
    pub pace: Pace,
    pub elevation: Level,
    pub track: Track,
    /// The heading to arrive on.
    pub heading: Option<Held<Angle>>,
    pub trim: Trim,
}

/// How to get to a waypoint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Track {
    /// Straight for it, from wherever the vehicle is.
    Free,
    /// Along the line from the point before, within this cross-track tolerance.
    Line(Option<Tolerance>),
}

impl Waypoint {
    /// A point to reach along the line from the one before.
    pub fn on_line(position: Position, pace: Pace) -> Self {
        let (track, trim) = (Track::Line(None), Trim::default());
        Self { position, radius: None, pace, elevation: None, track, heading: None, trim }
    }
}

/// The pace and elevation of one stage of a maneuver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Passage {
    pub pace: Pace,
    pub elevation: Level,
}

/// A closed path, sailed over and over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pattern<Shape> {
    /// Where the vehicle is, if absent.
    pub center: Option<Position>,
    pub shape: Shape,
    pub orientation: Direction,
    pub turn: Turn,
    pub cross_track: Option<Tolerance>,
    pub on_pattern: Passage,
    pub transit: Passage,
}

/// Two turns whose centres lie `length` apart, at right angles to the orientation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loops {
    pub length: f64,
    pub radius: f64,
}

/// A regular polygon with its corners on a circle, one of them toward the orientation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Polygon {
    pub diameter: f64,
    pub sides: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Left,
    Right,
    /// Whichever is joined sooner.
    Either,
    /// To the side on which upstream lies as the vehicle faces the centre.
    IntoCurrent,
    IntoWind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hover {
    pub center: Option<Position>,
    /// The tolerance is how far beyond the radius the vehicle may stray.
    pub radius: Held<f64>,
    pub heading: Option<Held<Direction>>,
    pub elevation: Level,
    pub transit: Passage,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drift {
    pub center: Option<Position>,
    /// The tolerance is how far beyond the radius the vehicle may stray.
    pub radius: Held<f64>,
    /// How near the centre to come before cutting thrust; the behavior chooses if absent.
    pub capture: Option<f64>,
    /// How to come back from the edge.
    pub recovery: Passage,
    pub transit: Passage,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stationkeep {
    pub contact: Uuid,
    pub range: Held<f64>,
    /// From the vehicle to the contact.
    pub bearing: Held<Angle>,
    /// The bearing is from the vehicle's own course when on station, and not from north.
    pub relative: bool,
    /// The fastest that the vehicle closes on the station, relative to the contact.
    pub closing_speed: Option<f64>,
    pub transit: Passage,
}

/// Velocities along and about the vehicle's own axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BodyVelocity {
    pub forward: f64,
    pub starboard: f64,
    pub down: f64,
    pub roll_rate: f64,
    pub pitch_rate: f64,
    pub yaw_rate: f64,
    /// Through the water, if not.
    pub over_ground: bool,
}

/// Open-loop efforts: some that drive, and some that resist whatever motion there is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Exertion {
    pub propulsive: Effort,
    pub resistive: Effort,
}

impl Goal {
    /// A spiral, since planes work only under way and the vehicle should come up near where it is.
    pub fn surfacing(hull: &Hull) -> Self {
        let speed = hull.speed.cruise;
        Self::Vector(Vector {
            steer: Steer::TurnRate(speed / hull.turning_radius(speed, 0.0)).into(),
            speed: Speed::Mode(SpeedMode::Cruise).into(),
            elevation: Some(Elevation::Depth(0.0).into()),
            dive_pitch: None,
            trim: Trim::default(),
        })
    }

    /// As a mission's step spells it.
    pub fn name(&self) -> &str {
        match self {
            Self::Vector(_) => "vector",
            Self::Waypoints(_) => "waypoints",
            Self::Racetrack(_) => "racetrack",
            Self::Figure8(_) => "figure8",
            Self::Polygon(_) => "polygon",
            Self::Hover(_) => "hover",
            Self::Drift(_) => "drift",
            Self::Stationkeep(_) => "stationkeep",
            Self::Velocity(_) => "velocity",
            Self::Effort(_) => "effort",
            Self::FreeFloat => "float",
            Self::Custom(custom) => &custom.behavior,
        }
    }

    /// Whether a person is steering, moment by moment.
    pub fn is_teleoperation(&self) -> bool {
        matches!(self, Self::Effort(_) | Self::Velocity(_))
    }

    /// The positions that it names, in order.
    pub fn positions(&self) -> Vec<Position> {
        match self {
            Self::Waypoints(route) => route.iter().map(|waypoint| waypoint.position).collect(),
            Self::Racetrack(Pattern { center, .. })
            | Self::Figure8(Pattern { center, .. })
            | Self::Polygon(Pattern { center, .. })
            | Self::Hover(Hover { center, .. })
            | Self::Drift(Drift { center, .. }) => center.iter().copied().collect(),
            Self::Vector(_)
            | Self::Stationkeep(_)
            | Self::Velocity(_)
            | Self::Effort(_)
            | Self::FreeFloat
            | Self::Custom(_) => Vec::new(),
        }
    }
}
