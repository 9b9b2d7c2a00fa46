//! The bare programs. A benchmark runs each as a copy of itself, which ends with its standard input.

use std::collections::BTreeSet;
use std::io::{Read, stdin};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustdds::bytes::Bytes;
use rustdds::{DomainParticipantStatusEvent as Event, StatusEvented};
use tideward_model::Topic;

use super::bare::{Peer, STALL};
use super::commander::VECTOR;
use super::process::Process;

const PATIENCE: Duration = Duration::from_millis(200);
static DISMISSED: AtomicBool = AtomicBool::new(false);

/// A topic that is written again and again.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Report {
    pub(crate) topic: String,
    pub(crate) bytes: usize,
    /// A second.
    pub(crate) rate: f64,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) enum Role {
    /// Writes each vector command's bytes back, on the topic of its status.
    Echo,
    Publish(Vec<Report>),
    /// Reads every topic that is written in the domain, but for commands.
    Listen,
    /// The same, but stuck for four seconds in five.
    Dawdle,
    /// The one that is not bare: a [hurried](super::hurried) vehicle.
    SailAWeek(Duration),
}

impl Role {
    pub(crate) fn start(&self, domain: u16) -> Process {
        let role = serde_json::to_string(&(domain, self)).expect("JSON");
        let mut copy = Command::new(std::env::current_exe().expect("this program"));
        Process(
            copy.arg(format!("--role={role}"))
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .expect("it starts"),
        )
    }
}

/// In such a copy, plays the role and ends the process.
pub(crate) fn play_if_asked() {
    let Some(role) = std::env::args().find_map(|it| it.strip_prefix("--role=").map(String::from)) else {
        return;
    };
    std::thread::spawn(|| {
        let _ = stdin().read(&mut [0]);
        DISMISSED.store(true, Ordering::Relaxed);
    });
    let wanted = || !DISMISSED.load(Ordering::Relaxed);
    match serde_json::from_str(&role).expect("a domain and a role") {
        (domain, Role::Echo) => echo(Peer::join(domain), wanted),
        (domain, Role::Publish(reports)) => publish(&Peer::join(domain), &reports, wanted),
        (domain, Role::Listen) => listen(Peer::join(domain), wanted, |_, _| {}),
        (domain, Role::SailAWeek(length)) => super::hurried::sail(domain, length, wanted),
        (domain, Role::Dawdle) => {
            let mut last = Instant::now();
            listen(Peer::join(domain), wanted, |_, _| {
                if last.elapsed() > Duration::from_secs(5) {
                    last = Instant::now();
                    STALL.store(4, Ordering::Relaxed);
                }
            })
        }
    }
    std::process::exit(0)
}

fn echo(mut peer: Peer, wanted: impl Fn() -> bool) {
    let writer = peer.writer(VECTOR.companion("CommandStatus").expect("its status"));
    peer.subscribe(VECTOR);
    while wanted() {
        peer.take(PATIENCE).into_iter().for_each(|(_, body)| writer.write(body));
    }
}

/// It wakes once for all that are due together, as the vehicle does.
fn publish(peer: &Peer, reports: &[Report], wanted: impl Fn() -> bool) {
    let writer = |report: &Report| peer.writer(Topic::find(&report.topic).expect("a UMAA topic"));
    let mut written: Vec<_> = reports.iter().map(|report| (report, writer(report), 0.0)).collect();
    let (start, fastest) = (Instant::now(), reports.iter().map(|report| report.rate).fold(1.0, f64::max));
    for tick in (0..).take_while(|_| wanted()) {
        let seconds = f64::from(tick) / fastest;
        std::thread::sleep(Duration::from_secs_f64(seconds).saturating_sub(start.elapsed()));
        for (report, writer, count) in &mut written {
            if *count <= seconds * report.rate + 1e-6 {
                writer.write(Bytes::from(vec![0; report.bytes]));
                *count += 1.0;
            }
        }
    }
}

/// Shows `hear` each sample's topic and size.
pub(crate) fn listen(mut peer: Peer, wanted: impl Fn() -> bool, mut hear: impl FnMut(&'static Topic, usize)) {
    let (events, mut topics, mut known) = (peer.participant.status_listener(), Vec::new(), BTreeSet::new());
    while wanted() {
        while let Some(event) = events.try_recv_status() {
            if let Event::WriterDetected { writer } = event
                && let Some(topic) = Topic::all().find(|topic| topic.name == writer.topic_name)
                && topic.companion("CommandStatus").is_none()
                && known.insert(topic.name)
            {
                peer.subscribe(topic);
                topics.push(topic);
            }
        }
        peer.take(PATIENCE).into_iter().for_each(|(index, body)| hear(topics[index], body.len()));
    }
}
