//! When a fault counts, and when its failsafe fires: once in each episode, and never on an idle vehicle.

use tideward_core::Moment;
use tideward_core::order::Cause;

/// A vehicle that has an order within this many seconds of a fault is not idle: it may be between two steps.
const BETWEEN_ORDERS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trigger {
    LostLink,
    ActorGivenUp,
    BreachedFence,
    LowEnergy,
    LostThrust,
    StaleNavigation,
}

impl Trigger {
    /// The gravest is last, and has the last word.
    pub(super) const ALL: [Self; 6] = [
        Self::LostLink,
        Self::ActorGivenUp,
        Self::BreachedFence,
        Self::LowEnergy,
        Self::LostThrust,
        Self::StaleNavigation,
    ];

    /// Its key in the settings, and the name of its alert in health.
    pub(super) fn key(self) -> &'static str {
        match self {
            Self::LostLink => "failsafe.lost_link",
            Self::ActorGivenUp => "failsafe.actor_given_up",
            Self::BreachedFence => "failsafe.breached_fence",
            Self::LowEnergy => "failsafe.low_energy",
            Self::LostThrust => "failsafe.lost_thrust",
            Self::StaleNavigation => "failsafe.stale_navigation",
        }
    }

    pub(super) fn cause(self) -> Cause {
        match self {
            Self::LowEnergy | Self::LostThrust | Self::StaleNavigation => Cause::Resource,
            Self::LostLink | Self::ActorGivenUp => Cause::Service,
            Self::BreachedFence => Cause::Objective,
        }
    }
}

/// What one look says about one fault.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Sign {
    Sound,
    /// Not enough to begin an episode, nor to end one.
    Unclear,
    /// Why, and for how many seconds it must be seen without a break.
    Faulty(String, f64),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Episode {
    #[default]
    None,
    Suspected(Moment),
    Holding {
        reason: String,
        since: Moment,
        fired: bool,
    },
}

impl Episode {
    /// True if the failsafe fires now. `commanded` is when the vehicle last had an order.
    pub(super) fn observe(&mut self, sign: Sign, commanded: Option<Moment>, now: Moment) -> bool {
        match (&*self, sign) {
            (Self::Holding { .. }, Sign::Unclear | Sign::Faulty(..)) => {}
            (_, Sign::Sound | Sign::Unclear) => *self = Self::None,
            (before, Sign::Faulty(reason, patience)) => {
                let first = if let Self::Suspected(first) = before { *first } else { now };
                *self = if now - first >= patience {
                    Self::Holding { reason, since: now, fired: false }
                } else {
                    Self::Suspected(first)
                };
            }
        }
        let Self::Holding { since, fired: fired @ false, .. } = self else { return false };
        *fired = commanded.is_some_and(|at| (at - *since).abs() <= BETWEEN_ORDERS);
        *fired
    }

    pub(super) fn reason(&self) -> Option<&str> {
        if let Self::Holding { reason, .. } = self { Some(reason) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// One look a second: `x` is a fault that must last 2 s, `?` unclear. The vehicle has an order at each `o`.
    fn firings(signs: &str, orders: &str) -> Vec<usize> {
        let (mut episode, mut commanded) = (Episode::default(), None);
        let looks = signs.chars().zip(orders.chars().cycle()).enumerate();
        let fired = looks.filter(|&(second, (sign, order))| {
            let now = Moment::from_seconds(second as f64);
            commanded = (order == 'o').then_some(now).or(commanded);
            let sign = match sign {
                'x' => Sign::Faulty("broken".into(), 2.0),
                '?' => Sign::Unclear,
                _ => Sign::Sound,
            };
            episode.observe(sign, commanded, now)
        });
        fired.map(|(second, _)| second).collect()
    }

    #[test]
    fn an_idle_vehicle_is_not_set_going_and_one_between_orders_is_caught() {
        assert_eq!(firings("..xxxxxxxx", "o......ooo"), [0; 0]);
        assert_eq!(firings("..xxxxxxxx", "oooo......"), [4]);
        assert_eq!(firings("..xxxxxxxx", ".....ooooo"), [5]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn it_fires_once_for_each_lasting_fault_between_sound_looks(signs in "(x{1,4}|[?.]){0,40}") {
            let mut start = 0;
            let expected = signs.split('.').filter_map(|spell| {
                let fired = spell.find("xxx").map(|at| start + at + 2);
                start += spell.len() + 1;
                fired
            });
            prop_assert_eq!(firings(&signs, "o"), expected.collect::<Vec<_>>());
        }
    }
}
