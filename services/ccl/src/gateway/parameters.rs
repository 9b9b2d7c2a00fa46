//! The system parameters: what each is until a peer sets it, and what it may be set to.

use tideward_core::Position;
use tideward_core::avoidance::Limits;
use tideward_core::maneuver::SpeedMode;
use tideward_core::restriction::Restriction;

use super::dispatch::Taken;
use super::post::Caller;
use super::regions::Volume;
use super::{Answer, Gateway, Kept, Refusal, beyond, refuse, terms};
use crate::codec::{
    Access, Address, Assignment, Authority, Gps, Number, Parameter, ParameterFailure, Report, Role, Status,
    Text, Value,
};

/// The name of the restriction, and of the alert when it cannot be put in force.
pub(super) const ALERT: &str = "ccl limits";
pub(super) const LIMITS: [Parameter; 3] = [Parameter::MaxSpeed, Parameter::MaxDepth, Parameter::MinAltitude];
/// Seconds.
const USUAL_PERIOD: f64 = 10.0;
const USUAL_FIX_TIMEOUT: f64 = 60.0;
const SHORTEST_SILENCE: f64 = 10.0;
/// Metres.
const USUAL_DEPTH_TOLERANCE: f64 = 1.0;

impl Kept {
    pub(super) fn get(&self, parameter: Parameter) -> Option<&Value> {
        self.parameters.iter().find(|set| set.parameter == parameter).map(|set| &set.value)
    }

    pub(super) fn assign(&mut self, parameter: Parameter, value: Value) {
        self.parameters.retain(|set| set.parameter != parameter);
        self.parameters.push(Assignment { parameter, value });
    }

    pub(super) fn number(&self, parameter: Parameter) -> Option<f64> {
        self.get(parameter)?.number()
    }

    pub(super) fn needed(&self, parameter: Parameter) -> Answer<f64> {
        self.number(parameter).ok_or_else(|| unset(parameter))
    }

    pub(super) fn text(&self, parameter: Parameter) -> Text {
        if let Some(Value::Text(text)) = self.get(parameter) { text.clone() } else { Text::default() }
    }

    pub(super) fn authority(&self) -> Authority {
        if let Some(Value::Authority(rank)) = self.get(Parameter::Authority) {
            *rank
        } else {
            Authority::default()
        }
    }

    pub(super) fn origin(&self) -> Answer<Position> {
        match self.get(Parameter::NavigationOrigin) {
            Some(Value::Position(degrees)) => terms::position(*degrees),
            _ => Err(unset(Parameter::NavigationOrigin)),
        }
    }

    pub(super) fn fix_timeout(&self) -> f64 {
        if let Some(Value::Gps(gps)) = self.get(Parameter::GpsConfiguration) {
            gps.timeout.value()
        } else {
            USUAL_FIX_TIMEOUT
        }
    }
}

fn name_of(parameter: Parameter) -> String {
    serde_json::json!(parameter).to_string().replace('"', "")
}

fn unset(parameter: Parameter) -> Refusal {
    Refusal::new(Status::InsufficientInformation, format!("{} is not set", name_of(parameter)))
}

fn within(value: &Value, least: f64, most: f64) -> Answer<()> {
    match value.number() {
        // A limit that was read from the vehicle has been rounded to a single.
        Some(number) if (least as f32..=most as f32).contains(&(number as f32)) => Ok(()),
        _ => beyond(format!("it is not from {least} to {most}")),
    }
}

/// Tideward's failsafes, its compass card and its links are set in its own config.
pub(super) fn is_supported(parameter: Parameter) -> bool {
    use Parameter::*;
    let failure_convention = (OtherFailureConvention..=PressureOobConvention).contains(&parameter);
    !failure_convention
        && !matches!(
            parameter,
            NetworkConfiguration
                | EnergyStrategy
                | LowEnergyLimit
                | MagneticDeviation
                | TimezoneOffset
                | Custom(_)
        )
}

impl Gateway {
    /// What is in force, with what was set a moment ago and the guard has yet to see.
    pub(super) fn limits(&self) -> Limits {
        let mut limits = self.allowed.limits;
        for restriction in self.vessel.restrictions.in_force.get().unwrap_or_default().values() {
            limits.speed = restriction.max_speed.map_or(limits.speed, |speed| speed.min(limits.speed));
            limits.depth = restriction.max_depth.map_or(limits.depth, |depth| depth.min(limits.depth));
            limits.altitude =
                limits.altitude.map(|least| least.max(restriction.min_altitude.unwrap_or(least)));
        }
        limits
    }

    pub(super) fn speed_parameter(&self, parameter: Parameter) -> f64 {
        let (hull, most) = (&self.vessel.hull, self.limits().speed);
        let usual = match parameter {
            Parameter::MaxSpeed => return most,
            Parameter::MinSpeed => hull.mode_speed(SpeedMode::Slow),
            Parameter::StationKeepSpeed => hull.mode_speed(SpeedMode::Economy),
            _ => hull.speed.cruise,
        };
        let least = self.kept.number(Parameter::MinSpeed).unwrap_or(0.0);
        self.kept.number(parameter).unwrap_or(usual).max(least).min(most)
    }

    /// The value in force of a configurable parameter that is a number.
    pub(super) fn usual(&self, parameter: Parameter) -> Option<f64> {
        use Parameter::*;
        let usual = match parameter {
            MaxSpeed | CruiseSpeed | MinSpeed | StationKeepSpeed => {
                return Some(self.speed_parameter(parameter));
            }
            MaxDepth => return Some(self.limits().depth),
            MinAltitude => return self.limits().altitude,
            LocationRadiusTolerance => Some(self.vessel.hull.capture_radius()),
            LocationDepthTolerance => Some(USUAL_DEPTH_TOLERANCE),
            ReportUpdatePeriod => Some(USUAL_PERIOD),
            MissionRole
            | OperationsMode
            | ConfiguredManeuverTimeout
            | ConfiguredMonitorTimeout
            | NoContactInterval => Some(0.0),
            _ => None,
        };
        self.kept.number(parameter).or(usual)
    }

    /// The value in force of any configurable parameter.
    pub(super) fn setting(&self, parameter: Parameter) -> Option<Value> {
        match parameter {
            Parameter::Authority => Some(Value::Authority(self.kept.authority())),
            Parameter::VipAddress => Some(Value::Address(self.address())),
            _ if LIMITS.contains(&parameter)
                || matches!(self.kept.get(parameter), None | Some(Value::Number(_))) =>
            {
                let gps = Gps { always_on_surface: true, timeout: Number::new(USUAL_FIX_TIMEOUT) };
                let gps = (parameter == Parameter::GpsConfiguration).then_some(Value::Gps(gps));
                gps.or_else(|| parameter.nearest(self.usual(parameter)?))
            }
            _ => self.kept.get(parameter).cloned(),
        }
    }

    pub(super) fn address(&self) -> Address {
        if let Some(Value::Address(address)) = self.kept.get(Parameter::VipAddress) {
            *address
        } else {
            self.settings.address
        }
    }

    pub(super) fn enforce_limits(&self, kept: &Kept) -> Answer<()> {
        let [max_speed, max_depth, min_altitude] = LIMITS.map(|limit| kept.number(limit));
        if max_speed.or(max_depth).or(min_altitude).is_none() {
            return Ok(());
        }
        let restriction = Restriction { max_speed, max_depth, min_altitude, ..Default::default() };
        self.vessel.restrictions.set(ALERT, restriction).or_else(beyond)?;
        self.vessel.health.clear(ALERT);
        Ok(())
    }

    /// Those that can be set are, whatever becomes of the others.
    pub(super) fn set_parameters(&mut self, caller: &Caller, assignments: &[Assignment]) -> Answer<Taken> {
        if assignments.is_empty() {
            return refuse(Status::InsufficientInformation, "it names no parameter");
        }
        let (mut failures, mut refusals) = (Vec::new(), Vec::new());
        for Assignment { parameter, value } in assignments {
            let (access, refusal) = match *parameter {
                _ if !parameter.is_configurable() => {
                    (Access::NotConfigurable, Refusal::new(Status::Failure, "it can only be read"))
                }
                _ if !is_supported(*parameter) => {
                    (Access::NotSupported, Refusal::new(Status::Failure, "it is not supported"))
                }
                _ => match self.set_parameter(caller, *parameter, value) {
                    Ok(()) => continue,
                    Err(refusal) if refusal.status == Status::InsufficientAuthority => {
                        (Access::NoPermission, refusal)
                    }
                    Err(refusal) => (Access::Failure, refusal),
                },
            };
            failures.push(ParameterFailure {
                parameter: *parameter,
                access,
                initialized: self.setting(*parameter).is_some(),
            });
            refusals.push((refusal.status, format!("{}: {}", name_of(*parameter), refusal.reason)));
        }
        if failures.len() < assignments.len() {
            self.save();
        }
        let Some((status, _)) = refusals.first().cloned() else { return Ok(Taken::Done) };
        let reasons: Vec<_> = refusals.into_iter().map(|(_, reason)| reason).collect();
        Ok(Taken::Failed(Refusal::new(status, reasons.join("; ")), Some(Report::FailedParameters(failures))))
    }

    fn set_parameter(&mut self, caller: &Caller, parameter: Parameter, value: &Value) -> Answer<()> {
        use Parameter::*;
        let (hull, own) = (&self.vessel.hull, self.allowed.limits);
        let (slowest, lowest) = (hull.speed.steerage.max(0.1), own.altitude.unwrap_or(0.0));
        let mut kept = self.kept.clone();
        match (parameter, value) {
            (MaxDepth | MinAltitude | ConfiguredAltitude, _) if hull.dive.is_none() => {
                beyond("the hull does not dive")
            }
            (_, Value::Authority(rank)) if *rank > caller.rank => {
                refuse(Status::InsufficientAuthority, "it is above the authority of the request")
            }
            (_, Value::Address(address)) if !address.is_single() => beyond("it is an address for everyone"),
            (_, Value::Position(degrees)) => terms::position(*degrees).map(drop),
            (_, Value::Gps(gps)) if gps.timeout.raw() == 0 => beyond("its timeout is 0"),
            (_, Value::Region(region)) if region.center.is_none() && region.depth.is_none() => {
                kept.moat.clear();
                Ok(())
            }
            (_, Value::Region(region)) => {
                kept.moat = self.fence_of(&Volume::new(region, false, &kept)?, !region.outside)?;
                Ok(())
            }
            (ConfiguredPath, Value::Text(key)) if !key.is_empty() => self.path(key).map(drop),
            (AbortConvention, Value::Text(name)) if !name.is_empty() && self.settings.folder.is_none() => {
                refuse(Status::NotFound, "the vehicle has no ccl.folder of missions")
            }
            (MissionRole, _) => within(value, 0.0, (Role::TimeCriticalStrike as u8).into()),
            (OperationsMode, _) => within(value, 0.0, 0.0).or(beyond("the vehicle has no covert mode")),
            (MaxDepth | ConfiguredDepth, _) => within(value, 0.0, own.depth),
            (MinAltitude | ConfiguredAltitude, _) => within(value, lowest, 1000.0),
            (ConfiguredLatitude, _) => within(value, -90.0, 90.0),
            (ConfiguredLongitude, _) => within(value, -180.0, 180.0),
            (MaxSpeed, _) => within(value, slowest, own.speed),
            (ConfiguredSpeed | CruiseSpeed | MinSpeed | StationKeepSpeed, _) => {
                within(value, slowest, self.limits().speed)
            }
            (LocationRadiusTolerance | LocationDepthTolerance, _) => within(value, 0.1, 10_000.0),
            (ReportUpdatePeriod, _) if value.number() == Some(0.0) => beyond("it is at least 1 s"),
            (NoContactInterval, _) if value.number() != Some(0.0) => {
                within(value, SHORTEST_SILENCE, u32::MAX.into())
            }
            _ => Ok(()),
        }?;
        kept.assign(parameter, value.clone());
        match parameter {
            OperationsRegion => self.enforce_fences(&kept)?,
            _ if LIMITS.contains(&parameter) => self.enforce_limits(&kept)?,
            _ => {}
        }
        self.kept = kept;
        Ok(())
    }
}
