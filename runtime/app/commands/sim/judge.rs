//! Measures a varied voyage by the true state, and says whether it passed.

use tideward_core::Position;
use tideward_core::order::Outcome;
use tideward_core::text::printable;
use tideward_sim::Truth;

use crate::config::Config;
use crate::plot::{self, Series};
use crate::vehicle::Vehicle;

/// A ship is taken to draw this share of her length, and this many metres more, up to the deepest that there is.
const DRAUGHT: (f64, f64, f64) = (0.07, 1.0, 25.0);

pub(super) struct Judge {
    pub(super) series: Series,
    gauge: Option<Box<dyn Fn(Position) -> f64>>,
    /// The least so far. A vehicle that starts in a forbidden place has none until it is out.
    fence_margin: Option<f64>,
    breach: Option<Truth>,
    /// The sum of the squares, and their number.
    cross_track: (f64, u32),
}

pub(super) struct Verdict {
    pub(super) failure: Option<Mishap>,
    pub(super) seconds: f64,
    pub(super) closest_approach: Option<f64>,
    /// The root mean square, as the vehicle's own navigation had it.
    pub(super) cross_track: Option<f64>,
    pub(super) fence_margin: Option<f64>,
}

pub(super) struct Mishap {
    /// The same for all that fail in this way.
    pub(super) cause: String,
    pub(super) reason: String,
    pub(super) place: Position,
}

/// `reason` with each figure but the number of the step left out.
fn without_figures(reason: &str) -> String {
    let (step, rest) = reason.split_at(reason.find(':').filter(|_| reason.starts_with("step ")).unwrap_or(0));
    let is_figure = |word: &str| {
        word.trim_start_matches(['-', '(', '[']).starts_with(|first: char| first.is_ascii_digit())
            || word.trim_end_matches([':', ',']).parse::<uuid::Uuid>().is_ok()
    };
    let mut words: Vec<_> = rest.split(' ').map(|word| if is_figure(word) { "…" } else { word }).collect();
    words.dedup();
    format!("{step}{}", words.join(" "))
}

impl Judge {
    pub(super) fn new(config: &Config) -> Self {
        let gauge = tideward_behaviors::fence_gauge(&config.tuning).map(|gauge| Box::new(gauge) as _);
        Self { series: Series::default(), gauge, fence_margin: None, breach: None, cross_track: (0.0, 0) }
    }

    pub(super) fn watch(&mut self, vehicle: &Vehicle, truth: Truth) {
        let cross_track = vehicle.vessel.progress.read(|it| it.cross_track).flatten();
        self.series.add(truth, cross_track);
        if let Some(error) = cross_track {
            self.cross_track = (self.cross_track.0 + error * error, self.cross_track.1 + 1);
        }
        let margin = self.gauge.as_ref().map(|gauge| gauge(truth.position));
        if let Some(margin) = margin.filter(|margin| *margin > 0.0 || self.fence_margin.is_some()) {
            self.fence_margin = Some(self.fence_margin.map_or(margin, |least| least.min(margin)));
            self.breach = self.breach.or((margin < 0.0).then_some(truth));
        }
    }

    /// `outcome` is absent if the voyage was cut off. A collision outweighs a breach, and that any outcome.
    pub(super) fn verdict(&self, vehicle: &Vehicle, config: &Config, outcome: Option<&Outcome>) -> Verdict {
        let (now, length) = (vehicle.vessel.clock.now(), config.hull.length);
        let approaches = vehicle.simulator.tally(now).approaches;
        let lengths = config.settings.sim.contact_lengths();
        let mishap = |cause: &str, reason, place| Mishap { cause: cause.into(), reason, place };
        let collision = approaches.iter().find(|approach| {
            let hers = lengths.get(&approach.id).copied().unwrap_or(length);
            let keel = (DRAUGHT.0 * hers + DRAUGHT.1).min(DRAUGHT.2);
            approach.distance < (length + hers) / 2.0
                && self.series.truths().find(|it| it.time >= approach.time).is_none_or(|it| it.depth < keel)
        });
        let end = self.series.truths().last().map_or(vehicle.start, |truth| truth.position);
        let failure = match (collision, self.breach, outcome) {
            (Some(hit), ..) => {
                let reason = format!(
                    "a collision at {:.0} s, with {:.1} m between the centres",
                    hit.time, hit.distance
                );
                Some(mishap("collision", reason, hit.own))
            }
            (_, Some(breach), _) => {
                let metres = -self.fence_margin.unwrap_or_default();
                let reason = format!("a fence was broken at {:.0} s, by {metres:.1} m", breach.time);
                Some(mishap("broken fence", reason, breach.position))
            }
            (.., Some(Outcome::Completed)) => None,
            (.., Some(Outcome::Canceled)) => Some(mishap("canceled", "the mission was canceled".into(), end)),
            (.., Some(Outcome::Failed(failure))) => {
                let reason = printable(&failure.to_string());
                Some(mishap(&without_figures(&reason), reason, end))
            }
            (.., None) => {
                let reason =
                    format!("it was cut off after {} (sim.runs.time_limit)", plot::duration(now.seconds()));
                Some(mishap("cut off", reason, end))
            }
        };
        let (squares, count) = self.cross_track;
        Verdict {
            failure,
            seconds: now.seconds(),
            closest_approach: approaches.iter().map(|approach| approach.distance).reduce(f64::min),
            cross_track: (count > 0).then(|| (squares / f64::from(count)).sqrt()),
            fence_margin: self.fence_margin,
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn reasons_that_differ_only_in_their_figures_have_one_cause() {
        let cause = super::without_figures("step 12: no way to 42.1, -71.2 by guard.keep_out.0 in 5 s");
        assert_eq!(cause, "step 12: no way to … by guard.keep_out.0 in … s");
    }
}
