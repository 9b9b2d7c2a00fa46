//! Runs the mock boat on the paused clock, at the far end of a real socket or pseudo-terminal.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::sync::Arc;
use std::time::Duration;

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::sys::termios::{SetArg, cfmakeraw, tcgetattr, tcsetattr};
use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use tideward_mavlink::{Component, Frames, Piece, Signing, Wrapper};

use super::boat::{Boat, STEP};
use crate::bench::Bench;

const ANY_PORT: &str = "127.0.0.1:0";

/// The boat's end.
pub(super) enum Cable {
    /// With where it sends, once it knows.
    Udp(UdpSocket, Option<SocketAddr>),
    TcpServer(TcpListener, Option<TcpStream>),
    TcpClient(SocketAddr, Option<TcpStream>),
    Terminal {
        master: File,
        slave: File,
    },
}

fn udp() -> UdpSocket {
    let socket = UdpSocket::bind(ANY_PORT).unwrap();
    socket.set_nonblocking(true).unwrap();
    socket
}

fn prompt(stream: TcpStream) -> TcpStream {
    stream.set_nonblocking(true).and(stream.set_nodelay(true)).unwrap();
    stream
}

impl Cable {
    /// The cable for a kind of address, and the driver's address for it.
    pub(super) fn new(kind: &str) -> (Self, String) {
        let (cable, place) = match kind {
            "udpin" => {
                let (socket, free) = (udp(), udp().local_addr().unwrap());
                (Self::Udp(socket, Some(free)), free.to_string())
            }
            "udpout" => {
                let socket = udp();
                let place = socket.local_addr().unwrap().to_string();
                (Self::Udp(socket, None), place)
            }
            "tcpin" => {
                let free = TcpListener::bind(ANY_PORT).unwrap().local_addr().unwrap();
                (Self::TcpClient(free, None), free.to_string())
            }
            "tcpout" => {
                let listener = TcpListener::bind(ANY_PORT).unwrap();
                listener.set_nonblocking(true).unwrap();
                let place = listener.local_addr().unwrap().to_string();
                (Self::TcpServer(listener, None), place)
            }
            _ => {
                let pair = nix::pty::openpty(None, None).unwrap();
                let mut mode = tcgetattr(&pair.slave).unwrap();
                cfmakeraw(&mut mode);
                tcsetattr(&pair.slave, SetArg::TCSANOW, &mode).unwrap();
                fcntl(&pair.master, FcntlArg::F_SETFL(OFlag::O_NONBLOCK)).unwrap();
                let place = format!("{}:115200", nix::unistd::ttyname(&pair.slave).unwrap().display());
                (Self::Terminal { master: pair.master.into(), slave: pair.slave.into() }, place)
            }
        };
        (cable, format!("{kind}:{place}"))
    }

    pub(super) fn hang_up(&mut self) {
        if let Self::TcpServer(_, stream) | Self::TcpClient(_, stream) = self {
            *stream = None;
        }
    }

    fn read(&mut self, buffer: &mut [u8]) -> Option<usize> {
        let read = match self {
            Self::Udp(socket, peer) => socket.recv_from(buffer).map(|(count, sender)| {
                *peer = Some(sender);
                count
            }),
            Self::TcpServer(_, Some(stream)) | Self::TcpClient(_, Some(stream)) => stream.read(buffer),
            Self::TcpServer(listener, stream) => {
                stream.insert(prompt(listener.accept().ok()?.0)).read(buffer)
            }
            Self::TcpClient(place, stream) => {
                stream.insert(prompt(TcpStream::connect(*place).ok()?)).read(buffer)
            }
            Self::Terminal { master, .. } => master.read(buffer),
        };
        match read {
            Ok(count @ 1..) => return Some(count),
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            _ => self.hang_up(),
        }
        None
    }

    /// What cannot be written is lost, as on a real line.
    pub(super) fn write(&mut self, bytes: &[u8]) {
        match self {
            Self::Udp(socket, Some(peer)) => _ = socket.send_to(bytes, *peer),
            Self::TcpServer(_, Some(stream)) | Self::TcpClient(_, Some(stream)) => _ = stream.write(bytes),
            Self::Terminal { master, slave } => {
                let _ = master.write(bytes);
                // The kernel passes the bytes on in its own time, which the paused clock would not wait for.
                // To be asked whether the terminal is readable makes it do so now.
                drop(tokio::net::unix::pipe::Receiver::from_file_unchecked(slave.try_clone().unwrap()));
            }
            _ => {}
        }
    }
}

pub(super) struct Afloat {
    boat: Boat,
    pub(super) cable: Cable,
    /// The share of frames that is lost, each way. On a terminal, half of those from the boat are spoilt instead.
    pub(super) loss: f64,
    pub(super) signing: Option<Signing>,
    pub(super) last_frame: Vec<u8>,
}

pub(super) struct Mock(Arc<Mutex<Afloat>>);

impl Mock {
    /// A boat and a vehicle that drives it, half a second after both started.
    pub(super) async fn launch(
        kind: &str,
        boat: Boat,
        loss: f64,
        mission: Option<&str>,
        settings: &[&str],
    ) -> (Self, Bench) {
        let (mock, address) = Self::alone(kind, boat, loss);
        (mock, Bench::start(mission, &[&["driver.kind=mavlink", &address], settings].concat()).await)
    }

    /// A boat, and the setting that reaches it.
    pub(super) fn alone(kind: &str, boat: Boat, loss: f64) -> (Self, String) {
        let (cable, address) = Cable::new(kind);
        let afloat =
            Arc::new(Mutex::new(Afloat { boat, cable, loss, signing: None, last_frame: Vec::new() }));
        tokio::spawn(run(Arc::downgrade(&afloat)));
        (Self(afloat), format!("driver.mavlink.address={address}"))
    }

    /// The same over UDP in real time, on a thread that ends with the last of the three.
    pub(super) fn for_a_process(boat: Boat) -> (Self, String, impl Sized) {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let (mock, address) = runtime.block_on(async { Self::alone("udpout", boat, 0.0) });
        let (afloat, sunk) = tokio::sync::oneshot::channel::<()>();
        std::thread::spawn(move || runtime.block_on(sunk));
        (mock, address, afloat)
    }

    /// Over UDP with no loss, once there is navigation.
    pub(super) async fn ready(boat: Boat, settings: &[&str]) -> (Self, Bench) {
        let (mock, mut bench) = Self::launch("udpout", boat, 0.0, None, settings).await;
        bench.wait(4.0).await;
        (mock, bench)
    }

    pub(super) fn afloat(&self) -> MutexGuard<'_, Afloat> {
        self.0.lock()
    }

    pub(super) fn boat(&self) -> MappedMutexGuard<'_, Boat> {
        MutexGuard::map(self.0.lock(), |afloat| &mut afloat.boat)
    }
}

async fn run(afloat: std::sync::Weak<Mutex<Afloat>>) {
    let mut frames = Frames::new(Component { system: 1, id: 191 });
    let mut wrapper = Wrapper::new(Component { system: 1, id: 1 });
    let (mut dice, mut buffer) = (Xoshiro256PlusPlus::seed_from_u64(5), [0; 2048]);
    loop {
        tokio::time::sleep(Duration::from_secs_f64(STEP)).await;
        let Some(afloat) = afloat.upgrade() else { return };
        let Afloat { boat, cable, loss, signing, last_frame } = &mut *afloat.lock();
        let mut said = Vec::new();
        while let Some(count) = cable.read(&mut buffer) {
            for piece in frames.push_signed(&buffer[..count], signing.as_mut()) {
                if let Piece::Message(message) = piece
                    && !dice.random_bool(*loss)
                {
                    said.extend(boat.hear(*message));
                }
            }
        }
        for message in said.into_iter().chain(boat.step()) {
            let mut frame = wrapper.wrap(&message);
            if let Some(signing) = signing {
                frame = signing.sign(frame);
            }
            last_frame.clone_from(&frame);
            if !dice.random_bool(*loss) {
                cable.write(&frame);
            } else if matches!(cable, Cable::Terminal { .. }) && dice.random() {
                cable.write(&frame[..dice.random_range(1..frame.len() - 2)]);
            }
        }
    }
}
