//! Current, wind, waves and seabed.

use std::f64::consts::TAU;

use rand::{Rng, RngExt};
use tideward_core::{Position, Vec2};

use crate::Settings;
use crate::settings::Seabed;

const GRAVITY: f64 = 9.81;
/// A coarse spectrum: each train's frequency as a multiple of the peak's, and its share of the energy.
const SPECTRUM: [(f64, f64); 5] = [(0.79, 0.12), (0.93, 0.28), (1.04, 0.3), (1.23, 0.2), (1.51, 0.1)];

pub(crate) struct Sea {
    origin: Position,
    current: Vec2,
    pub(crate) wind: Vec2,
    trains: Vec<Train>,
    seabed: Seabed,
}

/// A regular deep-water wave.
struct Train {
    amplitude: f64,
    frequency: f64,
    phase: f64,
    toward: Vec2,
}

/// The water at one place and time.
#[derive(Clone, Copy, Default)]
pub(crate) struct Water {
    pub(crate) velocity: Vec2,
    /// Above its mean level.
    pub(crate) elevation: f64,
    /// Its rise for each metre east and north.
    pub(crate) slope: Vec2,
}

impl Sea {
    pub(crate) fn new(settings: &Settings, origin: Position, rng: &mut impl Rng) -> Self {
        let trains = settings.waves.into_iter().flat_map(|waves| SPECTRUM.map(|band| (waves, band)));
        let trains = trains.map(|(waves, (multiple, share))| Train {
            // The significant height is four standard deviations of the surface.
            amplitude: waves.height / 4.0 * (2.0 * share).sqrt(),
            frequency: TAU / waves.period * multiple,
            phase: rng.random_range(0.0..TAU),
            toward: -Vec2::unit(waves.from),
        });
        Self {
            origin,
            current: settings.current().unwrap_or_default(),
            wind: settings.wind.map_or(Vec2::ZERO, |wind| -Vec2::toward(wind.from, wind.speed)),
            trains: trains.collect(),
            seabed: settings.seabed,
        }
    }

    /// `run` is the sum of the vehicle's displacements, which is near enough to a place for a wave's phase.
    pub(crate) fn water(&self, run: Vec2, depth: f64, time: f64) -> Water {
        let mut water = Water { velocity: self.current, ..Water::default() };
        for train in &self.trains {
            let number = train.frequency * train.frequency / GRAVITY;
            let amplitude = train.amplitude * (-number * depth).exp();
            let (sin, cos) =
                (number * run.dot(train.toward) - train.frequency * time + train.phase).sin_cos();
            water.elevation += amplitude * cos;
            water.velocity += train.toward * (amplitude * train.frequency * cos);
            water.slope += train.toward * (-amplitude * number * sin);
        }
        water
    }

    pub(crate) fn depth_at(&self, position: Position) -> f64 {
        let Seabed { depth, slope, toward } = self.seabed;
        if slope == 0.0 {
            return depth;
        }
        (depth + slope * self.origin.offset_to(position).dot(Vec2::unit(toward))).max(0.0)
    }
}
