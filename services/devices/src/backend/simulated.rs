//! Simulated devices. They are stepped only when something about them changes.

use serde_json::Value as Json;
use tideward_core::Moment;

use super::{Backend, News};
use crate::mechanism::{Joint, Mechanism, Pose};
use crate::{Command, Family, field};

/// Seconds between the states of a joint that moves.
const MOVING_PERIOD: f64 = 0.1;
/// So that a change that rounding leaves just ahead is reached.
const SHORTEST_STEP: f64 = 0.001;

/// How a device behaves.
pub(crate) trait Model: Send {
    /// Takes a command that its specs allow, or refuses it.
    fn start(&mut self, _command: &str, _arguments: &Json) -> Result<(), String> {
        Err("it takes no commands".into())
    }

    fn cancel(&mut self) {}

    fn advance(&mut self, seconds: f64);

    /// How its command ended, once it has.
    fn outcome(&self) -> Option<Result<(), String>> {
        None
    }

    /// Seconds until its state is next worth a look, unless it is at rest.
    fn changes_in(&self) -> Option<f64>;

    fn state(&self) -> Json;
}

pub(crate) struct Simulated {
    family: &'static Family,
    model: Box<dyn Model>,
    at: Moment,
    command: Option<&'static Command>,
    answer: Option<News>,
}

impl Simulated {
    pub(crate) fn new(family: &'static Family, specs: &Json, sim: &Json) -> Self {
        Self {
            family,
            model: (family.simulate)(specs, sim),
            at: Moment::default(),
            command: None,
            answer: None,
        }
    }
}

impl Backend for Simulated {
    fn step(&mut self, now: Moment, news: &mut Vec<News>) -> Option<Moment> {
        self.model.advance(now - std::mem::replace(&mut self.at, now));
        news.push(match field::read(self.family.state, &self.model.state()) {
            Ok(state) => News::Up(Some(state)),
            Err(bad) => News::Down(format!("its specs leave its simulation no {}: {}", bad.key, bad.cause)),
        });
        news.extend(self.answer.take());
        if let Some(outcome) = self.model.outcome()
            && self.command.take_if(|command| !command.lasting).is_some()
        {
            news.push(News::Ended(outcome));
        }
        self.model.changes_in().map(|seconds| now + seconds.max(SHORTEST_STEP))
    }

    fn start(&mut self, command: &'static Command, arguments: &Json, _: Moment) {
        let started = self.model.start(command.name, arguments);
        self.command = started.is_ok().then_some(command);
        self.answer = Some(if started.is_ok() { News::Taken } else { News::Ended(started) });
    }

    fn cancel(&mut self) {
        (self.command, self.answer) = (None, None);
        self.model.cancel();
    }
}

/// Joints that move at their rates until they arrive or meet a stop.
pub(crate) struct Joints {
    mechanism: &'static Mechanism,
    specs: Json,
    joints: Vec<Joint>,
    state: fn(&Json, &[Pose]) -> Json,
}

impl Joints {
    pub(crate) fn new(
        mechanism: &'static Mechanism,
        specs: &Json,
        state: fn(&Json, &[Pose]) -> Json,
    ) -> Self {
        let joints = (mechanism.travel)(specs).into_iter().map(|travel| Joint::new(travel, 0.0)).collect();
        Self { mechanism, specs: specs.clone(), joints, state }
    }
}

impl Model for Joints {
    fn start(&mut self, command: &str, arguments: &Json) -> Result<(), String> {
        let aims = (self.mechanism.aim)(&self.specs, command, arguments);
        self.joints.iter_mut().zip(aims).for_each(|(joint, aim)| joint.aim(aim));
        Ok(())
    }

    fn cancel(&mut self) {
        self.joints.iter_mut().for_each(Joint::halt);
    }

    fn advance(&mut self, seconds: f64) {
        self.joints.iter_mut().for_each(|joint| joint.advance(seconds));
    }

    fn outcome(&self) -> Option<Result<(), String>> {
        self.changes_in().is_none().then_some(Ok(()))
    }

    fn changes_in(&self) -> Option<f64> {
        self.joints.iter().filter_map(Joint::arrives_in).reduce(f64::min).map(|left| left.min(MOVING_PERIOD))
    }

    fn state(&self) -> Json {
        (self.state)(&self.specs, &self.joints.iter().map(Joint::pose).collect::<Vec<_>>())
    }
}
