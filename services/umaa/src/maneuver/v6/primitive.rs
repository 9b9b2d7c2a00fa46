use tideward_core::maneuver::{Exertion, Goal, Until};
use tideward_model::v6::{PrimitiveDriverCommandType, PrimitiveDriverExecutionStatusReportType};

use crate::command::{Ask, Declaration, Given, View};
use crate::maneuver::{Read, effort, percentages};
use crate::reports::driving::exertion;
use crate::service::Assembly;

pub(crate) fn declare(assembly: &mut Assembly) {
    Declaration::new(translate).reporting(describe).provide(assembly);
}

fn translate(command: &PrimitiveDriverCommandType, _: &Given) -> Read<Ask> {
    let propulsive = effort(&command.propulsive_linear_effort, &command.propulsive_rotational_effort);
    let resistive = effort(&command.resistive_linear_effort, &command.resistive_rotational_effort);
    Ok(Ask::sail(Goal::Effort(Exertion { propulsive, resistive }), Until::Canceled))
}

fn describe(view: &View) -> PrimitiveDriverExecutionStatusReportType {
    let Exertion { propulsive, resistive } = exertion(&view.context.vessel);
    let (propulsive_linear_effort, propulsive_rotational_effort) = percentages(propulsive);
    let (resistive_linear_effort, resistive_rotational_effort) = percentages(resistive);
    PrimitiveDriverExecutionStatusReportType {
        propulsive_linear_effort,
        propulsive_rotational_effort,
        resistive_linear_effort,
        resistive_rotational_effort,
        ..Default::default()
    }
}
