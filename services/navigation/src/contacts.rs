//! The table of contacts: reports merged by identity, aged out, and bounded in number.

use std::collections::BTreeMap;
use std::sync::Arc;

use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::contact::{Contact, ContactReport, Particulars, Source};
use tideward_core::nav::NavState;
use tideward_core::{Moment, Vec2, Vessel};
use uuid::Uuid;

use crate::Settings;

/// The table is published no more often than this, however many reports come.
const PUBLISHING_PERIOD: f64 = 0.2;
const SWEEP_PERIOD: f64 = 5.0;
/// Three missed reports of a ship at anchor, which AIS reports every 180 s.
const TRANSPONDER_LIFE: f64 = 600.0;
const TRACK_LIFE: f64 = 60.0;
/// How far ahead a contact's threat is judged.
const THREAT_HORIZON: f64 = 1200.0;
/// Positions nearer in time than this give more noise than velocity.
const LEAST_BASELINE: f64 = 2.0;

/// The contacts actor.
pub fn actor(vessel: &Arc<Vessel>, settings: &Settings) -> Spec {
    let (bell, vessel, limit) = (Doorbell::default(), vessel.clone(), settings.contacts as usize);
    vessel.sightings.subscribe(&bell);
    Spec::new("contacts", bell, move || {
        let known = vessel.contacts.get().unwrap_or_default();
        let contacts = known.iter().map(|contact| (contact.id, contact.clone())).collect();
        let table = Table { contacts, unplaced: BTreeMap::new(), limit };
        Lookout { vessel: vessel.clone(), table, changed: false, published: Moment::from_seconds(f64::MIN) }
    })
}

struct Lookout {
    vessel: Arc<Vessel>,
    table: Table,
    changed: bool,
    published: Moment,
}

impl Task for Lookout {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        while let Some(report) = self.vessel.sightings.pop() {
            self.table.take(report);
            self.changed = true;
        }
        let period = if self.changed { PUBLISHING_PERIOD } else { SWEEP_PERIOD };
        if now < self.published + period {
            return Some(self.published + period);
        }
        let before = self.table.contacts.len();
        for _ in 0..self.table.sweep(now, self.vessel.nav.get()) {
            self.vessel.health.count("contacts_over_limit");
        }
        if std::mem::take(&mut self.changed) || self.table.contacts.len() != before {
            self.vessel.contacts.publish(self.table.contacts.values().cloned().collect());
        }
        self.published = now;
        (!self.table.contacts.is_empty()).then_some(now + SWEEP_PERIOD)
    }
}

struct Table {
    contacts: BTreeMap<Uuid, Contact>,
    /// Particulars that came before any position, and when.
    unplaced: BTreeMap<Uuid, (Moment, Particulars)>,
    limit: usize,
}

fn merged(new: Particulars, old: &Particulars) -> Particulars {
    Particulars {
        mmsi: new.mmsi.or(old.mmsi),
        name: new.name.or_else(|| old.name.clone()),
        call_sign: new.call_sign.or_else(|| old.call_sign.clone()),
        length: new.length.or(old.length),
        beam: new.beam.or(old.beam),
        kind: new.kind.or(old.kind),
        activity: new.activity.or(old.activity),
        special_maneuver: new.special_maneuver.or(old.special_maneuver),
    }
}

impl Table {
    fn take(&mut self, report: ContactReport) {
        let ContactReport { source, at, position, velocity, heading, particulars, .. } = report;
        let id = particulars.mmsi.map_or(report.id, ContactReport::id_of_mmsi);
        let known = self.contacts.get_mut(&id);
        match (known, position) {
            // One source's loss says nothing about what another still sees.
            (Some(known), _) if report.lost && known.source == source => _ = self.contacts.remove(&id),
            _ if report.lost => {}
            (Some(known), _) => {
                let particulars = merged(particulars, &known.particulars);
                if particulars != *known.particulars {
                    known.particulars = Arc::new(particulars);
                }
                let elapsed = at - known.at;
                let Some(position) = position.filter(|_| elapsed >= 0.0) else { return };
                if velocity.is_none() && elapsed < LEAST_BASELINE {
                    return;
                }
                let velocity = velocity.or_else(|| {
                    let made_good = known.position.offset_to(position) / elapsed;
                    Some(known.velocity.map_or(made_good, |before| (before + made_good) / 2.0))
                });
                (known.source, known.at, known.position, known.velocity) = (source, at, position, velocity);
                known.heading = heading;
            }
            (None, _) => {
                let (_, earlier) = self.unplaced.remove(&id).unwrap_or_default();
                let particulars = merged(particulars, &earlier);
                if let Some(position) = position {
                    let particulars = Arc::new(particulars);
                    let contact =
                        Contact { id, source, first_seen: at, at, position, velocity, heading, particulars };
                    self.contacts.insert(id, contact);
                } else if self.unplaced.len() < self.limit {
                    self.unplaced.insert(id, (at, particulars));
                }
            }
        }
    }

    /// Drops what has aged out, then the least threatening beyond the limit, of which it gives the count.
    fn sweep(&mut self, now: Moment, nav: Option<NavState>) -> usize {
        self.unplaced.retain(|_, (at, _)| now - *at <= TRANSPONDER_LIFE);
        self.contacts.retain(|_, contact| {
            let transponder = contact.source == Source::Simulator || contact.particulars.mmsi.is_some();
            now - contact.at <= if transponder { TRANSPONDER_LIFE } else { TRACK_LIFE }
        });
        let excess = self.contacts.len().saturating_sub(self.limit);
        if excess > 0 {
            let harmlessness =
                |contact: &Contact| nav.map_or(now - contact.at, |nav| harmlessness(contact, &nav));
            let mut ranked: Vec<_> =
                self.contacts.values().map(|contact| (harmlessness(contact), contact.id)).collect();
            ranked.select_nth_unstable_by(excess - 1, |a, b| b.0.total_cmp(&a.0));
            ranked[..excess].iter().for_each(|(_, id)| _ = self.contacts.remove(id));
        }
        excess
    }
}

/// Metres: how near it will come, and a little for how far off it is now.
fn harmlessness(contact: &Contact, nav: &NavState) -> f64 {
    let velocity = contact.velocity.unwrap_or_default();
    let offset = nav.position.offset_to(contact.position) + velocity * (nav.at - contact.at);
    Vec2::ZERO.distance_to_segment(offset, offset + (velocity - nav.velocity) * THREAT_HORIZON)
        + 0.1 * offset.length()
}

#[cfg(test)]
mod tests {
    use tideward_core::Position;

    use super::*;

    fn table(limit: usize) -> Table {
        Table { contacts: BTreeMap::new(), unplaced: BTreeMap::new(), limit }
    }

    fn report(number: u128, source: Source, at: f64, north: Option<f64>) -> ContactReport {
        let position = north.map(|north| Position::default().moved(Vec2::new(0.0, north)));
        ContactReport {
            position,
            ..ContactReport::new(Uuid::from_u128(number), source, Moment::from_seconds(at))
        }
    }

    fn of_mmsi(mut report: ContactReport, name: Option<&str>) -> ContactReport {
        report.particulars =
            Particulars { mmsi: Some(211_000_001), name: name.map(Into::into), ..Default::default() };
        report
    }

    #[test]
    fn reports_of_one_mmsi_make_one_contact_with_a_velocity() {
        let mut table = table(10);
        table.take(of_mmsi(report(1, Source::Ais, 0.0, None), Some("MÖWE")));
        table.take(of_mmsi(report(1, Source::Ais, 1.0, Some(100.0)), None));
        table.take(of_mmsi(report(2, Source::Peer, 11.0, Some(130.0)), None));
        let [contact] = &table.contacts.values().collect::<Vec<_>>()[..] else { panic!("not one contact") };
        assert_eq!(contact.particulars.name.as_deref(), Some("MÖWE"));
        assert!((contact.velocity.unwrap().north - 3.0).abs() < 1e-3);
    }

    #[test]
    fn a_ship_at_anchor_outlasts_its_slow_reports_and_a_radar_track_does_not() {
        let mut table = table(10);
        table.take(of_mmsi(report(1, Source::Ais, 0.0, Some(100.0)), None));
        table.take(report(2, Source::Radar, 0.0, Some(100.0)));
        let left = [50.0, 400.0, 601.0].map(|now| {
            table.sweep(Moment::from_seconds(now), None);
            table.contacts.len()
        });
        assert_eq!(left, [2, 1, 0]);
    }

    #[test]
    fn the_least_threatening_go_first() {
        let mut table = table(2);
        table.take(report(1, Source::Radar, 0.0, Some(50.0)));
        table.take(report(2, Source::Radar, 0.0, Some(900.0)));
        table.take(ContactReport {
            velocity: Some(Vec2::new(0.0, -8.0)),
            ..report(3, Source::Radar, 0.0, Some(3000.0))
        });
        assert_eq!(table.sweep(Moment::default(), Some(NavState::default())), 1);
        assert_eq!(table.contacts.keys().map(|id| id.as_u128()).collect::<Vec<_>>(), [1, 3]);
    }
}
