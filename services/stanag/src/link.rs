//! The UDP socket of a module or a station.

use std::collections::BTreeSet;
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};

use nix::ifaddrs::getifaddrs;
use socket2::{Domain, Socket, Type};

pub const LOOPBACK: &str = "lo";
/// Holds the longest mission, sent at once. The system may grant less.
const RECEIVE_BUFFER: usize = 1 << 20;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("no interface `{name}` has an IPv4 address; those that do are {known}")]
    NoInterface { name: String, known: String },
    #[error("cannot listen on {0}: {1}")]
    Socket(SocketAddr, io::Error),
}

/// A socket that does not block. If `listen` or `peer` is a multicast group, it is used on `interface` alone.
pub fn open(listen: SocketAddr, peer: Option<SocketAddr>, interface: &str) -> Result<UdpSocket, Error> {
    let multicast = peer.iter().chain([&listen]).any(|address| address.ip().is_multicast());
    let through = multicast.then(|| address_of(interface)).transpose()?;
    bind(listen, through).map_err(|error| Error::Socket(listen, error))
}

fn bind(listen: SocketAddr, through: Option<Ipv4Addr>) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::for_address(listen), Type::DGRAM, None)?;
    socket.set_nonblocking(true)?;
    socket.set_recv_buffer_size(RECEIVE_BUFFER)?;
    if listen.is_ipv4() {
        // Else it would hear the groups that other sockets have joined, on any interface.
        socket.set_multicast_all_v4(false)?;
    }
    if let Some(through) = through {
        socket.set_multicast_if_v4(&through)?;
        if let IpAddr::V4(group) = listen.ip()
            && group.is_multicast()
        {
            socket.set_reuse_address(true)?;
            socket.join_multicast_v4(&group, &through)?;
        }
    }
    socket.bind(&listen.into())?;
    Ok(socket.into())
}

fn address_of(interface: &str) -> Result<Ipv4Addr, Error> {
    let all: Vec<_> = (getifaddrs().into_iter().flatten())
        .filter_map(|entry| Some((entry.address?.as_sockaddr_in()?.ip(), entry.interface_name)))
        .collect();
    all.iter().find(|(_, name)| name == interface).map(|(address, _)| *address).ok_or_else(|| {
        let known: BTreeSet<_> = all.iter().map(|(_, name)| name.as_str()).collect();
        Error::NoInterface { name: interface.into(), known: Vec::from_iter(known).join(", ") }
    })
}
