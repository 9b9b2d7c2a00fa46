//! The server's thread, and the bounds on its connections.

use std::collections::VecDeque;
use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::Request;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tideward_core::health::Health;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

/// A browser opens six at most. One more closes the oldest, so that idle clients cannot keep a stop out.
const MOST_CONNECTIONS: usize = 64;
const HEAD_BYTES: usize = 32 << 10;
/// For the head of a request, and so also for a connection to be idle.
const HEAD_PATIENCE: Duration = Duration::from_secs(10);
/// A connection takes requests for this long. The last has [`LAST_ANSWER`] more to be sent and read.
const CONNECTION_LIFE: Duration = Duration::from_secs(60);
const LAST_ANSWER: Duration = Duration::from_secs(150);
/// For reading a mission, drawing a long route and rendering the metrics.
const WORKERS: usize = 3;
/// After a failure to accept, as when the process is out of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// The addresses of the connection that a request came on.
#[derive(Clone, Copy)]
pub(crate) struct Ends {
    pub(crate) local: SocketAddr,
    pub(crate) peer: SocketAddr,
}

pub(crate) fn start(address: SocketAddr, router: Router, health: Arc<Health>) -> io::Result<SocketAddr> {
    let listener = std::net::TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    let address = listener.local_addr()?;
    let serve = move || -> io::Result<()> {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        runtime.enable_all().max_blocking_threads(WORKERS).thread_name("console-work");
        runtime.build()?.block_on(async { accept(TcpListener::from_std(listener)?, router).await })
    };
    std::thread::Builder::new().name("console".into()).spawn(move || {
        if let Err(error) = serve() {
            health.raise("console", format!("the console is not served: {error}"));
        }
    })?;
    Ok(address)
}

async fn accept(listener: TcpListener, router: Router) -> io::Result<()> {
    let mut connections = VecDeque::<JoinHandle<_>>::new();
    loop {
        let Ok((stream, peer)) = listener.accept().await else {
            sleep(ACCEPT_PAUSE).await;
            continue;
        };
        connections.retain(|connection| !connection.is_finished());
        if connections.len() >= MOST_CONNECTIONS {
            connections.pop_front().inspect(JoinHandle::abort);
        }
        connections.push_back(tokio::spawn(converse(stream, peer, router.clone())));
        // Lets the new connection be read, and the old one be closed, before the next comes.
        tokio::task::yield_now().await;
    }
}

/// An error is the client's own, and ends only its connection.
async fn converse(stream: TcpStream, peer: SocketAddr, router: Router) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let (ends, router) = (Ends { local: stream.local_addr()?, peer }, TowerToHyperService::new(router));
    let service = service_fn(move |mut request: Request<Incoming>| {
        request.extensions_mut().insert(ends);
        router.call(request)
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(HEAD_PATIENCE).max_header_size(HEAD_BYTES);
    let mut connection = pin!(http.serve_connection(TokioIo::new(stream), service));
    if timeout(CONNECTION_LIFE, connection.as_mut()).await.is_err() {
        connection.as_mut().graceful_shutdown();
        timeout(LAST_ANSWER, connection).await?.map_err(io::Error::other)?;
    }
    Ok(())
}
