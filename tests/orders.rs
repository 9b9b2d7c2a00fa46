//! UMAA commands in JSON, and a consumer's view of one session on the bench.

use serde_json::{Value as Json, json};
use tideward_bus::{Incoming, Origin};
use tideward_core::WallTime;
use tideward_model::{Release, Topic};
use uuid::Uuid;

use crate::bench::{Bench, VEHICLE};
use crate::harness::Chart;

pub(crate) const CONSUMER: Origin = Origin([7; 16]);
pub(crate) const STARTED: [&str; 3] = ["ISSUED", "COMMANDED", "EXECUTING"];

pub(crate) fn stamp(time: WallTime) -> Json {
    json!({ "seconds": time.seconds() as i64, "nanoseconds": (time.seconds().fract() * 1e9) as i32 })
}

/// `base` with the members of `more` in place of its own.
pub(crate) fn with(mut base: Json, more: Json) -> Json {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

/// A generalization of release 6.0.
pub(crate) fn variant(family: &str, member: &str, value: Json) -> Json {
    json!({ format!("{family}VariantTypeSubtypes"): { format!("{member}VariantVariant"): value } })
}

/// A generalization of release 3.0.1.
pub(crate) fn subtype(family: &str, member: &str, value: Json) -> Json {
    json!({ format!("{family}_subtypes"): { format!("{member}_data"): value } })
}

pub(crate) fn direction_6(reference: &str, degrees: f64) -> Json {
    variant(
        "DirectionRequirement",
        &format!("Direction{reference}Requirement"),
        json!({ "direction": { "direction": degrees.to_radians() } }),
    )
}

pub(crate) fn speed_6(speed: f64) -> Json {
    variant("SpeedRequirement", "GroundSpeedRequirement", json!({ "speed": { "speed": speed } }))
}

pub(crate) fn vector_6(heading: f64, speed: f64) -> Json {
    json!({ "direction": direction_6("TrueNorth", heading), "directionMode": "HEADING", "speed": speed_6(speed) })
}

pub(crate) fn position_6(x: f64, y: f64) -> Json {
    let [latitude, longitude] = Chart::harbour().position(x, y).degrees();
    json!({ "geodeticLatitude": latitude, "geodeticLongitude": longitude })
}

pub(crate) fn waypoint_6(x: f64, y: f64) -> Json {
    let speed = variant("VariableSpeed", "RequiredSpeed", json!({ "speed": speed_6(2.0) }));
    json!({ "position": { "value": position_6(x, y), "tolerance": { "limit": 3.0 } }, "speed": speed, "waypointID": Uuid::new_v4() })
}

/// The members of a 6.0 waypoint command, and the samples of its large list.
pub(crate) fn list_6(bench: &Bench, waypoints: &[Json]) -> (Json, Vec<Json>) {
    let (list, time) = (Uuid::new_v4(), stamp(bench.wall()));
    let ids: Vec<_> = waypoints.iter().map(|_| Uuid::new_v4()).collect();
    let element = |(index, waypoint)| json!({ "element": waypoint, "listID": list, "elementID": ids[index], "elementTimestamp": time, "nextElementID": ids.get(index + 1) });
    let metadata = json!({ "listID": list, "updateElementID": ids.last(), "updateElementTimestamp": time, "startingElementID": ids[0], "size": ids.len() });
    (json!({ "waypointsListMetadata": metadata }), waypoints.iter().enumerate().map(element).collect())
}

pub(crate) fn send_elements<'a>(bench: &Bench, elements: impl IntoIterator<Item = &'a Json>) {
    elements.into_iter().for_each(|element| {
        bench.deliver("GlobalWaypointCommandTypeWaypointsListElement", element, CONSUMER)
    });
}

pub(crate) fn route_6(bench: &Bench, waypoints: &[Json]) -> Session {
    let (members, elements) = list_6(bench, waypoints);
    send_elements(bench, &elements);
    Session::issue(bench, "GlobalWaypointCommandType", members)
}

pub(crate) fn depth_3(depth: f64) -> Json {
    subtype("ElevationType", "DepthType", json!({ "depth": depth }))
}

pub(crate) fn speed_3(speed: f64) -> Json {
    subtype("SpeedControlType", "SpeedOverGround", json!({ "speed": speed }))
}

pub(crate) fn required_3(speed: f64) -> Json {
    subtype(
        "VariableSpeedControlType",
        "RequiredSpeedControl",
        json!({ "requiredSpeedControl": speed_3(speed) }),
    )
}

pub(crate) fn heading_3(degrees: f64) -> Json {
    subtype("HeadingType", "HeadingTrueNorthType", json!({ "headingTrueNorth": degrees.to_radians() }))
}

pub(crate) fn vector_3(heading: f64, speed: f64) -> Json {
    let all = |size: f64| json!({ "pitchY": size, "rollX": size, "yawZ": size });
    json!({
        "attitude": subtype("OrientationType", "DirectionType", subtype("DirectionType", "HeadingType", heading_3(heading))),
        "attitudeTolerance": { "lowerLimit": all(-0.1), "stepSize": all(0.0), "upperLimit": all(0.1) },
        "elevation": depth_3(0.0), "elevationTolerance": 1.0, "speed": speed_3(speed), "speedTolerance": 0.2,
    })
}

pub(crate) struct Session {
    pub(crate) topic: &'static Topic,
    pub(crate) value: Json,
}

impl Session {
    /// A command that has not been sent.
    pub(crate) fn draft(bench: &Bench, command: &str, members: Json) -> Self {
        let topic = Topic::find(command).unwrap();
        let id = |id: Uuid| {
            if topic.release == Release::V6 {
                json!({ "id": id, "parentID": Uuid::nil() })
            } else {
                json!(id)
            }
        };
        let header = json!({ "source": id(Uuid::max()), "destination": id(VEHICLE), "sessionID": Uuid::new_v4(), "timeStamp": stamp(bench.wall()) });
        Self { topic, value: with(header, members) }
    }

    pub(crate) fn issue(bench: &Bench, command: &str, members: Json) -> Self {
        let session = Self::draft(bench, command, members);
        session.send(bench);
        session
    }

    pub(crate) fn send(&self, bench: &Bench) {
        bench.deliver(self.topic.name, &self.value, CONSUMER);
    }

    pub(crate) fn update(&mut self, bench: &Bench, members: Json) {
        self.value = with(with(self.value.take(), members), json!({ "timeStamp": stamp(bench.wall()) }));
        self.send(bench);
    }

    pub(crate) fn dispose(&self, bench: &Bench) {
        let key = self.topic.key(&self.topic.kind.from_json(&self.value).unwrap());
        assert!(bench.vehicle.exchange.deliver(self.topic, &Incoming::Disposed(key)));
    }

    fn written<'a>(&self, bench: &'a Bench, role: &str, alive: bool) -> Vec<&'a Json> {
        let (wanted, session) = (self.topic.companion(role).unwrap(), &self.value["sessionID"]);
        let mine = |value: &Json| value.get("sessionID").is_none_or(|id| id == session);
        bench
            .written
            .iter()
            .filter(|it| it.0 == wanted && it.2 == alive && mine(&it.1))
            .map(|it| &it.1)
            .collect()
    }

    pub(crate) fn answers<'a>(&self, bench: &'a Bench, role: &str) -> Vec<&'a Json> {
        self.written(bench, role, true)
    }

    pub(crate) fn is_disposed(&self, bench: &Bench, role: &str) -> bool {
        !self.written(bench, role, false).is_empty()
    }

    pub(crate) fn flow<'a>(&self, bench: &'a Bench) -> Vec<&'a str> {
        self.answers(bench, "CommandStatus")
            .iter()
            .map(|status| status["commandStatus"].as_str().unwrap())
            .collect()
    }

    /// The last status, as `STATE REASON: message`.
    pub(crate) fn standing(&self, bench: &Bench) -> String {
        let status = self.answers(bench, "CommandStatus").pop().unwrap();
        let [state, reason, message] =
            ["commandStatus", "commandStatusReason", "logMessage"].map(|it| status[it].as_str().unwrap());
        format!("{state} {reason}: {message}")
    }

    #[track_caller]
    pub(crate) fn assert_stands(&self, bench: &Bench, beginning: &str) {
        assert!(self.standing(bench).starts_with(beginning), "{}", self.standing(bench));
    }

    pub(crate) fn progress<'a>(&self, bench: &'a Bench) -> &'a Json {
        self.answers(bench, "ExecutionStatusReport").pop().unwrap()
    }
}
