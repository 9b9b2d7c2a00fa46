//! Tells systemd that the vehicle is ready, and feeds its watchdog. Without `NOTIFY_SOCKET` it does nothing.
//!
//! `sd_notify::notify` waits while systemd's queue is full, which control must not, so the socket is our own.

use std::io;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::sync::Arc;
use std::time::Duration;

use sd_notify::NotifyState;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::text::printable;
use tideward_core::{Moment, Vessel};

use crate::vehicle::Vehicle;

/// Several feeds in each timeout, so that one which is late or lost costs no restart.
const FEEDS_IN_A_TIMEOUT: f64 = 4.0;
const READY_RETRY: Duration = Duration::from_millis(100);

pub(crate) fn fit(vehicle: &mut Vehicle) {
    let Some(timeout) = sd_notify::watchdog_enabled().filter(|timeout| !timeout.is_zero()) else { return };
    let vessel = vehicle.vessel.clone();
    let period = vessel.clock.real_seconds(timeout.as_secs_f64() / FEEDS_IN_A_TIMEOUT);
    let make = move || Watchdog { vessel: vessel.clone(), period };
    vehicle.add("watch", Spec::new("watchdog", Doorbell::default(), make));
}

/// Call it within the runtime. Unless systemd hears this it ends the process, so a full queue is tried again.
pub(crate) fn ready(status: &str) {
    let status = printable(status);
    tokio::spawn(async move {
        while let Err(error) = notify(&[NotifyState::Ready, NotifyState::Status(&status)]) {
            if error.kind() != io::ErrorKind::WouldBlock {
                return tracing::warn!("cannot tell systemd, at NOTIFY_SOCKET, that we are ready: {error}");
            }
            tokio::time::sleep(READY_RETRY).await;
        }
    });
}

pub(crate) fn stopping() {
    // systemd sees the process end in any case.
    let _ = notify(&[NotifyState::Stopping]);
}

/// It shares the lane of control, so it starves if control cannot be kept going.
struct Watchdog {
    vessel: Arc<Vessel>,
    period: f64,
}

impl Task for Watchdog {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let health = &self.vessel.health;
        // Only a new process brings a given-up actor back.
        if let Some(reason) = health.disabled() {
            tracing::error!("no longer feeding systemd's watchdog: {reason}");
            let _ = notify(&[NotifyState::Status(&printable(&reason))]);
            return None;
        }
        if let Err(error) = notify(&[NotifyState::Watchdog])
            && health.count("watchdog_feeds_dropped")
        {
            tracing::warn!("cannot feed systemd's watchdog: {error}");
        }
        Some(now + self.period)
    }
}

fn notify(states: &[NotifyState]) -> io::Result<()> {
    let Some(name) = std::env::var_os("NOTIFY_SOCKET") else { return Ok(()) };
    let address = match name.as_bytes().strip_prefix(b"@") {
        Some(name) => SocketAddr::from_abstract_name(name)?,
        None => SocketAddr::from_pathname(&name)?,
    };
    let message: String = states.iter().map(|state| format!("{state}\n")).collect();
    let socket = UnixDatagram::unbound()?;
    socket.set_nonblocking(true)?;
    socket.send_to_addr(message.as_bytes(), &address).map(drop)
}
