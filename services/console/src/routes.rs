//! What each path answers. Those under `/page/` are the page's own, and no promise.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use serde::Deserialize;
use serde_json::{Value, json};
use tideward_core::Position;
use tideward_core::maneuver::{Goal, Maneuver, Pace, Speed, SpeedMode, Until, Waypoint};
use tideward_core::order::Cause;
use tideward_mission::Options;
use tokio::time::{sleep, timeout};
use uuid::Uuid;

use crate::orders::{self, Loaded, Wish};
use crate::refusal::Refusal;
use crate::{Console, Door, access, drawing, page, readiness, state};

const ORDER_BYTES: usize = 4 << 10;
/// Room for 100,000 points of GPX.
const MISSION_BYTES: usize = 16 << 20;
const NAME_BYTES: usize = 255;
/// Real seconds.
const ORDER_LIFE: f64 = 10.0;
/// For a body.
const ORDER_PATIENCE: Duration = Duration::from_secs(5);
const UPLOAD_PATIENCE: Duration = Duration::from_secs(120);
/// For the control thread to answer.
const CONTROL_PATIENCE: Duration = Duration::from_secs(5);
/// In the first real seconds of the process, `/healthz` waits a little for the first fix.
const STARTING: f64 = 30.0;
const FIRST_FIX_PATIENCE: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(10);

type Shared = State<Arc<Console>>;
type Parameters<T> = Result<Query<T>, QueryRejection>;
type Answer<T = Json<Value>> = Result<T, Refusal>;

pub(crate) fn router(console: Arc<Console>, door: Door) -> Router {
    let gate = (Arc::new(door), console.fittings.vessel.health.clone());
    page::router()
        .route("/healthz", get(healthz))
        .route("/metrics", get(metrics))
        .route("/api/state", get(|State(console): Shared| async move { Json(state::state(&console)) }))
        .route("/api/orders", post(order))
        .route("/api/missions", post(load))
        .route("/api/stop", post(stop))
        .route("/page/view", get(view))
        .route("/page/drawing", get(|State(console): Shared| aside(move || Json(drawing::drawing(&console)))))
        .route("/page/actors", get(actors))
        .fallback(async || Refusal::new(StatusCode::NOT_FOUND, "there is no such path"))
        .with_state(console)
        .layer(middleware::from_fn_with_state(gate, access::gate))
}

/// Works off the server's thread, which stays free for a stop.
async fn aside<T: IntoResponse>(work: impl FnOnce() -> T + Send + 'static) -> Response {
    let done = tokio::task::spawn_blocking(|| work().into_response()).await;
    done.unwrap_or_else(|error| Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, error).into_response())
}

async fn comes_true(patience: Duration, condition: impl Fn() -> bool) -> bool {
    let wait = async {
        while !condition() {
            sleep(POLL).await;
        }
    };
    timeout(patience, wait).await.is_ok()
}

async fn read(body: Body, limit: usize, patience: Duration) -> Answer<Bytes> {
    let too_large =
        || Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, format!("the limit for this body is {limit} bytes"));
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    let late = |_| Refusal::new(StatusCode::REQUEST_TIMEOUT, format!("the body took over {patience:?}"));
    // It also fails if the connection does, and then nobody reads the answer.
    timeout(patience, axum::body::to_bytes(body, limit)).await.map_err(late)?.map_err(|_| too_large())
}

async fn healthz(State(console): Shared) -> (StatusCode, String) {
    let vessel = &*console.fittings.vessel;
    if vessel.clock.now().seconds() < vessel.clock.real_seconds(STARTING) {
        comes_true(FIRST_FIX_PATIENCE, || vessel.nav.read(|_| ()).is_some()).await;
    }
    match readiness::faults(&console) {
        faults if faults.is_empty() => (StatusCode::OK, "ok\n".into()),
        faults => (StatusCode::SERVICE_UNAVAILABLE, faults.join("\n") + "\n"),
    }
}

async fn metrics(State(console): Shared) -> Response {
    let kind = [(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")];
    aside(move || (kind, (console.fittings.metrics)())).await
}

#[derive(Deserialize)]
struct Seen {
    /// The time of the last sample that the page has.
    after: f64,
}

async fn view(State(console): Shared, Query(Seen { after }): Query<Seen>) -> Json<Value> {
    Json(state::view(&console, after))
}

async fn actors(State(console): Shared) -> Json<Value> {
    Json(state::actors(&console.fittings.vessel))
}

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "lowercase", deny_unknown_fields)]
enum Order {
    Go { position: Position, speed: Option<f64> },
    Hold { position: Position, speed: Option<f64> },
    Mission { id: Uuid },
}

fn pace(speed: Option<f64>) -> Answer<Pace> {
    match speed {
        None => Ok(Pace::Recommended(Speed::Mode(SpeedMode::Cruise).into())),
        Some(speed) if speed > 0.0 => Ok(Speed::Ground(speed).into()),
        Some(speed) => Err(Refusal::bad_input(format!("speed: {speed} is not above 0"))),
    }
}

fn wish(console: &Console, order: Order) -> Answer<Wish> {
    let until_canceled = |goal| Wish::Maneuver(Arc::new(Maneuver { goal, until: Until::Canceled }));
    Ok(match order {
        Order::Go { position, speed } => {
            until_canceled(Goal::Waypoints(vec![Waypoint::on_line(position, pace(speed)?)]))
        }
        Order::Hold { position, speed } => {
            let mut goal = console.fittings.planner.hold(position);
            match &mut goal {
                Goal::Hover(hover) => hover.transit.pace = pace(speed)?,
                Goal::Drift(drift) => drift.transit.pace = pace(speed)?,
                _ => {}
            }
            until_canceled(goal)
        }
        Order::Mission { id } => {
            let gone =
                || Refusal::new(StatusCode::CONFLICT, "it is not the last mission loaded: load it again");
            Wish::Mission(console.loaded.get().filter(|loaded| loaded.id == id).ok_or_else(gone)?)
        }
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Basis {
    /// The uptime of the state from which the order was given.
    as_of: Option<f64>,
}

/// A radio link that comes back may deliver an order that was given up long ago, or after a stop.
fn check_timely(console: &Console, as_of: f64) -> Answer<()> {
    let clock = &console.fittings.vessel.clock;
    let age = (clock.now().seconds() - as_of) / clock.real_seconds(1.0);
    // The uptime that a client has was rounded, and may be a little ahead.
    let why = if !(-1.0..=ORDER_LIFE).contains(&age) {
        format!("it was given from a state that is over {ORDER_LIFE} s old")
    } else if console.desk.last_stop.get().is_some_and(|stop| as_of < stop.seconds()) {
        "the vehicle has been stopped since it was given".into()
    } else {
        return Ok(());
    };
    Err(Refusal::new(StatusCode::CONFLICT, why))
}

async fn order(State(console): Shared, query: Parameters<Basis>, body: Body) -> Answer {
    let (Query(Basis { as_of }), body) = (query?, read(body, ORDER_BYTES, ORDER_PATIENCE).await?);
    as_of.map_or(Ok(()), |as_of| check_timely(&console, as_of))?;
    let wish = wish(&console, serde_json::from_slice(&body).map_err(Refusal::bad_input)?)?;
    if let Some(why) = console.fittings.vessel.health.given_up(orders::ACTOR) {
        return Err(Refusal::unavailable(why));
    }
    let answer = console.desk.ask(wish).ok_or_else(|| Refusal::unavailable("too many orders are waiting"))?;
    match timeout(CONTROL_PATIENCE, answer).await {
        Ok(Ok(Ok(order))) => Ok(Json(json!({ "order": order }))),
        Ok(Ok(Err(failure))) if failure.cause == Cause::Service => Err(Refusal::unavailable(failure)),
        Ok(Ok(Err(failure))) => Err(Refusal::new(StatusCode::CONFLICT, failure)),
        Ok(Err(_)) | Err(_) => Err(Refusal::unavailable("the helm did not answer in time")),
    }
}

async fn stop(State(console): Shared) -> Answer {
    let (desk, in_hand) = (&console.desk, &console.fittings.vessel.in_hand);
    let order = desk.stop();
    tracing::info!("the console stops the vehicle");
    let stopped = || !desk.is_stopping() && in_hand.read(|now| Some(now.id) != order).unwrap_or(true);
    if comes_true(CONTROL_PATIENCE, stopped).await {
        Ok(Json(json!({ "order": order })))
    } else {
        Err(Refusal::unavailable("the helm has not confirmed the stop, which stays in its queue"))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Upload {
    /// The file's, whose extension may tell its format.
    name: String,
    route: Option<String>,
}

async fn load(State(console): Shared, query: Parameters<Upload>, body: Body) -> Answer<Response> {
    let Query(Upload { name, route }) = query?;
    if name.len() > NAME_BYTES {
        return Err(Refusal::bad_input(format!("the limit for a file's name is {NAME_BYTES} bytes")));
    }
    let turn = console.reading.clone().try_acquire_owned();
    let turn = turn.map_err(|_| Refusal::unavailable("another mission is being loaded"))?;
    let bytes = read(body, MISSION_BYTES, UPLOAD_PATIENCE).await?;
    let work = move || -> Answer {
        let (planner, _turn) = (&*console.fittings.planner, turn);
        let mission =
            planner.mission(Path::new(&name), &bytes, &Options { route }).map_err(Refusal::bad_input)?;
        let (id, steps) = (Uuid::new_v4(), drawing::steps(&mission.steps, planner));
        let answer = json!({ "id": id, "name": mission.name, "warnings": mission.warnings, "steps": steps });
        console.loaded.publish(Arc::new(Loaded { id, name: mission.name, steps: mission.steps.into() }));
        Ok(Json(answer))
    };
    Ok(aside(work).await)
}
