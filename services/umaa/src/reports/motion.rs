//! Where the vehicle is and how it moves.

use tideward_core::Position;
use tideward_core::nav::NavState;
use tideward_model::v6::*;

use crate::service::Assembly;

/// A position that has been reckoned for longer than this is reported as estimated.
const MEASURED_WITHIN: f64 = 1.5;

pub(super) fn geo_position(position: Position) -> GeoPosition2D {
    let [geodetic_latitude, geodetic_longitude] = position.degrees();
    GeoPosition2D { geodetic_latitude, geodetic_longitude }
}

/// All three angles are required, so one that is not measured is given as zero.
fn attitude(nav: &NavState) -> Orientation3DNEDType {
    Orientation3DNEDType {
        pitch: PitchYNEDType { pitch: nav.pitch.unwrap_or_default().radians() },
        roll: RollXNEDType { roll: nav.roll.unwrap_or_default().radians() },
        yaw: YawZNEDType { yaw: nav.heading.wrapped().radians() },
    }
}

pub(crate) fn global_pose(assembly: &mut Assembly) {
    assembly.measuring(|nav| {
        let measured = nav.fix_age <= MEASURED_WITHIN;
        Some(GlobalPoseReportType {
            altitude_asf: nav.altitude,
            attitude: attitude(nav),
            course: nav.course().positive().radians(),
            depth: nav.depth,
            navigation_solution: if measured {
                NavigationSolutionEnumType::Measured
            } else {
                NavigationSolutionEnumType::Estimated
            },
            position: geo_position(nav.position),
            ..Default::default()
        })
    });
}

/// The sea's surface is taken to be the ellipsoid, from which it lies up to 100 m.
pub(crate) fn ecef_pose(assembly: &mut Assembly) {
    assembly.measuring(|nav| {
        let [x_position, y_position, z_position] = nav.position.ecef(-nav.depth.unwrap_or(0.0));
        Some(ECEFPoseReportType {
            attitude: attitude(nav),
            x_position,
            y_position,
            z_position,
            ..Default::default()
        })
    });
}

pub(crate) fn speed(assembly: &mut Assembly) {
    assembly.measuring(|nav| {
        Some(SpeedReportType {
            speed_over_ground: Some(nav.signed_speed()),
            speed_through_water: nav.water_speed.map(f64::abs),
            ..Default::default()
        })
    });
}

pub(crate) fn velocity(assembly: &mut Assembly) {
    assembly.measuring(|nav| {
        Some(VelocityReportType {
            attitude_rate: OrientationVel3D {
                pitch_rate: nav.pitch_rate,
                roll_rate: nav.roll_rate,
                yaw_rate: nav.turn_rate,
            },
            velocity: Velocity3DPlatformNEDType {
                down_speed: nav.depth_rate,
                east_speed: nav.velocity.east,
                north_speed: nav.velocity.north,
            },
            ..Default::default()
        })
    });
}

/// No input measures the surge and sway of the waves apart from the vehicle's own way, so they are absent.
pub(crate) fn ship_motion(assembly: &mut Assembly) {
    assembly.measuring(|nav| {
        Some(TranslationalShipMotionReportType { heave: Some(nav.heave?), ..Default::default() })
    });
}
