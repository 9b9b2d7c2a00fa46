//! Making good a small velocity with a hull that pivots and has no sideways thrust.

use tideward_core::setpoint::{Aim, Motion, Thrust, Vertical};
use tideward_core::{Angle, Vec2};

use super::Situation;

/// Below this way, the direction that is needed is followed ever more loosely, since it is mostly noise.
const FIRM_WAY: f64 = 0.12;

/// The velocity that closes `offset` without overshooting, up to `limit`.
pub(crate) fn closing(offset: Vec2, limit: f64, situation: &Situation) -> Vec2 {
    (offset / (1.3 * situation.gains.lookahead + situation.hull.speed_lag())).capped(limit)
}

/// Points the bow, or the stern if that is nearer and strong enough, along the way that `velocity` needs.
pub(crate) fn make_good(velocity: Vec2, vertical: Vertical, situation: &Situation) -> Motion {
    let nav = situation.nav;
    let (needed, bow) = (velocity - nav.drift, Vec2::unit(nav.heading));
    let (ahead, abeam) = (needed.dot(bow), needed.dot(bow.starboard()));
    let backing = ahead < -0.01 && needed.length() < -0.5 * situation.hull.way_at(-1.0);
    let turn = match (backing, ahead < -FIRM_WAY) {
        (true, _) => (-abeam).atan2((-ahead).max(FIRM_WAY)),
        (false, true) => abeam.atan2(ahead),
        (false, false) => abeam.atan2(ahead.max(FIRM_WAY)),
    };
    Motion::new(Aim::Heading(nav.heading + Angle::from_radians(turn)), Thrust::Water(ahead), vertical)
}
