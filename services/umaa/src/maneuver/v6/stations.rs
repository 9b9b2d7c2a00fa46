//! Hover, drift and free float.

use tideward_core::maneuver::{Direction, Drift, Goal, Held, Hover, Passage, Steer};
use tideward_model::Invalid;
use tideward_model::v6::*;

use super::terms;
use crate::command::{Ask, Declaration, Given, View};
use crate::maneuver::{Of, Read, until};
use crate::service::Assembly;

pub(crate) fn hover(assembly: &mut Assembly) {
    Declaration::new(translate_hover).reporting(describe_hover).provide(assembly);
}

pub(crate) fn drift(assembly: &mut Assembly) {
    Declaration::new(translate_drift).reporting(describe_drift).provide(assembly);
}

pub(crate) fn free_float(assembly: &mut Assembly) {
    let translate =
        |command: &FreeFloatCommandType, _: &Given| Ok(Ask::sail(Goal::FreeFloat, until(&command.end_time)));
    let describe = |view: &View| FreeFloatExecutionStatusReportType {
        time_free_float_achieved: view.arrival(),
        time_free_float_completed: view.end(),
        ..Default::default()
    };
    Declaration::new(translate).reporting(describe).provide(assembly);
}

fn transit(speed: &SpeedVariantType, elevation: &Option<ElevationVariantType>) -> Read<Passage> {
    let pace = terms::plain_speed(speed).of("transitSpeed")?.into();
    Ok(Passage { pace, elevation: terms::plain_elevation(elevation).of("transitElevation")? })
}

fn heading(required: &DirectionRequirementVariantType) -> Read<Held<Direction>> {
    match terms::steer(required, Steer::Heading)? {
        Held { value: Steer::Heading(value), tolerance } => Ok(Held { value, tolerance }),
        _ => Err(Invalid::new("a hover holds a heading, and not a turn rate")
            .within("DirectionTurnRateRequirementVariantVariant")),
    }
}

/// `controlPriority` has nothing to decide: a hull that can hover is on the surface, so both are always kept.
fn translate_hover(command: &GlobalHoverCommandType, _: &Given) -> Read<Ask> {
    let hover = Hover {
        center: Some(terms::position(&command.position).of("position")?),
        radius: terms::distance(&command.hover_radius),
        heading: command.heading.as_ref().map(heading).transpose().of("heading")?,
        elevation: terms::elevation(&command.elevation).of("elevation")?,
        transit: transit(&command.transit_speed, &command.transit_elevation)?,
    };
    Ok(Ask::sail(Goal::Hover(hover), until(&command.end_time)))
}

/// Within the radius itself, and not merely within its tolerance.
fn inside(view: &View, radius: f64) -> bool {
    view.progress.from_center.is_some_and(|distance| distance <= radius)
}

fn describe_hover(view: &View) -> GlobalHoverExecutionStatusReportType {
    let achieved = &view.progress.achieved;
    let elevation_achieved = achieved.elevation.is_met();
    let subtype = match &view.plan.maneuver.goal {
        Goal::Hover(hover) if view.on_station() => {
            GlobalHoverStateTypeUnion::GlobalHoveringHover(GlobalHoveringHoverType {
                elevation_achieved,
                heading_achieved: hover.heading.map(|_| achieved.direction.is_met()),
                hover_radius_achieved: inside(view, hover.radius.value),
            })
        }
        _ => GlobalHoverStateTypeUnion::GlobalTransitHover(GlobalTransitHoverType {
            elevation_achieved,
            speed_achieved: achieved.speed.is_met(),
        }),
    };
    GlobalHoverExecutionStatusReportType {
        global_hover_state: GlobalHoverStateType { subtype },
        time_hover_achieved: view.arrival(),
        time_hover_completed: view.end(),
        ..Default::default()
    }
}

fn translate_drift(command: &GlobalDriftCommandType, _: &Given) -> Read<Ask> {
    let drift = Drift {
        center: Some(terms::position(&command.position).of("position")?),
        radius: terms::distance(&command.drift_radius),
        capture: None,
        recovery: Passage {
            pace: terms::plain_speed(&command.speed).of("speed")?.into(),
            elevation: terms::elevation(&command.elevation).of("elevation")?,
        },
        transit: transit(&command.transit_speed, &command.transit_elevation)?,
    };
    Ok(Ask::sail(Goal::Drift(drift), until(&command.end_time)))
}

fn describe_drift(view: &View) -> GlobalDriftExecutionStatusReportType {
    let achieved = &view.progress.achieved;
    let elevation_achieved = achieved.elevation.is_met();
    let subtype = match &view.plan.maneuver.goal {
        Goal::Drift(drift) if view.on_station() => {
            GlobalDriftStateTypeUnion::GlobalRegionDrift(GlobalRegionDriftType {
                drift_radius_achieved: inside(view, drift.radius.value),
                elevation_achieved,
            })
        }
        _ => GlobalDriftStateTypeUnion::GlobalTransitDrift(GlobalTransitDriftType {
            elevation_achieved,
            speed_achieved: achieved.speed.is_met(),
        }),
    };
    GlobalDriftExecutionStatusReportType {
        distance_from_reference: view.progress.from_center.unwrap_or_default(),
        global_drift_state: GlobalDriftStateType { subtype },
        time_drift_achieved: view.arrival(),
        time_drift_completed: view.end(),
        ..Default::default()
    }
}
