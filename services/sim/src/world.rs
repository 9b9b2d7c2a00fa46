//! The hull, the sea and the traffic together. Like real hardware, they outlive the driver actor.

use std::sync::Arc;

use parking_lot::Mutex;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use tideward_core::hull::Hull;
use tideward_core::nav::Measurement;
use tideward_core::setpoint::Effort;
use tideward_core::{Angle, Moment, Position, Vec2, Vessel};
use tideward_driver::Driver;

use crate::body::{Body, Weather};
use crate::instruments::Noise;
use crate::sea::{Sea, Water};
use crate::traffic::{Approach, Traffic};
use crate::{Fault, Settings};

const STEPS_A_SECOND: u64 = 20;
pub(crate) const STEP: f64 = 1.0 / STEPS_A_SECOND as f64;
const STEPS_A_FIX: u64 = 2;
const STEPS_A_RECORD: u64 = 10;
/// Radians a second of yaw that a wave of unit slope on the quarter would hold.
const WAVE_YAWING: f64 = 0.5;
/// The share of full power that the vehicle draws with its propellers still.
const HOTEL_LOAD: f64 = 0.02;

/// The vehicle's true state, for the record.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Truth {
    pub time: f64,
    pub position: Position,
    pub depth: f64,
    pub heading: Angle,
    /// Over the ground.
    pub velocity: Vec2,
    pub effort: Effort,
}

/// What a voyage has come to so far.
#[derive(Clone, Debug)]
pub struct Tally {
    pub distance: f64,
    pub approaches: Vec<Approach>,
}

type Recorder = Box<dyn FnMut(Truth) + Send>;

#[derive(Clone)]
pub struct Simulator(Arc<Mutex<World>>);

struct World {
    hull: Hull,
    settings: Settings,
    sea: Sea,
    traffic: Traffic,
    noise: Option<Noise>,
    sensing: bool,
    recorder: Option<Recorder>,
    probe: Option<Recorder>,
    /// When the actuators go to neutral of themselves, unless the driver is heard again.
    timeout: f64,
    steps: u64,
    next_fix: u64,
    effort: Effort,
    body: Body,
    position: Position,
    water: Water,
    velocity: Vec2,
    run: Vec2,
    distance: f64,
    energy: f64,
}

impl Simulator {
    /// With `sensing` false its instruments are silent, because others measure the vehicle.
    pub fn new(hull: &Hull, settings: &Settings, start: Position, seed: u64, sensing: bool) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let sea = Sea::new(settings, start, &mut rng);
        let water = sea.water(Vec2::ZERO, settings.depth, 0.0);
        Self(Arc::new(Mutex::new(World {
            hull: hull.clone(),
            settings: settings.clone(),
            sea,
            traffic: Traffic::new(&settings.contacts),
            noise: settings.noise.then_some(Noise(rng, settings.noise_scale)),
            sensing,
            recorder: None,
            probe: None,
            timeout: f64::INFINITY,
            steps: 0,
            next_fix: 0,
            effort: Effort::NEUTRAL,
            body: Body::at_rest(settings.heading, settings.depth),
            position: start,
            water,
            velocity: water.velocity,
            run: Vec2::ZERO,
            distance: 0.0,
            energy: 1.0,
        })))
    }

    /// Has `recorder` called with the true state now and every half second from the start.
    pub fn record(&self, recorder: impl FnMut(Truth) + Send + 'static) {
        let mut world = self.0.lock();
        world.recorder = Some(Box::new(recorder));
        world.record();
    }

    /// Has `probe` called at the start of every step of the physics, with the effort that the hull really gets.
    pub fn probe(&self, probe: impl FnMut(Truth) + Send + 'static) {
        self.0.lock().probe = Some(Box::new(probe));
    }

    pub fn advance_to(&self, now: Moment) {
        self.0.lock().advance_to(now);
    }

    pub fn tally(&self, now: Moment) -> Tally {
        let mut world = self.0.lock();
        world.advance_to(now);
        Tally { distance: world.distance, approaches: world.traffic.approaches() }
    }
}

impl Driver for Simulator {
    fn command(&mut self, effort: Effort, now: Moment) {
        let mut world = self.0.lock();
        world.advance_to(now);
        world.effort = effort;
    }

    fn poll(&mut self, vessel: &Vessel, now: Moment) -> Option<Moment> {
        let mut world = self.0.lock();
        world.advance_to(now);
        world.timeout = now.seconds() + vessel.clock.real_seconds(world.settings.timeout);
        if world.steps >= world.next_fix {
            world.next_fix = (world.steps + 1).next_multiple_of(STEPS_A_FIX);
            let time = world.time();
            world.measure().into_iter().for_each(|measurement| vessel.measured(measurement));
            world.traffic.report(vessel, time);
        }
        Some(Moment::from_seconds(world.next_fix as f64 / STEPS_A_SECOND as f64))
    }
}

impl World {
    fn time(&self) -> f64 {
        self.steps as f64 / STEPS_A_SECOND as f64
    }

    fn advance_to(&mut self, now: Moment) {
        while self.time() + STEP <= now.seconds() + 1e-6 {
            self.step();
            if self.steps.is_multiple_of(STEPS_A_RECORD) {
                self.record();
            }
        }
    }

    /// A level vector's parts ahead and to starboard.
    fn aboard(&self, vector: Vec2) -> [f64; 2] {
        let ahead = Vec2::unit(self.body.heading);
        [vector.dot(ahead), vector.dot(ahead.starboard())]
    }

    fn step(&mut self) {
        let time = self.time();
        let thrustless = self.energy <= 0.0
            || time >= self.timeout
            || self.settings.faults_at(time).any(|fault| matches!(fault, Fault::ThrustLoss { .. }));
        let effort = if thrustless { Effort::NEUTRAL } else { self.effort };
        if let Some(probe) = &mut self.probe {
            let Body { depth, heading, .. } = self.body;
            probe(Truth { time, position: self.position, depth, heading, velocity: self.velocity, effort });
        }
        // A hull's figures already hold the drag of still air, so only a wind adds any.
        let air =
            if self.sea.wind == Vec2::ZERO { [0.0; 2] } else { self.aboard(self.sea.wind - self.velocity) };
        let yawing =
            if self.water.slope == Vec2::ZERO { 0.0 } else { WAVE_YAWING * self.aboard(self.water.slope)[1] };
        self.body.step(&self.hull, effort, Weather { air, yawing }, STEP);
        self.steps += 1;

        self.water = self.sea.water(self.run, self.body.depth, self.time());
        let before = std::mem::replace(&mut self.velocity, self.body.velocity() + self.water.velocity);
        let moved = (before + self.velocity) * (STEP / 2.0);
        self.position = self.position.moved(moved);
        self.run += moved;
        self.distance += moved.length();
        self.body.depth = self.body.depth.min(self.sea.depth_at(self.position));
        if let Some(endurance) = self.settings.endurance {
            let power = self.body.shafts.iter().map(|shaft| shaft.abs().powi(3) / 2.0).sum::<f64>();
            self.energy -= (HOTEL_LOAD + (1.0 - HOTEL_LOAD) * power) * STEP / endurance;
        }
    }

    fn record(&mut self) {
        let (time, Self { position, body, velocity, effort, .. }) = (self.time(), &*self);
        let truth = Truth {
            time,
            position: *position,
            depth: body.depth,
            heading: body.heading,
            velocity: *velocity,
            effort: *effort,
        };
        if let Some(recorder) = &mut self.recorder {
            self.traffic.watch(truth.position, time);
            recorder(truth);
        }
    }

    fn measure(&mut self) -> Option<Measurement> {
        let mut position = self.sensing.then_some(self.position)?;
        for fault in self.settings.faults_at(self.time()) {
            match fault {
                Fault::NavOutage { .. } => return None,
                Fault::NavJump { distance, .. } => position = position.moved(Vec2::new(*distance, 0.0)),
                _ => {}
            }
        }
        let [rise_ahead, rise_abeam] = self.aboard(self.water.slope);
        let [air_ahead, air_abeam] = self.aboard(self.sea.wind - self.velocity);
        let (body, submarine) = (&self.body, self.hull.dive.is_some());
        let exact = Measurement {
            at: Moment::from_seconds(self.time()),
            position: Some(position),
            velocity: Some(self.velocity),
            heading: Some(body.heading),
            turn_rate: Some(body.turn_rate),
            water_speed: self.settings.log.then_some(body.surge),
            depth: submarine.then_some(body.depth),
            altitude: Some(self.sea.depth_at(self.position) - body.depth),
            pitch: Some(Angle::from_radians(body.pitch + rise_ahead)),
            roll: Some(Angle::from_radians(-rise_abeam)),
            apparent_wind: (!submarine).then_some(Vec2::new(air_abeam, air_ahead)),
            heave: (!submarine).then_some(-self.water.elevation),
            energy: self.settings.endurance.map(|_| self.energy.max(0.0)),
            ..Measurement::default()
        };
        Some(self.noise.as_mut().map_or(exact, |noise| noise.blur(exact)))
    }
}
