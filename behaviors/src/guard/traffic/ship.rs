//! The contacts that matter, as shapes that move in the plane about the vehicle.

use tideward_core::Vec2;
use tideward_core::contact::{Activity, Contact};
use tideward_core::maneuver::Goal;
use uuid::Uuid;

use super::Scene;

/// The most that are weighed in one decision, which bounds its cost. Others come in as they near.
const MOST_WEIGHED: usize = 16;
/// Slower than this over the ground, a contact is not making way.
const STILL: f64 = 0.25;
const BARELY_CLOSING: f64 = 0.02;
/// Since her report she may have strayed by this share of her run, and swung this many metres a second.
const STRAY: f64 = 0.05;
const SWING: f64 = 0.02;
/// A guide may be neared to this share of the open water that the ordered range leaves.
const GUIDE_SHARE: f64 = 0.6;
/// Fewer metres than any degree of latitude has.
const METRES_A_DEGREE: f64 = 110_000.0;

/// Give-way action begins this many times the time to sail one standoff before that would be broken.
const EARLY: f64 = 5.0;
/// And the action of a vessel that has stood on, this many.
const LATE: f64 = 2.5;
/// A ship is watched for this much longer than there is need to act on her.
const WATCH: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Ship {
    pub(super) id: Uuid,
    /// Of her centre, now.
    pub(super) offset: Vec2,
    pub(super) velocity: Vec2,
    /// Her outline lies within `girth` of the line from `-spine` to `spine`.
    pub(super) spine: Vec2,
    pub(super) girth: f64,
    /// From the vehicle's centre to her outline, now.
    pub(super) gap: f64,
    /// The gap that was ordered.
    pub(super) clearance: f64,
    /// The gap that is kept: the clearance, the vehicle's own size and the doubt about where she is.
    pub(super) standoff: f64,
    pub(super) guide: bool,
    /// Rule 18 has a power-driven vessel keep out of her way, from whichever side she comes.
    pub(super) privileged: bool,
    pub(super) timing: Timing,
}

/// The seconds that an encounter takes, which grow with the room that is needed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    /// To sail one standoff.
    pub(super) unit: f64,
    /// To come about.
    turning: f64,
}

impl Timing {
    pub(super) fn early(self) -> f64 {
        EARLY * self.unit + self.turning
    }

    pub(super) fn late(self) -> f64 {
        LATE * self.unit + self.turning
    }

    pub(super) fn watch(self) -> f64 {
        WATCH * self.early()
    }
}

impl Ship {
    /// `pace` is the speed at which the vehicle would get out of her way.
    fn new(contact: &Contact, clearance: f64, pace: f64, turning: f64, scene: &Scene) -> Self {
        let (particulars, age) = (&*contact.particulars, scene.nav.at - contact.at);
        let velocity = contact.velocity.unwrap_or_default();
        let making_way = velocity.length() >= STILL;
        let moored = !making_way && particulars.activity == Some(Activity::Anchored);
        let velocity = if moored { Vec2::ZERO } else { velocity };

        let [length, beam] = [particulars.length, particulars.beam].map(|size| size.unwrap_or(0.0).max(0.0));
        let bow = contact.heading.map(Vec2::unit).or(making_way.then(|| velocity / velocity.length()));
        let (spine, girth) = match bow {
            Some(bow) if length >= beam => (bow * (length / 2.0), beam / 2.0),
            Some(bow) => (bow.starboard() * (beam / 2.0), length / 2.0),
            None => (Vec2::ZERO, length.hypot(beam) / 2.0),
        };
        let extent = spine.length() + girth;
        let range = match scene.goal {
            Goal::Stationkeep(station) if station.contact == contact.id => Some(station.range.value),
            _ => None,
        };
        let doubt = (age.max(0.0) * (SWING + STRAY * velocity.length())).min(clearance);
        let standoff = clearance + scene.hull.length / 2.0 + doubt;
        let most = range.map_or(f64::INFINITY, |range| (GUIDE_SHARE * (range - extent)).max(0.5));
        let (clearance, standoff) = (clearance.min(most), standoff.min(most));
        let offset = scene.nav.position.offset_to(contact.position) + velocity * age;
        Self {
            id: contact.id,
            offset,
            velocity,
            spine,
            girth,
            gap: offset.distance_to_segment(-spine, spine) - girth,
            clearance,
            standoff,
            guide: range.is_some(),
            privileged: particulars.activity.is_some_and(|activity| {
                use Activity::*;
                matches!(
                    activity,
                    Sailing | Fishing | NotUnderCommand | RestrictedInManeuver | ConstrainedByDraught
                )
            }),
            timing: Timing { unit: (clearance + extent) / pace, turning },
        }
    }

    /// From her centre to the farthest part of her.
    pub(super) fn extent(&self) -> f64 {
        self.spine.length() + self.girth
    }

    pub(super) fn gap_from(&self, point: Vec2) -> f64 {
        (self.offset - point).distance_to_segment(-self.spine, self.spine) - self.girth
    }

    pub(super) fn is_making_way(&self) -> bool {
        self.velocity.length() >= STILL
    }

    /// Seconds until she is nearest, with the vehicle at `velocity`; zero if the range is opening.
    pub(super) fn nearest_in(&self, velocity: Vec2) -> f64 {
        let closing = velocity - self.velocity;
        (self.offset.dot(closing) / closing.dot(closing).max(1e-6)).max(0.0)
    }

    /// Whether the range has all but stopped closing, with the vehicle at `velocity`.
    pub(super) fn is_past(&self, velocity: Vec2) -> bool {
        self.offset.dot(velocity - self.velocity) <= BARELY_CLOSING * self.offset.length()
    }

    /// Metres: how near she comes at either of these velocities, and a little for how far off she is.
    fn remoteness(&self, velocities: [Vec2; 2]) -> f64 {
        let [one, other] = velocities.map(|velocity| {
            let run = (velocity - self.velocity) * self.timing.watch();
            self.offset.distance_to_segment(Vec2::ZERO, run)
        });
        one.min(other) - self.extent() + self.gap / 2.0
    }
}

/// The ships within reach, the most pressing first. `wanted` is the velocity that the behavior wants.
pub(super) fn survey(
    contacts: &[Contact],
    clearance: f64,
    pace: f64,
    wanted: Vec2,
    scene: &Scene,
) -> Vec<Ship> {
    let (nav, hull) = (scene.nav, scene.hull);
    let turning = std::f64::consts::PI / super::track::turn_rate(pace, hull) + scene.gains.turn_lag;
    let [latitude, longitude] = nav.position.degrees();
    let parallel = latitude.to_radians().cos();
    let own_speed = pace.max(nav.speed());
    // A rough range spares the geodesic to each of the many that are far away.
    let in_reach = |contact: &&Contact| {
        let [north, east] = contact.position.degrees();
        let east = (east - longitude).abs();
        let range = Vec2::new(east.min(360.0 - east) * parallel, north - latitude).length() * METRES_A_DEGREE;
        let room =
            clearance + contact.particulars.length.unwrap_or(0.0) + contact.particulars.beam.unwrap_or(0.0);
        let seconds = Timing { unit: room / pace, turning }.watch() + (nav.at - contact.at).abs();
        range <= 3.0 * room + seconds * (own_speed + contact.velocity.unwrap_or_default().length())
    };
    let mut ranked: Vec<(f64, Ship)> = Vec::new();
    for contact in contacts.iter().filter(in_reach) {
        let ship = Ship::new(contact, clearance, pace, turning, scene);
        let remoteness = ship.remoteness([nav.velocity, wanted]);
        let place = ranked.partition_point(|(other, _)| *other <= remoteness);
        if place < MOST_WEIGHED && remoteness.is_finite() {
            ranked.truncate(MOST_WEIGHED - 1);
            ranked.insert(place, (remoteness, ship));
        }
    }
    ranked.into_iter().map(|(_, ship)| ship).collect()
}
