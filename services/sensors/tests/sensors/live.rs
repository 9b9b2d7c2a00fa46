//! Real sockets on loopback. The task's time is whatever the test says that it is.

use std::io::Write;
use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::time::{Duration, Instant};

use tideward_core::Moment;
use tideward_core::supervisor::{Group, Tree};
use tokio::io::AsyncWriteExt;
use tokio_serial::{SerialPort, SerialStream};

use crate::compose::sentence;
use crate::rig::{Rig, vessel};

const ANY_PORT: &str = "127.0.0.1:0";

/// Lets the runtime turn until `done`. The limit only turns a hang into a failure.
async fn eventually(mut done: impl FnMut() -> bool) {
    let began = Instant::now();
    while !done() {
        assert!(began.elapsed() < Duration::from_secs(60), "it never happened");
        tokio::task::yield_now().await;
    }
}

async fn step_until(rig: &mut Rig, mut done: impl FnMut(&Rig) -> bool) {
    eventually(|| {
        rig.step();
        done(rig)
    })
    .await;
}

fn listener() -> (TcpListener, String) {
    let listener = TcpListener::bind(ANY_PORT).unwrap();
    listener.set_nonblocking(true).unwrap();
    let source = format!("tcp://{}", listener.local_addr().unwrap());
    (listener, source)
}

async fn accept(rig: &mut Rig, listener: &TcpListener) -> TcpStream {
    let mut accepted = None;
    step_until(rig, |_| {
        accepted = listener.accept().ok();
        accepted.is_some()
    })
    .await;
    accepted.unwrap().0
}

/// A rig on a free port, and a socket that sends to it.
fn udp() -> (Rig, UdpSocket) {
    let sender = UdpSocket::bind(ANY_PORT).unwrap();
    loop {
        let address: SocketAddr = UdpSocket::bind(ANY_PORT).unwrap().local_addr().unwrap();
        let mut rig = Rig::new(&format!("udp://{address}"), true);
        rig.step();
        // Something else may have taken the port in between.
        if rig.alert().is_empty() {
            sender.connect(address).unwrap();
            return (rig, sender);
        }
    }
}

fn heading(degrees: u32) -> String {
    sentence(&format!("HEHDT,{degrees},T"))
}

#[tokio::test]
async fn a_datagram_may_hold_several_sentences_or_part_of_one() {
    let (mut rig, sender) = udp();
    let (several, cut, last) = (format!("noise\r\n{}{}", heading(1), heading(2)), heading(3), heading(4));
    for datagram in [&several, "", &cut[..8], &cut[8..], "$HEHDT,9", last.trim()] {
        sender.send(datagram.as_bytes()).unwrap();
    }
    step_until(&mut rig, |rig| rig.measurements.len() == 4).await;
    assert_eq!((rig.headings(), rig.count("nmea_refused")), (vec![1.0, 2.0, 3.0, 4.0], 2));
}

#[tokio::test]
async fn silence_is_an_alert_that_noise_does_not_clear() {
    let (mut rig, sender) = udp();
    rig.play_until(14.0);
    assert_eq!(rig.alert(), "");
    rig.play_until(15.0);
    assert!(rig.alert().ends_with("no sentence for 15 s"));
    sender.send(b"\xF0\x8Fgarbled").unwrap();
    step_until(&mut rig, |rig| rig.alert().contains("noise")).await;
    sender.send(heading(1).as_bytes()).unwrap();
    step_until(&mut rig, |rig| rig.alert().is_empty()).await;
}

#[tokio::test]
async fn a_port_that_is_taken_is_tried_ever_more_rarely() {
    let taken = UdpSocket::bind(ANY_PORT).unwrap();
    let mut rig = Rig::new(&format!("udp://{}", taken.local_addr().unwrap()), true);
    let waits = [(); 7].map(|()| {
        let due = rig.step().unwrap();
        due - std::mem::replace(&mut rig.now, due)
    });
    assert_eq!(waits, [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 8.0]);
    assert!(rig.alert().contains("cannot open it"));
}

#[tokio::test]
async fn tcp_reconnects_after_a_close_and_after_a_long_silence() {
    let (listener, source) = listener();
    let mut rig = Rig::new(&source, true);
    accept(&mut rig, &listener).await.write_all((heading(1) + "$HEHDT,2").as_bytes()).unwrap();
    step_until(&mut rig, |rig| rig.alert().contains("closed")).await;
    assert_eq!(rig.count("nmea_refused"), 1);

    rig.now = Moment::from_seconds(1.0);
    let mut mute = accept(&mut rig, &listener).await;
    mute.write_all(heading(3).as_bytes()).unwrap();
    step_until(&mut rig, |rig| rig.alert().is_empty()).await;

    rig.play_until(61.0);
    assert!(rig.alert().contains("nothing came for 60 s"), "{}", rig.alert());
    rig.now = Moment::from_seconds(62.0);
    accept(&mut rig, &listener).await.write_all(heading(4).as_bytes()).unwrap();
    step_until(&mut rig, |rig| rig.headings() == [1.0, 3.0, 4.0]).await;
}

#[tokio::test]
async fn a_flood_is_read_a_little_at_each_step() {
    let (listener, source) = listener();
    let mut rig = Rig::new(&source, true);
    let mut stream = accept(&mut rig, &listener).await;
    let flood = std::thread::spawn(move || {
        stream.write_all(("x".repeat(1 << 20) + &heading(1).repeat(5000)).as_bytes()).unwrap();
    });
    let mut before = 0;
    step_until(&mut rig, |rig| {
        assert!(rig.measurements.len() - before <= 8192 / heading(1).len() + 1);
        before = rig.measurements.len();
        before == 5000
    })
    .await;
    flood.join().unwrap();
    assert_eq!(rig.count("nmea_refused"), 1);
}

#[tokio::test]
async fn bytes_wake_a_supervised_actor() {
    let ((listener, source), vessel) = (listener(), vessel());
    let actors = vec![tideward_sensors::actor(&vessel, 1, &source.parse().unwrap(), true)];
    let tree =
        Tree::start(vec![Group { name: "inputs", actors }], &vessel.clock, &vessel.health).await.unwrap();
    let (mut stream, _) = tokio::net::TcpListener::from_std(listener).unwrap().accept().await.unwrap();
    for _ in 0..3 {
        stream.write_all(heading(1).repeat(900).as_bytes()).await.unwrap();
        eventually(|| vessel.measurements.len() == 900).await;
        vessel.measurements.batch(900).for_each(drop);
    }
    tree.stop().await;
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_serial_port_is_read_when_it_appears_and_missed_when_it_goes() {
    let folder = tempfile::tempdir().unwrap();
    let device = folder.path().join("gnss");
    let mut rig = Rig::new(&format!("serial://{}?baud=38400", device.display()), true);
    step_until(&mut rig, |rig| rig.alert().contains("cannot open it")).await;

    let (mut instrument, port) = SerialStream::pair().unwrap();
    std::os::unix::fs::symlink(port.name().unwrap(), device).unwrap();
    drop(port);
    rig.now = Moment::from_seconds(1.0);
    step_until(&mut rig, |rig| {
        // Until the port is open, what is written may be lost.
        let _ = instrument.try_write(heading(7).as_bytes());
        rig.headings().contains(&7.0)
    })
    .await;
    assert_eq!(rig.alert(), "");
    drop(instrument);
    step_until(&mut rig, |rig| rig.alert().contains("the link is lost")).await;
}
