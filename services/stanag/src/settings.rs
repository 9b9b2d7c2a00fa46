use std::net::SocketAddr;

use serde::{Deserialize, Serialize};
use tideward_core::document::{BadValue, within};
use tideward_core::peers::AllowList;

use crate::{id, link};

const LONGEST_TAIL_NUMBER: usize = 15;

/// `[stanag]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The module is off without it.
    pub listen: Option<SocketAddr>,
    /// Where all replies go, if not to their senders.
    pub peer: Option<SocketAddr>,
    /// For multicast.
    pub interface: String,
    /// The only peers that are heard.
    #[serde(default)]
    pub allow: AllowList,
    pub id: Option<u32>,
    pub tail_number: Option<String>,
    /// Of a station in control, against the controllers of other protocols.
    pub authority: u8,
    /// Real seconds of silence after which the station in control is lost.
    pub timeout: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            listen: None,
            peer: None,
            interface: link::LOOPBACK.into(),
            allow: AllowList::default(),
            id: None,
            tail_number: None,
            authority: 100,
            timeout: 10.0,
        }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        let refuse = |key: &str, cause: &str| Err(BadValue::new(format!("stanag.{key}"), cause));
        within("stanag.timeout", self.timeout, 1.0..=86_400.0)?;
        if self.id.is_some_and(|id| !id::is_vehicle(id)) {
            return refuse(
                "id",
                "a vehicle's is 0xCC000000 plus a number under 0x200000, with CC under 0xFF",
            );
        }
        let fits = |text: &str| {
            text.len() <= LONGEST_TAIL_NUMBER && text.bytes().all(|byte| (b' '..=b'~').contains(&byte))
        };
        if self.tail_number.as_deref().is_some_and(|text| !fits(text)) {
            return refuse("tail_number", &format!("it takes up to {LONGEST_TAIL_NUMBER} ASCII characters"));
        }
        self.allow.check("stanag.allow")?;
        for (key, address) in [("listen", self.listen), ("peer", self.peer)] {
            match address {
                Some(address) if address.port() == 0 => return refuse(key, "the port cannot be 0"),
                Some(address) if address.is_ipv6() && address.ip().is_multicast() => {
                    return refuse(key, "a multicast group must be IPv4");
                }
                _ => {}
            }
        }
        match (self.listen, self.peer) {
            (None, Some(_)) => refuse("peer", "it needs stanag.listen"),
            (_, Some(peer)) if peer.ip().is_unspecified() => refuse("peer", "it must name a host or a group"),
            (Some(listen), Some(peer)) if listen.is_ipv4() != peer.is_ipv4() => {
                refuse("peer", "it and stanag.listen must both be IPv4, or both IPv6")
            }
            (listen, peer)
                if self.interface != link::LOOPBACK
                    && !listen.iter().chain(&peer).any(|address| address.ip().is_multicast()) =>
            {
                refuse("interface", "it is used only when stanag.listen or stanag.peer is a multicast group")
            }
            _ => Ok(()),
        }
    }
}
