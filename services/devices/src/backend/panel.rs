//! The simulation of a device that has settings, and takes a while to change them.

use serde_json::Value as Json;

use super::simulated::Model;

/// Seconds that a simulated self-test takes.
const SELF_TEST: f64 = 2.0;

/// Something that happens by itself, so many seconds from now.
type Event = (f64, fn(&mut Json));
/// What a command does, from the state and its arguments, or why it is refused.
type Plan = Box<dyn Fn(&Json, &Json) -> Result<Change, String> + Send>;

pub(crate) struct Change {
    seconds: f64,
    /// The members of the state that it sets, or why it fails.
    effect: Result<Json, String>,
    then: Option<Event>,
}

impl Change {
    pub(crate) fn after(seconds: f64, set: &Json) -> Self {
        Self { seconds, effect: Ok(set.clone()), then: None }
    }

    /// With a self-test first, if one was asked for.
    pub(crate) fn tested_if(self, asked: bool, passes: bool) -> Self {
        match (asked, passes) {
            (false, _) => self,
            (true, true) => Self { seconds: self.seconds + SELF_TEST, ..self },
            (true, false) => {
                Self { seconds: SELF_TEST, effect: Err("it failed its self-test".into()), then: None }
            }
        }
    }

    pub(crate) fn then(self, seconds: f64, event: fn(&mut Json)) -> Self {
        Self { then: Some((seconds, event)), ..self }
    }
}

pub(crate) struct Panel {
    state: Json,
    plan: Plan,
    change: Option<Change>,
    outcome: Option<Result<(), String>>,
    event: Option<Event>,
}

impl Panel {
    pub(crate) fn boxed(
        state: Json,
        plan: impl Fn(&Json, &Json) -> Result<Change, String> + Send + 'static,
    ) -> Box<Self> {
        Box::new(Self { state, plan: Box::new(plan), change: None, outcome: None, event: None })
    }

    pub(crate) fn expect(&mut self, seconds: f64, event: fn(&mut Json)) {
        self.event = Some((seconds, event));
    }
}

impl Model for Panel {
    fn start(&mut self, _: &str, arguments: &Json) -> Result<(), String> {
        (self.change, self.outcome) = (Some((self.plan)(&self.state, arguments)?), None);
        Ok(())
    }

    fn cancel(&mut self) {
        self.change = None;
    }

    fn advance(&mut self, seconds: f64) {
        let run_out = |left: &mut f64| {
            *left -= seconds;
            *left <= 0.0
        };
        if let Some((_, event)) = self.event.take_if(|(left, _)| run_out(left)) {
            event(&mut self.state);
        }
        if let Some(change) = self.change.take_if(|change| run_out(&mut change.seconds)) {
            self.event = change.then.or(self.event);
            self.outcome = Some(change.effect.map(|set| {
                for (name, value) in set.as_object().into_iter().flatten() {
                    self.state[name] = value.clone();
                }
            }));
        }
    }

    fn outcome(&self) -> Option<Result<(), String>> {
        self.outcome.clone()
    }

    fn changes_in(&self) -> Option<f64> {
        let change = self.change.as_ref().map(|change| change.seconds);
        change.into_iter().chain(self.event.map(|(left, _)| left)).reduce(f64::min)
    }

    fn state(&self) -> Json {
        self.state.clone()
    }
}
