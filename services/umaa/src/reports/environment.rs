//! The time, the Earth's field and the sea.

use tideward_core::Moment;
use tideward_core::nav::NavState;
use tideward_model::v6::*;

use crate::service::Assembly;

/// Seconds of heave that a sea state is judged from, and the least that will do.
const SEA_WINDOW: f64 = 300.0;
const SEA_LEAST: f64 = 60.0;

pub(crate) fn date_time(assembly: &mut Assembly) {
    assembly.ticking(|_| DateTimeReportType::default());
}

pub(crate) fn current(assembly: &mut Assembly) {
    assembly.measuring(|nav| {
        let current = nav.current?;
        let current_direction = current.direction().radians();
        Some(WaterCurrentReportType {
            current_direction,
            current_speed: current.length(),
            ..Default::default()
        })
    });
}

pub(crate) fn magnetic_variation(assembly: &mut Assembly) {
    assembly.measuring(|nav| {
        Some(MagneticVariationReportType {
            magnetic_declination: nav.variation?.radians(),
            ..Default::default()
        })
    });
}

/// The compass's card, by true heading as the ICD has it. It is empty where config gives none.
pub(crate) fn magnetic_specs(assembly: &mut Assembly) {
    let card = assembly.context.deviation.clone();
    assembly.measuring(move |nav| {
        let entry = |[compass, deviation]: &[tideward_core::Angle; 2]| {
            let heading = (*compass + *deviation + nav.variation?).wrapped().radians();
            Some(MagneticDeviationType { heading, magnetic_deviation: deviation.radians() })
        };
        let magnetic_deviation = card.iter().map(entry).collect::<Option<_>>()?;
        Some(MagneticVariationSpecsReportType { magnetic_deviation, ..Default::default() })
    });
}

/// The running mean and variance of the heave.
#[derive(Default)]
struct Swell {
    observed: f64,
    last: Option<Moment>,
    mean: f64,
    variance: f64,
}

impl Swell {
    fn observe(&mut self, nav: &NavState) {
        let Some(heave) = nav.heave else { return *self = Self::default() };
        let elapsed = self.last.replace(nav.at).map_or(0.1, |last| (nav.at - last).clamp(1e-3, 1.0));
        self.observed = (self.observed + elapsed).min(SEA_WINDOW);
        let (weight, departure) = (elapsed / self.observed, heave - self.mean);
        self.mean += weight * departure;
        self.variance = (1.0 - weight) * (self.variance + weight * departure * departure);
    }

    /// The WMO state of the significant wave height, which is four standard deviations of the surface.
    fn state(&self) -> Option<SeaStateEnumType> {
        use SeaStateEnumType::*;
        (self.observed >= SEA_LEAST).then(|| match 4.0 * self.variance.sqrt() {
            ..0.05 => CalmGlossy,
            ..0.1 => CalmRippled,
            ..0.5 => Smooth,
            ..1.25 => Slight,
            ..2.5 => Moderate,
            ..4.0 => Rough,
            ..6.0 => VeryRough,
            ..9.0 => High,
            ..14.0 => VeryHigh,
            _ => Phenomenal,
        })
    }
}

pub(crate) fn sea_state(assembly: &mut Assembly) {
    assembly.observing(Swell::default(), Swell::observe, |swell, _| {
        Some(SeaStateReportType { state: swell.state()?, ..Default::default() })
    });
}
