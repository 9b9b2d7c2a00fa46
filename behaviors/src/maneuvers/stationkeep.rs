//! Keeping a range and bearing from a contact.

use tideward_core::contact::Contact;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Speed, Stationkeep};
use tideward_core::order::{Cause, Failure};
use tideward_core::progress::{Progress, Remaining, Sighting};
use tideward_core::setpoint::{Aim, Motion, Setpoint, Thrust};
use tideward_core::{Angle, Vec2};

use crate::behavior::{Behavior, Steered};
use crate::guidance::elevation::{self, IN_TRANSIT};
use crate::guidance::pattern::check_size;
use crate::guidance::speed::Going;
use crate::guidance::{Situation, Unit, Watch, refuse, station};

/// A contact under way that has not been reported for this long is lost: three reports of class B AIS.
const SILENCE_LIMIT: f64 = 90.0;
/// Slower than this through the water, a contact is lying still.
const STILL: f64 = 0.2;

pub(crate) struct Stationkeeping {
    watch: Watch,
}

fn find(goal: &Stationkeep, situation: &Situation) -> Option<Contact> {
    // The table is in the order of its ids.
    let pick = |all: &std::sync::Arc<[Contact]>| {
        Some(all[all.binary_search_by_key(&goal.contact, |it| it.id).ok()?].clone())
    };
    let under_way = |contact: &Contact| contact.velocity.is_some_and(|velocity| velocity.length() > STILL);
    let contact = situation.vessel.contacts.read(pick).flatten();
    contact.filter(|contact| !under_way(contact) || situation.nav.at - contact.at <= SILENCE_LIMIT)
}

/// The velocity of `speed` that closes on a station at `offset`, which moves at `velocity`.
fn intercept(offset: Vec2, velocity: Vec2, speed: f64) -> Vec2 {
    let toward = offset / offset.length().max(1e-6);
    let across = (velocity - toward * velocity.dot(toward)).capped(speed);
    across + toward * (speed * speed - across.dot(across)).max(0.0).sqrt()
}

impl Behavior for Stationkeeping {
    const NAME: &str = "stationkeep";
    type Goal = Stationkeep;

    fn goal(goal: &Goal) -> Option<&Stationkeep> {
        if let Goal::Stationkeep(stationkeep) = goal { Some(stationkeep) } else { None }
    }

    fn check(goal: &Stationkeep, hull: &Hull) -> Result<(), Failure> {
        check_size("range", goal.range.value, hull.length)?;
        if let Some(closing) = goal.closing_speed.filter(|closing| *closing < 0.05) {
            return refuse("closing speed", format!("at {closing} m/s the station is never reached"));
        }
        elevation::check_passage(&goal.transit, hull, IN_TRANSIT)
    }

    fn start(goal: &Stationkeep, situation: &Situation, progress: &mut Progress) -> Result<Self, Failure> {
        let speeds = &situation.hull.speed;
        let way = find(goal, situation)
            .map(|contact| (contact.velocity.unwrap_or_default() - situation.nav.drift).length());
        match way {
            _ if progress.contact.is_some() => {}
            None => return refuse("contact", format!("no contact {} is known", goal.contact)),
            Some(way) if !(speeds.steerage..=speeds.top).contains(&way) => {
                let (least, most) = (speeds.steerage, speeds.top);
                return refuse(
                    "contact",
                    format!(
                        "it makes {way:.1} m/s through the water, and the hull from {least} to {most} m/s"
                    ),
                );
            }
            Some(_) => {}
        }
        Ok(Self { watch: Watch::default() })
    }

    fn step(&mut self, goal: &Stationkeep, situation: &Situation, progress: &mut Progress) -> Steered {
        let (nav, hull) = (situation.nav, situation.hull);
        let Some(contact) = find(goal, situation) else {
            progress.contact = Some(Sighting { lost: true, ..progress.contact.unwrap_or_default() });
            return Err(Failure::of("contact", Cause::Objective, format!("{} has been lost", goal.contact)));
        };
        let velocity = contact.velocity.unwrap_or_default();
        let to_contact = nav.position.offset_to(contact.position) + velocity * (nav.at - contact.at);
        // On station the vehicle moves as the contact does, which settles the heading that it will have.
        let heading_on_station =
            Some(velocity - nav.drift).filter(|way| way.length() > STILL).map(Vec2::direction);
        let reference = if goal.relative { heading_on_station.unwrap_or(nav.heading) } else { Angle::ZERO };
        let offset = to_contact - Vec2::toward(reference + goal.bearing.value, goal.range.value);

        let range = to_contact.length();
        let bearing = (if goal.relative { nav.heading } else { Angle::ZERO }).turn_to(to_contact.direction());
        let closing_speed = (nav.velocity - velocity).dot(to_contact) / range.max(1e-6);
        progress.contact = Some(Sighting { range, bearing, closing_speed, lost: false });
        let achieved = &mut progress.achieved;
        situation.judge(
            "range",
            &mut achieved.position,
            (range - goal.range.value, Unit::Metres),
            goal.range.tolerance,
        )?;
        let off_bearing = (goal.bearing.value.turn_to(bearing).radians(), Unit::Angle);
        situation.judge("bearing", &mut achieved.direction, off_bearing, goal.bearing.tolerance)?;
        let on_station = achieved.position.is_met() && achieved.direction.is_met();
        if on_station {
            progress.on_station_since.get_or_insert(nav.at);
            self.watch = Watch::default();
        }

        let (distance, arrived) = (offset.length(), progress.on_station_since.is_some());
        let going = match arrived {
            true => Going::at(Speed::Water(hull.speed.top).into(), hull),
            false => Going::of(&goal.transit.pace, distance, situation, IN_TRANSIT[0])?,
        };
        going.judge(IN_TRANSIT[0], &mut progress.achieved.speed, situation)?;
        let fastest = intercept(offset, velocity, going.speed) - velocity;
        let limit = fastest.dot(offset).max(0.0) / distance.max(1e-6);
        let limit = limit.min(goal.closing_speed.unwrap_or(f64::INFINITY));
        // A hull with a turning circle must close gently enough to swing onto the contact's course.
        let gently = 1.0
            / (1.0
                + hull.hardest_radius()
                    / (velocity.length().max(hull.speed.steerage) * situation.gains.lookahead).max(1.0)
                    / 2.0);
        let wanted = velocity + station::closing(offset * gently, limit, situation);
        progress.to_next = Remaining { metres: distance, seconds: distance / limit.max(0.05) };
        if !on_station {
            self.watch.observe(distance, limit.max(0.2), situation, || {
                format!("toward the station on {}", goal.contact)
            })?;
        }

        let vertical = elevation::hold(&goal.transit.elevation, "elevation", situation, progress)?;
        let motion = if hull.can_pivot() {
            station::make_good(wanted, vertical, situation)
        } else {
            // Ahead of its station it slows down and waits, for it cannot go back without a wide loop.
            let along = velocity / velocity.length().max(1e-6);
            let waiting =
                distance < 4.0 * hull.hardest_radius() && velocity.length() > 1.2 * hull.speed.steerage;
            let short = if waiting { (hull.speed.steerage - wanted.dot(along)).max(0.0) } else { 0.0 };
            let wanted = wanted + along * short;
            Motion::new(Aim::Course(wanted.direction()), Thrust::Ground(wanted.length().max(0.05)), vertical)
        };
        Ok(Some(Setpoint::Motion(Motion { bound_for: Some(nav.position.moved(offset)), ..motion })))
    }
}
