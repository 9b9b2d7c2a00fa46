//! An open socket or serial port, read without waiting.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, ReadBuf};
use tokio::net::{TcpStream, UdpSocket};
use tokio_serial::SerialStream;

use super::source::Endpoint;

pub(super) enum Link {
    Udp(UdpSocket),
    Tcp(TcpStream),
    Serial(SerialStream),
}

impl Link {
    /// What may block, looking up a name or opening a device, runs on tokio's blocking threads.
    pub(super) async fn open(endpoint: Endpoint) -> io::Result<Self> {
        Ok(match endpoint {
            Endpoint::Udp(address) => Self::Udp(UdpSocket::bind(address).await?),
            Endpoint::Tcp(address) => Self::Tcp(TcpStream::connect(address).await?),
            Endpoint::Serial { device, baud } => {
                let open = move || SerialStream::open(&tokio_serial::new(device, baud));
                Self::Serial(tokio::task::spawn_blocking(open).await??)
            }
        })
    }

    pub(super) fn has_datagrams(&self) -> bool {
        matches!(self, Self::Udp(_))
    }

    /// How many bytes came. The end of a stream is an error.
    pub(super) fn poll_read(
        &mut self,
        context: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        let mut buffer = ReadBuf::new(buffer);
        let polled = match self {
            Self::Udp(socket) => socket.poll_recv_from(context, &mut buffer).map_ok(drop),
            Self::Tcp(stream) => Pin::new(stream).poll_read(context, &mut buffer),
            Self::Serial(port) => Pin::new(port).poll_read(context, &mut buffer),
        };
        polled.map(|result| match result.map(|()| buffer.filled().len())? {
            0 if !self.has_datagrams() => Err(io::Error::other("the other end closed it")),
            count => Ok(count),
        })
    }
}
