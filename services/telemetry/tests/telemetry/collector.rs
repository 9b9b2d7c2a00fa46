//! An OTLP collector on loopback, which reads protobuf by the field numbers of the OTLP specification.

// Two test binaries and a benchmark each use a part of it.
#![allow(dead_code)]

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

#[track_caller]
pub(crate) fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(Instant::now() < deadline, "not within a minute: {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[derive(Clone)]
pub(crate) struct Collector {
    pub(crate) url: String,
    /// What it answers with. It keeps a request only if this is 200.
    pub(crate) status: Arc<AtomicU16>,
    /// The head of each, in lower case, and its body.
    requests: Arc<Mutex<Vec<Request>>>,
}

type Request = (String, Vec<u8>);
pub(crate) type Attributes = BTreeMap<String, String>;

#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub(crate) trace: String,
    pub(crate) id: String,
    pub(crate) parent: String,
    pub(crate) name: String,
    /// In nanoseconds.
    pub(crate) times: [u64; 2],
    pub(crate) attributes: Attributes,
    pub(crate) events: Vec<(String, Attributes)>,
    pub(crate) error: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Log {
    pub(crate) trace: String,
    pub(crate) body: String,
    pub(crate) attributes: Attributes,
}

impl Collector {
    pub(crate) fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let collector = Self { url, status: Arc::new(200.into()), requests: Arc::default() };
        let shared = collector.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let shared = shared.clone();
                std::thread::spawn(move || shared.serve(stream));
            }
        });
        collector
    }

    fn serve(&self, stream: TcpStream) -> io::Result<()> {
        let mut stream = BufReader::new(stream);
        loop {
            let mut head = String::new();
            while !head.ends_with("\r\n\r\n") {
                if stream.read_line(&mut head)? == 0 {
                    return Ok(());
                }
            }
            let head = head.to_lowercase();
            let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")).unwrap();
            let mut body = vec![0; length.parse().unwrap()];
            stream.read_exact(&mut body)?;
            let status = self.status.load(Ordering::Relaxed);
            if status == 200 {
                self.requests.lock().push((head, body));
            }
            stream
                .get_mut()
                .write_all(format!("HTTP/1.1 {status} -\r\nContent-Length: 0\r\n\r\n").as_bytes())?;
        }
    }

    pub(crate) fn heads(&self) -> Vec<String> {
        self.requests.lock().iter().map(|(head, _)| head.clone()).collect()
    }

    /// Reads each message that is reached through the field numbers `route` of a request for `signal`.
    fn read<T>(&self, signal: &str, route: &[u64], read: impl Fn(Message) -> T) -> Vec<T> {
        let (requests, start) = (self.requests.lock(), format!("post /v1/{signal} "));
        let bodies =
            requests.iter().filter(|(head, _)| head.starts_with(&start)).map(|(_, body)| Message(body));
        let descend =
            |outer: Vec<_>, field: &u64| outer.into_iter().flat_map(|it: Message| it.all(*field)).collect();
        route.iter().fold(bodies.collect(), descend).into_iter().map(read).collect()
    }

    pub(crate) fn resources(&self, signal: &str) -> Vec<Attributes> {
        self.read(signal, &[1, 1], |resource| resource.attributes(1))
    }

    pub(crate) fn spans(&self) -> Vec<Span> {
        self.read("traces", &[1, 2, 2], |span| Span {
            trace: span.one(1).hex(),
            id: span.one(2).hex(),
            parent: span.one(4).hex(),
            name: span.one(5).text(),
            times: [7, 8].map(|field| u64::from_le_bytes(span.one(field).0.try_into().unwrap())),
            attributes: span.attributes(9),
            events: span
                .all(11)
                .into_iter()
                .map(|event| (event.one(2).text(), event.attributes(3)))
                .collect(),
            error: (span.one(15).one(3).0 == [2]).then(|| span.one(15).one(2).text()),
        })
    }

    pub(crate) fn logs(&self) -> Vec<Log> {
        self.read("logs", &[1, 2, 2], |log| Log {
            trace: log.one(9).hex(),
            body: log.one(5).value(),
            attributes: log.attributes(6),
        })
    }

    pub(crate) fn metric_names(&self) -> Vec<String> {
        self.read("metrics", &[1, 2, 2], |metric| metric.one(1).text())
    }
}

/// The bytes of one field.
#[derive(Clone, Copy, Default)]
struct Message<'a>(&'a [u8]);

fn varint(bytes: &mut &[u8]) -> u64 {
    let length = bytes.iter().position(|byte| byte & 0x80 == 0).unwrap() + 1;
    let digits = bytes.split_off(..length).unwrap();
    digits.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7F))
}

impl Message<'_> {
    fn all(self, wanted: u64) -> Vec<Self> {
        let (mut rest, mut found) = (self.0, Vec::new());
        while !rest.is_empty() {
            let tag = varint(&mut rest);
            let length = match tag & 7 {
                0 => rest.iter().position(|byte| byte & 0x80 == 0).unwrap() + 1,
                1 => 8,
                2 => varint(&mut rest) as usize,
                _ => 4,
            };
            let field = Self(rest.split_off(..length).unwrap());
            found.extend((tag >> 3 == wanted).then_some(field));
        }
        found
    }

    fn one(self, field: u64) -> Self {
        self.all(field).pop().unwrap_or_default()
    }

    fn text(self) -> String {
        String::from_utf8(self.0.into()).unwrap()
    }

    fn hex(self) -> String {
        self.0.iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// An `AnyValue`, as text.
    fn value(self) -> String {
        match [2, 3, 4].map(|field| self.all(field).pop()) {
            [Some(flag), ..] => (flag.0 == [1]).to_string(),
            [_, Some(Message(mut integer)), _] => varint(&mut integer).to_string(),
            [.., Some(double)] => f64::from_le_bytes(double.0.try_into().unwrap()).to_string(),
            _ => self.one(1).text(),
        }
    }

    fn attributes(self, field: u64) -> Attributes {
        self.all(field).into_iter().map(|pair| (pair.one(1).text(), pair.one(2).value())).collect()
    }
}
