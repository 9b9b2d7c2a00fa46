//! Lists of the only IP peers that a gateway hears.

use std::net::IpAddr;

use ipnet::IpNet;
use serde::{Deserialize, Serialize};

use crate::document::BadValue;

const MOST_ENTRIES: usize = 256;

/// The value of an `allow` setting. Without one, everyone is heard.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct AllowList(Option<Vec<Network>>);

impl AllowList {
    pub fn admits(&self, peer: IpAddr) -> bool {
        // An IPv4 peer of an IPv6 socket counts by its IPv4 address.
        let lists = |Network(network): &Network| network.contains(&peer.to_canonical());
        self.0.as_ref().is_none_or(|networks| networks.iter().any(lists))
    }

    /// An empty list is refused, since it could be meant either way.
    pub fn check(&self, key: &str) -> Result<(), BadValue> {
        match &self.0 {
            Some(networks) if !(1..=MOST_ENTRIES).contains(&networks.len()) => Err(BadValue::new(
                key,
                format!("list from 1 to {MOST_ENTRIES}, or leave it out to hear everyone"),
            )),
            _ => Ok(()),
        }
    }
}

/// An address such as `192.0.2.7`, or a network such as `192.0.2.0/24`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
struct Network(IpNet);

impl TryFrom<String> for Network {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parse = || {
            let written =
                text.trim().parse().or_else(|_| text.trim().parse::<IpAddr>().map(IpNet::from)).ok()?;
            match (written, written.addr().to_canonical()) {
                // Peers are compared as IPv4, so `::ffff:192.0.2.0/120` would match none as it stands.
                (IpNet::V6(_), address @ IpAddr::V4(_)) => {
                    let prefix = written.prefix_len();
                    IpNet::new(address, prefix.checked_sub(96).unwrap_or(prefix)).ok()
                }
                _ => Some(written),
            }
        };
        let refusal = || format!("`{text}` is no address or network, such as 192.0.2.7 or 192.0.2.0/24");
        parse().map(Self).ok_or_else(refusal)
    }
}

impl From<Network> for String {
    fn from(Network(network): Network) -> Self {
        network.to_string()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_network_holds_the_addresses_of_its_family_under_its_prefix() {
        for (network, inside, outside) in [
            ("192.0.2.0/25", "192.0.2.127", "192.0.2.128"),
            (" 192.0.2.7 ", "::ffff:192.0.2.7", "192.0.2.6"),
            ("192.0.2.9/24", "192.0.2.1", "192.0.3.9"),
            ("0.0.0.0/0", "192.0.2.7", "::1"),
            ("2001:DB8::/32", "2001:db8:1::5", "2001:db9::5"),
            ("::ffff:192.0.2.7", "192.0.2.7", "192.0.2.6"),
            ("::ffff:192.0.2.0/120", "::ffff:192.0.2.7", "192.0.3.7"),
        ] {
            let list: AllowList = serde_json::from_value(json!(["198.51.100.1", network])).unwrap();
            assert!(
                list.admits(inside.parse().unwrap()) && !list.admits(outside.parse().unwrap()),
                "{network}"
            );
        }
    }

    #[test]
    fn no_list_admits_everyone_and_a_list_that_cannot_be_meant_is_refused() {
        assert!(AllowList::default().admits("192.0.2.7".parse().unwrap()));
        for length in [0, MOST_ENTRIES + 1] {
            let list: AllowList = serde_json::from_value(json!(vec!["192.0.2.7"; length])).unwrap();
            assert_eq!(list.check("ccl.allow").unwrap_err().key, "ccl.allow");
        }
        for entry in ["192.0.2.0/33", "192.0.2.7:4586", "shore.example", ""] {
            let error = serde_json::from_value::<AllowList>(json!([entry])).unwrap_err();
            assert!(error.to_string().contains("is no address or network"), "{error}");
        }
    }
}
