//! When each quantity was last measured, and how long a fix takes to become a demand.
//!
//! Both are noted by taps: an actor that was woken for them would itself delay what it measured.

use std::sync::Arc;

use parking_lot::Mutex;
use tideward_core::nav::Measurement;
use tideward_core::order::OrderId;
use tideward_core::{Moment, Vessel};

use super::histogram::{Histogram, Spread};

/// In the order of [`quantities_in`].
const QUANTITIES: [&str; 13] = [
    "position",
    "heading",
    "velocity",
    "turn_rate",
    "water_speed",
    "depth",
    "altitude",
    "attitude",
    "wind",
    "current",
    "heave",
    "time",
    "energy",
];

fn quantities_in(it: &Measurement) -> [bool; QUANTITIES.len()] {
    [
        it.position.is_some(),
        it.heading.or(it.magnetic_heading).or(it.compass_heading).is_some(),
        it.velocity.is_some(),
        it.turn_rate.is_some(),
        it.water_speed.is_some(),
        it.depth.is_some(),
        it.altitude.is_some(),
        it.pitch.or(it.roll).is_some(),
        it.wind.or(it.apparent_wind).is_some(),
        it.current.is_some(),
        it.heave.is_some(),
        it.utc.is_some(),
        it.energy.is_some(),
    ]
}

pub(super) struct Sensing {
    pub(super) latency: Histogram,
    spread: Spread,
    last: Mutex<Last>,
}

#[derive(Default)]
struct Last {
    measured: [Option<Moment>; QUANTITIES.len()],
    /// When the newest fix was handed in, until a demand answers it.
    fix: Option<Moment>,
    order: Option<OrderId>,
}

impl Sensing {
    pub(super) fn tap(vessel: &Vessel, latency: Histogram) -> Arc<Self> {
        let mut last = Last::default();
        // No vehicle can do without a position and a heading, so they age from the start.
        last.measured[..2].fill(Some(vessel.clock.now()));
        let sensing = Arc::new(Self { latency, spread: Spread::new(), last: Mutex::new(last) });

        let (shared, clock) = (sensing.clone(), vessel.clock.clone());
        vessel.measurements.arrivals.open(move |measurement| {
            let mut last = shared.last.lock();
            for (at, _) in last.measured.iter_mut().zip(quantities_in(measurement)).filter(|(_, has)| *has) {
                *at = Some(measurement.at);
            }
            if measurement.position.is_some() || measurement.heading.is_some() {
                last.fix = Some(clock.now());
            }
        });

        let (shared, clock) = (sensing.clone(), vessel.clock.clone());
        vessel.demand.tap(move |demand| {
            let Some(demand) = demand else { return };
            let mut last = shared.last.lock();
            let fix = last.fix.take_if(|fix| *fix <= demand.at);
            // An order's first demand was called for by the order, and its fix may have been waiting.
            let is_first = std::mem::replace(&mut last.order, demand.order) != demand.order;
            if let Some(fix) = fix.filter(|_| !is_first) {
                let seconds = (clock.now() - fix) / clock.real_seconds(1.0);
                shared.latency.observe(seconds);
                shared.spread.observe(seconds);
            }
        });
        sensing
    }

    pub(super) fn last_measured(&self) -> impl Iterator<Item = (&'static str, Moment)> {
        let measured = self.last.lock().measured;
        QUANTITIES.into_iter().zip(measured).filter_map(|(quantity, at)| Some((quantity, at?)))
    }

    pub(super) fn log_summary(&self) {
        let fixes = self.spread.count();
        if fixes > 0 {
            let [median_us, p99_us] =
                [0.5, 0.99].map(|share| (self.spread.quantile(share) * 10.0).round() / 10.0);
            tracing::info!(fixes, median_us, p99_us, "latency from fix to demand");
        }
    }
}
