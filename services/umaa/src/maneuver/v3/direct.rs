//! The two services that drive the vehicle directly: by velocities, and by efforts.

use tideward_core::maneuver::{BodyVelocity, Exertion, Goal, Until};
use tideward_model::Invalid;
use tideward_model::v3::{
    PrimitiveDriverCommandType, VelocityCommandType, VelocityCommandTypeEnumType as Kind,
    VelocityExecutionStatusReportType,
};

use crate::command::{Ask, Declaration, Given, View};
use crate::maneuver::{Of, Read, effort};
use crate::service::Assembly;

pub(crate) fn primitive(assembly: &mut Assembly) {
    let translate = |command: &PrimitiveDriverCommandType, _: &Given| {
        let propulsive = effort(&command.propulsive_linear_effort, &command.propulsive_rotational_effort);
        let resistive = effort(&command.resistive_linear_effort, &command.resistive_rotational_effort);
        Ok(Ask::sail(Goal::Effort(Exertion { propulsive, resistive }), Until::Canceled))
    };
    Declaration::new(translate).provide(assembly);
}

pub(crate) fn velocity(assembly: &mut Assembly) {
    let members = &[("yaw rate", "yawRateZ"), ("pitch rate", "pitchRateY"), ("roll rate", "rollRateX")];
    Declaration::new(translate_velocity).reporting(describe_velocity).naming(members).provide(assembly);
}

fn translate_velocity(command: &VelocityCommandType, _: &Given) -> Read<Ask> {
    let over_ground = match command.command_type {
        Kind::CurrentCommandSog => true,
        Kind::CurrentCommandSrm => false,
        _ => {
            let reason = "only CURRENT_COMMAND_SOG and CURRENT_COMMAND_SRM are taken; defaults and limits are set in config";
            return Err(Invalid::new(reason)).of("commandType");
        }
    };
    let velocity = BodyVelocity {
        forward: command.velocity.forward_speed,
        starboard: command.velocity.right_speed,
        down: command.velocity.down_speed,
        roll_rate: command.attitude_rate.roll_rate_x,
        pitch_rate: command.attitude_rate.pitch_rate_y,
        yaw_rate: command.attitude_rate.yaw_rate_z,
        over_ground,
    };
    Ok(Ask::sail(Goal::Velocity(velocity), Until::Canceled))
}

fn describe_velocity(view: &View) -> VelocityExecutionStatusReportType {
    let achieved = &view.progress.achieved;
    VelocityExecutionStatusReportType {
        down_speed_achieved: achieved.elevation.is_met(),
        forward_speed_achieved: achieved.speed.is_met(),
        pitch_rate_achieved: achieved.pitch.is_met(),
        right_speed_achieved: achieved.sideways.is_met(),
        roll_rate_achieved: achieved.roll.is_met(),
        yaw_rate_achieved: achieved.direction.is_met(),
        ..Default::default()
    }
}
