//! The value of each parameter that a peer may monitor. What nothing measures has none.

use tideward_core::maneuver::{Elevation, Goal};
use tideward_core::nav::NavState;
use tideward_core::setpoint::{Aim, Motion, Setpoint, Thrust, Vertical};

use super::jobs::Kind;
use super::trend::Trend;
use super::{Gateway, parameters};
use crate::codec::{Access, Command, Derivative, Parameter, Quantity, Reading, Real, Text, Value};

/// Seconds after which the last state of navigation is no longer the present one.
const NAV_LIFE: f64 = 2.0;

/// As CCL numbers the states of a subsystem.
const FAILED: f64 = 1.0;
const MARGINAL: f64 = 2.0;
const NORMAL: f64 = 3.0;

impl Gateway {
    pub(super) fn live_nav(&self) -> Option<NavState> {
        self.vessel.nav.get().filter(|nav| self.now - nav.at < NAV_LIFE + self.vessel.clock.real_seconds(0.5))
    }

    /// Whether the vehicle could ever say.
    pub(super) fn access(&self, Quantity { parameter, derivative, .. }: Quantity) -> Result<(), Access> {
        use Parameter::*;
        let supported = match parameter {
            _ if parameter.is_configurable() => parameters::is_supported(parameter),
            AvailableEnergy => self.settings.capacity.is_some(),
            CommunicationsSsStatus
            | DataLoggerSsStatus
            | PayloadSsStatus
            | InternalTemperature
            | InternalPressure
            | BatteryVoltage
            | AvailableCpu
            | AvailableDataStorage
            | NumTasks
            | TaskSet
            | CommandedPitch
            | CommandedRoll
            | UsedEnergySinceUptime
            | UsedEnergySinceMidnite
            | UsedEnergySinceMission => false,
            _ => parameter <= Bearing || matches!(parameter, CurrentNortherly | CurrentEasterly | Current),
        };
        match derivative {
            _ if !supported => Err(Access::NotSupported),
            Derivative::First | Derivative::Second if !parameter.has_derivatives() => {
                Err(Access::NotMonitorable)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn reading(&self, quantity: Quantity, trends: &[Trend]) -> Reading {
        let value = self.access(quantity).and_then(|()| {
            let rate = || trends.iter().find(|trend| trend.quantity == quantity)?.rate();
            match quantity.derivative {
                Derivative::None => self.value_of(quantity.parameter),
                _ => rate().map(|rate| Value::Real(Real::new(rate))),
            }
            .ok_or(Access::Failure)
        });
        let access = value.as_ref().err().copied().unwrap_or(Access::Allowed);
        Reading { quantity, access, initialized: value.is_ok(), value: value.ok() }
    }

    fn value_of(&self, parameter: Parameter) -> Option<Value> {
        let running = self.jobs.running.as_ref();
        match parameter {
            _ if parameter.is_configurable() => self.setting(parameter),
            Parameter::Mission => Some(Value::Text(match running.map(|running| &running.job.kind) {
                Some(Kind::Mission(name) | Kind::Behavior(name)) => name.clone(),
                _ => Text::default(),
            })),
            Parameter::Path => Some(Value::Text(match running.and_then(|running| running.command()) {
                Some(Command::FollowPath(follow)) => self.path_key(&follow.key),
                _ => Text::default(),
            })),
            _ => parameter.nearest(self.measure(parameter)?),
        }
    }

    /// What the behavior in hand is asking for.
    fn wanted(&self) -> Option<Motion> {
        let (order, wanted) = (self.vessel.in_hand.read(|order| order.id)?, self.vessel.wanted.get()?);
        if let (Setpoint::Motion(motion), true) = (wanted.value, wanted.order == Some(order)) {
            Some(motion)
        } else {
            None
        }
    }

    fn commanded_altitude(&self) -> Option<f64> {
        let maneuver = self.vessel.in_hand.read(|order| order.maneuver.clone())?;
        let level = match &maneuver.goal {
            Goal::Waypoints(route) => route.get(self.progress()?.waypoint)?.elevation,
            Goal::Vector(vector) => vector.elevation,
            Goal::Drift(drift) => drift.recovery.elevation,
            _ => None,
        };
        if let Elevation::AboveSeabed(metres) = level?.value { Some(metres) } else { None }
    }

    /// A monitorable number, before it is rounded for the wire.
    pub(super) fn measure(&self, parameter: Parameter) -> Option<f64> {
        use Parameter::*;
        let (nav, running) = (self.live_nav(), self.jobs.running.as_ref());
        let unless = |alert: &str, state: f64| if self.has_alert(alert) { state } else { NORMAL };
        let from_origin = || Some(self.kept.origin().ok()?.offset_to(nav?.position));
        let term = || running?.term().and_then(|(began, deadline)| Some((began, self.due(deadline)?)));
        let compass =
            |angle: tideward_core::Angle| (10.0 * angle.positive().degrees()).round() % 3600.0 / 10.0;
        Some(match parameter {
            UpTime => self.now.seconds().floor(),
            Time => self.wall().seconds().floor(),
            MissionTime => {
                (self.now - running.filter(|running| running.job.kind != Kind::Requests)?.began).floor()
            }
            ControlSsStatus if self.vessel.health.disabled().is_some() => FAILED,
            ControlSsStatus => unless("failsafe.actor_given_up", MARGINAL),
            NavigationSsStatus => nav.map_or(FAILED, |_| unless("failsafe.stale_navigation", MARGINAL)),
            PropulsionSsStatus => unless("failsafe.lost_thrust", FAILED),
            EnergySsStatus => nav?.energy.map(|_| unless("failsafe.low_energy", MARGINAL))?,
            Health => (self.health() as u8).into(),
            ManeuverType => (self.maneuver_kind() as u8).into(),
            PlatformMode => (self.mode() as u8).into(),
            ManeuverIndex => self.jobs.begun.into(),
            PathSegment => self.progress()?.waypoint as f64,
            PathType => match running?.command()? {
                Command::Goto(goto) => (goto.path as u8).into(),
                Command::FollowPath(follow) => (self.path(&follow.key).ok()?.kind as u8).into(),
                _ => return None,
            },
            AvoidingObstacle => u8::from(self.is_avoiding()).into(),
            Latitude => nav?.position.degrees()[0],
            Longitude => nav?.position.degrees()[1],
            OriginOffsetNs => from_origin()?.north,
            OriginOffsetEw => from_origin()?.east,
            Navigation => (self.navigation() as u8).into(),
            TrackError => self.progress()?.cross_track?,
            SpeedOverGround => nav?.speed(),
            SpeedOverWater => nav?.water_speed?,
            CommandedLatitude => self.wanted()?.bound_for?.degrees()[0],
            CommandedLongitude => self.wanted()?.bound_for?.degrees()[1],
            CommandedAltitude => self.commanded_altitude()?,
            CommandedDepth | CommandedSpeed | CommandedBearing | CommandedHeading => {
                match (parameter, self.wanted()?) {
                    (CommandedDepth, Motion { vertical: Vertical::Depth(depth), .. }) => depth,
                    (CommandedSpeed, Motion { thrust: Thrust::Ground(speed) | Thrust::Water(speed), .. }) => {
                        speed.abs()
                    }
                    (CommandedBearing, Motion { aim: Aim::Course(angle), .. })
                    | (CommandedHeading, Motion { aim: Aim::Heading(angle), .. }) => compass(angle),
                    _ => return None,
                }
            }
            CommandedManeuverTimeout => term().map(|(began, end)| end - began)?,
            ManeuverRemainingTime => {
                let sailing =
                    self.progress().map(|progress| progress.to_end.seconds).filter(|seconds| *seconds > 0.0);
                sailing.into_iter().chain(term().map(|(_, end)| end - self.now)).reduce(f64::min)?
            }
            AvailableEnergy => nav?.energy? * self.settings.capacity?,
            Depth => nav?.depth.or(self.vessel.hull.dive.is_none().then_some(0.0))?,
            Altitude => nav?.altitude?,
            Heading => compass(nav?.heading),
            Pitch => nav?.pitch?.degrees(),
            Roll => nav?.roll?.degrees(),
            Bearing => compass(nav?.course()),
            CurrentNortherly => nav?.current?.north,
            CurrentEasterly => nav?.current?.east,
            Current => nav?.current?.length(),
            _ => return None,
        })
    }
}
