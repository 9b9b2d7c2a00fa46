use std::net::IpAddr;

use serde::{Deserialize, Serialize};

/// An address such as `192.0.2.7`, or a network such as `192.0.2.0/24`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Network {
    address: IpAddr,
    prefix: u32,
}

/// The address from the top bit down, and its length.
fn bits(address: IpAddr) -> (u128, u32) {
    match address {
        IpAddr::V4(address) => (u128::from(address.to_bits()) << 96, 32),
        IpAddr::V6(address) => (address.to_bits(), 128),
    }
}

impl Network {
    /// An IPv4 peer of an IPv6 socket counts by its IPv4 address.
    pub fn contains(&self, peer: IpAddr) -> bool {
        let ((own, family), (other, other_family)) = (bits(self.address), bits(peer.to_canonical()));
        family == other_family && (own ^ other).leading_zeros() >= self.prefix
    }
}

impl TryFrom<String> for Network {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parse = || {
            let mut parts = text.trim().splitn(2, '/');
            let address = parts.next()?.parse::<IpAddr>().ok()?.to_canonical();
            let (_, length) = bits(address);
            let prefix = parts.next().map_or(Some(length), |prefix| prefix.parse().ok())?;
            (prefix <= length).then_some(Self { address, prefix })
        };
        parse().ok_or_else(|| format!("`{text}` is no address or network, such as 192.0.2.7 or 192.0.2.0/24"))
    }
}

impl From<Network> for String {
    fn from(Network { address, prefix }: Network) -> Self {
        format!("{address}/{prefix}")
    }
}
