//! Small estimators that work at any rate of measurement, since they are set by time constants.

use tideward_core::Moment;

/// A value stands for this many seconds after it was measured. Instruments speak at least every 2 s.
const SHELF_LIFE: f64 = 5.0;

/// The weight of a new sample in a low-pass filter, `elapsed` after the last.
pub(crate) fn weight(elapsed: f64, time_constant: f64) -> f64 {
    elapsed / (elapsed + time_constant)
}

/// The weights of an error in a value and in its rate, for a well-damped filter of both.
pub(crate) fn weights(elapsed: f64, time_constant: f64) -> (f64, f64) {
    let kept = 1.0 - weight(elapsed, time_constant);
    (1.0 - kept * kept, (1.0 - kept) / (elapsed + time_constant))
}

/// The last value that a sensor gave, for as long as it stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Recent<T>(Option<(Moment, T)>);

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Copy> Recent<T> {
    pub(crate) fn note(&mut self, value: Option<T>, at: Moment) {
        self.0 = value.map(|value| (at, value)).or(self.0);
    }

    pub(crate) fn get(&self, now: Moment) -> Option<T> {
        self.aged(now).map(|(value, _)| value)
    }

    /// The value and its age.
    pub(crate) fn aged(&self, now: Moment) -> Option<(T, f64)> {
        self.0.map(|(at, value)| (value, (now - at).max(0.0))).filter(|(_, age)| *age <= SHELF_LIFE)
    }

    pub(crate) fn within(&self, seconds: f64, now: Moment) -> Option<T> {
        self.aged(now).filter(|(_, age)| *age <= seconds).map(|(value, _)| value)
    }
}

/// A smoothed quantity and its rate of change.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tracker(Recent<(f64, f64)>);

impl Tracker {
    pub(crate) fn take(&mut self, measured: Option<f64>, at: Moment, time_constant: f64) {
        let Some(measured) = measured else { return };
        let next = self.0.aged(at).map_or((measured, 0.0), |((value, rate), elapsed)| {
            let (expected, (of_value, of_rate)) = (value + rate * elapsed, weights(elapsed, time_constant));
            (expected + of_value * (measured - expected), rate + of_rate * (measured - expected))
        });
        self.0.note(Some(next), at);
    }

    pub(crate) fn value(&self, now: Moment) -> Option<f64> {
        self.0.get(now).map(|(value, _)| value)
    }

    pub(crate) fn rate(&self, now: Moment) -> f64 {
        self.0.get(now).map_or(0.0, |(_, rate)| rate)
    }
}

/// A running mean that turns into a low-pass filter, so that it is right from the first sample.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settling {
    observed: f64,
}

impl Settling {
    pub(crate) fn weight(&mut self, elapsed: f64, time_constant: f64) -> f64 {
        let elapsed = elapsed.clamp(1e-3, 2.0);
        let weight = weight(elapsed, self.observed.min(time_constant));
        self.observed += elapsed;
        weight
    }
}
