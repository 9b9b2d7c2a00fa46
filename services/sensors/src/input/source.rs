use std::fmt;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use tideward_core::text::printable;

/// The rate of NMEA 0183 itself. AIS uses 38400.
const STANDARD_BAUD: u32 = 4800;

/// Where sentences come from: `udp://ADDRESS`, `tcp://ADDRESS`, `serial://DEVICE?baud=N` or `file://PATH`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Source(Place);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Live(Endpoint),
    File(PathBuf),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Endpoint {
    Udp(String),
    Tcp(String),
    Serial { device: String, baud: u32 },
}

impl Source {
    /// A file needs no socket, and plays the same way each time on a paused clock.
    pub fn is_file(&self) -> bool {
        matches!(self.0, Place::File(_))
    }

    pub(super) fn place(&self) -> &Place {
        &self.0
    }
}

impl FromStr for Source {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        place(text.trim())
            .map(Self)
            .map_err(|cause| printable(&format!("`{text}` is no NMEA source: {cause}")))
    }
}

fn place(text: &str) -> Result<Place, String> {
    let (scheme, rest) = text.split_once("://").unwrap_or_default();
    Ok(match scheme.to_ascii_lowercase().as_str() {
        "udp" => Place::Live(Endpoint::Udp(address(rest)?)),
        "tcp" => Place::Live(Endpoint::Tcp(address(rest)?)),
        "serial" => Place::Live(serial(rest)?),
        "file" if rest.is_empty() => return Err("it names no file".into()),
        "file" => Place::File(rest.into()),
        _ => return Err("write udp://ADDRESS, tcp://ADDRESS, serial://DEVICE?baud=N or file://PATH".into()),
    })
}

/// A name is only checked for its form here. It is looked up at each connection.
fn address(text: &str) -> Result<String, String> {
    const FORM: &str = "an address is HOST:PORT, such as 127.0.0.1:10110 or [::1]:10110";
    let (host, port) = text.rsplit_once(':').ok_or(FORM)?;
    if !matches!(port.parse::<u16>(), Ok(1..)) {
        return Err(format!("the port `{port}` is not from 1 to 65535"));
    }
    let is_name = host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte))
        && host.bytes().any(|byte| byte.is_ascii_alphabetic());
    match text.parse::<SocketAddr>() {
        Ok(address) if address.ip().is_multicast() => Err("multicast is not supported".into()),
        Err(_) if !is_name => Err(FORM.into()),
        _ => Ok(text.to_owned()),
    }
}

fn serial(text: &str) -> Result<Endpoint, String> {
    let (device, baud) = match text.split_once('?') {
        None => (text, STANDARD_BAUD),
        Some((device, option)) => {
            let baud =
                option.strip_prefix("baud=").and_then(|rate| rate.parse().ok()).filter(|rate| *rate > 0);
            (device, baud.ok_or_else(|| format!("`{option}` is not baud=N, such as baud=38400"))?)
        }
    };
    if device.is_empty() {
        return Err("it names no device, such as /dev/ttyUSB0".into());
    }
    Ok(Endpoint::Serial { device: device.to_owned(), baud })
}

impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Place::Live(Endpoint::Udp(address)) => write!(out, "udp://{address}"),
            Place::Live(Endpoint::Tcp(address)) => write!(out, "tcp://{address}"),
            Place::Live(Endpoint::Serial { device, baud }) => write!(out, "serial://{device}?baud={baud}"),
            Place::File(path) => write!(out, "file://{}", path.display()),
        }
    }
}

impl TryFrom<String> for Source {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Source> for String {
    fn from(source: Source) -> Self {
        source.to_string()
    }
}
