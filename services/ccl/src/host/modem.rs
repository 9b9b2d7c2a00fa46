//! An open serial port that carries frames, read and written without waiting.

use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_serial::SerialStream;

use super::framing::{self, Damaged, Unwrapper};

/// Bytes that may wait for a port that takes none.
const UNSENT_LIMIT: usize = 16 << 10;
const READ_SIZE: usize = 256;

type Heard = Result<Vec<u8>, Damaged>;

pub struct Modem {
    port: SerialStream,
    unwrapper: Unwrapper,
    heard: VecDeque<Heard>,
    unsent: Vec<u8>,
}

impl Modem {
    /// It may wait for the device, and needs a tokio runtime.
    pub fn open(device: &str, baud: u32) -> io::Result<Self> {
        let port = SerialStream::open(&tokio_serial::new(device, baud))?;
        Ok(Self { port, unwrapper: Unwrapper::default(), heard: VecDeque::new(), unsent: Vec::new() })
    }

    /// False if the port is too far behind to take it.
    pub fn send(&mut self, frame: &[u8]) -> bool {
        let room = self.unsent.len() < UNSENT_LIMIT;
        if room {
            self.unsent.extend(framing::wrap(frame));
        }
        room
    }

    pub fn poll_flush(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        while !self.unsent.is_empty() {
            match ready!(Pin::new(&mut self.port).poll_write(context, &self.unsent))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                written => self.unsent.drain(..written),
            };
        }
        Poll::Ready(Ok(()))
    }

    /// Reads a little. `None` if that ended no frame.
    pub fn poll_frame(&mut self, context: &mut Context<'_>) -> Poll<io::Result<Option<Heard>>> {
        if self.heard.is_empty() {
            let mut bytes = [0; READ_SIZE];
            let mut buffer = ReadBuf::new(&mut bytes);
            ready!(Pin::new(&mut self.port).poll_read(context, &mut buffer))?;
            if buffer.filled().is_empty() {
                return Poll::Ready(Err(io::Error::other("the other end closed it")));
            }
            self.heard.extend(buffer.filled().iter().filter_map(|byte| self.unwrapper.push(*byte)));
        }
        Poll::Ready(Ok(self.heard.pop_front()))
    }
}
