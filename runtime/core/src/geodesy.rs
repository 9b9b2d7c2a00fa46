use std::f64::consts::PI;
use std::fmt;
use std::sync::LazyLock;

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};
use serde::{Deserialize, Serialize};

use crate::angle::tidy_degrees;
use crate::{Angle, Vec2};

const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);
/// Up to here the series in `offset_to` is within 1 cm of the geodesic; it is 20 times cheaper.
const SERIES_REACH: f64 = 20_000.0;
/// The series needs meridians that are nearly parallel: this is the most that they may converge.
const SERIES_LONGITUDE: f64 = 0.01;

static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// A point on the WGS 84 ellipsoid. Files hold it as `[latitude, longitude]` in degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>", into = "[f64; 2]")]
pub struct Position {
    latitude: Angle,
    longitude: Angle,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum OffTheGlobe {
    #[error("latitude {0} is not from -90 to 90 degrees")]
    Latitude(f64),
    #[error("longitude {0} is not from -180 to 180 degrees")]
    Longitude(f64),
}

impl Position {
    pub fn from_degrees(latitude: f64, longitude: f64) -> Result<Self, OffTheGlobe> {
        if !(-90.0..=90.0).contains(&latitude) {
            return Err(OffTheGlobe::Latitude(latitude));
        }
        if !(-180.0..=180.0).contains(&longitude) {
            return Err(OffTheGlobe::Longitude(longitude));
        }
        Ok(Self { latitude: Angle::from_degrees(latitude), longitude: Angle::from_degrees(longitude) })
    }

    /// `[latitude, longitude]`.
    pub fn degrees(self) -> [f64; 2] {
        [self.latitude, self.longitude].map(|angle| tidy_degrees(angle.degrees()))
    }

    /// `[latitude, longitude]` to the last bit, which degrees cannot always give.
    pub fn radians(self) -> [f64; 2] {
        [self.latitude, self.longitude].map(Angle::radians)
    }

    pub fn from_radians(radians: [f64; 2]) -> Result<Self, OffTheGlobe> {
        let [latitude, longitude] = radians.map(Angle::from_radians);
        let position = Self { latitude, longitude };
        let [latitude, longitude] = position.degrees();
        Self::from_degrees(latitude, longitude).map(|_| position)
    }

    /// The length of the geodesic to `other`.
    pub fn distance_to(self, other: Self) -> f64 {
        self.offset_to(other).length()
    }

    /// The geodesic to `other`: its length, in the direction in which it sets out from here.
    ///
    /// The offsets from one position make a plane in which every geodesic through it is straight.
    pub fn offset_to(self, other: Self) -> Vec2 {
        let northing = (other.latitude - self.latitude).radians();
        let easting = self.longitude.turn_to(other.longitude).radians();
        let (sin, cos) = (self.latitude.radians() + northing / 2.0).sin_cos();
        let (meridian, transverse) = radii(sin);
        let midway = Vec2::new(easting * transverse * cos, northing * meridian);
        if easting.abs() < SERIES_LONGITUDE && midway.dot(midway) < SERIES_REACH * SERIES_REACH {
            // The geodesic has turned by half the convergence of the meridians when it is midway.
            let turned = easting * sin / 2.0;
            let corrected = Vec2::new(
                midway.east * (1.0 - turned * turned / 6.0 + northing * northing / 24.0),
                midway.north * (1.0 - turned * turned / 2.0 - (easting * cos).powi(2) / 12.0),
            );
            return corrected * (1.0 - turned * turned / 2.0) - corrected.starboard() * turned;
        }
        let ([lat1, lon1], [lat2, lon2]) = (self.degrees(), other.degrees());
        let (length, azimuth, _, _): (f64, f64, f64, f64) = WGS84.inverse(lat1, lon1, lat2, lon2);
        Vec2::toward(Angle::from_degrees(azimuth), length)
    }

    /// The end of the geodesic that sets out from here along `offset`.
    pub fn moved(self, offset: Vec2) -> Self {
        let (sin, cos) = self.latitude.radians().sin_cos();
        // A step this short, for its distance from the pole, is flat to a tenth of a millimetre.
        if offset.dot(offset) < 600.0 * cos && cos > 1e-3 {
            let (meridian, transverse) = radii(sin);
            return Self {
                latitude: self.latitude + Angle::from_radians(offset.north / meridian),
                longitude: (self.longitude + Angle::from_radians(offset.east / (transverse * cos))).wrapped(),
            };
        }
        let [latitude, longitude] = self.degrees();
        let (latitude, longitude): (f64, f64) =
            WGS84.direct(latitude, longitude, offset.direction().degrees(), offset.length());
        Self { latitude: Angle::from_degrees(latitude), longitude: Angle::from_degrees(longitude) }
    }

    /// What to add to a direction in this position's plane to have it from true north at `other`.
    pub fn convergence_at(self, other: Self) -> Angle {
        let easting = self.longitude.turn_to(other.longitude).radians();
        if easting.abs() < SERIES_LONGITUDE {
            return Angle::from_radians(easting * ((self.latitude + other.latitude) * 0.5).sin());
        }
        let arriving = other.offset_to(self).direction() + Angle::from_radians(PI);
        self.offset_to(other).direction().turn_to(arriving)
    }

    /// Earth-centred, Earth-fixed coordinates of the point `height` metres above the ellipsoid.
    pub fn ecef(self, height: f64) -> [f64; 3] {
        let (sin, cos) = self.latitude.radians().sin_cos();
        let (_, transverse) = radii(sin);
        let from_axis = (transverse + height) * cos;
        let above_equator = (transverse * (1.0 - ECCENTRICITY_SQUARED) + height) * sin;
        [from_axis * self.longitude.cos(), from_axis * self.longitude.sin(), above_equator]
    }
}

/// The radii of curvature along and across the meridian.
fn radii(sin_latitude: f64) -> (f64, f64) {
    let squared = 1.0 - ECCENTRICITY_SQUARED * sin_latitude * sin_latitude;
    let transverse = EQUATORIAL_RADIUS / squared.sqrt();
    (transverse * (1.0 - ECCENTRICITY_SQUARED) / squared, transverse)
}

impl TryFrom<Vec<f64>> for Position {
    type Error = String;
    fn try_from(numbers: Vec<f64>) -> Result<Self, String> {
        match numbers[..] {
            [latitude, longitude] => Self::from_degrees(latitude, longitude).map_err(|off| off.to_string()),
            _ => Err(format!("a position is [latitude, longitude], not {} numbers", numbers.len())),
        }
    }
}

impl From<Position> for [f64; 2] {
    fn from(position: Position) -> Self {
        position.degrees()
    }
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [latitude, longitude] = self.degrees();
        write!(out, "[{latitude:.6}, {longitude:.6}]")
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn at(latitude: f64, longitude: f64) -> Position {
        Position::from_degrees(latitude, longitude).unwrap()
    }

    #[test]
    fn the_date_line_is_crossed_the_short_way() {
        let offset = at(-17.0, 179.999).offset_to(at(-17.0, -179.999));
        assert!((offset.east - 213.0).abs() < 0.1 && offset.north.abs() < 0.01, "{offset:?}");
    }

    #[test]
    fn the_pole_is_crossed() {
        let beyond = at(89.9999, 10.0).moved(Vec2::new(0.0, 22.3));
        assert!((beyond.degrees()[1] + 170.0).abs() < 1e-6, "{beyond}");
    }

    #[test]
    fn what_is_off_the_globe_is_named() {
        assert_eq!(Position::from_degrees(91.0, 0.0), Err(OffTheGlobe::Latitude(91.0)));
        assert!(matches!(Position::from_degrees(0.0, f64::NAN), Err(OffTheGlobe::Longitude(_))));
    }

    #[test]
    fn ecef_meets_the_axes_at_the_ellipsoid_s_radii() {
        assert_eq!(at(0.0, 0.0).ecef(10.0), [EQUATORIAL_RADIUS + 10.0, 0.0, 0.0]);
        assert!((at(90.0, 0.0).ecef(0.0)[2] - 6_356_752.314).abs() < 0.001);
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(2000))]

        #[test]
        fn offsets_agree_with_geographiclib(
            latitude in -89.9..89.9, longitude in -180.0..180.0, azimuth in -180.0..180.0, digits in -1.0..6.5,
        ) {
            let length = 10f64.powf(digits);
            let (lat2, lon2, arriving): (f64, f64, f64) = WGS84.direct(latitude, longitude, azimuth, length);
            let (start, end) = (at(latitude, longitude), at(lat2, lon2));
            let exact = Vec2::toward(Angle::from_degrees(azimuth), length);
            prop_assert!((start.offset_to(end) - exact).length() < 0.01);
            prop_assert!(start.moved(exact).distance_to(end) < 0.001);
            let turned = Angle::from_degrees(azimuth) + start.convergence_at(end);
            prop_assert!(turned.turn_to(Angle::from_degrees(arriving)).abs().degrees() < 0.02);
        }
    }
}
