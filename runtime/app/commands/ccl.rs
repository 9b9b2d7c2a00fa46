//! `decode ccl`, `encode ccl` and `ccl send`.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::task::{Poll, ready};

use serde::Deserialize;
use serde_json::{Value as Json, json};
use tideward_ccl::Modem;
use tideward_ccl::codec::{self, Bytes, FRAME_LIMIT, Message};
use tideward_ccl::conversation::{self, Conversation};
use tideward_core::text::{self, InputError};
use tideward_core::{Clock, Moment};
use tokio::net::UdpSocket;
use tracing::Level;
use uuid::Uuid;

use super::convert::Converted;
use super::live::{self, Interrupts};
use super::{json_input, print, seconds};
use crate::error::Error;
use crate::logging::say;

const SIZE_LIMIT: u64 = 1 << 20;
/// Seconds. Sending more often than this would only fill the link.
const SHORTEST_RETRY: f64 = 0.05;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Send a file of requests as one frame, and print the replies until each is complete
    ///
    /// SIGINT stops the monitors that it started. A maneuver goes on.
    Send(Send),
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("link").required(true))]
struct Send {
    /// One message in JSON, or a list; a request without `thread` gets a new one,
    /// and without `ack` asks for both
    file: PathBuf,
    /// The vehicle's ccl.listen
    #[arg(long, value_name = "HOST:PORT", group = "link")]
    to: Option<String>,
    /// The address to send from, such as the vehicle's ccl.peer; any free port by default
    #[arg(long, value_name = "ADDRESS", conflicts_with = "serial")]
    from: Option<SocketAddr>,
    /// A serial modem to send through
    #[arg(long, value_name = "DEVICE", group = "link")]
    serial: Option<String>,
    /// The rate of the serial port
    #[arg(long, default_value = "9600", conflicts_with = "to")]
    baud: u32,
    /// How long to wait for each acknowledgement of receipt
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: f64,
    /// How long to wait before sending the frame again
    #[arg(long, value_name = "SECONDS", default_value = "3", value_parser = seconds)]
    retry: f64,
    /// Go on repeating the frame until all is complete or one fails, in case a completion is lost;
    /// a vehicle that has restarted runs it again
    #[arg(long)]
    keep_asking: bool,
    /// How long to go on listening at the end, for the reason of a failure or for reports
    #[arg(long, value_name = "SECONDS", default_value = "0.5", value_parser = seconds)]
    linger: f64,
}

pub(super) fn decode(line: &[u8]) -> Converted {
    #[derive(Deserialize)]
    struct Line {
        hex: Bytes,
    }
    let Line { hex: Bytes(frame) } = serde_json::from_slice(line)?;
    within_limit(&frame)?;
    Ok(codec::to_json(&codec::decode(&frame)?))
}

pub(super) fn encode(line: &[u8]) -> Converted {
    let frame = codec::encode(&codec::from_json(serde_json::from_slice(line)?)?)?;
    within_limit(&frame)?;
    Ok(json!({ "hex": Bytes(frame) }))
}

fn within_limit(frame: &[u8]) -> Result<(), String> {
    match frame.len() {
        ..=FRAME_LIMIT => Ok(()),
        size => Err(format!("the frame has {size} bytes, and the limit is {FRAME_LIMIT}")),
    }
}

fn read_frame(path: &Path) -> Result<(Vec<Message>, Vec<u8>), InputError> {
    let text = text::read(path, SIZE_LIMIT)?;
    let mut items = Vec::new();
    for json in serde_json::Deserializer::from_str(&text).into_iter() {
        match json.map_err(|error| json_input::in_file(path, &text, &error))? {
            Json::Array(list) => items.extend(list),
            item => items.push(item),
        }
    }
    conversation::fill_in(&mut items, Uuid::new_v4().as_fields().0);
    let frame = || -> Result<_, String> {
        let messages = codec::from_json(items.into())?;
        let frame = codec::encode(&messages)?;
        within_limit(&frame)?;
        Ok((messages, frame))
    };
    frame().map_err(|cause| InputError::new(path.display(), cause))
}

enum Link {
    Udp(UdpSocket, SocketAddr),
    Serial(Box<Modem>),
}

impl Link {
    async fn open(send: &Send) -> Result<Self, InputError> {
        if let Some(device) = &send.serial {
            let modem = Modem::open(device, send.baud);
            return modem
                .map(|it| Self::Serial(it.into()))
                .map_err(|error| InputError::new("--serial", format!("cannot open {device}: {error}")));
        }
        let found = send.to.as_deref().unwrap_or_default().to_socket_addrs();
        let to = found.and_then(|mut found| found.next().ok_or(io::ErrorKind::NotFound.into()));
        let to = to.map_err(|error| InputError::new("--to", format!("expected HOST:PORT: {error}")))?;
        let any = match to {
            _ if to.ip().is_loopback() => to.ip(),
            SocketAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            SocketAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind(send.from.unwrap_or((any, 0).into())).await;
        Ok(Self::Udp(socket.map_err(|error| InputError::new("--from", error))?, to))
    }

    async fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        match self {
            Self::Udp(socket, to) => socket.send_to(frame, *to).await.map(drop),
            Self::Serial(modem) => {
                modem.send(frame);
                std::future::poll_fn(|context| modem.poll_flush(context)).await
            }
        }
    }

    /// The next frame. One that the line has damaged is as good as lost.
    async fn receive(&mut self) -> io::Result<Vec<u8>> {
        match self {
            Self::Udp(socket, _) => {
                let mut frame = vec![0; FRAME_LIMIT];
                let size = socket.recv(&mut frame).await?;
                frame.truncate(size);
                Ok(frame)
            }
            Self::Serial(modem) => {
                std::future::poll_fn(|context| {
                    loop {
                        if let Some(Ok(frame)) = ready!(modem.poll_frame(context))? {
                            return Poll::Ready(Ok(frame));
                        }
                    }
                })
                .await
            }
        }
    }
}

pub(crate) fn run(Arguments { command: Command::Send(send) }: Arguments) -> Result<(), Error> {
    let (messages, frame) = read_frame(&send.file)?;
    live::run(Level::WARN, async {
        let (mut interrupts, mut link, clock) =
            (Interrupts::catch()?, Link::open(&send).await?, Clock::real(1.0));
        let mut conversation = Conversation::new(&messages);
        link.send(&frame).await?;
        let retry = send.retry.max(SHORTEST_RETRY);
        let (give_up, mut again, mut over) = (clock.now() + send.timeout, clock.now() + retry, None);
        loop {
            over = over.or(conversation.is_over().then(|| clock.now() + send.linger));
            let unheard = !conversation.is_acknowledged();
            // A request that was refused is judged afresh each time, and might yet be run.
            let repeats = over.is_none() && (unheard || send.keep_asking && !conversation.has_failed());
            let due = Moment::earliest([
                over,
                repeats.then_some(again),
                conversation.lacks_a_receipt().then_some(give_up),
            ]);
            tokio::select! {
                received = link.receive() => match codec::decode(&received?) {
                    Ok(replies) => {
                        let mut news = replies.iter().filter(|reply| conversation.hear(reply));
                        news.try_for_each(|reply| print(json!(reply)))?;
                    }
                    Err(unreadable) => say(format_args!("warning: a reply cannot be read: {unreadable}")),
                },
                () = interrupts.next() => {
                    let stops = conversation.leave();
                    if !stops.is_empty() {
                        link.send(&codec::encode(&stops).map_err(Error::Failed)?).await?;
                    }
                    break;
                }
                () = clock.sleep_until(due.unwrap_or(Moment::from_seconds(f64::MAX))) => match clock.now() {
                    now if over.is_some_and(|over| over <= now) => break,
                    now if conversation.lacks_a_receipt() && give_up <= now => {
                        return Err(Error::Failed(format!("the vehicle did not answer in {} s", send.timeout)));
                    }
                    now => {
                        link.send(&frame).await?;
                        again = now + retry;
                    }
                },
            }
        }
        conversation.outcome().map_err(Error::Failed)
    })
}
