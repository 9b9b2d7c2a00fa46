//! A device on an autopilot's outputs. A joint is led to its aim in small steps, since an output has no rate.

use std::sync::Arc;

use serde_json::Value as Json;
use tideward_core::actor::Doorbell;
use tideward_core::outputs::{Output, OutputRequest, Readings};
use tideward_core::topic::Latest;
use tideward_core::{Moment, Vessel};

use super::outlets::{Outlets, is_shown};
use super::{Backend, News};
use crate::Command;
use crate::mechanism::{Joint, Mechanism, Pose};

/// Seconds between the steps of a joint, at the least. A step also waits for the answer to the one before.
const STEP: f64 = 0.1;
/// Real seconds for the autopilot to answer a step, and then to show the last one in its readings.
const PATIENCE: f64 = 8.0;
/// For so many real seconds readings may lag, and a joint is taken to be where it was last sent.
const LAG: f64 = 2.0;
/// Seconds over which a velocity is measured.
const BASELINE: f64 = 0.5;

pub(crate) struct Autopilot {
    vessel: Arc<Vessel>,
    bell: Doorbell,
    outlets: Outlets,
    mechanism: &'static Mechanism,
    specs: Json,
    travel: Vec<[f64; 2]>,
    /// Where the joints were last sent, and when.
    sent: Option<(Moment, Vec<f64>)>,
    /// The answers to that step which have not come.
    awaited: Vec<Arc<Latest<Result<(), String>>>>,
    /// An earlier reading, and the velocities up to it.
    measured: Option<(Moment, Vec<Pose>)>,
    work: Option<Result<Work, String>>,
}

struct Work {
    joints: Vec<Joint>,
    at: Moment,
    lasting: bool,
    /// Its last step. Empty until it has made one.
    outputs: Vec<Output>,
    taken: bool,
}

impl Autopilot {
    pub(crate) fn new(
        vessel: &Arc<Vessel>,
        bell: &Doorbell,
        outlets: Outlets,
        mechanism: &'static Mechanism,
        specs: &Json,
    ) -> Self {
        vessel.outputs.readings.subscribe(bell);
        Self {
            vessel: vessel.clone(),
            bell: bell.clone(),
            outlets,
            mechanism,
            specs: specs.clone(),
            travel: (mechanism.travel)(specs),
            sent: None,
            awaited: Vec::new(),
            measured: None,
            work: None,
        }
    }

    fn state(&mut self, readings: &Readings) -> Option<Json> {
        let earlier = self.measured.take();
        let positions = self.outlets.positions(&self.travel, readings)?;
        let pose = |(joint, position): (usize, f64)| {
            let velocity = earlier.as_ref().map_or(0.0, |(at, poses)| match readings.at - *at {
                seconds if seconds < BASELINE => poses[joint].velocity,
                seconds => (position - poses[joint].position) / seconds,
            });
            Pose { position, velocity }
        };
        let poses: Vec<_> = positions.into_iter().enumerate().map(pose).collect();
        let state = (self.mechanism.state)(&self.specs, &poses);
        self.measured = earlier.filter(|(at, _)| readings.at - *at < BASELINE).or(Some((readings.at, poses)));
        Some(state)
    }

    /// When the last step has been waited for too long.
    fn overdue(&self) -> Moment {
        self.sent.as_ref().map_or(Moment::default(), |(at, _)| *at + self.vessel.clock.real_seconds(PATIENCE))
    }

    /// Whether every answer to the last step has come.
    fn answered(&mut self, now: Moment) -> Result<bool, String> {
        let refusal = self.awaited.iter().find_map(|answer| answer.get()?.err());
        self.awaited.retain(|answer| answer.get().is_none());
        let late = (!self.awaited.is_empty() && now >= self.overdue())
            .then(|| format!("the autopilot did not answer in {PATIENCE} s"));
        match refusal.or(late) {
            Some(cause) => {
                (self.sent, self.awaited) = (None, Vec::new());
                Err(cause)
            }
            None => Ok(self.awaited.is_empty()),
        }
    }

    fn send(&mut self, output: Output) -> Result<(), String> {
        let answer = Arc::new(Latest::default());
        answer.subscribe(&self.bell);
        let queued = self.vessel.outputs.requests.push(OutputRequest { output, answer: answer.clone() });
        queued.map(|()| self.awaited.push(answer)).map_err(|_| "the driver is not taking requests".into())
    }

    fn carry_on(&mut self, work: &mut Work, readings: &Readings, now: Moment) -> Result<Turn, String> {
        let begun = !work.outputs.is_empty();
        match self.answered(now) {
            Ok(false) => return Ok(Turn::Wait(Some(self.overdue()))),
            Ok(true) => work.taken |= begun,
            Err(cause) if begun => return Err(cause),
            // That was the step of an earlier command.
            Err(_) => {}
        }
        let moving = |work: &Work| work.joints.iter().any(|joint| joint.arrives_in().is_some());
        if begun && !moving(work) {
            return match work.outputs.iter().all(|output| is_shown(output, readings)) {
                _ if work.lasting => Ok(Turn::Wait(None)),
                true => Ok(Turn::Done),
                false if now < self.overdue() => Ok(Turn::Wait(Some(self.overdue()))),
                false => {
                    Err(format!("the autopilot took it, and {PATIENCE} s later its readings do not show it"))
                }
            };
        }
        if let Some(due) = self.sent.as_ref().map(|(at, _)| *at + STEP).filter(|due| now < *due) {
            return Ok(Turn::Wait(Some(due)));
        }
        let seconds = now - std::mem::replace(&mut work.at, now);
        work.joints.iter_mut().for_each(|joint| joint.advance(seconds));
        let positions: Vec<_> = work.joints.iter().map(|joint| joint.pose().position).collect();
        let before = std::mem::replace(&mut work.outputs, self.outlets.outputs(&self.travel, &positions));
        self.sent = Some((now, positions));
        work.outputs
            .iter()
            .filter(|output| !before.contains(output))
            .try_for_each(|output| self.send(*output))?;
        Ok(Turn::Wait(Some(now + STEP)))
    }
}

enum Turn {
    Wait(Option<Moment>),
    Done,
}

impl Backend for Autopilot {
    fn step(&mut self, now: Moment, news: &mut Vec<News>) -> Option<Moment> {
        let Some(readings) = self.vessel.outputs.readings.get() else {
            (self.work, self.sent, self.measured, self.awaited) = (None, None, None, Vec::new());
            news.push(News::Down("the autopilot is silent".into()));
            return None;
        };
        news.push(News::Up(self.state(&readings)));
        let turn = self.work.take()?.and_then(|mut work| {
            let turn = self.carry_on(&mut work, &readings, now);
            news.extend(work.taken.then_some(News::Taken));
            turn.map(|turn| (turn, work))
        });
        if let Ok((Turn::Wait(due), work)) = turn {
            self.work = Some(Ok(work));
            return due;
        }
        news.push(News::Ended(turn.map(drop)));
        None
    }

    fn start(&mut self, command: &'static Command, arguments: &Json, now: Moment) {
        let just_sent = self.sent.clone().filter(|(at, _)| now - *at < self.vessel.clock.real_seconds(LAG));
        let read =
            || self.vessel.outputs.readings.read(|it| self.outlets.positions(&self.travel, it)).flatten();
        let from = just_sent.map(|(_, positions)| positions).or_else(read);
        if from.is_none() && command.lasting {
            self.work = Some(Err("the autopilot has not said where it is: command a position first".into()));
            return;
        }
        // With no place to start from, it is sent straight to its aim.
        let aims = (self.mechanism.aim)(&self.specs, command.name, arguments);
        let joints = aims.into_iter().enumerate().map(|(index, aim)| {
            let mut joint = Joint::new(self.travel[index], from.as_ref().map_or(aim.to, |from| from[index]));
            joint.aim(aim);
            joint
        });
        let (joints, lasting) = (joints.collect(), command.lasting);
        self.work = Some(Ok(Work { joints, at: now, lasting, outputs: Vec::new(), taken: false }));
    }

    fn cancel(&mut self) {
        self.work = None;
    }
}
