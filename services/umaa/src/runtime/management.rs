//! The life-cycle state and the platform mode. Those that forbid motion are interlocks of the helm.

use serde::{Deserialize, Serialize};
use tideward_core::Vessel;
use tideward_core::control::Commander;
use tideward_core::order::{Cause, Failure};
use tideward_core::store::DAMAGE_INTERLOCK;
use tideward_model::Invalid;
use tideward_model::v3::{
    CoreStateEnumType as Asked, EmergencyStateCommandType, ManagementStateCommandType,
    ManagementStateReportType, PlatformModeCommandType, PlatformModeEnumType as Mode, PlatformModeReportType,
    PlatformModeSpecsReportType, PlatformModeTransitionEnumType,
};
use uuid::Uuid;

use super::refused;
use crate::command::{Declaration, Given};
use crate::kept::{self, Standing};
use crate::service::Assembly;

const STATE_INTERLOCK: &str = "management state";
const MODE_INTERLOCK: &str = "platform mode";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum State {
    #[default]
    Ready,
    Standby,
    Shutdown,
    Emergency,
}

impl State {
    /// It takes two commands to get from an emergency or a shutdown to a vehicle that moves.
    fn after(self, asked: Asked) -> Result<Self, String> {
        match (self, asked) {
            (_, Asked::Initial | Asked::Failure) => {
                Err("INITIAL and FAILURE are reported, not commanded".into())
            }
            (_, Asked::Emergency) => Ok(Self::Emergency),
            (_, Asked::Reset) => Ok(Self::Standby),
            (Self::Ready | Self::Standby | Self::Shutdown, Asked::Shutdown) => Ok(Self::Shutdown),
            (Self::Ready | Self::Standby, Asked::Standby) => Ok(Self::Standby),
            (Self::Ready | Self::Standby, Asked::Ready | Asked::Resume) => Ok(Self::Ready),
            (Self::Shutdown | Self::Emergency, _) => Err(format!("{}; RESET it first", self.words())),
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::Ready => "the management state is READY",
            Self::Standby => "the management state is STANDBY",
            Self::Shutdown => "the management state is SHUTDOWN",
            Self::Emergency => "the management state is EMERGENCY",
        }
    }

    fn reported(self, vessel: &Vessel) -> Asked {
        match self {
            Self::Emergency => Asked::Emergency,
            Self::Shutdown => Asked::Shutdown,
            _ if vessel.health.disabled().is_some() => Asked::Failure,
            Self::Standby => Asked::Standby,
            Self::Ready if vessel.nav.read(|_| ()).is_none() => Asked::Initial,
            Self::Ready => Asked::Ready,
        }
    }
}

/// Sets and lifts the interlocks that the state and the mode call for.
pub(crate) fn enforce(vessel: &Vessel, standing: &Standing) {
    let bars = [
        (STATE_INTERLOCK, (standing.management != State::Ready).then(|| standing.management.words())),
        (MODE_INTERLOCK, standing.maintenance.then_some("the platform mode is MAINTENANCE")),
    ];
    for (name, reason) in bars {
        match reason {
            Some(reason) => vessel.interlocks.set(name, Failure::new(Cause::Interrupted, reason)),
            None => vessel.interlocks.lift(name),
        }
    }
}

/// Anybody may declare an emergency. Every other change is the holder's to make.
fn change(vessel: &Vessel, standing: &mut Standing, source: Uuid, next: State) -> Result<(), Failure> {
    if let Some(reason) = vessel.control.bars(Commander::Umaa(source)).filter(|_| next != State::Emergency) {
        return Err(refused(reason));
    }
    standing.management = next;
    enforce(vessel, standing);
    Ok(())
}

pub(super) fn state(assembly: &mut Assembly) {
    let manage = |command: &ManagementStateCommandType, given: &Given| {
        let (asked, source) = (command.state, command.source);
        State::Ready.after(asked).map_err(|reason| Invalid::new(reason).within("state"))?;
        Ok(kept::order(given.context, move |vessel, standing| {
            change(vessel, standing, source, standing.management.after(asked).map_err(refused)?)?;
            // At sea nobody can remove a file. The vehicle is in STANDBY now, so this moves nothing.
            if asked == Asked::Reset {
                vessel.interlocks.lift(DAMAGE_INTERLOCK);
            }
            Ok(())
        }))
    };
    let alarm = |command: &EmergencyStateCommandType, given: &Given| {
        let (emergency, source) = (command.emergency_state, command.source);
        Ok(kept::order(given.context, move |vessel, standing| {
            let next = match (emergency, standing.management) {
                (true, _) => State::Emergency,
                (false, State::Emergency) => State::Standby,
                (false, state) => state,
            };
            change(vessel, standing, source, next)
        }))
    };
    kept::takes_orders(assembly);
    Declaration::new(manage).open_to_all().provide(assembly);
    Declaration::new(alarm).open_to_all().provide(assembly);
    assembly.polling(|context| ManagementStateReportType {
        state: context.kept.standing(|standing| standing.management).reported(&context.vessel),
        ..Default::default()
    });
}

pub(super) fn mode_control(assembly: &mut Assembly) {
    let translate = |command: &PlatformModeCommandType, given: &Given| {
        let mode = command.mode;
        if mode == Mode::Training {
            return Err(Invalid::new("there is no training mode; rehearse with the simulator").within("mode"));
        }
        Ok(kept::order(given.context, move |vessel, standing| {
            standing.maintenance = mode == Mode::Maintenance;
            enforce(vessel, standing);
            Ok(())
        }))
    };
    kept::takes_orders(assembly);
    Declaration::new(translate).provide(assembly);
}

pub(super) fn mode_specs(assembly: &mut Assembly) {
    let specs = PlatformModeSpecsReportType {
        supported_maintenance: true,
        supported_standard_operating: true,
        ..Default::default()
    };
    assembly.stating(|_, _| {}, move |_| vec![specs.clone()]);
}

pub(super) fn mode_status(assembly: &mut Assembly) {
    assembly.stating(
        |vessel, assembly| vessel.interlocks.subscribe(&assembly.bell),
        |context| {
            let maintenance = context.vessel.interlocks.all().contains_key(MODE_INTERLOCK);
            let mode = if maintenance { Mode::Maintenance } else { Mode::StandardOperating };
            vec![PlatformModeReportType {
                mode,
                status: PlatformModeTransitionEnumType::Active,
                ..Default::default()
            }]
        },
    );
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn only_a_reset_leads_out_of_an_emergency_and_never_to_motion(commands in prop::collection::vec(0..8usize, 1..20)) {
            use Asked::*;
            let mut state = State::default();
            for asked in commands.iter().map(|n| [Emergency, Failure, Initial, Ready, Reset, Resume, Shutdown, Standby][*n]) {
                let next = state.after(asked).unwrap_or(state);
                if state == State::Emergency {
                    prop_assert_eq!(next, if asked == Reset { State::Standby } else { State::Emergency });
                }
                prop_assert!(next != State::Ready || matches!(state, State::Ready | State::Standby));
                state = next;
            }
        }
    }
}
