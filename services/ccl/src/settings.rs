use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tideward_core::document::{BadValue, within};
use tideward_core::peers::AllowList;

use crate::codec::{Address, AdminAction, CommsKind, FRAME_LIMIT, Number};

const MOST_LISTED: usize = 256;

/// `[ccl]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub listen: Option<SocketAddr>,
    /// Where every reply over UDP goes, in place of the sender.
    pub peer: Option<SocketAddr>,
    /// The only senders that are heard over UDP.
    #[serde(default)]
    pub allow: AllowList,
    /// Bytes a second over UDP, to all peers together.
    pub budget: f64,
    pub address: Address,
    #[serde(default)]
    pub stations: Vec<Station>,
    pub modem: Option<ModemSettings>,
    /// Of the missions, behaviors and files that peers may name.
    pub folder: Option<PathBuf>,
    /// Watt-hours in a full battery or tank.
    pub capacity: Option<f64>,
    /// The program and arguments that carry out each System Admin action that is allowed.
    #[serde(default)]
    pub admin: BTreeMap<AdminAction, Vec<String>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            listen: None,
            peer: None,
            allow: AllowList::default(),
            budget: 10_000.0,
            address: Address { group: Number::new(0), host: Number::new(1) },
            stations: Vec::new(),
            modem: None,
            folder: None,
            capacity: None,
            admin: BTreeMap::new(),
        }
    }
}

/// A UDP peer that has a CCL address.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Station {
    pub address: Address,
    pub at: SocketAddr,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModemSettings {
    pub device: String,
    #[serde(default = "usual_baud")]
    pub baud: u32,
    #[serde(default = "usual_kind")]
    pub kind: CommsKind,
    /// Bytes a second, with the framing.
    #[serde(default = "usual_budget")]
    pub budget: f64,
    /// The most bytes of messages that are sent in one frame.
    #[serde(default = "usual_frame")]
    pub frame: usize,
}

fn usual_baud() -> u32 {
    9600
}

fn usual_kind() -> CommsKind {
    CommsKind::Acoustic
}

fn usual_budget() -> f64 {
    30.0
}

fn usual_frame() -> usize {
    FRAME_LIMIT
}

impl Settings {
    pub fn is_enabled(&self) -> bool {
        self.listen.is_some() || self.modem.is_some()
    }

    pub fn check(&self) -> Result<(), BadValue> {
        let refuse = |key: &str, cause: &str| Err(BadValue::new(format!("ccl.{key}"), cause));
        within("ccl.budget", self.budget, 1.0..=1e7)?;
        within("ccl.capacity", self.capacity, 1.0..=1e8)?;
        if !self.address.is_single() {
            return refuse("address", SINGLE);
        }
        self.allow.check("ccl.allow")?;
        if self.stations.len() > MOST_LISTED {
            return refuse("stations", &format!("the limit is {MOST_LISTED}"));
        }
        if let Some(index) = self.stations.iter().position(|station| !station.address.is_single()) {
            return refuse(&format!("stations.{index}.address"), SINGLE);
        }
        let stations = self.stations.iter().map(|station| ("stations", station.at));
        for (key, at) in self.peer.map(|peer| ("peer", peer)).into_iter().chain(stations) {
            match self.listen {
                None => return refuse(key, "it needs ccl.listen"),
                Some(listen) if listen.is_ipv4() && at.is_ipv6() => {
                    return refuse(key, "ccl.listen is not IPv6");
                }
                _ if at.port() == 0 || at.ip().is_unspecified() => {
                    return refuse(key, "it needs a host and a port");
                }
                _ => {}
            }
        }
        if self.admin.values().any(|words| words.first().is_none_or(String::is_empty)) {
            return refuse("admin", "each action is a list of a program and its arguments");
        }
        let Some(modem) = &self.modem else { return Ok(()) };
        within("ccl.modem.baud", f64::from(modem.baud), 50.0..=4e6)?;
        // A byte on the line takes ten bits.
        within("ccl.modem.budget", modem.budget, 0.1..=f64::from(modem.baud) / 10.0)?;
        within("ccl.modem.frame", modem.frame as f64, 32.0..=FRAME_LIMIT as f64)?;
        match modem.kind {
            _ if modem.device.is_empty() => {
                refuse("modem.device", "it names no device, such as /dev/ttyUSB0")
            }
            CommsKind::All => refuse("modem.kind", "expected acoustic, rf, satellite, cellular or other"),
            _ => Ok(()),
        }
    }
}

const SINGLE: &str = "group 3 and host 63 mean everyone: the group is from 0 to 2, and the host from 0 to 62";
