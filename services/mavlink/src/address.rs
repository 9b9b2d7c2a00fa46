use std::fmt;
use std::net::SocketAddr;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use tideward_core::text::printable;

/// Where the autopilot is, as the `mavlink` crate spells it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Address {
    UdpIn(String),
    UdpOut(String),
    TcpIn(String),
    TcpOut(String),
    Serial { device: String, baud: u32 },
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (scheme, rest) = text.trim().split_once(':').unwrap_or_default();
        match scheme.to_ascii_lowercase().as_str() {
            "udpin" => host_and_port(rest).map(Self::UdpIn),
            "udpout" => host_and_port(rest).map(Self::UdpOut),
            "tcpin" => host_and_port(rest).map(Self::TcpIn),
            "tcpout" => host_and_port(rest).map(Self::TcpOut),
            "serial" => serial(rest),
            _ => Err("write udpin:, udpout:, tcpin: or tcpout: before HOST:PORT, or serial:DEVICE:BAUD"),
        }
        .map_err(|cause| printable(&format!("`{text}` is no MAVLink address: {cause}")))
    }
}

/// A name is only checked for its form here.
fn host_and_port(text: &str) -> Result<String, &'static str> {
    const FORM: &str = "it needs HOST:PORT, such as 127.0.0.1:14550";
    let (host, port) = text.rsplit_once(':').ok_or(FORM)?;
    if !matches!(port.parse::<u16>(), Ok(1..)) {
        return Err("the port is not from 1 to 65535");
    }
    let is_name = host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte))
        && host.bytes().any(|byte| byte.is_ascii_alphabetic());
    if is_name || text.parse::<SocketAddr>().is_ok() { Ok(text.into()) } else { Err(FORM) }
}

/// From the right, since the names under /dev/serial/by-path have colons in them.
fn serial(text: &str) -> Result<Address, &'static str> {
    match text.rsplit_once(':').map(|(device, baud)| (device, baud.parse())) {
        Some((device, Ok(baud @ 1..))) if !device.is_empty() => {
            Ok(Address::Serial { device: device.into(), baud })
        }
        _ => Err("it needs DEVICE:BAUD, such as /dev/ttyACM0:115200"),
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UdpIn(place) => write!(out, "udpin:{place}"),
            Self::UdpOut(place) => write!(out, "udpout:{place}"),
            Self::TcpIn(place) => write!(out, "tcpin:{place}"),
            Self::TcpOut(place) => write!(out, "tcpout:{place}"),
            Self::Serial { device, baud } => write!(out, "serial:{device}:{baud}"),
        }
    }
}

impl TryFrom<String> for Address {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Address> for String {
    fn from(address: Address) -> Self {
        address.to_string()
    }
}
