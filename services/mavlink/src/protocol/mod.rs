//! The conversation with one ArduPilot autopilot. It has no socket and no clock.

mod ais;
mod arming;
mod heartbeat;
mod outputs;
mod streams;
mod targets;
mod telemetry;

use arming::Arming;
use heartbeat::{Firmware, Heartbeat};
use mavlink::dialects::common::{
    COMMAND_ACK_DATA, COMMAND_LONG_DATA, MavAutopilot, MavCmd, MavMessage, MavSeverity,
    PARAM_REQUEST_READ_DATA,
};
use outputs::Outputs;
use streams::Streams;
use targets::Targets;
use telemetry::Telemetry;
use tideward_core::Moment;
use tideward_core::contact::ContactReport;
use tideward_core::hull::Hull;
use tideward_core::nav::{Measurement, NavState};
use tideward_core::order::{Cause, Failure};
use tideward_core::outputs::{OutputRequest, Readings};
use tideward_core::setpoint::Motion;
use tideward_core::text::printable;

use crate::{Component, Frames, Piece, Refusal, Settings, Signing, Wrapper};

const AUTOPILOT: u8 = 1;
/// We are this component of the autopilot's own system, and so no ground station to its failsafes.
const ONBOARD_COMPUTER: u8 = 191;
const HEARTBEAT_PERIOD: f64 = 1.0;
/// Heartbeats and answers are rarer than other messages, so they may be missing for this many seconds longer.
const EXTRA_PATIENCE: f64 = 6.0;
const SPEED_LIMIT: &str = "WP_SPEED";

#[derive(Debug)]
pub enum Event {
    Send(Vec<u8>),
    Measured(Measurement),
    Sighted(ContactReport),
    /// The vehicle can no longer be steered, or for another reason than before.
    Barred(Failure),
    /// None when the autopilot falls silent.
    Readings(Option<Readings>),
    Answer(OutputRequest, Result<(), String>),
    /// The fastest that the autopilot will go, whatever its target.
    SpeedLimit(f64),
    Warning(String),
    Refused(Refusal),
    Garbage,
}

pub struct Protocol {
    timeout: f64,
    hull: Hull,
    navigates: bool,
    frames: Frames,
    out: Outbox,
    heartbeat_due: Moment,
    /// Absent while the autopilot is silent.
    spell: Option<Spell>,
    /// What has come in its place.
    instead: Option<String>,
    bar: Option<Failure>,
    arming: Arming,
    targets: Targets,
    /// Until the first heartbeat: it may still hold the target of a process that died.
    left_steering: bool,
    speed_limit: Option<f64>,
}

/// All that holds only while the autopilot is heard without a break, since it may have restarted in one.
struct Spell {
    heard_at: Moment,
    heartbeat: Option<(Heartbeat, Moment)>,
    answered_at: Option<Moment>,
    streams: Streams,
    telemetry: Telemetry,
    outputs: Outputs,
}

/// What the parts of the protocol have to say, in order.
struct Outbox {
    system: u8,
    wrapper: Wrapper,
    signing: Option<Signing>,
    events: Vec<Event>,
}

impl Outbox {
    fn send(&mut self, message: &MavMessage) {
        let frame = self.wrapper.wrap(message);
        self.events.push(Event::Send(match &mut self.signing {
            Some(signing) => signing.sign(frame),
            None => frame,
        }));
    }

    /// `repeats` is how often it has been sent before.
    fn command(&mut self, command: MavCmd, [param1, param2, param3, param4]: [f32; 4], repeats: u8) {
        self.send(&MavMessage::COMMAND_LONG(COMMAND_LONG_DATA {
            command,
            param1,
            param2,
            param3,
            param4,
            confirmation: repeats,
            target_system: self.system,
            target_component: AUTOPILOT,
            ..Default::default()
        }));
    }
}

impl Protocol {
    pub fn new(settings: &Settings, hull: &Hull, navigates: bool) -> Self {
        let system = settings.system;
        let wrapper = Wrapper::new(Component { system, id: ONBOARD_COMPUTER });
        let mut protocol = Self {
            timeout: settings.timeout,
            hull: hull.clone(),
            navigates,
            frames: Frames::new(Component { system, id: AUTOPILOT }),
            out: Outbox { system, wrapper, signing: None, events: Vec::new() },
            heartbeat_due: Moment::default(),
            spell: None,
            instead: None,
            bar: None,
            arming: Arming::new(settings.arm),
            targets: Targets::default(),
            left_steering: false,
            speed_limit: None,
        };
        protocol.bar = protocol.find_bar(Moment::default());
        protocol
    }

    /// While it is there, all that is sent is signed, and only what is signed is heard.
    pub(crate) fn signing(&mut self) -> &mut Option<Signing> {
        &mut self.out.signing
    }

    /// Takes all that has happened since the last call.
    pub fn events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.out.events)
    }

    /// Why the vehicle cannot be steered, if it cannot.
    pub fn bar(&self) -> Option<&Failure> {
        self.bar.as_ref()
    }

    /// Says whether the autopilot was in these bytes.
    pub fn receive(&mut self, bytes: &[u8], now: Moment) -> bool {
        let mut heard = false;
        for piece in self.frames.push_signed(bytes, self.out.signing.as_mut()) {
            match piece {
                Piece::Message(message) => {
                    (heard, self.instead) = (true, None);
                    self.hear(&message, now);
                }
                Piece::Stranger(Component { system, id: AUTOPILOT }, heartbeat)
                    if heartbeat.autopilot != MavAutopilot::MAV_AUTOPILOT_INVALID =>
                {
                    self.instead
                        .get_or_insert(format!("system {system} is heard; see driver.mavlink.system"));
                }
                Piece::Stranger(..) => {}
                Piece::Refused(refusal) => {
                    self.instead = Some(refusal.cause().into());
                    self.out.events.push(Event::Refused(refusal));
                }
                Piece::Garbage => {
                    self.instead
                        .get_or_insert_with(|| "what comes is not MAVLink; check the baud rate".into());
                    self.out.events.push(Event::Garbage);
                }
            }
        }
        heard
    }

    /// The motion is sent by [`tick`](Self::tick), until the next or [`stop`](Self::stop).
    pub fn steer(&mut self, motion: &Motion, nav: &NavState, now: Moment) -> Result<(), String> {
        let Some(spell) = self.spell.as_ref().filter(|_| self.bar.is_none()) else { return Ok(()) };
        if let Some(own_heading) = spell.telemetry.heading.filter(|_| !self.navigates) {
            self.targets.compare_compasses(own_heading, nav);
        }
        self.targets.steer(motion, nav, &self.hull, now)
    }

    pub fn stop(&mut self, now: Moment) {
        self.targets.stop(Firmware::of(&self.hull), &mut self.out, now);
    }

    /// Sends stops if the autopilot is first heard armed and in GUIDED, as a process that died would leave it.
    pub fn stop_what_was_left(&mut self) {
        self.left_steering = true;
    }

    pub fn forgo_arming(&mut self) {
        self.arming = Arming::new(false);
    }

    /// Each request gets one [`Event::Answer`].
    pub fn request(&mut self, request: OutputRequest, now: Moment) {
        match &mut self.spell {
            Some(spell) => spell.outputs.request(request, &mut self.out, now),
            None => self.out.events.push(Event::Answer(request, Err(self.silence()))),
        }
    }

    /// Does what is due, and says when more will be.
    pub fn tick(&mut self, now: Moment) -> Moment {
        if let Some(spell) = self.spell.take_if(|spell| now >= spell.heard_at + self.timeout) {
            spell.outputs.abandon(&self.silence(), &mut self.out);
        }
        self.judge(now);
        let firmware = Firmware::of(&self.hull);
        if now >= self.heartbeat_due {
            self.heartbeat_due = now + HEARTBEAT_PERIOD;
            self.out.send(&heartbeat::ours());
            if self.spell.is_some() && firmware == Firmware::Rover {
                self.ask_speed_limit();
            }
        }
        let mut due = self.targets.tick(firmware, &mut self.out, now);
        if let Some(spell) = &mut self.spell {
            due = Moment::earliest([
                due,
                Some(spell.heard_at + self.timeout),
                Some(spell.streams.tick(&mut self.out, now)),
                spell.outputs.tick(&mut self.out, now),
            ]);
        }
        due.map_or(self.heartbeat_due, |due| due.min(self.heartbeat_due))
    }

    fn ask_speed_limit(&mut self) {
        self.out.send(&MavMessage::PARAM_REQUEST_READ(PARAM_REQUEST_READ_DATA {
            param_id: SPEED_LIMIT.into(),
            param_index: -1,
            target_system: self.out.system,
            target_component: AUTOPILOT,
        }));
    }

    fn hear(&mut self, message: &MavMessage, now: Moment) {
        if self.spell.is_none() {
            // Our last heartbeat may have had nowhere to go.
            self.heartbeat_due = now;
        }
        let spell = self.spell.get_or_insert_with(|| Spell {
            heard_at: now,
            heartbeat: None,
            answered_at: None,
            streams: Streams::default(),
            telemetry: Telemetry::new(self.navigates, self.hull.dive.is_some()),
            outputs: Outputs::default(),
        });
        spell.heard_at = now;
        let out = &mut self.out;
        match message {
            MavMessage::HEARTBEAT(data) => {
                let heartbeat = Heartbeat::of(data);
                spell.heartbeat = Some((heartbeat, now));
                let left_steering = std::mem::take(&mut self.left_steering) && heartbeat.armed;
                if heartbeat.firmware == Some(Firmware::of(&self.hull))
                    && (self.arming.hear(heartbeat, out, now) || left_steering)
                {
                    self.targets.engage(now);
                }
                if !heartbeat.is_guided() {
                    self.targets.let_go();
                }
                self.judge(now);
            }
            MavMessage::COMMAND_ACK(ack) if is_for_us(ack, out.system) => {
                spell.answered_at = Some(now);
                spell.streams.answered(ack, now);
                spell.outputs.answered(ack, out, now);
                self.arming.answered(ack, out, now);
            }
            MavMessage::PARAM_VALUE(value) if value.param_id.to_str() == Ok(SPEED_LIMIT) => {
                let speed = (f64::from(value.param_value) * 100.0).round() / 100.0;
                if speed > 0.0 && self.speed_limit.replace(speed) != Some(speed) {
                    out.events.push(Event::SpeedLimit(speed));
                }
            }
            MavMessage::STATUSTEXT(said)
                if said.severity as u8 <= MavSeverity::MAV_SEVERITY_WARNING as u8 =>
            {
                out.events.push(Event::Warning(text(&*said.text)));
            }
            MavMessage::AIS_VESSEL(ship) => out.events.extend(ais::report(ship, now).map(Event::Sighted)),
            _ => {
                out.events.extend(spell.telemetry.measure(message, now).map(Event::Measured));
                spell.outputs.read(message, spell.telemetry.heading, out, now);
            }
        }
    }

    fn silence(&self) -> String {
        let instead = self.instead.as_ref().map(|instead| format!(": {instead}"));
        format!("the autopilot is silent{}", instead.unwrap_or_default())
    }

    fn find_bar(&self, now: Moment) -> Option<Failure> {
        let broken = |reason: &str| Some(Failure::new(Cause::Resource, reason));
        let lately = |at: Moment| now - at < self.timeout + EXTRA_PATIENCE;
        let Some(spell) = &self.spell else { return broken(&self.silence()) };
        let Some((heartbeat, _)) = spell.heartbeat.filter(|(_, at)| lately(*at)) else {
            return broken("the autopilot sends no heartbeat, so its mode is not known");
        };
        if !spell.answered_at.is_some_and(lately) {
            return broken("the autopilot does not answer: it may not hear us, or may require signing");
        }
        heartbeat.bar(&self.hull)
    }

    fn judge(&mut self, now: Moment) {
        let bar = self.find_bar(now);
        if let Some(failure) = bar.clone().filter(|_| bar != self.bar) {
            self.out.events.push(Event::Barred(failure));
            // It may still hear us.
            self.stop(now);
        }
        self.bar = bar;
    }
}

/// MAVLink 1 has no room to say whom an answer is for.
fn is_for_us(ack: &COMMAND_ACK_DATA, system: u8) -> bool {
    [0, system].contains(&ack.target_system) && [0, ONBOARD_COMPUTER].contains(&ack.target_component)
}

/// The text in a field of fixed length.
fn text(field: &[u8]) -> String {
    printable(&String::from_utf8_lossy(field.split(|byte| *byte == 0).next().unwrap_or_default()))
}
