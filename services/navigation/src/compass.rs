//! Heading and turn rate, from the best of a gyro, a magnetic compass and the course over the ground.

use tideward_core::nav::Measurement;
use tideward_core::{Angle, Moment, Position, WallTime};
use world_magnetic_model::GeomagneticField;
use world_magnetic_model::time::OffsetDateTime;
use world_magnetic_model::uom::si::angle::degree;
use world_magnetic_model::uom::si::f32::{Angle as Arc, Length};
use world_magnetic_model::uom::si::length::meter;

use crate::tracker::{Recent, weight, weights};

/// A lesser source is used when the better ones have been silent for this many seconds.
const FALLBACK_AFTER: f64 = 2.5;
/// The course stands in for a heading only above this speed.
const LEAST_SPEED: f64 = 0.5;
const AIDED_TIME: f64 = 1.0;
const UNAIDED_TIME: f64 = 0.35;
/// With nothing to confirm it, a turn is taken to die away in this time.
const UNSEEN_TURN_TIME: f64 = 0.5;

/// Magnetic north from true north, by the World Magnetic Model. `None` outside the model's years.
pub fn variation(position: Position, height: f64, time: WallTime) -> Option<Angle> {
    let date = OffsetDateTime::from_unix_timestamp(time.seconds() as i64).ok()?.date();
    let [latitude, longitude] = position.degrees().map(|degrees| Arc::new::<degree>(degrees as f32));
    let field = GeomagneticField::new(Length::new::<meter>(height as f32), latitude, longitude, date).ok()?;
    Some(Angle::from_degrees(field.declination().get::<degree>().into()))
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Compass {
    pub(crate) heading: Angle,
    pub(crate) turn_rate: f64,
    pub(crate) measured_at: Option<Moment>,
    /// Which source was used last: lower is better.
    source: Recent<usize>,
    gyro: Recent<()>,
    /// In the order of their headings.
    card: Vec<[Angle; 2]>,
}

impl Compass {
    pub(crate) fn new(card: &[[Angle; 2]]) -> Self {
        let mut card: Vec<_> = card.iter().map(|[heading, error]| [heading.positive(), *error]).collect();
        card.sort_by(|a, b| a[0].radians().total_cmp(&b[0].radians()));
        Self { card, ..Self::default() }
    }

    /// Turns the heading on, and says by how much.
    pub(crate) fn reckon(&mut self, elapsed: f64, now: Moment) -> Angle {
        if self.source.within(1.5, now).is_none() && self.gyro.within(1.5, now).is_none() {
            self.turn_rate *= 1.0 - weight(elapsed, UNSEEN_TURN_TIME);
        }
        let turned = Angle::from_radians(self.turn_rate * elapsed);
        self.heading = (self.heading + turned).wrapped();
        turned
    }

    pub(crate) fn take(&mut self, measurement: &Measurement, variation: Option<Angle>) {
        let at = measurement.at;
        if let Some(rate) = measurement.turn_rate {
            self.turn_rate = rate;
            self.gyro.note(Some(()), at);
        }
        let magnetic = |heading: Option<Angle>| Some(heading? + variation?);
        let sources = [
            measurement.heading,
            magnetic(measurement.magnetic_heading),
            magnetic(measurement.compass_heading.map(|heading| heading + self.deviation(heading))),
            measurement
                .velocity
                .filter(|velocity| velocity.length() >= LEAST_SPEED)
                .map(|way| way.direction()),
        ];
        let in_use = self.source.within(FALLBACK_AFTER, at).unwrap_or(usize::MAX);
        let best = sources.into_iter().enumerate().find_map(|(rank, heading)| Some((rank, heading?)));
        let Some((rank, measured)) = best.filter(|(rank, _)| *rank <= in_use) else { return };
        let (of_heading, of_rate) = match self.source.aged(at) {
            Some((last, elapsed)) if last == rank && self.gyro.get(at).is_some() => {
                (weight(elapsed, AIDED_TIME), 0.0)
            }
            Some((last, elapsed)) if last == rank => weights(elapsed, UNAIDED_TIME),
            _ => (1.0, 0.0),
        };
        let error = self.heading.turn_to(measured);
        self.heading = (self.heading + error * of_heading).wrapped();
        self.turn_rate += error.radians() * of_rate;
        self.source.note(Some(rank), at);
        self.measured_at = Some(at);
    }

    fn deviation(&self, heading: Angle) -> Angle {
        let (heading, count) = (heading.positive(), self.card.len());
        if count == 0 {
            return Angle::ZERO;
        }
        let next = self.card.partition_point(|[listed, _]| *listed <= heading);
        let ([from, low], [to, high]) = (self.card[(next + count - 1) % count], self.card[next % count]);
        let span = (to - from).positive().radians();
        if span == 0.0 { low } else { low + (high - low) * ((heading - from).positive().radians() / span) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn degrees(degrees: f64) -> Option<Angle> {
        Some(Angle::from_degrees(degrees))
    }

    #[test]
    fn a_compass_is_corrected_by_its_card_and_the_variation() {
        let mut compass =
            Compass::new(&[[20.0, 4.0], [340.0, -2.0]].map(|pair| pair.map(Angle::from_degrees)));
        compass
            .take(&Measurement { compass_heading: degrees(0.0), ..Measurement::default() }, degrees(-14.0));
        assert!((compass.heading.degrees() + 13.0).abs() < 1e-9);
    }

    #[test]
    fn a_lesser_source_waits_until_the_better_is_silent() {
        let mut compass = Compass::new(&[]);
        compass.take(&Measurement { heading: degrees(75.0), ..Measurement::default() }, None);
        let magnetic = |at| Measurement {
            at: Moment::from_seconds(at),
            magnetic_heading: degrees(90.0),
            ..Default::default()
        };
        compass.take(&magnetic(1.0), degrees(0.0));
        assert_eq!(compass.heading.degrees().round(), 75.0);
        compass.take(&magnetic(3.0), degrees(0.0));
        assert_eq!(compass.heading.degrees().round(), 90.0);
    }

    #[test]
    fn boston_s_variation_is_14_degrees_west_and_unknown_in_1970() {
        let boston = Position::from_degrees(42.357, -71.087).unwrap();
        let in_2026 = variation(boston, 0.0, WallTime::from_seconds(1.78e9)).unwrap();
        assert!((in_2026.degrees() + 13.9).abs() < 0.3);
        assert_eq!(variation(boston, 0.0, WallTime::from_seconds(0.0)), None);
    }
}
