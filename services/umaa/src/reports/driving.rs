//! How the vehicle is being driven: its limits, its efforts, and what the guard is doing.

use tideward_core::Vessel;
use tideward_core::avoidance::{Avoidance, Encounter, Influence, Signal};
use tideward_core::maneuver::{Exertion, Goal};
use tideward_core::setpoint::Effort;
use tideward_model::{v3, v6};
use uuid::Uuid;

use crate::Context;
use crate::maneuver::percentages;
use crate::service::Assembly;

fn on_avoidance(vessel: &Vessel, assembly: &Assembly) {
    vessel.avoidance.subscribe(&assembly.bell);
}

fn on_limits(vessel: &Vessel, assembly: &Assembly) {
    vessel.limits.subscribe(&assembly.bell);
}

fn avoidance(context: &Context) -> Avoidance {
    context.vessel.avoidance.get().unwrap_or_default()
}

/// The literal for an influence, by the names that the two releases share and those that they do not.
macro_rules! influence {
    ($release:ident, $influence:expr, $overtaken:ident / $overtaken_badly:ident, $obstacle:ident, $extremis:ident) => {{
        use $release::ContactManeuverInfluenceEnumType::*;
        match ($influence.encounter, $influence.compliant) {
            (Encounter::HeadOn, true) => HeadOnCompliant,
            (Encounter::HeadOn, false) => HeadOnNoncompliant,
            (Encounter::CrossingFromStarboard, true) => CrossingRightCompliant,
            (Encounter::CrossingFromStarboard, false) => CrossingRightNoncompliant,
            (Encounter::CrossingFromPort, true) => CrossingLeftCompliant,
            (Encounter::CrossingFromPort, false) => CrossingLeftNoncompliant,
            (Encounter::Overtaking, true) => OvertakingCompliant,
            (Encounter::Overtaking, false) => OvertakingNoncompliant,
            (Encounter::Overtaken, true) => $overtaken,
            (Encounter::Overtaken, false) => $overtaken_badly,
            (Encounter::Obstacle, _) => $obstacle,
            (Encounter::InExtremis, _) => $extremis,
            (Encounter::Guide, _) => Guide,
        }
    }};
}

pub(crate) fn influence_6(assembly: &mut Assembly) {
    let report = |it: &Influence| v6::ContactManeuverInfluenceReportType {
        influence: influence!(
            v6,
            it,
            OvertakenCompliant / OvertakenNoncompliant,
            StaticAvoidance,
            CollisionAvoidance
        ),
        contact_id: it.contact,
        ..Default::default()
    };
    assembly.stating(on_avoidance, move |context| avoidance(context).influences.iter().map(report).collect());
}

/// This release keys the report by its source alone, so it tells of the gravest influence.
pub(crate) fn influence_3(assembly: &mut Assembly) {
    let report = |it: &Influence| v3::ContactManeuverInfluenceReportType {
        maneuver: influence!(
            v3,
            it,
            BeingOvertakenCompliant / BeingOvertakenNoncompliant,
            ObstacleAvoidance,
            InExtremis
        ),
        contact_id: it.contact,
        ..Default::default()
    };
    let mildness = |it: &&Influence| match it.encounter {
        Encounter::InExtremis => 0,
        Encounter::Obstacle => 2,
        Encounter::Guide => 3,
        _ => 1,
    };
    assembly.stating(on_avoidance, move |context| {
        avoidance(context).influences.iter().min_by_key(mildness).map(report).into_iter().collect()
    });
}

pub(crate) fn signal(assembly: &mut Assembly) {
    use v6::CoordinationSituationalSignalEnumType as Literal;
    assembly.stating(on_avoidance, |context| {
        let current_situation = match avoidance(context).signal {
            None => Literal::None,
            Some(Signal::AlteringToStarboard) => Literal::AlteringCourseToStarboard,
            Some(Signal::AlteringToPort) => Literal::AlteringCourseToPort,
            Some(Signal::GoingAstern) => Literal::OperatingAsternPropulsion,
            Some(Signal::Danger) => Literal::DangerSignal,
        };
        vec![v6::CoordinationSituationalSignalReportType { current_situation, ..Default::default() }]
    });
}

/// The nil contact has the clearance for all. A contact that is being avoided has its own, with its size in it.
pub(crate) fn hazard_avoidance(assembly: &mut Assembly) {
    let on_either = |vessel: &Vessel, assembly: &Assembly| {
        on_avoidance(vessel, assembly);
        on_limits(vessel, assembly);
    };
    assembly.stating(on_either, |context| {
        let each = avoidance(context).influences.into_iter().map(|it| (it.contact, Some(it.standoff)));
        let report = |(contact_id, standoff): (Uuid, Option<f64>)| v6::HazardAvoidanceConfigReportType {
            hazard_avoidance_config: standoff.map(|minimum_standoff| v6::ContactHazardAvoidanceType {
                colregs_config: None,
                minimum_standoff,
            }),
            contact_id,
            ..Default::default()
        };
        each.chain([(Uuid::nil(), context.vessel.limits.get().and_then(|limits| limits.clearance))])
            .map(report)
            .collect()
    });
}

pub(crate) fn driver_config(assembly: &mut Assembly) {
    use v3::*;
    let speed = |speed| {
        Some(SpeedControlType {
            subtype: SpeedControlTypeUnion::SpeedThroughWater(SpeedThroughWater { speed }),
        })
    };
    let depth = |depth| Some(ElevationType { subtype: ElevationTypeUnion::Depth(DepthType { depth }) });
    let rate = |speed: f64| SpeedBSLCapability {
        speed,
        speed_domain: SpeedBSLSpecification {
            lower_limit: vec![-speed],
            step_size: 0.0,
            upper_limit: vec![speed],
        },
        speed_set_point: SpeedBSLRequirement { speed, ..Default::default() },
    };
    assembly.stating(on_limits, move |Context { vessel, .. }| {
        let Some(limits) = vessel.limits.get() else { return Vec::new() };
        let (hull, cruise) = (&vessel.hull, vessel.hull.speed.cruise.min(limits.speed));
        let at_pitch = |way: f64| hull.dive.as_ref().map(|dive| rate(way * dive.max_pitch.sin()));
        vec![DriverConfigReportType {
            max_allowable_speed: speed(limits.speed),
            min_allowable_speed: speed(hull.speed.steerage),
            recommended_speed: speed(cruise),
            max_allowable_turn_rate: Some(hull.fastest_turn(limits.speed)),
            recommended_turn_rate: Some(cruise / hull.turning_radius(cruise, 0.0)),
            max_allowable_elevation: depth(0.0),
            min_allowable_elevation: depth(limits.depth),
            max_elevation_change_rate: at_pitch(limits.speed),
            recommended_elevation_change_rate: at_pitch(cruise),
            ..Default::default()
        }]
    });
}

/// What the hardware was last given, split into what was ordered to resist motion and the rest.
pub(crate) fn exertion(vessel: &Vessel) -> Exertion {
    let applied = vessel.applied.get().unwrap_or_default();
    let ordered = vessel
        .in_hand
        .read(|order| if let Goal::Effort(ordered) = order.maneuver.goal { Some(ordered) } else { None });
    let Some(Exertion { propulsive, resistive }) = ordered.flatten() else {
        return Exertion { propulsive: applied, resistive: Effort::NEUTRAL };
    };
    let [applied, propulsive, resistive] = [applied, propulsive, resistive].map(Effort::axes);
    let resisting: [f64; 6] = std::array::from_fn(|axis| {
        (applied[axis] - propulsive[axis]).clamp(-resistive[axis].abs(), resistive[axis].abs())
    });
    Exertion {
        propulsive: Effort::from_axes(std::array::from_fn(|axis| applied[axis] - resisting[axis])),
        resistive: Effort::from_axes(resisting.map(f64::abs)),
    }
}

/// There is no report while the efforts are not known.
pub(crate) fn primitive_status(assembly: &mut Assembly) {
    assembly.ticking_if(|context| {
        context.vessel.applied.get()?;
        let Exertion { propulsive, resistive } = exertion(&context.vessel);
        let (propulsive_linear_effort, propulsive_rotational_effort) = percentages(propulsive);
        let (resistive_linear_effort, resistive_rotational_effort) = percentages(resistive);
        Some(v3::PrimitiveDriverReportType {
            propulsive_linear_effort,
            propulsive_rotational_effort,
            resistive_linear_effort,
            resistive_rotational_effort,
            ..Default::default()
        })
    });
}
