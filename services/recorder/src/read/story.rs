//! What a recording comes to: its figures, its track and its timeline.

use std::collections::BTreeMap;

use tideward_core::contact::ContactReport;
use tideward_core::nav::NavState;
use tideward_core::{Moment, Position};
use uuid::Uuid;

use super::timeline::{Entry, Narrator};
use super::{Ending, Given, Recorded, Recording};
use crate::channels::{GAPS, NAVIGATION, SIGHTINGS};
use crate::format::messages::Gap;

/// Seconds between the fixes of the track.
const TRACK_PERIOD: f64 = 0.5;
/// A state that is this little early is taken, or a 10 Hz receiver's would wander off the half seconds.
const EARLINESS: f64 = 0.04;
/// As many as navigation can keep. With more, the one that was heard longest ago makes way.
const MOST_CONTACTS: usize = 8000;
const MOST_CHANNELS: usize = 4096;

/// Where the vehicle took itself to be.
pub struct Fix {
    pub nav: NavState,
    /// How many orders have had the vehicle, and at least 1.
    pub step: usize,
    pub cross_track: Option<f64>,
}

/// The nearest that a contact came, by its reports and the vehicle's navigation.
#[derive(Clone, Copy, Debug)]
pub struct Passing {
    pub contact: Uuid,
    pub at: Moment,
    pub distance: f64,
    pub own: Position,
    pub other: Position,
    /// Where it was first reported, and last.
    pub course: [Position; 2],
}

pub struct Story {
    pub began: Moment,
    pub ended: Moment,
    /// Metres over the ground.
    pub distance: f64,
    /// The number of messages on each.
    pub channels: BTreeMap<String, u64>,
    /// Messages that found no room while it was made.
    pub dropped: u64,
    pub timeline: Vec<Entry>,
    /// Entries that were left out of the middle of a timeline that was too long.
    pub omitted: u64,
    /// The orders that had the vehicle, or the first of very many.
    pub sailed: Vec<Given>,
    pub passings: Vec<Passing>,
    pub ending: Ending,
}

pub(super) struct Ship {
    /// Its last report with a position, and every particular so far that names it.
    pub(super) report: ContactReport,
    nearest: Option<Passing>,
}

/// The vehicle and the traffic, at the message that is being read.
#[derive(Default)]
pub(super) struct Scene {
    pub(super) nav: Option<NavState>,
    pub(super) ships: BTreeMap<Uuid, Ship>,
}

impl Ship {
    pub(super) fn position_at(&self, at: Moment) -> Option<Position> {
        Some(self.report.position?.moved(self.report.velocity.unwrap_or_default() * (at - self.report.at)))
    }

    fn watch(&mut self, nav: &NavState) {
        let Some(other) = self.position_at(nav.at) else { return };
        let (distance, first) =
            (nav.position.distance_to(other), self.nearest.map_or(other, |it| it.course[0]));
        let (contact, course) = (self.report.id, [first, other]);
        self.nearest = match self.nearest {
            Some(nearest) if nearest.distance <= distance => Some(Passing { course, ..nearest }),
            _ if !distance.is_finite() => self.nearest,
            _ => Some(Passing { contact, at: nav.at, distance, own: nav.position, other, course }),
        };
    }
}

impl Scene {
    fn sight(&mut self, mut report: ContactReport) {
        report.id = report.particulars.mmsi.map_or(report.id, ContactReport::id_of_mmsi);
        let name = report.particulars.name.take().map(|name| name.chars().take(60).collect());
        report.particulars.call_sign = None;
        if self.ships.len() == MOST_CONTACTS && !self.ships.contains_key(&report.id) {
            let mut times: Vec<_> = self.ships.values().map(|ship| ship.report.at.seconds()).collect();
            let (_, &mut stale, _) = times.select_nth_unstable_by(MOST_CONTACTS / 4, f64::total_cmp);
            self.ships.retain(|_, ship| ship.report.at.seconds() > stale);
        }
        let ship =
            self.ships.entry(report.id).or_insert_with(|| Ship { report: report.clone(), nearest: None });
        let name = name.or(ship.report.particulars.name.take());
        if report.position.is_some() {
            ship.report = report;
            self.nav.iter().for_each(|nav| ship.watch(nav));
        }
        ship.report.particulars.name = name;
    }
}

impl Story {
    /// Reads the whole recording, and hands `track` a fix for every half second that has one.
    pub fn of(recording: &Recording, mut track: impl FnMut(Fix)) -> Self {
        let (mut scene, mut narrator, mut channels) =
            (Scene::default(), Narrator::default(), BTreeMap::new());
        let (mut span, mut due, mut distance, mut dropped) = (None, f64::MIN, 0.0, 0u64);
        let ending = recording.read(|message: &Recorded| {
            span = Some((span.map_or(message.at, |(began, _)| began), message.at));
            if let Some(count) = channels.get_mut(message.channel) {
                *count += 1;
            } else if channels.len() < MOST_CHANNELS {
                channels.insert(message.channel.to_owned(), 1);
            }
            match message.channel {
                NAVIGATION if message.at.seconds() >= due => {
                    let Some(nav) = message.value::<Option<NavState>>()? else { return Ok(true) };
                    due = (((nav.at.seconds() + EARLINESS) / TRACK_PERIOD).floor() + 1.0) * TRACK_PERIOD
                        - EARLINESS;
                    if let Some(last) = scene.nav.replace(nav) {
                        // The sum of the speeds is free of the noise that lengthens a line through the fixes.
                        let (elapsed, speed) = (nav.at - last.at, (nav.speed() + last.speed()) / 2.0);
                        distance += if elapsed < 2.0 {
                            speed * elapsed
                        } else {
                            last.position.distance_to(nav.position)
                        };
                    }
                    for influence in &narrator.avoidance.influences {
                        scene.ships.get_mut(&influence.contact).into_iter().for_each(|ship| ship.watch(&nav));
                    }
                    let cross_track = narrator.progress.and_then(|progress| progress.cross_track);
                    track(Fix { nav, step: narrator.orders_sailed.max(1), cross_track });
                }
                SIGHTINGS => scene.sight(message.value()?),
                GAPS => dropped = dropped.saturating_add(message.value::<Gap>()?.dropped),
                _ => {}
            }
            narrator.hear(message, &scene).map(|()| true)
        });
        let ((began, ended), (timeline, omitted, sailed)) = (span.unwrap_or_default(), narrator.finish());
        let passings = scene.ships.into_values().filter_map(|ship| ship.nearest).collect();
        let ending = ending.unwrap_or(Ending::Finished);
        Self { began, ended, distance, channels, dropped, timeline, omitted, sailed, passings, ending }
    }
}
