//! The life-cycle state and the platform mode. Those that forbid motion are interlocks of the helm.

use std::sync::Arc;

use parking_lot::Mutex;
use tideward_core::Vessel;
use tideward_core::control::Commander;
use tideward_core::order::{Cause, Failure};
use tideward_model::Invalid;
use tideward_model::v3::{
    CoreStateEnumType as Asked, EmergencyStateCommandType, ManagementStateCommandType,
    ManagementStateReportType, PlatformModeCommandType, PlatformModeEnumType as Mode, PlatformModeReportType,
    PlatformModeSpecsReportType, PlatformModeTransitionEnumType,
};
use uuid::Uuid;

use super::refused;
use crate::command::{Ask, Declaration, Given};
use crate::service::Assembly;

const STATE_INTERLOCK: &str = "management state";
const MODE_INTERLOCK: &str = "platform mode";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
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

/// Anybody may declare an emergency. Every other change is the holder's to make.
fn change(
    state: &Arc<Mutex<State>>,
    given: &Given,
    source: Uuid,
    next: impl Fn(State) -> Result<State, String> + Send + 'static,
) -> Ask {
    let (state, vessel) = (state.clone(), given.context.vessel.clone());
    Ask::at_once(move |_| {
        let mut state = state.lock();
        let next = next(*state).map_err(refused)?;
        if let Some(reason) =
            vessel.control.bars(Commander::Umaa(source)).filter(|_| next != State::Emergency)
        {
            return Err(refused(reason));
        }
        *state = next;
        match next {
            State::Ready => vessel.interlocks.lift(STATE_INTERLOCK),
            _ => vessel.interlocks.set(STATE_INTERLOCK, Failure::new(Cause::Interrupted, next.words())),
        }
        Ok(())
    })
}

pub(super) fn state(assembly: &mut Assembly) {
    let state = Arc::new(Mutex::default());
    let (managed, alarmed) = (state.clone(), state.clone());
    let manage = move |command: &ManagementStateCommandType, given: &Given| {
        let asked = command.state;
        State::Ready.after(asked).map_err(|reason| Invalid::new(reason).within("state"))?;
        Ok(change(&managed, given, command.source, move |state| state.after(asked)))
    };
    let alarm = move |command: &EmergencyStateCommandType, given: &Given| {
        let emergency = command.emergency_state;
        Ok(change(&alarmed, given, command.source, move |state| {
            Ok(match (emergency, state) {
                (true, _) => State::Emergency,
                (false, State::Emergency) => State::Standby,
                (false, _) => state,
            })
        }))
    };
    Declaration::new(manage).open_to_all().provide(assembly);
    Declaration::new(alarm).open_to_all().provide(assembly);
    assembly.polling(move |context| ManagementStateReportType {
        state: state.lock().reported(&context.vessel),
        ..Default::default()
    });
}

pub(super) fn mode_control(assembly: &mut Assembly) {
    let translate = |command: &PlatformModeCommandType, given: &Given| {
        let (mode, vessel) = (command.mode, given.context.vessel.clone());
        if mode == Mode::Training {
            return Err(Invalid::new("there is no training mode; rehearse with the simulator").within("mode"));
        }
        Ok(Ask::at_once(move |_| {
            if mode == Mode::Maintenance {
                vessel.interlocks.set(
                    MODE_INTERLOCK,
                    Failure::new(Cause::Interrupted, "the platform mode is MAINTENANCE"),
                );
            } else {
                vessel.interlocks.lift(MODE_INTERLOCK);
            }
            Ok(())
        }))
    };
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
