//! The UDP socket and the modem of a running gateway. A modem that fails is opened again.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use tideward_core::{Moment, Vessel};
use tokio::io::ReadBuf;
use tokio::task::JoinHandle;

use super::Modem;
use crate::codec::FRAME_LIMIT;
use crate::gateway::{MODEM_ALERT, Peer};
use crate::settings::ModemSettings;

/// Reads of each link in one step, so that a flood cannot hold up control.
const BATCH: usize = 8;
/// Real seconds between attempts to open the modem.
const RETRY: f64 = 2.0;

pub(super) struct Links {
    vessel: Arc<Vessel>,
    /// One socket twice: tokio's wakes the actor, and the plain one sends without having been polled.
    udp: Option<(tokio::net::UdpSocket, std::net::UdpSocket)>,
    modem: Option<(ModemSettings, Line)>,
    /// The modem has been opened since this was last taken.
    pub(super) reopened: bool,
}

enum Line {
    Closed { until: Moment },
    Opening(JoinHandle<io::Result<Modem>>),
    Open(Box<Modem>),
}

impl Links {
    pub(super) fn new(vessel: &Arc<Vessel>) -> Self {
        Self { vessel: vessel.clone(), udp: None, modem: None, reopened: false }
    }

    pub(super) fn listen(&mut self, address: SocketAddr) -> io::Result<()> {
        let socket = std::net::UdpSocket::bind(address)?;
        socket.set_nonblocking(true)?;
        tracing::info!(address = %socket.local_addr()?, "listening for CCL");
        self.udp = Some((tokio::net::UdpSocket::from_std(socket.try_clone()?)?, socket));
        Ok(())
    }

    pub(super) fn use_modem(&mut self, settings: &ModemSettings) {
        self.modem = Some((settings.clone(), Line::Closed { until: Moment::default() }));
    }

    /// Hands over the frames that have come, and says when to be called again if nothing rings.
    pub(super) fn receive(
        &mut self,
        context: &mut Context<'_>,
        now: Moment,
        mut hear: impl FnMut(Peer, &[u8]),
    ) -> Option<Moment> {
        let more = self.receive_datagrams(context, &mut hear).then_some(now);
        Moment::earliest([more, self.receive_line(context, now, &mut hear)])
    }

    fn receive_datagrams(&self, context: &mut Context<'_>, hear: &mut impl FnMut(Peer, &[u8])) -> bool {
        let Some((socket, _)) = &self.udp else { return false };
        // One byte more shows a datagram that is too long.
        let mut bytes = [0; FRAME_LIMIT + 1];
        for _ in 0..BATCH {
            let mut buffer = ReadBuf::new(&mut bytes);
            match socket.poll_recv_from(context, &mut buffer) {
                Poll::Pending => return false,
                Poll::Ready(Ok(sender)) => hear(
                    Peer::Udp(SocketAddr::new(sender.ip().to_canonical(), sender.port())),
                    buffer.filled(),
                ),
                Poll::Ready(Err(error)) => self.count("ccl_link_errors", error),
            }
        }
        true
    }

    fn receive_line(
        &mut self,
        context: &mut Context<'_>,
        now: Moment,
        hear: &mut impl FnMut(Peer, &[u8]),
    ) -> Option<Moment> {
        for _ in 0..BATCH {
            let (settings, line) = self.modem.as_mut()?;
            match line {
                Line::Closed { until } if now < *until => return Some(*until),
                Line::Closed { .. } => {
                    let (device, baud) = (settings.device.clone(), settings.baud);
                    *line = Line::Opening(tokio::task::spawn_blocking(move || Modem::open(&device, baud)));
                }
                Line::Opening(opening) => match Pin::new(opening).poll(context).map(|joined| joined?) {
                    Poll::Pending => return None,
                    Poll::Ready(Err(error)) => self.lose_modem("cannot open it", &error, now),
                    Poll::Ready(Ok(modem)) => {
                        *line = Line::Open(Box::new(modem));
                        self.vessel.health.clear(MODEM_ALERT);
                        self.reopened = true;
                    }
                },
                Line::Open(modem) => match modem.poll_frame(context) {
                    Poll::Pending => return None,
                    Poll::Ready(Ok(None)) => {}
                    Poll::Ready(Ok(Some(Ok(frame)))) => hear(Peer::Modem, &frame),
                    Poll::Ready(Ok(Some(Err(_)))) => {
                        self.count("ccl_frames_damaged", "a frame failed its check")
                    }
                    Poll::Ready(Err(error)) => self.lose_modem("the link is lost", &error, now),
                },
            }
        }
        Some(now)
    }

    fn lose_modem(&mut self, what: &str, error: &io::Error, now: Moment) {
        if let Some((settings, line)) = &mut self.modem {
            let cause = tideward_core::text::printable(&format!("{}: {what}: {error}", settings.device));
            self.vessel.health.raise(MODEM_ALERT, cause);
            *line = Line::Closed { until: now + self.vessel.clock.real_seconds(RETRY) };
        }
    }

    fn count(&self, counter: &'static str, cause: impl std::fmt::Display) {
        if self.vessel.health.count(counter) {
            tracing::warn!(counter, "a CCL link: {cause}");
        }
    }

    pub(super) fn send(&mut self, frames: Vec<(Peer, Vec<u8>)>, context: &mut Context<'_>, now: Moment) {
        for (to, frame) in frames {
            let sent = match (to, &self.udp, &mut self.modem) {
                (Peer::Udp(to), Some((_, socket)), _) => socket.send_to(&frame, to).map(drop),
                (Peer::Modem, _, Some((_, Line::Open(modem)))) => {
                    modem.send(&frame).then_some(()).ok_or(io::ErrorKind::WouldBlock.into())
                }
                (Peer::Modem, _, Some(_)) => Err(io::ErrorKind::NotConnected.into()),
                // A simulation opens no links.
                _ => Ok(()),
            };
            if let Err(error) = sent {
                self.count("ccl_frames_unsent", format_args!("cannot send to {to:?}: {error}"));
            }
        }
        if let Some((_, Line::Open(modem))) = &mut self.modem
            && let Poll::Ready(Err(error)) = modem.poll_flush(context)
        {
            self.lose_modem("the link is lost", &error, now);
        }
    }
}
