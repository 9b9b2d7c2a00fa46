use tideward_core::maneuver::{Goal, Steer, Trim, Vector};
use tideward_model::v6::{
    DirectionModeEnumType, GlobalVectorCommandType, GlobalVectorExecutionStatusReportType,
};

use super::terms;
use crate::command::{Ask, Declaration, Given, View};
use crate::maneuver::{Of, Read, until};
use crate::service::Assembly;

pub(crate) fn declare(assembly: &mut Assembly) {
    Declaration::new(translate).reporting(describe).provide(assembly);
}

fn translate(command: &GlobalVectorCommandType, _: &Given) -> Read<Ask> {
    let mode =
        if command.direction_mode == DirectionModeEnumType::Course { Steer::Course } else { Steer::Heading };
    let vector = Vector {
        steer: terms::steer(&command.direction, mode).of("direction")?,
        speed: terms::speed(&command.speed).of("speed")?,
        elevation: terms::elevation(&command.elevation).of("elevation")?,
        dive_pitch: command
            .depth_change_pitch
            .as_ref()
            .map(terms::pitch)
            .transpose()
            .of("depthChangePitch")?,
        trim: Trim::default(),
    };
    Ok(Ask::sail(Goal::Vector(vector), until(&command.end_time)))
}

fn describe(view: &View) -> GlobalVectorExecutionStatusReportType {
    let achieved = &view.progress.achieved;
    GlobalVectorExecutionStatusReportType {
        direction_achieved: achieved.direction.is_met(),
        elevation_achieved: achieved.elevation.is_met(),
        speed_achieved: achieved.speed.is_met(),
        ..Default::default()
    }
}
