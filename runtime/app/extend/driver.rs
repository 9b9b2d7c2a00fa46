use std::sync::{Arc, OnceLock};

use tideward_core::actor::Spec;
use tideward_core::nav::Measurement;
use tideward_core::order::{Cause, Failure};
use tideward_core::{Angle, Moment, Position, Vec2, Vessel, setpoint};

use super::{Fault, Keys};

/// Seconds between calls to the hardware, when no new effort comes sooner.
const PERIOD: f64 = 0.05;
/// Seconds from a fault to the next try at connecting.
const RETRY: f64 = 1.0;
const INTERLOCK: &str = "driver";

/// Hardware of your own. No method may block, since each is called on the thread that runs control.
///
/// After an error from any of them the order in hand fails with it, the driver is dropped, and it is
/// connected anew a second later.
pub trait Driver: Sized + Send + 'static {
    /// `settings` is `[driver.custom]`.
    fn connect(settings: &Keys) -> Result<Self, Fault>;

    /// Called with each new effort, and 20 times a second besides. It is neutral whenever no order is
    /// in hand, 0.5 s after the last demand, and when the process ends.
    fn command(&mut self, effort: Effort) -> Result<(), Fault>;

    /// Called 20 times a second, for hardware that has sensors of its own.
    fn poll(&mut self) -> Result<Option<Fix>, Fault> {
        Ok(None)
    }
}

/// Shares of what the actuators can give, each from −1 to 1. All zero is neutral.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Effort {
    /// Shaft speed ahead.
    pub surge: f64,
    /// To starboard: the rudder, or shaft speed added to port and taken from starboard.
    pub yaw: f64,
    /// The planes, to raise the bow.
    pub pitch: f64,
}

/// What has just been measured, in metres, seconds and degrees. Begin with the default, in which nothing has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Fix {
    /// Latitude and longitude.
    pub position: Option<[f64; 2]>,
    /// From true north.
    pub heading: Option<f64>,
    /// Over the ground.
    pub course_and_speed: Option<[f64; 2]>,
    pub depth: Option<f64>,
    /// The share of the battery or fuel that is left, from 0 to 1.
    pub energy: Option<f64>,
}

impl Fix {
    fn measurement(self, at: Moment) -> Result<Measurement, Fault> {
        let figures = [self.heading, self.depth, self.energy]
            .into_iter()
            .flatten()
            .chain(self.course_and_speed.into_iter().flatten());
        if figures.into_iter().any(|figure| !figure.is_finite()) {
            return Err(format!("it measured what is not a number: {self:?}").into());
        }
        Ok(Measurement {
            at,
            position: self
                .position
                .map(|[latitude, longitude]| Position::from_degrees(latitude, longitude))
                .transpose()?,
            heading: self.heading.map(Angle::from_degrees),
            velocity: self
                .course_and_speed
                .map(|[course, speed]| Vec2::toward(Angle::from_degrees(course), speed)),
            depth: self.depth,
            energy: self.energy,
            ..Measurement::default()
        })
    }
}

/// Makes the driver actor from `[driver.custom]`. With `navigates` false its fixes are left out.
pub(crate) type Fitter = fn(&Arc<Vessel>, toml::Table, bool) -> Spec;

static REGISTERED: OnceLock<Fitter> = OnceLock::new();

pub(super) fn register(fitter: Fitter) {
    let _ = REGISTERED.set(fitter);
}

pub(crate) fn registered() -> Option<Fitter> {
    REGISTERED.get().copied()
}

pub(super) fn actor<D: Driver>(vessel: &Arc<Vessel>, settings: toml::Table, navigates: bool) -> Spec {
    let shared = vessel.clone();
    tideward_driver::actor(vessel, move || Adapter::<D> {
        vessel: shared.clone(),
        settings: settings.clone(),
        navigates,
        hardware: None,
        effort: Effort::default(),
        due: Moment::default(),
    })
}

struct Adapter<D> {
    vessel: Arc<Vessel>,
    settings: toml::Table,
    navigates: bool,
    hardware: Option<D>,
    effort: Effort,
    due: Moment,
}

impl<D: Driver> Adapter<D> {
    fn fail(&mut self, fault: Fault, now: Moment) {
        if let Some(mut hardware) = self.hardware.take() {
            // It may still obey, whatever else is wrong with it.
            let _ = hardware.command(Effort::default());
        }
        self.due = now + RETRY;
        let reason = format!("the driver has failed: {fault}");
        self.vessel.health.raise(INTERLOCK, &reason);
        self.vessel.interlocks.set(INTERLOCK, Failure::new(Cause::Resource, reason));
    }

    fn tend(&mut self, now: Moment) -> Result<(), Fault> {
        let hardware = match &mut self.hardware {
            Some(hardware) => hardware,
            None => self.hardware.insert(Keys::read(&self.settings, D::connect)?),
        };
        hardware.command(self.effort)?;
        if let Some(fix) = hardware.poll()? {
            let kept = if self.navigates { fix } else { Fix { energy: fix.energy, ..Fix::default() } };
            self.vessel.measured(kept.measurement(now)?);
        }
        self.vessel.health.clear(INTERLOCK);
        self.vessel.interlocks.lift(INTERLOCK);
        Ok(())
    }
}

impl<D: Driver> tideward_driver::Driver for Adapter<D> {
    fn command(&mut self, setpoint::Effort { surge, yaw, pitch, .. }: setpoint::Effort, now: Moment) {
        self.effort = Effort { surge, yaw, pitch };
        if let Some(Err(fault)) = self.hardware.as_mut().map(|hardware| hardware.command(self.effort)) {
            self.fail(fault, now);
        }
    }

    fn poll(&mut self, _: &Vessel, now: Moment) -> Option<Moment> {
        if now >= self.due {
            self.due = now + PERIOD;
            self.tend(now).unwrap_or_else(|fault| self.fail(fault, now));
        }
        Some(self.due)
    }
}
