//! What is kept of each authorised station.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;

use tideward_core::Moment;

use super::missions::Download;
use crate::codec::{self, Kind, Message};

/// Sent once a second from authorisation on.
const TELEMETRY: [Kind; 3] = [Kind::InertialStates, Kind::OperatingStates, Kind::Heartbeat];
/// Sent at authorisation, and whenever they change.
pub(super) const STATE: [Kind; 6] = [
    Kind::VehicleId,
    Kind::ModeReport,
    Kind::PreferenceReport,
    Kind::LoiterReport,
    Kind::TerminationReport,
    Kind::WaypointStates,
];

pub(super) struct Station {
    /// Where it was last heard from, and when.
    pub(super) address: SocketAddr,
    pub(super) heard: Moment,
    /// It has control by an override, so that no other override displaces it.
    pub(super) overrode: bool,
    pub(super) schedule: BTreeMap<Kind, Cadence>,
    /// Reports to send once the helm has answered.
    pub(super) owed: BTreeSet<Kind>,
    pub(super) download: Option<Download>,
    /// Its last notice, which is not repeated at the rate of a joystick.
    pub(super) notice: Option<(String, Moment)>,
    /// The time stamp of its newest message of each kind.
    stamps: BTreeMap<Kind, f64>,
}

pub(super) struct Cadence {
    /// Real seconds.
    pub(super) period: f64,
    pub(super) due: Moment,
}

impl Station {
    pub(super) fn new(address: SocketAddr, now: Moment) -> Self {
        Self {
            address,
            heard: now,
            overrode: false,
            schedule: TELEMETRY.map(|kind| (kind, Cadence { period: 1.0, due: now })).into(),
            owed: STATE.into(),
            download: None,
            notice: None,
            stamps: BTreeMap::new(),
        }
    }

    /// Whether `message` was sent before the last one that was noted under `kind`.
    pub(super) fn is_late(&self, kind: Kind, message: &Message) -> bool {
        message
            .stamp()
            .zip(self.stamps.get(&kind))
            .is_some_and(|(it, newest)| codec::is_overtaken(it, *newest))
    }

    pub(super) fn note(&mut self, kind: Kind, message: &Message) {
        if let Some(stamp) = message.stamp().filter(|_| !self.is_late(kind, message)) {
            self.stamps.insert(kind, stamp);
        }
    }
}
