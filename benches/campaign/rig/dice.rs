//! The one source of chance.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use tideward_core::Angle;

pub(super) struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub(super) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub(super) fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * self.0.random::<f64>()
    }

    pub(super) fn count(&mut self, least: usize, most: usize) -> usize {
        self.0.random_range(least..=most)
    }

    pub(super) fn chance(&mut self, share: f64) -> bool {
        self.0.random_bool(share)
    }

    pub(super) fn direction(&mut self) -> Angle {
        Angle::from_degrees(self.between(-180.0, 180.0))
    }

    pub(super) fn pick<T: Clone>(&mut self, among: &[T]) -> T {
        among[self.count(0, among.len() - 1)].clone()
    }
}
