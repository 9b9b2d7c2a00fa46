//! Two motors, behind a controller that takes `PORT STARBOARD` in percent and answers `LAT LON HEADING`, over UDP.

use std::io::ErrorKind;
use std::net::{SocketAddr, UdpSocket};

use tideward::{Driver, Effort, Fault, Fix, Keys};

pub(crate) struct Motors(UdpSocket);

impl Driver for Motors {
    fn connect(settings: &Keys) -> Result<Self, Fault> {
        let controller: SocketAddr = settings.text("controller")?.parse()?;
        let socket =
            UdpSocket::bind(if controller.ip().is_loopback() { "127.0.0.1:0" } else { "0.0.0.0:0" })?;
        socket.connect(controller)?;
        socket.set_nonblocking(true)?;
        Ok(Self(socket))
    }

    fn command(&mut self, Effort { surge, yaw, .. }: Effort) -> Result<(), Fault> {
        let [port, starboard] = [surge + yaw, surge - yaw].map(|share| 100.0 * share.clamp(-1.0, 1.0));
        self.0.send(format!("{port:.0} {starboard:.0}").as_bytes())?;
        Ok(())
    }

    fn poll(&mut self) -> Result<Option<Fix>, Fault> {
        let mut buffer = [0; 128];
        let length = match self.0.recv(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(None),
            received => received?,
        };
        let figures: Result<Vec<f64>, _> =
            str::from_utf8(&buffer[..length])?.split_whitespace().map(str::parse).collect();
        let [latitude, longitude, heading] = figures?[..] else {
            return Err("expected three numbers".into());
        };
        let mut fix = Fix::default();
        (fix.position, fix.heading) = (Some([latitude, longitude]), Some(heading));
        Ok(Some(fix))
    }
}
