//! Every service that Tideward provides.

use tideward_core::document::{BadValue, within};
use tideward_core::text;
use tideward_model::Release::{self, V3, V6};

use crate::maneuver::{v3, v6};
use crate::reports::{contacts, driving, environment, motion, wind};
use crate::service::{Assembly, Service};
use crate::{OTHERS, Settings, devices, reports, runtime};

const fn service(name: &'static str, release: Release, declare: fn(&mut Assembly)) -> Service {
    Service::new(name, release, declare)
}

const fn periodic(name: &'static str, release: Release, rate: f64, declare: fn(&mut Assembly)) -> Service {
    Service { rate: Some(rate), ..Service::new(name, release, declare) }
}

pub fn catalogue() -> impl Iterator<Item = &'static Service> + Clone {
    [AWARENESS_AND_MANEUVER, reports::health::SERVICES, runtime::SERVICES, devices::SERVICES]
        .into_iter()
        .flatten()
}

static AWARENESS_AND_MANEUVER: &[Service] = &[
    // Situational Awareness 6.0
    service("ContactCOLREGSClassificationStatus", V6, contacts::colregs_classification),
    periodic("ContactReport", V6, 1.0, contacts::report),
    service("ContactVisualClassificationStatus", V6, contacts::visual_classification),
    periodic("DateTimeStatus", V6, 1.0, environment::date_time),
    periodic("ECEFPoseStatus", V6, 1.0, motion::ecef_pose),
    periodic("GlobalPoseStatus", V6, 10.0, motion::global_pose),
    service("MagneticVariationSpecs", V6, environment::magnetic_specs),
    service("MagneticVariationStatus", V6, environment::magnetic_variation),
    service("SeaStateReport", V6, environment::sea_state),
    periodic("SpeedStatus", V6, 5.0, motion::speed),
    periodic("TranslationalShipMotionStatus", V6, 2.0, motion::ship_motion),
    periodic("VelocityStatus", V6, 5.0, motion::velocity),
    periodic("WaterCurrentStatus", V6, 1.0, environment::current),
    periodic("WindStatus", V6, 1.0, wind::declare),
    // Maneuver Operations 6.0
    service("ContactManeuverInfluenceStatus", V6, driving::influence_6),
    service("CoordinationSituationalSignalStatus", V6, driving::signal),
    periodic("FreeFloatControl", V6, 1.0, v6::stations::free_float),
    periodic("GlobalDriftControl", V6, 1.0, v6::stations::drift),
    periodic("GlobalHoverControl", V6, 1.0, v6::stations::hover),
    periodic("GlobalVectorControl", V6, 1.0, v6::vector::declare),
    periodic("GlobalWaypointControl", V6, 1.0, v6::waypoints::declare),
    service("HazardAvoidanceConfig", V6, driving::hazard_avoidance),
    periodic("PrimitiveDriverControl", V6, 5.0, v6::primitive::declare),
    // Maneuver Operations 3.0.1
    service("ContactManeuverInfluenceStatus", V3, driving::influence_3),
    service("DriverConfig", V3, driving::driver_config),
    periodic("GlobalDriftControl", V3, 1.0, v3::stations::global_drift),
    periodic("GlobalFigure8Control", V3, 1.0, v3::patterns::global_figure8),
    periodic("GlobalHoverControl", V3, 1.0, v3::stations::global_hover),
    periodic("GlobalRacetrackControl", V3, 1.0, v3::patterns::global_racetrack),
    periodic("GlobalRegularPolygonControl", V3, 1.0, v3::patterns::global_polygon),
    periodic("GlobalVectorControl", V3, 1.0, v3::vector::global),
    periodic("GlobalWaypointControl", V3, 1.0, v3::waypoints::global),
    periodic("LocalDriftControl", V3, 1.0, v3::stations::local_drift),
    periodic("LocalFigure8Control", V3, 1.0, v3::patterns::local_figure8),
    periodic("LocalHoverControl", V3, 1.0, v3::stations::local_hover),
    periodic("LocalRacetrackControl", V3, 1.0, v3::patterns::local_racetrack),
    periodic("LocalRegularPolygonControl", V3, 1.0, v3::patterns::local_polygon),
    periodic("LocalVectorControl", V3, 1.0, v3::vector::local),
    periodic("LocalWaypointControl", V3, 1.0, v3::waypoints::local),
    service("PrimitiveDriverControl", V3, v3::direct::primitive),
    periodic("PrimitiveDriverStatus", V3, 2.0, driving::primitive_status),
    periodic("StationkeepControl", V3, 1.0, v3::stationkeep::declare),
    periodic("VelocityControl", V3, 1.0, v3::direct::velocity),
];

/// Whether `[services]` has a service run. It does `usually`, if nothing is said of it or of the others.
pub fn is_wanted(settings: &Settings, name: &str, usually: bool) -> bool {
    let asked = |name| settings.get(name).and_then(|service| service.enabled);
    asked(name).unwrap_or(usually && asked(OTHERS) != Some(false))
}

/// Checks `[services]` against the catalogue.
pub fn check(settings: &Settings) -> Result<(), BadValue> {
    for (name, service) in settings {
        if name == OTHERS {
            if service.id.is_some() || service.rate.is_some() {
                return Err(BadValue::new(format!("services.{name}"), "it takes only `enabled`"));
            }
            continue;
        }
        let mut named = catalogue().filter(|known| known.name == name).peekable();
        if named.peek().is_none() {
            let nearest =
                text::nearest(name, catalogue().map(|known| known.name).chain([OTHERS])).unwrap_or_default();
            return Err(BadValue::new(
                format!("services.{name}"),
                format!("no such service; did you mean `services.{nearest}`?"),
            ));
        }
        let key = format!("services.{name}.rate");
        if service.rate.is_some() && named.all(|known| known.rate.is_none()) {
            return Err(BadValue::new(
                key,
                "this service reports when something changes, and not on a period",
            ));
        }
        within(&key, service.rate, 0.01..=50.0)?;
    }
    Ok(())
}
