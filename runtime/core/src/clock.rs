use std::ops::{Add, Sub};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use parking_lot::Mutex;
use serde::Serialize;
use tokio::time::Instant;

/// Monotonic seconds on the vehicle's clock since the process began. Every timeout uses it.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize)]
pub struct Moment(f64);

/// Seconds since 1970 in UTC. It can step, so only stamps and absolute end times use it.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize)]
pub struct WallTime(f64);

macro_rules! seconds_since_an_epoch {
    ($time:ty) => {
        impl $time {
            pub const fn from_seconds(seconds: f64) -> Self {
                Self(seconds)
            }

            pub const fn seconds(self) -> f64 {
                self.0
            }

            pub fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }

            pub fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }
        }

        impl Add<f64> for $time {
            type Output = Self;
            fn add(self, seconds: f64) -> Self {
                Self(self.0 + seconds)
            }
        }

        impl Sub for $time {
            type Output = f64;
            fn sub(self, earlier: Self) -> f64 {
                self.0 - earlier.0
            }
        }
    };
}

seconds_since_an_epoch!(Moment);
seconds_since_an_epoch!(WallTime);

impl Moment {
    /// The first of some deadlines.
    pub fn earliest(deadlines: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        deadlines.into_iter().flatten().reduce(Self::min)
    }
}

impl WallTime {
    /// What this computer's clock says.
    pub fn system() -> Self {
        Self(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0.0, |since| since.as_secs_f64()))
    }
}

/// The vehicle's one clock: tokio's, which a simulation may pause or speed up.
#[derive(Clone, Debug)]
pub struct Clock {
    began: Instant,
    speedup: f64,
    /// The wall time at the start, when the computer's own clock is not to be used.
    virtual_epoch: Option<Arc<Mutex<WallTime>>>,
    /// The bits of the wall time at the start while it is held, and else [`NOT_HELD`].
    held_epoch: Arc<AtomicU64>,
}

const NOT_HELD: u64 = u64::MAX;

/// While it lives, the wall clock neither jitters nor steps.
pub struct WallHold<'a>(&'a AtomicU64);

impl Drop for WallHold<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.store(NOT_HELD, Ordering::Relaxed);
    }
}

impl Clock {
    /// 2026-06-01: fixed, so that a seed gives the same voyage on any day.
    const VIRTUAL_EPOCH: WallTime = WallTime(1_780_272_000.0);
    /// No timer is set further ahead than this, which keeps `Instant` arithmetic in range.
    const HORIZON: f64 = 1e9;

    /// Follows the computer's clock, `speedup` times faster from now on.
    pub fn real(speedup: f64) -> Self {
        Self { began: Instant::now(), speedup, virtual_epoch: None, held_epoch: Arc::new(NOT_HELD.into()) }
    }

    /// For a paused runtime, within which it must be made and read.
    pub fn simulated() -> Self {
        let epoch = Arc::new(Mutex::new(Self::VIRTUAL_EPOCH));
        Self { virtual_epoch: Some(epoch), ..Self::real(1.0) }
    }

    pub(crate) fn is_simulated(&self) -> bool {
        self.virtual_epoch.is_some()
    }

    pub fn now(&self) -> Moment {
        Moment(self.began.elapsed().as_secs_f64() * self.speedup)
    }

    /// The wall time of `moment`, as the wall clock stands now.
    pub fn wall_at(&self, moment: Moment) -> WallTime {
        self.wall_at_start() + moment.0
    }

    /// When the process began, by the wall clock as it stands now.
    pub fn wall_at_start(&self) -> WallTime {
        match (self.held_epoch.load(Ordering::Relaxed), &self.virtual_epoch) {
            (NOT_HELD, Some(epoch)) => *epoch.lock(),
            (NOT_HELD, None) => WallTime::system() + -self.began.elapsed().as_secs_f64(),
            (held, _) => WallTime(f64::from_bits(held)),
        }
    }

    /// Fixes [`Self::wall_at_start`], so that a step that is recorded and its replay read the same times.
    #[inline]
    pub fn hold_wall(&self, at_start: WallTime) -> WallHold<'_> {
        self.held_epoch.store(at_start.0.to_bits(), Ordering::Relaxed);
        WallHold(&self.held_epoch)
    }

    /// Steps a simulated wall clock, as a first GNSS fix steps a real one.
    pub fn step_wall(&self, seconds: f64) {
        if let Some(epoch) = &self.virtual_epoch {
            epoch.lock().0 += seconds;
        }
    }

    /// How long `seconds` of real time last on this clock.
    pub fn real_seconds(&self, seconds: f64) -> f64 {
        seconds * self.speedup
    }

    /// The first instant at which `now` is at least `moment`.
    pub fn instant(&self, moment: Moment) -> Instant {
        let micros = ((moment.0 / self.speedup).clamp(0.0, Self::HORIZON) * 1e6).floor() as u64;
        let near = Duration::from_micros(micros);
        let short = near.as_secs_f64() * self.speedup < moment.0;
        self.began + near + Duration::from_micros(short.into())
    }

    /// The same, put off to a whole millisecond as tokio's timers are, so that near deadlines share a wake-up.
    pub(crate) fn tick(&self, moment: Moment) -> Instant {
        let micros = (self.instant(moment) - self.began).as_micros() as u64;
        self.began + Duration::from_millis(micros.div_ceil(1000))
    }

    pub async fn sleep_until(&self, moment: Moment) {
        tokio::time::sleep_until(self.instant(moment)).await;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn a_sleeper_never_wakes_early() {
        let clock = Clock::real(7.0);
        for tenths in 1..500 {
            let due = Moment::from_seconds(f64::from(tenths) * 0.1);
            clock.sleep_until(due).await;
            assert!((0.0..0.015).contains(&(clock.now() - due)));
        }
    }

    #[tokio::test(start_paused = true)]
    async fn a_step_of_the_wall_clock_leaves_moments_alone() {
        let clock = Clock::simulated();
        let (before, wall) = (clock.now(), clock.wall_at(clock.now()));
        clock.step_wall(3600.0);
        assert_eq!((clock.now(), clock.wall_at(clock.now()) - wall), (before, 3600.0));
    }
}
