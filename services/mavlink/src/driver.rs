//! Joins the protocol to its link and to the vessel.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use parking_lot::Mutex;
use tideward_core::actor::Doorbell;
use tideward_core::maneuver::Goal;
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure};
use tideward_core::restriction::Restriction;
use tideward_core::setpoint::{Effort, Motion};
use tideward_core::store::Store;
use tideward_core::text::{InputError, printable};
use tideward_core::{Moment, Vessel};
use tideward_driver::{Driver, fail_order};

use crate::link::Link;
use crate::{Address, Event, Key, Protocol, Settings, Signing, Stamps};

/// The name of its interlock, its alert and its restriction.
const NAME: &str = "autopilot";
const SPEED_ALERT: &str = "autopilot WP_SPEED";
const OUTPUTS_A_STEP: usize = 64;
/// The link is opened again this many seconds after the autopilot counts as silent.
const REOPENING_DELAY: f64 = 1.0;
const STAMPS_FILE: &str = "mavlink";
const STAMPS_VERSION: u32 = 1;
/// Seconds between saves. After a crash, frames of this long before it could be replayed until a newer one comes.
const STAMPS_PERIOD: f64 = 10.0;

/// The driver. Its clones share one link and one state, which so outlive the actor.
#[derive(Clone)]
pub struct Mavlink(Arc<Mutex<Joint>>);

struct Joint {
    vessel: Arc<Vessel>,
    protocol: Protocol,
    link: Link,
    /// Until then an autopilot that has not been heard is no cause for alarm.
    grace: Moment,
    /// Where the timestamps of signing are kept, and when they are next due.
    stamps: Option<(Store<Stamps>, Moment)>,
}

impl Mavlink {
    /// Opens nothing. With `navigates` false, position, velocity and heading are left to another source.
    pub fn new(vessel: &Arc<Vessel>, address: Address, settings: &Settings, navigates: bool) -> Self {
        Self(Arc::new(Mutex::new(Joint {
            vessel: vessel.clone(),
            protocol: Protocol::new(settings, &vessel.hull, navigates),
            link: Link::new(address, settings.timeout + REOPENING_DELAY),
            grace: vessel.clock.now() + settings.timeout,
            stamps: None,
        })))
    }

    /// Turns signing on, with its timestamps kept in `state`. It must be called before the actor starts.
    pub fn sign_with(&self, key: Key, state: Option<&Path>) -> Result<(), InputError> {
        let joint = &mut *self.0.lock();
        let open = |folder| Store::open(folder, STAMPS_FILE, STAMPS_VERSION, &joint.vessel.health);
        let (store, kept) = state.map(open).transpose()?.unzip();
        *joint.protocol.signing() = Some(Signing::new(key, kept.flatten()));
        joint.stamps = store.map(|store| (store, Moment::default()));
        joint.keep_stamps(joint.vessel.clock.now());
        Ok(())
    }

    /// Binds an address that listens. It must be called within the runtime, before the actor starts.
    pub fn bind(&self) -> io::Result<()> {
        self.0.lock().link.bind()
    }
}

impl Driver for Mavlink {
    fn start(&mut self, vessel: &Vessel, bell: &Doorbell) {
        vessel.outputs.requests.subscribe(bell);
        let joint = &mut *self.0.lock();
        joint.link.waker = bell.waker();
        if vessel.left_steering.swap(false, Ordering::Relaxed) {
            joint.protocol.stop_what_was_left();
        }
        if vessel.interlocks.all().keys().any(|name| name != NAME) {
            joint.protocol.forgo_arming();
        }
    }

    fn steers_itself(&self) -> bool {
        true
    }

    fn check(&self, goal: &Goal) -> Result<(), String> {
        match goal {
            Goal::FreeFloat => {
                Err("ArduPilot cannot float free in GUIDED: it uses thrust to stay stopped".into())
            }
            Goal::Vector(vector) if vector.dive_pitch.is_some_and(|pitch| pitch.value.radians() != 0.0) => {
                Err("ArduSub changes depth level, and holds no pitch".into())
            }
            _ => Ok(()),
        }
    }

    fn steer(&mut self, motion: &Motion, nav: &NavState, now: Moment) -> Result<(), String> {
        self.0.lock().protocol.steer(motion, nav, now)
    }

    fn command(&mut self, _: Effort, now: Moment) {
        let mut joint = self.0.lock();
        joint.protocol.stop(now);
        joint.act(now);
    }

    fn poll(&mut self, vessel: &Vessel, now: Moment) -> Option<Moment> {
        let joint = &mut *self.0.lock();
        joint.keep_stamps(now);
        let link_due = joint.link.read(now, |bytes| joint.protocol.receive(bytes, now));
        for request in vessel.outputs.requests.batch(OUTPUTS_A_STEP) {
            joint.protocol.request(request, now);
        }
        let due = joint.protocol.tick(now);
        joint.act(now);
        joint.show_bar(now);
        Some(due.min(link_due))
    }
}

impl Joint {
    fn keep_stamps(&mut self, now: Moment) {
        let Some(signing) = self.protocol.signing() else { return };
        signing.set_time(self.vessel.clock.wall_at(now));
        if let Some((store, due)) = &mut self.stamps
            && (now >= *due || signing.must_reserve())
        {
            store.save(signing.reserve());
            *due = now + STAMPS_PERIOD;
        }
    }

    fn act(&mut self, now: Moment) {
        let (events, mut frames) = (self.protocol.events(), Vec::new());
        let vessel = &*self.vessel;
        for event in events {
            match event {
                Event::Send(frame) => frames.push(frame),
                Event::Measured(measurement) => vessel.measured(measurement),
                Event::Sighted(report) => vessel.sighted(report),
                // The interlock alone would miss a bar that has lifted again before the helm looks.
                Event::Barred(failure) => _ = fail_order(vessel, self.explained(failure)),
                Event::Readings(Some(readings)) => vessel.outputs.readings.publish(readings),
                Event::Readings(None) => vessel.outputs.readings.clear(),
                Event::Answer(request, answer) => request.answer.publish(answer),
                Event::SpeedLimit(speed) => self.keep_under(speed),
                Event::Warning(text) if vessel.health.count("mavlink_warnings") => {
                    tracing::warn!("the autopilot says: {text}");
                }
                Event::Garbage if vessel.health.count("mavlink_garbage") => {
                    tracing::warn!("skipped bytes that are no MAVLink frame");
                }
                Event::Refused(refusal) if vessel.health.count(refusal.counter()) => {
                    tracing::warn!("refused a MAVLink frame: {}", refusal.cause());
                }
                Event::Warning(_) | Event::Refused(_) | Event::Garbage => {}
            }
        }
        self.link.write(frames, now);
    }

    fn explained(&self, failure: Failure) -> Failure {
        match self.link.trouble().filter(|_| failure.cause == Cause::Resource) {
            Some(trouble) => {
                Failure { reason: format!("{} ({})", failure.reason, printable(&trouble)), ..failure }
            }
            None => failure,
        }
    }

    fn show_bar(&self, now: Moment) {
        let Vessel { interlocks, health, .. } = &*self.vessel;
        let bar = self.protocol.bar().map(|failure| self.explained(failure.clone()));
        match &bar {
            Some(Failure { cause: Cause::Resource, reason, .. }) if now >= self.grace => {
                health.raise(NAME, reason)
            }
            _ => health.clear(NAME),
        }
        match bar {
            Some(failure) => interlocks.set(NAME, failure),
            None => interlocks.lift(NAME),
        }
    }

    /// Rover holds a faster target down without a word, so the guard must not plan on one.
    fn keep_under(&self, speed: f64) {
        let Vessel { restrictions, health, hull, .. } = &*self.vessel;
        health.clear(SPEED_ALERT);
        if speed >= hull.speed.top {
            return restrictions.lift(NAME);
        }
        match restrictions.set(NAME, Restriction { max_speed: Some(speed), ..Restriction::default() }) {
            Ok(()) => tracing::info!("the autopilot's WP_SPEED holds guard.max_speed to {speed} m/s"),
            Err(cause) => health.raise(SPEED_ALERT, format!("{speed} m/s is too slow for the hull: {cause}")),
        }
    }
}
