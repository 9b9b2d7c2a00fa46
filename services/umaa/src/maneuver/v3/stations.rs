//! Hover and drift.

use tideward_core::maneuver::{Drift, Goal, Held, Hover};
use tideward_model::v3::*;

use super::terms::{self, Place, in_transit, on_station, transit};
use crate::command::{Ask, Declaration, Given, View};
use crate::maneuver::{Of, until};
use crate::service::Assembly;

// `controlPriority` has nothing to decide: a hull that can hover is on the surface, so both are always kept.
macro_rules! hover {
    (
        $declare:ident in $place:ty, $command:ty,
        $status:ident.$member:ident = $state:ident($union:ident) { $on:ident($on_kind:ident), $to:ident($to_kind:ident) }
    ) => {
        pub(crate) fn $declare(assembly: &mut Assembly) {
            let translate = |command: &$command, given: &Given| {
                let tolerance = terms::tolerance(command.heading_tolerance).of("headingTolerance")?;
                let heading = command.heading.as_ref().map(terms::heading).transpose().of("heading")?;
                let hover = Hover {
                    center: terms::center(&command.position, given)?,
                    radius: terms::amount(command.position_tolerance).of("positionTolerance")?.into(),
                    heading: heading.map(|value| Held { value, tolerance }),
                    elevation: terms::elevation(
                        &command.elevation,
                        terms::tolerance(command.elevation_tolerance).of("elevationTolerance")?,
                    ),
                    transit: transit!(command)?,
                };
                Ok(Ask::sail(Goal::Hover(hover), until(&command.end_time)))
            };
            let describe = |view: &View| {
                let achieved = &view.progress.achieved;
                let elevation_achieved = achieved.elevation.is_met();
                let subtype = match &view.plan.maneuver.goal {
                    Goal::Hover(hover) if view.on_station() => $union::$on($on_kind {
                        elevation_achieved,
                        heading_achieved: hover.heading.is_none() || achieved.direction.is_met(),
                        position_achieved: achieved.position.is_met(),
                    }),
                    _ => {
                        $union::$to($to_kind { elevation_achieved, speed_achieved: achieved.speed.is_met() })
                    }
                };
                $status {
                    $member: $state { subtype },
                    time_hover_achieved: view.arrival(),
                    time_hover_completed: view.end(),
                }
            };
            <$place>::prepare(assembly);
            Declaration::new(translate)
                .reporting(describe)
                .naming(&[("hover radius", "positionTolerance")])
                .provide(assembly);
        }
    };
}

macro_rules! drift {
    (
        $declare:ident in $place:ty, $command:ty,
        $status:ident.$member:ident = $state:ident($union:ident) { $on:ident($on_kind:ident), $to:ident($to_kind:ident) }
    ) => {
        pub(crate) fn $declare(assembly: &mut Assembly) {
            let translate = |command: &$command, given: &Given| {
                let drift = Drift {
                    center: terms::center(&command.position, given)?,
                    radius: terms::amount(command.drift_tolerance).of("driftTolerance")?.into(),
                    capture: Some(terms::amount(command.position_tolerance).of("positionTolerance")?),
                    recovery: on_station!(command, speed)?,
                    transit: transit!(command)?,
                };
                Ok(Ask::sail(Goal::Drift(drift), until(&command.end_time)))
            };
            let describe = |view: &View| {
                let achieved = &view.progress.achieved;
                let subtype = if view.on_station() {
                    $union::$on($on_kind {
                        elevation_achieved: achieved.elevation.is_met(),
                        position_achieved: achieved.position.is_met(),
                    })
                } else {
                    $union::$to(in_transit!($to_kind, achieved))
                };
                $status {
                    distance_from_reference: view.progress.from_center.unwrap_or_default(),
                    $member: $state { subtype },
                    time_drift_achieved: view.arrival(),
                    time_drift_completed: view.end(),
                    ..Default::default()
                }
            };
            <$place>::prepare(assembly);
            Declaration::new(translate)
                .reporting(describe)
                .naming(&[("drift radius", "driftTolerance")])
                .provide(assembly);
        }
    };
}

hover!(
    global_hover in Position2D, GlobalHoverCommandType,
    GlobalHoverExecutionStatusReport.global_hover_state = GlobalHoverStateType(GlobalHoverStateTypeUnion) {
        GlobalHoveringHover(GlobalHoveringHoverType), GlobalTransitHover(GlobalTransitHoverType)
    }
);
hover!(
    local_hover in Position2DPlatformXYZ, LocalHoverCommandType,
    LocalHoverExecutionStatusReport.local_hover_state = LocalHoverStateType(LocalHoverStateTypeUnion) {
        LocalHoveringHover(LocalHoveringHoverType), LocalTransitHover(LocalTransitHoverType)
    }
);
drift!(
    global_drift in Position2D, GlobalDriftCommandType,
    GlobalDriftExecutionStatusReportType.global_drift_state = GlobalDriftStateType(GlobalDriftStateTypeUnion) {
        GlobalRegionDrift(GlobalRegionDriftType), GlobalTransitDrift(GlobalTransitDriftType)
    }
);
drift!(
    local_drift in Position2DPlatformXYZ, LocalDriftCommandType,
    LocalDriftExecutionStatusReportType.local_drift_state = LocalDriftStateType(LocalDriftStateTypeUnion) {
        LocalRegionDrift(LocalRegionDriftType), LocalTransitDrift(LocalTransitDriftType)
    }
);
