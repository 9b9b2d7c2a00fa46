//! An open socket or serial port, read and written without waiting.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream, UdpSocket};
use tokio_serial::SerialStream;

use crate::Address;

/// What is bound once, and serves one port after another.
#[derive(Clone)]
pub(crate) enum Listener {
    Udp(Arc<UdpSocket>),
    Tcp(Arc<TcpListener>),
}

impl Listener {
    /// None for an address that does not listen. It may wait for a name to be looked up.
    pub(crate) fn bind(address: &Address) -> io::Result<Option<Self>> {
        Ok(match address {
            Address::UdpIn(place) => {
                let socket = std::net::UdpSocket::bind(place)?;
                socket.set_nonblocking(true)?;
                Some(Self::Udp(Arc::new(UdpSocket::from_std(socket)?)))
            }
            Address::TcpIn(place) => {
                let listener = std::net::TcpListener::bind(place)?;
                listener.set_nonblocking(true)?;
                Some(Self::Tcp(Arc::new(TcpListener::from_std(listener)?)))
            }
            _ => None,
        })
    }
}

pub(crate) enum Port {
    /// With no peer it hears anyone and sends nothing.
    Udp {
        socket: Arc<UdpSocket>,
        peer: Option<SocketAddr>,
    },
    Tcp(TcpStream),
    Serial(SerialStream),
}

impl Port {
    /// What may block, looking up a name or opening a device, runs on tokio's blocking threads.
    pub(crate) async fn open(address: Address, listener: Option<Listener>) -> io::Result<Self> {
        let prompt = |stream: TcpStream| stream.set_nodelay(true).map(|()| Self::Tcp(stream));
        match (listener, address) {
            (Some(Listener::Udp(socket)), _) => Ok(Self::Udp { socket, peer: None }),
            (Some(Listener::Tcp(listener)), _) => prompt(listener.accept().await?.0),
            (None, Address::UdpIn(_) | Address::TcpIn(_)) => Err(io::Error::other("it was never bound")),
            (None, Address::TcpOut(place)) => prompt(TcpStream::connect(place).await?),
            (None, Address::UdpOut(place)) => {
                // A name may have both kinds of address, and autopilots listen on IPv4.
                let peer = tokio::net::lookup_host(place).await?.min_by_key(SocketAddr::is_ipv6);
                let peer = peer.ok_or_else(|| io::Error::other("the name has no address"))?;
                let socket = UdpSocket::bind((local_address_for(peer.ip()), 0)).await?;
                Ok(Self::Udp { socket: Arc::new(socket), peer: Some(peer) })
            }
            (None, Address::Serial { device, baud }) => {
                let open = move || SerialStream::open(&tokio_serial::new(device, baud));
                Ok(Self::Serial(tokio::task::spawn_blocking(open).await??))
            }
        }
    }

    /// Closing a serial device waits for its output to drain, which one that has hung never lets it.
    pub(crate) fn close(self) {
        if let Self::Serial(port) = self {
            tokio::task::spawn_blocking(move || drop(port));
        }
    }

    /// Reads once, and says how many bytes came. `take` says whether the autopilot was in them, and so
    /// picks the peer. The end of a stream is an error.
    pub(crate) fn poll_read(
        &mut self,
        context: &mut Context<'_>,
        buffer: &mut [u8],
        mut take: impl FnMut(&[u8]) -> bool,
    ) -> Poll<io::Result<usize>> {
        let mut buffer = ReadBuf::new(buffer);
        match self {
            Self::Udp { socket, peer } => {
                let sender = ready!(socket.poll_recv_from(context, &mut buffer))?;
                if peer.is_none_or(|peer| peer == sender) && take(buffer.filled()) {
                    *peer = Some(sender);
                }
                return Poll::Ready(Ok(buffer.filled().len()));
            }
            Self::Tcp(stream) => ready!(Pin::new(stream).poll_read(context, &mut buffer))?,
            Self::Serial(port) => ready!(Pin::new(port).poll_read(context, &mut buffer))?,
        }
        if buffer.filled().is_empty() {
            return Poll::Ready(Err(io::Error::other("the other end closed it")));
        }
        take(buffer.filled());
        Poll::Ready(Ok(buffer.filled().len()))
    }

    pub(crate) fn poll_write(&mut self, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        match self {
            Self::Udp { peer: None, .. } => Poll::Ready(Ok(bytes.len())),
            Self::Udp { socket, peer: Some(peer) } => socket.poll_send_to(context, bytes, *peer),
            Self::Tcp(stream) => Pin::new(stream).poll_write(context, bytes),
            Self::Serial(port) => Pin::new(port).poll_write(context, bytes),
        }
    }
}

/// A peer on loopback needs no socket that other hosts can reach.
fn local_address_for(peer: IpAddr) -> IpAddr {
    match peer {
        _ if peer.is_loopback() => peer,
        IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    }
}
