//! Rates of change, from samples over a time base.

use std::collections::VecDeque;

use tideward_core::Moment;

use crate::codec::{Derivative, Parameter, Quantity};

/// However long the time base, it keeps about this many.
const SAMPLES: f64 = 32.0;

pub(super) struct Trend {
    pub(super) quantity: Quantity,
    span: f64,
    /// The oldest is a whole span old, once there has been time for that.
    samples: VecDeque<(Moment, f64)>,
    latest: Option<(Moment, f64)>,
}

impl Trend {
    /// `None` for a plain value.
    pub(super) fn of(quantity: Quantity) -> Option<Self> {
        Some(Self { quantity, span: quantity.over?.value(), samples: VecDeque::new(), latest: None })
    }

    pub(super) fn observe(&mut self, now: Moment, value: Option<f64>) {
        let circular =
            matches!(self.quantity.parameter, Parameter::Heading | Parameter::Bearing | Parameter::Longitude);
        let unwrapped = |value: f64| match self.latest {
            Some((_, last)) if circular => last + (value - last + 180.0).rem_euclid(360.0) - 180.0,
            _ => value,
        };
        self.latest = value.map(|value| (now, unwrapped(value)));
        let Some(latest) = self.latest else { return self.samples.clear() };
        if self.samples.back().is_none_or(|(last, _)| now - *last >= self.span / SAMPLES) {
            self.samples.push_back(latest);
        }
        while self.samples.get(1).is_some_and(|(second, _)| now - *second >= self.span) {
            self.samples.pop_front();
        }
    }

    /// In the wire's units of the parameter, and seconds. `None` until a whole span has been seen.
    pub(super) fn rate(&self) -> Option<f64> {
        let (first, last) = (*self.samples.front()?, self.latest?);
        let slope = |from: (Moment, f64), to: (Moment, f64)| (to.1 - from.1) / (to.0 - from.0);
        let (span, halfway) = (last.0 - first.0, first.0 + (last.0 - first.0) / 2.0);
        let rate = match self.quantity.derivative {
            Derivative::Second => {
                let middle = *self
                    .samples
                    .iter()
                    .min_by(|a, b| (a.0 - halfway).abs().total_cmp(&(b.0 - halfway).abs()))?;
                2.0 * (slope(middle, last) - slope(first, middle)) / span
            }
            _ => slope(first, last),
        };
        (span >= self.span && rate.is_finite()).then(|| rate * self.quantity.parameter.counts_per_unit())
    }
}
