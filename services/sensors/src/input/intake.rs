//! Hands the vessel what one source says, and keeps that source's health.

use std::fmt::Display;
use std::sync::Arc;

use tideward_core::nav::Measurement;
use tideward_core::text::printable;
use tideward_core::topic::Latest;
use tideward_core::{Clock, Moment, Vessel};

use super::Source;
use crate::decode::{Body, Fault, Heard, Message};
use crate::translate;

/// Seconds without a good sentence that raise the alert. Instruments send every second or two.
pub(super) const SILENCE: f64 = 15.0;

#[derive(Clone)]
pub(super) struct Intake {
    vessel: Arc<Vessel>,
    alert: String,
    source: String,
    navigates: bool,
    heard: Arc<Latest<Moment>>,
    /// When the last good sentence came, or else when listening began.
    quiet_since: Option<Moment>,
    /// The last fault since then: it tells a wrong baud rate from a dead line.
    refused: Option<Fault>,
    /// Spares the health lock at every sentence.
    known_clear: bool,
}

impl Intake {
    pub(super) fn new(vessel: Arc<Vessel>, actor: &str, source: &Source, navigates: bool) -> Self {
        let (alert, source) = (format!("input {actor}"), printable(&source.to_string()));
        let heard = vessel.health.source(actor);
        Self { vessel, alert, source, navigates, heard, quiet_since: None, refused: None, known_clear: false }
    }

    pub(super) fn clock(&self) -> &Clock {
        &self.vessel.clock
    }

    /// Takes one decoded line, and says whether it was a good sentence.
    pub(super) fn take(&mut self, line: usize, decoded: Result<Option<Heard>, Fault>, now: Moment) -> bool {
        match decoded {
            Ok(None) => false,
            Ok(Some(heard)) => {
                (self.quiet_since, self.refused) = (Some(now), None);
                self.heard.publish(now);
                if !std::mem::replace(&mut self.known_clear, true) {
                    self.vessel.health.clear(&self.alert);
                }
                if let Some(message) = heard.message {
                    self.deliver(&message, now);
                }
                true
            }
            Err(fault) => {
                if self.vessel.health.count("nmea_refused") {
                    tracing::warn!(source = self.source, line, "{}", printable(&fault.to_string()));
                }
                self.refused = Some(fault);
                false
            }
        }
    }

    fn deliver(&self, message: &Message, now: Moment) {
        match &message.body {
            Body::Instrument(reading) => {
                let all = translate::measurement(reading, now);
                let measurement = if self.navigates { all } else { translate::without_navigation(all) };
                if measurement != (Measurement { at: now, ..Measurement::default() }) {
                    self.vessel.measured(measurement);
                }
            }
            // The vehicle's own transponder.
            Body::Ais(_) if message.sentence == "VDO" => {}
            Body::Ais(station) => {
                if let Some(report) = translate::of_station(station, now) {
                    self.vessel.sighted(report);
                }
            }
            Body::Radar(target) => {
                match translate::of_target(target, &self.source, self.vessel.nav.get().as_ref(), now) {
                    Some(report) => self.vessel.sighted(report),
                    None if self.vessel.health.count("radar_targets_unplaced") => tracing::warn!(
                        source = self.source,
                        "radar target {} is dropped: it has no place, or navigation is stale",
                        target.number
                    ),
                    None => {}
                }
            }
        }
    }

    /// Raises the alert until the next good sentence.
    pub(super) fn down(&mut self, cause: impl Display) {
        self.known_clear = false;
        self.vessel.health.raise(&self.alert, format!("{}: {}", self.source, printable(&cause.to_string())));
    }

    /// As [`Self::down`], with what came in place of sentences.
    pub(super) fn fruitless(&mut self, cause: impl Display) {
        match &self.refused {
            Some(fault) => self.down(format!("{cause}; the last line was refused: {fault}")),
            None => self.down(cause),
        }
    }

    /// Raises the alert after `patience` seconds without a good sentence, or says when it would.
    pub(super) fn watch(&mut self, now: Moment, patience: f64) -> Option<Moment> {
        let due = *self.quiet_since.get_or_insert(now) + patience;
        if now < due {
            return Some(due);
        }
        self.fruitless(format_args!("no sentence for {SILENCE} s"));
        None
    }
}
