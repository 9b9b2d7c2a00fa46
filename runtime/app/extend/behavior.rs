use tideward_core::custom::{CustomBehavior, Law};
use tideward_core::nav::NavState;
use tideward_core::setpoint::{Aim, Motion, Thrust, Vertical};
use tideward_core::{Angle, Position};

use super::{Fault, Keys};

/// A maneuver of your own. It runs as a supervised actor, and the guard bends what it asks for like any other's.
pub trait Behavior: Sized + Send + 'static {
    /// The `do` of its steps.
    const NAME: &'static str;

    /// Reads a step. It is called to check a mission too, and again if the actor is restarted.
    fn start(keys: &Keys) -> Result<Self, Fault>;

    /// Called at each fix: what to steer, or `None` when it is done. It must not block.
    fn step(&mut self, state: &State) -> Result<Option<Steer>, Fault>;
}

/// The vehicle as navigation has it, in metres, seconds and degrees.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct State {
    /// Since the step began. A restart of the actor does not set it back.
    pub seconds: f64,
    /// Latitude and longitude.
    pub position: [f64; 2],
    pub heading: f64,
    /// Over the ground.
    pub course: f64,
    /// Over the ground.
    pub speed: f64,
    pub depth: Option<f64>,
}

impl State {
    /// The true bearing of `position` from the vehicle, and its distance. It is `None` for one that is off the globe.
    pub fn bearing_and_range(&self, position: [f64; 2]) -> Option<(f64, f64)> {
        let [here, there] = [self.position, position]
            .map(|[latitude, longitude]| Position::from_degrees(latitude, longitude).ok());
        let offset = here?.offset_to(there?);
        Some((offset.direction().positive().degrees(), offset.length()))
    }
}

/// What a behavior wants now.
#[derive(Clone, Copy, Debug)]
pub struct Steer {
    course: f64,
    speed: f64,
    depth: f64,
}

impl Steer {
    /// A course in degrees and a speed in metres a second, both over the ground, at the surface.
    pub fn course(course: f64, speed: f64) -> Self {
        Self { course, speed, depth: 0.0 }
    }

    /// For a hull that dives.
    pub fn at_depth(self, depth: f64) -> Self {
        Self { depth, ..self }
    }

    fn motion(self) -> Result<Motion, String> {
        let Self { course, speed, depth } = self;
        if [course, speed, depth].iter().any(|figure| !figure.is_finite()) || depth < 0.0 {
            return Err(format!(
                "it asked for a course of {course}, a speed of {speed} and a depth of {depth}"
            ));
        }
        Ok(Motion::new(
            Aim::Course(Angle::from_degrees(course).wrapped()),
            Thrust::Ground(speed),
            Vertical::Depth(depth),
        ))
    }
}

pub(super) fn registration<B: Behavior>() -> CustomBehavior {
    let start = |table: &toml::Table| -> Result<Law, String> {
        let mut behavior = Keys::read(table, B::start)?;
        Ok(Box::new(move |nav: &NavState, seconds| {
            let state = State {
                seconds,
                position: nav.position.degrees(),
                heading: nav.heading.positive().degrees(),
                course: nav.course().positive().degrees(),
                speed: nav.speed(),
                depth: nav.depth,
            };
            behavior.step(&state).map_err(|fault| fault.to_string())?.map(Steer::motion).transpose()
        }))
    };
    CustomBehavior { name: B::NAME, start }
}
