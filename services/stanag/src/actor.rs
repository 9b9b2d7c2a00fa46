//! The actor that carries datagrams between the socket and the module.

use std::io;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll};

use parking_lot::Mutex;
use socket2::SockRef;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::health::Health;
use tideward_core::text::InputError;
use tideward_core::{Moment, Vessel};
use tokio::io::ReadBuf;
use tokio::net::UdpSocket;
use uuid::Uuid;

use crate::codec::LARGEST_DATAGRAM;
use crate::{Check, Settings, Vsm, id};

/// A step reads no more, so that a flood cannot hold up control.
const DATAGRAMS_A_STEP: usize = 16;

/// The module and its socket, which both outlive the actor.
#[derive(Clone)]
pub struct Gateway {
    vsm: Arc<Mutex<Vsm>>,
    socket: Arc<OnceLock<UdpSocket>>,
    health: Arc<Health>,
    bell: Doorbell,
}

/// The actor named `stanag`, which is deaf until it is given a socket.
pub fn gateway(vessel: &Arc<Vessel>, settings: &Settings, guid: Uuid, check: Check) -> (Spec, Gateway) {
    let bell = Doorbell::default();
    let id = settings.id.unwrap_or_else(|| id::vehicle(guid.as_u128() as u32));
    let gateway = Gateway {
        vsm: Arc::new(Mutex::new(Vsm::new(vessel, settings, id, check, &bell))),
        socket: Arc::default(),
        health: vessel.health.clone(),
        bell: bell.clone(),
    };
    let (each_life, last_life, clock) = (gateway.clone(), gateway.clone(), vessel.clock.clone());
    let spec = Spec::new("stanag", bell, move || each_life.clone())
        .when_given_up(move |reason| last_life.close(reason, clock.now()));
    (spec, gateway)
}

impl Gateway {
    /// It must be called within the runtime.
    pub fn listen_on(&self, socket: std::net::UdpSocket) -> io::Result<()> {
        let id = format!("{:#010x}", self.vsm.lock().id());
        tracing::info!(address = %socket.local_addr()?, %id, "listening for STANAG 4586 stations");
        self.socket.set(UdpSocket::from_std(socket)?).map_err(|_| io::ErrorKind::AlreadyExists.into())
    }

    /// Takes up what is kept in the state folder, and keeps there what stations set from now on.
    pub fn keep_state_in(&self, folder: &Path) -> Result<(), InputError> {
        self.vsm.lock().keep_state_in(folder)
    }

    /// Says whether more may be waiting.
    fn read(&self, socket: &UdpSocket, vsm: &mut Vsm, now: Moment) -> bool {
        // One byte more than is allowed shows a datagram that is too long.
        let (waker, mut bytes) = (self.bell.waker(), [0; LARGEST_DATAGRAM + 1]);
        for _ in 0..DATAGRAMS_A_STEP {
            let mut datagram = ReadBuf::new(&mut bytes);
            match socket.poll_recv_from(&mut Context::from_waker(&waker), &mut datagram) {
                Poll::Pending => return false,
                Poll::Ready(Ok(from)) => vsm.receive(datagram.filled(), from, now),
                Poll::Ready(Err(error)) => self.note(&error),
            }
        }
        true
    }

    /// What the socket has no room for is lost, as it might be on the air.
    fn send(&self, datagrams: Vec<(SocketAddr, Vec<u8>)>) {
        let Some(socket) = self.socket.get().map(SockRef::from) else { return };
        for (to, datagram) in datagrams {
            if let Err(error) = socket.send_to(&datagram, &to.into()) {
                self.note(&error);
            }
        }
    }

    fn note(&self, error: &io::Error) {
        if self.health.count("stanag_socket_errors") {
            tracing::warn!("a STANAG datagram was lost: {error}");
        }
    }

    fn close(&self, reason: &str, now: Moment) {
        let farewells = self.vsm.lock().close(reason, now);
        self.send(farewells);
    }
}

impl Task for Gateway {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let mut vsm = self.vsm.lock();
        let more = self.socket.get().is_some_and(|socket| self.read(socket, &mut vsm, now));
        let (datagrams, due) = vsm.step(now);
        self.send(datagrams);
        if more {
            self.bell.ring();
        }
        due
    }

    fn stop(&mut self, now: Moment) {
        let farewells = self.vsm.lock().shut_down(now);
        self.send(farewells);
        self.vsm.lock().stop_keeping();
    }
}
