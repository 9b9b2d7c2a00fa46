use tideward_core::maneuver::{Goal, Held, Passage, Stationkeep, Tolerance};
use tideward_model::v3::{
    BearingAngleEnumType, StationkeepCommandType, StationkeepExecutionStatusReportType, StationkeepStateType,
    StationkeepStateTypeUnion, StationkeepingStationkeepType, TransitStationkeepType,
};

use super::terms::{self, in_transit};
use crate::command::{Ask, Declaration, Given, View};
use crate::maneuver::{Of, Read, until};
use crate::service::Assembly;

pub(crate) fn declare(assembly: &mut Assembly) {
    Declaration::new(translate)
        .reporting(describe)
        .naming(&[("contact", "contactTrackID")])
        .provide(assembly);
}

fn translate(command: &StationkeepCommandType, _: &Given) -> Read<Ask> {
    let speed_tolerance = terms::tolerance(command.transit_speed_tolerance).of("transitSpeedTolerance")?;
    let goal = Stationkeep {
        contact: command.contact_track_id,
        range: Held {
            value: command.range,
            tolerance: terms::tolerance(command.range_tolerance).of("rangeTolerance")?,
        },
        bearing: Held {
            value: terms::angle(command.bearing).of("bearing")?,
            tolerance: terms::tolerance(command.bearing_tolerance).of("bearingTolerance")?,
        },
        relative: command.angle_type == BearingAngleEnumType::Ownship,
        closing_speed: Some(command.closing_speed),
        transit: Passage {
            pace: terms::pace(&command.transit_speed, speed_tolerance).of("transitSpeed")?,
            elevation: None,
        },
    };
    Ok(Ask::sail(Goal::Stationkeep(goal), until(&command.end_time)))
}

fn describe(view: &View) -> StationkeepExecutionStatusReportType {
    let Goal::Stationkeep(goal) = &view.plan.maneuver.goal else { return Default::default() };
    let (achieved, sighting) = (&view.progress.achieved, view.progress.contact.unwrap_or_default());
    let subtype = if view.on_station() {
        StationkeepStateTypeUnion::StationkeepingStationkeep(StationkeepingStationkeepType {
            bearing_to_contact_achieved: achieved.direction.is_met(),
            elevation_achieved: achieved.elevation.is_met(),
            range_achieved: achieved.position.is_met(),
        })
    } else {
        StationkeepStateTypeUnion::TransitStationkeep(in_transit!(TransitStationkeepType, achieved))
    };
    let width = |tolerance: Option<Tolerance>| tolerance.map_or(0.0, |tolerance| tolerance.above);
    StationkeepExecutionStatusReportType {
        angle_type: if goal.relative { BearingAngleEnumType::Ownship } else { BearingAngleEnumType::North },
        bearing: sighting.bearing.radians(),
        bearing_tolerance: width(goal.bearing.tolerance),
        closing_speed: sighting.closing_speed,
        contact_lost: sighting.lost,
        contact_track_id: goal.contact,
        range: sighting.range,
        range_tolerance: width(goal.range.tolerance),
        stationkeep_state: StationkeepStateType { subtype },
        time_stationkeep_completed: view.end(),
        time_stationskeep_achieved: view.arrival(),
        ..Default::default()
    }
}
