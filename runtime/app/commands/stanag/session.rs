//! A station's link to one vehicle: heartbeats, and questions that are repeated until they are answered.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::time::Duration;

use serde_json::Value as Json;
use tideward_core::WallTime;
use tideward_stanag::codec::table::{Acknowledgement, AuthorisationRequest, SubsystemAlert};
use tideward_stanag::codec::{self, Envelope, Kind, LARGEST_DATAGRAM, Message, json};
use tideward_stanag::codes::{alert_type, asset_mode};
use tideward_stanag::id;
use tokio::net::UdpSocket;
use tokio::time::{Instant, sleep, timeout_at};

use crate::error::Error;
use crate::logging::say;

/// Between heartbeats, and before a question is asked again. It is under the least `stanag.timeout`.
pub(super) const BEAT: Duration = Duration::from_millis(400);
/// Between the datagrams of an upload: about 50 kB a second.
const PACE: Duration = Duration::from_millis(10);

/// How far the station has come, which says what it must undo as it leaves.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Apart,
    Connected,
    Sailing,
}

pub(super) struct Session {
    socket: UdpSocket,
    address: SocketAddr,
    id: u32,
    /// Until it is known, the station speaks to all.
    vehicle: Option<u32>,
    pub(super) patience: Duration,
    pub(super) standing: Standing,
    inbox: VecDeque<(Message, Json)>,
    next_beat: Instant,
}

impl Session {
    pub(super) fn new(
        socket: std::net::UdpSocket,
        address: SocketAddr,
        id: u32,
        vehicle: Option<u32>,
        patience: Duration,
    ) -> std::io::Result<Self> {
        let (socket, inbox, next_beat) = (UdpSocket::from_std(socket)?, VecDeque::new(), Instant::now());
        Ok(Self { socket, address, id, vehicle, patience, standing: Standing::Apart, inbox, next_beat })
    }

    pub(super) async fn send(&self, messages: &[Message], ack: bool) -> Result<(), Error> {
        let envelope = Envelope { ack, ..Envelope::new(self.id, self.vehicle.unwrap_or(id::BROADCAST)) };
        let stamp = codec::time_stamp(WallTime::system());
        let datagrams =
            codec::pack(messages.iter().map(|message| envelope.wrap(&message.clone().stamped(stamp))));
        for (index, datagram) in datagrams.iter().enumerate() {
            if index > 0 {
                sleep(PACE).await;
            }
            let sent = self.socket.send_to(datagram, self.address).await;
            sent.map_err(|error| Error::Failed(format!("cannot send to {}: {error}", self.address)))?;
        }
        Ok(())
    }

    /// The vehicle's next message, and the same as JSON, if one comes by `deadline`.
    pub(super) async fn next(&mut self, deadline: Instant) -> Result<Option<(Message, Json)>, Error> {
        while self.inbox.is_empty() && Instant::now() < deadline {
            if Instant::now() >= self.next_beat {
                self.next_beat = Instant::now() + BEAT;
                match self.standing {
                    Standing::Apart => {}
                    Standing::Connected => self.send(&[Message::new(Kind::Heartbeat)], false).await?,
                    // The answer says whether it still has control, in case the news that it has not was lost.
                    Standing::Sailing => {
                        self.send(
                            &[Message::of(AuthorisationRequest::AssetMode, asset_mode::DISCOVER)],
                            false,
                        )
                        .await?
                    }
                }
            }
            let mut datagram = [0; LARGEST_DATAGRAM + 1];
            if let Ok(length) =
                timeout_at(deadline.min(self.next_beat), self.socket.recv(&mut datagram)).await
            {
                self.take(&datagram[..length?]);
            }
        }
        Ok(self.inbox.pop_front())
    }

    fn take(&mut self, datagram: &[u8]) {
        for frame in codec::frames(datagram).flatten().filter(|frame| frame.envelope.destination == self.id) {
            let (Ok(message), Ok(json)) = (frame.message(), json::of_frame(&frame)) else { continue };
            if *self.vehicle.get_or_insert(frame.envelope.source) != frame.envelope.source {
                continue;
            }
            if let Some(text) = message.text(SubsystemAlert::Text) {
                let over = message.code(SubsystemAlert::AlertType) == Some(alert_type::CLEAR);
                say(format_args!("vehicle: {}{text}", if over { "cleared: " } else { "" }));
            }
            self.inbox.push_back((message, json));
        }
    }

    /// Sends `question` until, after its acknowledgement, `answer` makes something of a message.
    pub(super) async fn ask<T>(
        &mut self,
        question: &Message,
        mut answer: impl FnMut(&Message) -> Option<T>,
    ) -> Result<T, Error> {
        let (number, deadline, mut received) =
            (question.kind().number(), Instant::now() + self.patience, false);
        loop {
            self.send(std::slice::from_ref(question), true).await?;
            let again = Instant::now() + BEAT;
            while let Some((message, _)) = self.next(again).await? {
                if is_refusal(&message, question.kind()) && question.kind() != Kind::AuthorisationRequest {
                    return Err(Error::Failed(format!("the vehicle refused #{number}")));
                }
                received |= message.code(Acknowledgement::OriginalType) == Some(number.into());
                if let Some(answer) = received.then(|| answer(&message)).flatten() {
                    return Ok(answer);
                }
            }
            if Instant::now() >= deadline {
                return Err(self.unanswered());
            }
        }
    }

    /// Sends `message` until it is acknowledged.
    pub(super) async fn deliver(&mut self, message: &Message) -> Result<(), Error> {
        self.ask(message, |_| Some(())).await
    }

    /// To a vehicle that may still hear it, the station says no more: silence starts the lost-link failsafe.
    pub(super) fn unanswered(&mut self) -> Error {
        self.standing = Standing::Apart;
        Error::Failed(format!("no answer from {} in {} s", self.address, self.patience.as_secs_f64()))
    }
}

fn is_refusal(message: &Message, of: Kind) -> bool {
    message
        .text(SubsystemAlert::Text)
        .is_some_and(|text| text.starts_with(&format!("#{} refused", of.number())))
}
