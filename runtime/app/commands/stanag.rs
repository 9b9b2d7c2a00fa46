//! `stanag`, a small control station, and STANAG 4586 for `decode` and `encode`.

mod session;
mod voyage;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;
use serde_json::json;
use session::Session;
use tideward_core::text::InputError;
use tideward_stanag::codec::json;
use tideward_stanag::{id, link};
use tracing::Level;
use voyage::Plan;

use super::convert::Converted;
use super::live::{self, Interrupts};
use super::{RouteChoice, seconds};
use crate::config::{Config, Sources};
use crate::error::Error;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The vehicle's stanag.listen, such as 127.0.0.1:4586
    address: SocketAddr,
    /// A route to upload and sail; without one the station only monitors
    #[arg(value_name = "ROUTE")]
    mission: Option<PathBuf>,
    /// Take control from another station
    #[arg(long = "override", requires = "mission")]
    overriding: bool,
    /// Stop monitoring after this many reports of the position
    #[arg(long, conflicts_with = "mission", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    /// Seconds to wait for the vehicle to answer
    #[arg(long, default_value_t = 10.0, value_parser = seconds)]
    timeout: f64,
    /// The vehicle's STANAG id; by default the one that answers first
    #[arg(long, value_name = "ID", value_parser = parse_id)]
    vehicle: Option<u32>,
    /// This station's id; by default one is made up
    #[arg(long, value_parser = parse_id)]
    id: Option<u32>,
    /// Where to listen, for a vehicle that has a stanag.peer
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<SocketAddr>,
    /// The network interface for multicast
    #[arg(long, value_name = "NAME", default_value = link::LOOPBACK)]
    interface: String,
    #[command(flatten)]
    route: RouteChoice,
    #[command(flatten)]
    sources: Sources,
}

fn parse_id(text: &str) -> Result<u32, &'static str> {
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    let id = digits.map_or_else(|| text.parse(), |digits| u32::from_str_radix(digits, 16));
    id.ok().filter(|id| *id != id::BROADCAST).ok_or("expected a 32-bit id, such as 0x1b000007")
}

/// Any port, on loopback if that is where the vehicle is.
fn beside(vehicle: SocketAddr) -> SocketAddr {
    let address: IpAddr = match (vehicle.is_ipv4(), vehicle.ip().is_loopback()) {
        (true, true) => Ipv4Addr::LOCALHOST.into(),
        (true, false) => Ipv4Addr::UNSPECIFIED.into(),
        (false, true) => Ipv6Addr::LOCALHOST.into(),
        (false, false) => Ipv6Addr::UNSPECIFIED.into(),
    };
    (address, 0).into()
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Error> {
    let Arguments { address, vehicle, .. } = arguments;
    let config = Config::load(&arguments.sources)?;
    let read = |path: &PathBuf| Plan::of(&arguments.route.load(path, &config)?, path, &config.hull);
    let plan = arguments.mission.as_ref().map(read).transpose()?;
    if plan.is_some() && vehicle.is_none() && address.ip().is_multicast() {
        return Err(
            InputError::new("--vehicle", "a group may hold several vehicles: say which is to sail").into()
        );
    }
    let socket = link::open(arguments.listen.unwrap_or(beside(address)), Some(address), &arguments.interface);
    let socket = socket.map_err(|error| {
        InputError::new(
            if let link::Error::NoInterface { .. } = error { "--interface" } else { "--listen" },
            error,
        )
    })?;
    let id = arguments.id.unwrap_or_else(|| id::station(uuid::Uuid::new_v4().as_u128() as u32));
    live::run(Level::WARN, async {
        let mut interrupts = Interrupts::catch()?;
        let mut session =
            Session::new(socket, address, id, vehicle, Duration::from_secs_f64(arguments.timeout))?;
        let work = async {
            match &plan {
                Some(plan) => voyage::sail(&mut session, plan, arguments.overriding).await,
                None => voyage::monitor(&mut session, arguments.count).await,
            }
        };
        let outcome = tokio::select! {
            outcome = work => outcome,
            () = interrupts.next() => Ok(()),
        };
        let left = tokio::select! {
            left = voyage::leave(&mut session) => left,
            () = interrupts.next() => Ok(()),
        };
        outcome.and(left)
    })
}

pub(super) fn decode(line: &[u8]) -> Converted {
    #[derive(Deserialize)]
    struct Line {
        hex: String,
    }
    let Line { mut hex } = serde_json::from_slice(line)?;
    hex.retain(|character| !character.is_whitespace());
    Ok(json::decode(&hex::decode(hex).map_err(|error| format!("hex: {error}"))?)?)
}

pub(super) fn encode(line: &[u8]) -> Converted {
    Ok(json!({ "hex": hex::encode(json::encode(&serde_json::from_slice(line)?)?) }))
}
