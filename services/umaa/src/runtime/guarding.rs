//! The two families of services that configure and report the guard.
//!
//! GuardedTeleop is for efforts and velocities, and SelfCollisionAvoidance for every other maneuver.

use tideward_core::Vessel;
use tideward_core::avoidance::{Avoidance, Intervention};
use tideward_core::guarding::{Guarding, Response};
use tideward_model::Invalid;
use tideward_model::v3::{
    CollisionAvoidStateEnumType, CollisionAvoidStatusEnumType, GuardedTeleopCommandType,
    GuardedTeleopConfigReportType, GuardedTeleopReportType, GuardedTeleopSpecsReportType,
    GuardedTeleoperationStatusEnumType, ObstacleAvoidanceEnumType, SelfCollisionAvoidanceCommandType,
    SelfCollisionAvoidanceConfigReportType, SelfCollisionAvoidanceReportType,
    SelfCollisionAvoidanceSpecsReportType,
};

use crate::command::{Ask, Declaration, Given};
use crate::service::Assembly;
use crate::{Context, kept};

/// Both families have the same three literals, each in a type of its own.
macro_rules! responses {
    ($read:ident, $write:ident, $literal:ident) => {
        fn $read(literal: $literal) -> Response {
            match literal {
                $literal::DeviateFromPath => Response::Deviate,
                $literal::StopOnPath => Response::Stop,
                $literal::DoNothing => Response::Ignore,
            }
        }

        fn $write(response: Response) -> $literal {
            match response {
                Response::Deviate => $literal::DeviateFromPath,
                Response::Stop => $literal::StopOnPath,
                Response::Ignore => $literal::DoNothing,
            }
        }
    };
}

responses!(teleop_response, teleop_literal, ObstacleAvoidanceEnumType);
responses!(avoidance_response, avoidance_literal, CollisionAvoidStateEnumType);

fn guarding(context: &Context) -> Guarding {
    context.vessel.guarding_in_force()
}

fn amend(given: &Given, change: impl FnOnce(&mut Guarding) + Send + 'static) -> Ask {
    kept::order(given.context, move |vessel, standing| {
        let mut guarding = vessel.guarding_in_force();
        change(&mut guarding);
        tracing::info!(?guarding, "the guard is configured");
        vessel.guarding.publish(guarding);
        standing.guarding = Some(guarding);
        Ok(())
    })
}

fn on_guarding(vessel: &Vessel, assembly: &Assembly) {
    vessel.guarding.subscribe(&assembly.bell);
}

fn on_intervention(vessel: &Vessel, assembly: &Assembly) {
    on_guarding(vessel, assembly);
    vessel.avoidance.subscribe(&assembly.bell);
}

/// What the guard is doing, if the order in hand is of this family.
fn intervention(context: &Context, teleoperated: bool) -> Option<Intervention> {
    let of_family =
        context.vessel.in_hand.read(|order| order.maneuver.goal.is_teleoperation() == teleoperated)?;
    context.vessel.avoidance.read(|avoidance: &Avoidance| avoidance.intervention)?.filter(|_| of_family)
}

/// Whether the pitch and the roll are measured.
fn tilts_measured(context: &Context) -> [bool; 2] {
    context.vessel.nav.read(|nav| [nav.pitch.is_some(), nav.roll.is_some()]).unwrap_or_default()
}

pub(super) fn teleop_control(assembly: &mut Assembly) {
    kept::takes_orders(assembly);
    let translate = |command: &GuardedTeleopCommandType, given: &Given| {
        let stops = [command.stop_on_pitchover_limit, command.stop_on_rollover_limit];
        let members = [("stopOnPitchoverLimit", "pitch"), ("stopOnRolloverLimit", "roll")];
        for ((asked, measured), (member, tilt)) in
            stops.into_iter().zip(tilts_measured(given.context)).zip(members)
        {
            if asked && !measured {
                return Err(Invalid::new(format!("nothing measures the {tilt}")).within(member));
            }
        }
        let (response, tolerance) = (teleop_response(command.obstacle_avoidance), command.path_tolerance);
        if tolerance < 0.0 {
            return Err(Invalid::new(format!("{tolerance} is below 0")).within("pathTolerance"));
        }
        Ok(amend(given, move |guarding| {
            guarding.teleoperation = response;
            guarding.path_tolerance = (tolerance > 0.0).then_some(tolerance);
            [guarding.stop_on_pitch, guarding.stop_on_roll] = stops;
        }))
    };
    Declaration::new(translate).provide(assembly);
}

pub(super) fn teleop_config(assembly: &mut Assembly) {
    assembly.stating(on_guarding, |context| {
        let guarding = guarding(context);
        vec![GuardedTeleopConfigReportType {
            obstacle_avoidance: teleop_literal(guarding.teleoperation),
            path_tolerance: guarding.path_tolerance.unwrap_or(0.0),
            stop_on_pitchover_limit: guarding.stop_on_pitch,
            stop_on_rollover_limit: guarding.stop_on_roll,
            ..Default::default()
        }]
    });
}

pub(super) fn teleop_specs(assembly: &mut Assembly) {
    assembly.polling(|context| {
        let [supported_pitchover_limit, supported_rollover_limit] = tilts_measured(context);
        GuardedTeleopSpecsReportType {
            supported_avoid_obstacle: true,
            supported_stop_on_obstacle: true,
            supported_pitchover_limit,
            supported_rollover_limit,
            ..Default::default()
        }
    });
}

pub(super) fn teleop_status(assembly: &mut Assembly) {
    use GuardedTeleoperationStatusEnumType as Status;
    assembly.stating(on_intervention, |context| {
        let Guarding { teleoperation, stop_on_pitch, stop_on_roll, .. } = guarding(context);
        let status = match intervention(context, true) {
            Some(Intervention::Deviating) => Status::ActiveAvoidObstacle,
            Some(Intervention::StoppedForContact) => Status::ActiveStopOnObstacle,
            Some(Intervention::StoppedForPitch) => Status::PitchoverLimit,
            Some(Intervention::StoppedForRoll) => Status::RolloverLimit,
            None if teleoperation != Response::Ignore || stop_on_pitch || stop_on_roll => Status::Enabled,
            None => Status::Disabled,
        };
        vec![GuardedTeleopReportType { status, ..Default::default() }]
    });
}

pub(super) fn avoidance_control(assembly: &mut Assembly) {
    kept::takes_orders(assembly);
    let translate = |command: &SelfCollisionAvoidanceCommandType, given: &Given| {
        let priority = u8::try_from(command.priority).map_err(|_| {
            Invalid::new(format!("{} is not from 0 to 255", command.priority)).within("priority")
        })?;
        let response = avoidance_response(command.state);
        Ok(amend(given, move |guarding| (guarding.maneuvers, guarding.priority) = (response, priority)))
    };
    Declaration::new(translate).provide(assembly);
}

pub(super) fn avoidance_config(assembly: &mut Assembly) {
    assembly.stating(on_guarding, |context| {
        let Guarding { maneuvers, priority, .. } = guarding(context);
        let (priority, state) = (priority.into(), avoidance_literal(maneuvers));
        vec![SelfCollisionAvoidanceConfigReportType { priority, state, ..Default::default() }]
    });
}

pub(super) fn avoidance_specs(assembly: &mut Assembly) {
    let specs = SelfCollisionAvoidanceSpecsReportType {
        avoid_obstacle: true,
        stop_on_obstacle: true,
        ..Default::default()
    };
    assembly.stating(|_, _| {}, move |_| vec![specs.clone()]);
}

pub(super) fn avoidance_status(assembly: &mut Assembly) {
    use CollisionAvoidStatusEnumType as Status;
    assembly.stating(on_intervention, |context| {
        let status = match intervention(context, false) {
            Some(Intervention::Deviating) => Status::ActiveAvoidObstacle,
            Some(_) => Status::ActiveStopOnObstacle,
            None if guarding(context).maneuvers == Response::Ignore => Status::Disabled,
            None => Status::Enabled,
        };
        vec![SelfCollisionAvoidanceReportType { status, ..Default::default() }]
    });
}
