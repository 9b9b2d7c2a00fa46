//! Racetrack, figure eight and regular polygon.

use tideward_core::maneuver::{Goal, Loops, Pattern, Polygon, Turn};
use tideward_model::v3::*;

use super::terms::{self, Place, in_transit, on_station, transit};
use crate::command::{Ask, Declaration, Given, View};
use crate::maneuver::{Of, until};
use crate::service::Assembly;

fn turn(direction: WaterTurnDirectionEnumType) -> Turn {
    match direction {
        WaterTurnDirectionEnumType::LeftTurn => Turn::Left,
        WaterTurnDirectionEnumType::RightTurn => Turn::Right,
        WaterTurnDirectionEnumType::IntoTheCurrent => Turn::IntoCurrent,
        WaterTurnDirectionEnumType::IntoTheWind => Turn::IntoWind,
        WaterTurnDirectionEnumType::NoValidTurnDirection | WaterTurnDirectionEnumType::VehicleSpecific => {
            Turn::Either
        }
    }
}

macro_rules! shape {
    (Polygon, $command:expr) => {
        Polygon { diameter: $command.diameter, sides: $command.number_sides.try_into().unwrap_or(0) }
    };
    ($loops:ident, $command:expr) => {
        Loops { length: $command.length, radius: $command.radius }
    };
}

macro_rules! pattern {
    (
        $declare:ident: $goal:ident in $place:ty, $command:ty, at $speed:ident,
        $status:ident.$member:ident = $state:ident($union:ident) { $on:ident($on_kind:ident), $to:ident($to_kind:ident) }
    ) => {
        pub(crate) fn $declare(assembly: &mut Assembly) {
            let translate = |command: &$command, given: &Given| {
                let pattern = Pattern {
                    center: terms::center(&command.position, given)?,
                    shape: shape!($goal, command),
                    orientation: terms::heading(&command.orientation).of("orientation")?,
                    turn: turn(command.turn_direction),
                    cross_track: terms::tolerance(command.cross_track_tolerance).of("crossTrackTolerance")?,
                    on_pattern: on_station!(command, $speed)?,
                    transit: transit!(command)?,
                };
                Ok(Ask::sail(Goal::$goal(pattern), until(&command.end_time)))
            };
            let describe = |view: &View| {
                let achieved = &view.progress.achieved;
                let subtype = if view.on_station() {
                    $union::$on($on_kind {
                        elevation_achieved: achieved.elevation.is_met(),
                        position_achieved: achieved.position.is_met(),
                        speed_achieved: achieved.speed.is_met(),
                    })
                } else {
                    $union::$to(in_transit!($to_kind, achieved))
                };
                $status {
                    $member: $state { subtype },
                    time_pattern_achieved: view.arrival(),
                    time_pattern_completed: view.end(),
                    ..Default::default()
                }
            };
            <$place>::prepare(assembly);
            Declaration::new(translate).reporting(describe).provide(assembly);
        }
    };
}

pattern!(
    global_racetrack: Racetrack in Position2D, GlobalRacetrackCommandType, at speed,
    GlobalRacetrackExecutionStatusReportType.global_racetrack_state =
        GlobalRacetrackStateType(GlobalRacetrackStateTypeUnion) {
            GlobalRacetrackPattern(GlobalRacetrackPatternType), GlobalRacetrackTransit(GlobalRacetrackTransitType)
        }
);
pattern!(
    local_racetrack: Racetrack in Position2DPlatformXYZ, LocalRacetrackCommandType, at speed,
    LocalRacetrackExecutionStatusReportType.local_racetrack_state =
        LocalRacetrackStateType(LocalRacetrackStateTypeUnion) {
            LocalRacetrackPattern(LocalRacetrackPatternType), LocalRacetrackTransit(LocalRacetrackTransitType)
        }
);
pattern!(
    global_figure8: Figure8 in Position2D, GlobalFigure8CommandType, at speed,
    GlobalFigure8ExecutionStatusReportType.global_figure8_state =
        GlobalFigure8StateType(GlobalFigure8StateTypeUnion) {
            GlobalFigure8Pattern(GlobalFigure8PatternType), GlobalFigure8Transit(GlobalFigure8TransitType)
        }
);
pattern!(
    local_figure8: Figure8 in Position2DPlatformXYZ, LocalFigure8CommandType, at speed,
    LocalFigure8ExecutionStatusReportType.local_figure8_state =
        LocalFigure8StateType(LocalFigure8StateTypeUnion) {
            LocalFigure8Pattern(LocalFigure8PatternType), LocalFigure8Transit(LocalFigure8TransitType)
        }
);
pattern!(
    global_polygon: Polygon in Position2D, GlobalRegularPolygonCommandType, at speed,
    GlobalRegularPolygonExecutionStatusReportType.global_regular_polygon_state =
        GlobalRegularPolygonStateType(GlobalRegularPolygonStateTypeUnion) {
            GlobalRegularPolygonPattern(GlobalRegularPolygonPatternType),
            GlobalRegularPolygonTransit(GlobalRegularPolygonTransitType)
        }
);
// The release left this command without a `speed`.
pattern!(
    local_polygon: Polygon in Position2DPlatformXYZ, LocalRegularPolygonCommandType, at transit_speed,
    LocalRegularPolygonExecutionStatusReportType.local_regular_polygon_state =
        LocalRegularPolygonStateType(LocalRegularPolygonStateTypeUnion) {
            LocalRegularPolygonPattern(LocalRegularPolygonPatternType),
            LocalRegularPolygonTransit(LocalRegularPolygonTransitTypeType)
        }
);
