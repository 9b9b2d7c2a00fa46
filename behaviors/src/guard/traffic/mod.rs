//! Keeping clear of other vessels, by COLREGS rules 8 and 13 to 17.
//!
//! Each step sails the present plan out against every ship in reach. Only a conflict that has fallen due
//! starts a search for another, so an alteration that works is never changed.

mod alteration;
mod intent;
mod passing;
mod rules;
mod search;
mod ship;
#[cfg(test)]
mod tests;
mod track;

use alteration::Alteration;
use intent::{Intent, Recollection};
use passing::Passing;
use rules::Engagement;
use search::Search;
use ship::{Ship, Timing};
use tideward_core::avoidance::{Avoidance, Signal};
use tideward_core::contact::Contact;
use tideward_core::hull::Hull;
use tideward_core::setpoint::{Motion, Setpoint, Vertical};
use tideward_core::{Angle, Moment, Vec2};
use track::Track;

use super::Scene;

/// Multiples of the standoff. A plan is made with more room than it is kept with, so noise undoes none.
const PLANNED_MARGIN: f64 = 1.25;
const RESUMING_MARGIN: f64 = 1.15;
const KEPT_MARGIN: f64 = 1.04;
/// A ship that will pass further off than this is done with.
const WIDE_MARGIN: f64 = 1.6;
/// Metres: the deepest laden ships draw about 25.
const BELOW_ANY_KEEL: f64 = 30.0;
/// Seconds between searches for the same ships.
const SEARCH_PERIOD: f64 = 1.0;
/// After this many seconds without a setpoint, what was planned is out of date.
const MEMORY: f64 = 5.0;
/// An alteration within this many seconds of resuming shows that the way back was misjudged.
const RELAPSE: f64 = 5.0;
/// The bow has come round to an alteration when it is this near.
const COME_ROUND: Angle = Angle::from_degrees(20.0);

pub(super) fn usual_clearance(hull: &Hull) -> f64 {
    (10.0 * hull.length).max(2.0 * hull.hardest_radius())
}

#[derive(Default)]
pub(super) struct Traffic {
    stage: Stage,
    engagements: Vec<Engagement>,
    seen: Recollection,
    stepped: Moment,
    searched: Option<Moment>,
    resumed: Option<Moment>,
    /// The depth at which the helm was taken, for a setpoint that names none.
    depth: f64,
}

#[derive(Clone, Copy, Debug, Default)]
enum Stage {
    /// The behavior has the helm.
    #[default]
    Free,
    Altered(Plan),
    /// Making straight for the next point, or waiting, until the behavior's own way is clear too.
    Interim,
}

#[derive(Clone, Copy, Debug)]
struct Plan {
    alteration: Alteration,
    until: Moment,
    resolves: bool,
    /// It is not given up before the bow has come round. Else the guard and the behavior could put the helm
    /// over in turn, each its own way, while the vehicle ran straight on.
    firm: bool,
    signal: Option<Signal>,
}

/// All that one step looks at.
struct Picture<'a> {
    ships: Vec<(Ship, Option<Engagement>)>,
    intent: Intent,
    sea_room: &'a dyn Fn(Angle) -> f64,
    scene: &'a Scene<'a>,
}

fn stays_below_any_keel(wanted: &Setpoint, scene: &Scene) -> bool {
    let rising = match wanted {
        Setpoint::Motion(Motion { vertical: Vertical::Depth(depth), .. }) => *depth < BELOW_ANY_KEEL,
        Setpoint::Motion(Motion { vertical: Vertical::Rate(rate), .. }) => *rate < 0.0,
        Setpoint::Motion(Motion { vertical: Vertical::Pitch(pitch), .. }) => *pitch > Angle::ZERO,
        Setpoint::Neutral | Setpoint::Effort(_) => false,
    };
    scene.hull.dive.is_some() && !rising && scene.nav.depth.is_some_and(|depth| depth >= BELOW_ANY_KEEL)
}

impl Picture<'_> {
    /// Whether the vehicle could take to `track` without having to alter again.
    fn is_clear(&self, track: &Track) -> bool {
        self.ships.iter().all(|(ship, engagement)| {
            let conflict = Passing::of(&track.legs, ship, RESUMING_MARGIN).conflict(ship);
            match engagement.filter(|_| self.intent.on_passage) {
                Some(engagement) if engagement.passes_wrongly(ship, &track.legs) => false,
                Some(engagement) if engagement.acted => conflict.is_none(),
                _ => conflict.is_none_or(|entry| entry > ship.timing.watch()),
            }
        })
    }

    fn acted_for(&self) -> impl Iterator<Item = &Ship> {
        let acted = self.ships.iter().filter(|(_, engagement)| engagement.is_some_and(|it| it.acted));
        acted.map(|(ship, _)| ship)
    }

    fn may_turn_to(&self, velocity: Vec2) -> bool {
        let present = self.scene.nav.velocity;
        let threatens = |(ship, _): &(Ship, _)| rules::threatens_from_port(ship, Vec2::ZERO, 0.0, present);
        !self.intent.on_passage
            || velocity.dot(present.starboard()) >= 0.0
            || !self.ships.iter().any(threatens)
    }

    /// The behavior's way back is known only roughly, so it must leave more room to a ship that was avoided.
    fn may_resume(&self) -> bool {
        let track = self.intent.resumed(self.scene);
        let past_and_clear = |ship: &Ship| match self.intent.on_passage {
            true => !Passing::of(&track.legs, ship, WIDE_MARGIN).closes(ship),
            false => ship.is_past(self.intent.interim_velocity(self.scene)),
        };
        self.is_clear(&track)
            && self.may_turn_to(self.intent.velocity)
            && self.acted_for().filter(|ship| !ship.guide).all(past_and_clear)
    }

    fn interim(&self) -> Track {
        self.intent.interim_after(Track::from_here(self.scene), self.scene)
    }

    /// Whether the range is opening from every ship that `plan` is for.
    fn all_are_past(&self, plan: &Plan) -> bool {
        let velocity = plan.alteration.way(self.scene).velocity(self.scene);
        self.acted_for().all(|ship| ship.is_past(velocity))
    }
}

impl Traffic {
    pub(super) fn steer(
        &mut self,
        wanted: Setpoint,
        contacts: &[Contact],
        sea_room: &dyn Fn(Angle) -> f64,
        scene: &Scene,
        avoidance: &mut Avoidance,
    ) -> Setpoint {
        let now = scene.nav.at;
        let clearance =
            scene.limits.clearance.filter(|_| !contacts.is_empty() && !stays_below_any_keel(&wanted, scene));
        if clearance.is_none() || now - self.stepped > MEMORY {
            *self = Self::default();
        }
        self.stepped = now;
        let Some(clearance) = clearance else { return wanted };

        let intent = Intent::new(&wanted, self.has_the_helm(), &mut self.seen, scene);
        let ships = ship::survey(contacts, clearance, intent.pace, intent.velocity, scene);
        let intent = intent.foresee(&wanted, &ships, sea_room, &mut self.seen, scene);
        let engagement = |ship: &Ship| self.engagements.iter().find(|known| known.id == ship.id).copied();
        let ships = ships.into_iter().map(|ship| (ship, engagement(&ship))).collect();
        let mut picture = Picture { ships, intent, sea_room, scene };

        self.stand_down(&picture);
        if let Some(timing) = self.look_out(&mut picture) {
            self.alter(timing, &mut picture);
        }
        self.report(&picture, avoidance);
        self.orders(wanted, &picture)
    }

    pub(super) fn has_the_helm(&self) -> bool {
        !matches!(self.stage, Stage::Free)
    }

    /// Ends an alteration that has done its work, and gives the helm back when that is safe.
    fn stand_down(&mut self, picture: &Picture) {
        let done = match self.stage {
            Stage::Free => return,
            Stage::Altered(plan) if plan.resolves && picture.scene.nav.at >= plan.until => true,
            Stage::Altered(plan) => {
                let to_come = picture.scene.nav.heading.turn_to(plan.alteration.way(picture.scene).heading);
                (!plan.firm || to_come.abs() < COME_ROUND)
                    && (!picture.intent.on_passage || picture.all_are_past(&plan))
                    && picture.may_turn_to(picture.intent.interim_velocity(picture.scene))
                    && picture.is_clear(&picture.interim())
            }
            Stage::Interim => true,
        };
        if done && picture.may_resume() {
            tracing::info!("clear of traffic; resuming");
            (self.stage, self.resumed) = (Stage::Free, Some(picture.scene.nav.at));
        } else if done {
            self.stage = Stage::Interim;
        }
    }

    /// The course that is being steered, and the track that it is the start of.
    fn planned(&self, picture: &Picture) -> (Angle, Track) {
        let Picture { intent, scene, .. } = picture;
        let (velocity, track) = match self.stage {
            Stage::Free => (intent.velocity, intent.resumed(scene)),
            Stage::Interim => (intent.interim_velocity(scene), picture.interim()),
            Stage::Altered(Plan { alteration, until, resolves, .. }) => {
                let way = alteration.way(scene);
                let held =
                    Track::from_here(scene).come_to(way, scene).hold_until(until - scene.nav.at, scene);
                let track = if resolves { intent.interim_after(held, scene) } else { held };
                let Alteration::Steer { course, .. } = alteration else { return (way.heading, track) };
                return (course, track);
            }
        };
        (if intent.on_passage { velocity.direction() } else { scene.nav.heading }, track)
    }

    /// Opens and closes engagements. If it is time to act, gives the timing of the most pressing ship.
    fn look_out(&mut self, picture: &mut Picture) -> Option<Timing> {
        let (course, track) = self.planned(picture);
        let (nav, free) = (picture.scene.nav, matches!(self.stage, Stage::Free));
        let mut due: Option<(f64, Timing)> = None;
        for (ship, engagement) in &mut picture.ships {
            let conflict = Passing::of(&track.legs, ship, KEPT_MARGIN).conflict(ship);
            if conflict.is_some_and(|entry| entry <= ship.timing.watch()) {
                engagement.get_or_insert_with(|| Engagement::new(ship, course));
            }
            let Some(engaged) = engagement else { continue };
            let opening = ship.is_past(nav.velocity) && ship.gap >= ship.clearance;
            engaged.in_extremis &= !opening && (conflict.is_some() || ship.gap < ship.clearance);
            match conflict {
                Some(entry) if entry <= engaged.notice(ship, picture.intent.on_passage) => {
                    if !std::mem::replace(&mut engaged.acted, true) || free {
                        self.searched = None;
                    }
                    due = due.filter(|(sooner, _)| *sooner <= entry).or(Some((entry, ship.timing)));
                }
                None if free && !Passing::of(&track.legs, ship, WIDE_MARGIN).closes(ship) => {
                    *engagement = None;
                }
                _ => {}
            }
        }
        let due = due.map(|(_, timing)| timing).or_else(|| self.outlived(picture));
        due.filter(|_| self.searched.is_none_or(|at| nav.at - at >= SEARCH_PERIOD))
    }

    /// An alteration needs another thought when a fence nears, or while it has no way on in view.
    fn outlived(&self, picture: &Picture) -> Option<Timing> {
        let (Stage::Altered(plan), scene) = (self.stage, picture.scene) else { return None };
        let velocity = plan.alteration.way(scene).velocity(scene);
        let fenced =
            (picture.sea_room)(velocity.direction()) < velocity.length() * (plan.until - scene.nav.at) / 2.0;
        let (ship, _) =
            picture.ships.iter().find(|(_, engagement)| engagement.is_some()).or(picture.ships.first())?;
        (fenced || !plan.resolves).then_some(ship.timing)
    }

    fn alter(&mut self, timing: Timing, picture: &mut Picture) {
        let (scene, (course, _)) = (picture.scene, self.planned(picture));
        let held = if let Stage::Altered(plan) = self.stage { Some(plan) } else { None };
        let search = Search {
            ships: &picture.ships,
            intent: &picture.intent,
            onward: picture.intent.interim_velocity(scene),
            course,
            held: held.map(|plan| plan.alteration),
            timing,
            sea_room: picture.sea_room,
            scene,
        };
        let search::Choice { alteration, hold, resolves } = search.best();
        let unchanged = held.filter(|plan| plan.alteration == alteration);
        if unchanged.is_none() {
            let acted = picture.ships.iter().filter_map(|(_, engagement)| engagement.filter(|it| it.acted));
            let ships: Vec<_> = acted.map(|it| format!("{} ({:?})", it.id, it.encounter)).collect();
            tracing::info!("{alteration} to keep clear of {}", ships.join(", "));
        }
        if matches!(self.stage, Stage::Free) {
            self.depth = scene.nav.depth.unwrap_or(0.0);
        }
        let signal = unchanged.map_or_else(|| alteration.signal(course), |plan| plan.signal);
        let firm =
            held.is_some_and(|plan| plan.firm) || self.resumed.is_some_and(|at| scene.nav.at - at < RELAPSE);
        self.stage = Stage::Altered(Plan { alteration, until: scene.nav.at + hold, resolves, firm, signal });
        self.searched = Some(scene.nav.at);

        let (_, track) = self.planned(picture);
        for (ship, engagement) in &mut picture.ships {
            let passing = Passing::of(&track.legs, ship, KEPT_MARGIN);
            if passing.gap < ship.clearance && passing.conflict(ship).is_some_and(|entry| entry <= hold) {
                let engaged = engagement.get_or_insert_with(|| Engagement::new(ship, course));
                engaged.in_extremis |= passing.closes(ship) || ship.gap < ship.clearance / 2.0;
            }
        }
    }

    fn report(&mut self, picture: &Picture, avoidance: &mut Avoidance) {
        self.engagements.clear();
        for (ship, engagement) in &picture.ships {
            self.engagements.extend(engagement);
            let listed = engagement.or_else(|| ship.guide.then(|| Engagement::new(ship, Angle::ZERO)));
            avoidance.influences.extend(listed.map(|engagement| engagement.influence(ship)));
        }
        avoidance.influences.sort_by_key(|influence| influence.contact);
        avoidance.signal = match self.stage {
            _ if self.engagements.iter().any(|engagement| engagement.in_extremis) => Some(Signal::Danger),
            Stage::Altered(plan) => plan.signal,
            Stage::Free | Stage::Interim => None,
        };
    }

    fn orders(&self, wanted: Setpoint, Picture { intent, scene, .. }: &Picture) -> Setpoint {
        let alteration = match self.stage {
            Stage::Free => return wanted,
            Stage::Altered(plan) => plan.alteration,
            Stage::Interim => Alteration::making_good(intent.interim_velocity(scene), scene),
        };
        let (aim, thrust) = alteration.orders(scene);
        let motion = match wanted {
            Setpoint::Motion(motion) => motion,
            _ => Motion::new(aim, thrust, Vertical::Depth(self.depth)),
        };
        Setpoint::Motion(Motion { aim, thrust, turn_rate: 0.0, diverted: true, ..motion })
    }
}
