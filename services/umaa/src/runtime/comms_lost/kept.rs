//! A policy as it is kept across a restart: its command, in the JSON that `send` reads.

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use tideward_model::v3::CommsLostPolicyCommandType as Command;
use tideward_model::{Invalid, Message, Wire};

use super::Policy;
use super::policy::{self, Action};
use crate::Context;
use crate::command::Given;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Json", into = "Json")]
pub(crate) struct KeptPolicy(Command);

impl From<KeptPolicy> for Json {
    fn from(KeptPolicy(command): KeptPolicy) -> Self {
        Command::TOPIC.kind.to_json(&command.to_value())
    }
}

impl TryFrom<Json> for KeptPolicy {
    type Error = Invalid;

    fn try_from(json: Json) -> Result<Self, Invalid> {
        let value = Command::TOPIC.kind.from_json(&json)?;
        Command::TOPIC.kind.check_ranges(&value)?;
        let command = Command::from_value(&value).ok_or_else(|| Invalid::new("it is no policy"))?;
        policy::check_timeouts(&command).map(|()| Self(command))
    }
}

impl KeptPolicy {
    /// A local position is given its place on the globe, since the next process may have another frame.
    pub(super) fn of(command: &Command, given: &Given) -> Self {
        let points = [
            ("/moveToPos/position", command.move_to_pos.as_ref().map(|it| &it.position)),
            (
                "/retrotraverse/waypointPolicy",
                command.retrotraverse.as_ref().and_then(|it| it.waypoint_policy.as_ref()),
            ),
        ];
        let mut json = Json::from(Self(command.clone()));
        for (pointer, point) in points {
            let local = point.filter(|point| point.global_position.is_none());
            if let Some(position) = local.and_then(|point| policy::position(point, given).ok())
                && let Some(point) = json.pointer_mut(pointer)
            {
                let [latitude, longitude] = position.degrees();
                point["globalPosition"] = json!({
                    "geodeticLatitude": { "latitude": latitude }, "geodeticLongitude": { "longitude": longitude },
                });
            }
        }
        json.try_into().unwrap_or_else(|_| Self(command.clone()))
    }

    pub(super) fn restore(self, context: &Context) -> Policy {
        let action = policy::read(&self.0, &Given { context, elements: &[] }).unwrap_or_else(|invalid| {
            tracing::warn!(
                "the kept lost-link policy can no longer be sailed, and will stop the vehicle: {invalid}"
            );
            None
        });
        Policy { command: self.0, action: action.unwrap_or(Action::Stop), dormant: true }
    }
}
