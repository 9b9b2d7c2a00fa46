//! Random maneuvers of every kind, as mission steps and as UMAA commands of both releases.

use serde_json::{Value as Json, json};
use tideward_core::hull::Hull;
use tideward_core::{Angle, Vec2};
use uuid::Uuid;

use super::dice::Dice;
use super::waters::Waters;

/// The contact that a stationkeep follows.
pub(super) const GUIDE: Uuid = Uuid::from_u128(1);

pub(super) const STEPS: [&str; 11] = [
    "waypoints",
    "vector",
    "racetrack",
    "figure8",
    "polygon",
    "hover",
    "drift",
    "stationkeep",
    "velocity",
    "effort",
    "float",
];

/// A command topic, and the kind of step that it is like.
pub(super) const COMMANDS: [(&str, &str); 17] = [
    ("GlobalWaypointCommandType", "waypoints"),
    ("GlobalVectorCommandType", "vector"),
    ("GlobalHoverCommandType", "hover"),
    ("GlobalDriftCommandType", "drift"),
    ("PrimitiveDriverCommandType", "effort"),
    ("FreeFloatCommandType", "float"),
    ("GlobalWaypointCommand", "waypoints"),
    ("GlobalVectorCommand", "vector"),
    ("GlobalRacetrackCommand", "racetrack"),
    ("GlobalFigure8Command", "figure8"),
    ("GlobalRegularPolygonCommand", "polygon"),
    ("GlobalHoverCommand", "hover"),
    ("GlobalDriftCommand", "drift"),
    ("StationkeepCommand", "stationkeep"),
    ("VelocityCommand", "velocity"),
    ("PrimitiveDriverCommand", "effort"),
    ("LocalVectorCommand", "vector"),
];

/// The figures of one maneuver. Each kind takes those that it needs.
pub(super) struct Figures {
    speed: f64,
    depth: f64,
    direction: Angle,
    /// Of a turn that the hull can hold at that speed.
    radius: f64,
    center: [f64; 2],
    route: Vec<[f64; 2]>,
    /// Shares from −1 to 1, mostly ahead and often straight.
    ahead: f64,
    turn: f64,
    top_turn_rate: Angle,
    either: bool,
}

pub(super) fn with(mut base: Json, more: Json) -> Json {
    if let (Some(base), Json::Object(more)) = (base.as_object_mut(), more) {
        base.extend(more);
    }
    base
}

/// A generalization of release 6.0.
fn variant(family: &str, member: &str, value: Json) -> Json {
    json!({ format!("{family}VariantTypeSubtypes"): { format!("{member}VariantVariant"): value } })
}

/// A generalization of release 3.0.1.
fn subtype(family: &str, member: &str, value: Json) -> Json {
    json!({ format!("{family}_subtypes"): { format!("{member}_data"): value } })
}

fn efforts(ahead: f64, turn: f64) -> Json {
    let linear = |x: f64| json!({ "xAxis": x, "yAxis": 0.0, "zAxis": 0.0 });
    let rotational = |yaw: f64| json!({ "pitchEffort": 0.0, "rollEffort": 0.0, "yawEffort": yaw });
    json!({
        "propulsiveLinearEffort": linear(100.0 * ahead), "propulsiveRotationalEffort": rotational(100.0 * turn),
        "resistiveLinearEffort": linear(0.0), "resistiveRotationalEffort": rotational(0.0),
    })
}

impl Figures {
    pub(super) fn draw(kind: &str, hull: &Hull, current: f64, waters: &Waters, dice: &mut Dice) -> Self {
        let is_pattern = ["racetrack", "figure8", "polygon"].contains(&kind);
        let fastest = if !is_pattern && dice.chance(0.2) { 0.9 * hull.speed.top } else { hull.speed.cruise };
        let speed = dice.between(0.6 * hull.speed.cruise + current, fastest);
        let radius = hull.turning_radius(speed, current + 0.05) * dice.between(1.0, 1.3);
        let center = waters.place(if is_pattern { 2.4 * radius } else { hull.length }, dice);
        let route: Vec<Vec2> = (0..dice.count(1, 4)).map(|_| waters.place(hull.length, dice)).collect();
        Self {
            speed,
            depth: if hull.dive.is_some() && dice.chance(0.6) { dice.between(2.0, 20.0) } else { 0.0 },
            direction: dice.direction(),
            radius,
            center: waters.degrees(center),
            route: route.into_iter().map(|point| waters.degrees(point)).collect(),
            ahead: if dice.chance(0.15) { dice.between(-1.0, -0.2) } else { dice.between(0.2, 1.0) },
            turn: if dice.chance(0.5) { dice.between(-0.6, 0.6) } else { 0.0 },
            top_turn_rate: hull.steering.rate_limit,
            either: dice.chance(0.5),
        }
    }

    fn forward(&self) -> f64 {
        self.speed * if self.ahead < 0.0 { self.ahead / 2.0 } else { 1.0 }
    }

    pub(super) fn step(&self, kind: &str, duration: f64) -> String {
        let Self { speed, depth, radius, center, route, .. } = self;
        let (degrees, length) = (self.direction.positive().degrees(), 2.4 * radius);
        let keys = match kind {
            "waypoints" => format!("points = {route:?}"),
            "vector" => format!("{} = {degrees}", if self.either { "heading" } else { "course" }),
            "racetrack" | "figure8" => {
                format!("center = {center:?}\nlength = {length}\nradius = {radius}\norientation = {degrees}")
            }
            "polygon" => format!("center = {center:?}\ndiameter = {}\nsides = 6", 4.4 * radius),
            "hover" => format!("center = {center:?}\nradius = 4"),
            "drift" => format!("center = {center:?}\nradius = {}", 3.0 * radius),
            "stationkeep" => format!("contact = '{GUIDE}'\nrange = {}\nbearing = {degrees}", 4.0 * radius),
            "velocity" => {
                format!(
                    "forward = {}\nturn_rate = {}",
                    self.forward(),
                    self.turn * self.top_turn_rate.degrees() / 2.0
                )
            }
            "effort" => format!("surge = {}\nyaw = {}", 100.0 * self.ahead, 100.0 * self.turn),
            _ => String::new(),
        };
        let passage = match kind {
            "velocity" | "effort" | "float" => String::new(),
            _ => format!("speed = {speed}\ndepth = {depth}\n"),
        };
        format!("[[step]]\ndo = '{kind}'\n{keys}\n{passage}duration = {duration:.0}\n")
    }

    /// The members of a command of release 6.0. A large list stands in place, as `waypoints`.
    pub(super) fn command_6(&self, kind: &str) -> Json {
        let position =
            |[north, east]: [f64; 2]| json!({ "geodeticLatitude": north, "geodeticLongitude": east });
        let required = variant(
            "SpeedRequirement",
            "GroundSpeedRequirement",
            json!({ "speed": { "speed": self.speed } }),
        );
        let plain = variant("Speed", "GroundSpeed", json!({ "speed": self.speed }));
        let elevation =
            variant("ElevationRequirement", "DepthRequirement", json!({ "depth": { "depth": self.depth } }));
        let station = json!({ "position": position(self.center), "transitSpeed": plain });
        match kind {
            "waypoints" => {
                let speed = variant("VariableSpeed", "RequiredSpeed", json!({ "speed": required }));
                let waypoint = |at: &[f64; 2]| json!({ "position": { "value": position(*at) }, "speed": speed, "elevation": elevation, "waypointID": GUIDE });
                json!({ "waypoints": Vec::from_iter(self.route.iter().map(waypoint)) })
            }
            "vector" => {
                let toward = json!({ "direction": { "direction": self.direction.radians() } });
                json!({
                    "direction": variant("DirectionRequirement", "DirectionTrueNorthRequirement", toward),
                    "directionMode": if self.either { "HEADING" } else { "COURSE" }, "speed": required, "elevation": elevation,
                })
            }
            "hover" => with(
                station,
                json!({ "controlPriority": "LAT_LON_PRIORITY", "hoverRadius": { "distance": 4.0 } }),
            ),
            "drift" => {
                with(station, json!({ "driftRadius": { "distance": 3.0 * self.radius }, "speed": plain }))
            }
            "effort" => efforts(self.ahead, self.turn),
            _ => json!({}),
        }
    }

    /// The members of a command of release 3.0.1.
    pub(super) fn command_3(&self, kind: &str) -> Json {
        let position = |[north, east]: [f64; 2]| json!({ "geodeticLatitude": { "latitude": north }, "geodeticLongitude": { "longitude": east } });
        let speed = subtype("SpeedControlType", "SpeedOverGround", json!({ "speed": self.speed }));
        let required = subtype(
            "VariableSpeedControlType",
            "RequiredSpeedControl",
            json!({ "requiredSpeedControl": speed }),
        );
        let elevation = subtype("ElevationType", "DepthType", json!({ "depth": self.depth }));
        let heading = subtype(
            "HeadingType",
            "HeadingTrueNorthType",
            json!({ "headingTrueNorth": self.direction.radians() }),
        );
        let transit = json!({ "transitSpeed": required, "transitSpeedTolerance": 0.3 });
        let station = with(
            transit.clone(),
            json!({
                "position": position(self.center), "elevation": elevation, "elevationTolerance": 1.0,
                "transitElevation": elevation, "transitElevationTolerance": 1.0,
            }),
        );
        let pattern = with(
            station.clone(),
            json!({
                "crossTrackTolerance": 2.0, "orientation": heading, "speed": required, "speedTolerance": 0.3,
                "turnDirection": if self.either { "LEFT_TURN" } else { "RIGHT_TURN" },
            }),
        );
        match kind {
            "waypoints" => {
                let waypoint = |at: &[f64; 2]| {
                    json!({
                        "elevation": elevation, "maintainTrack": self.either, "position": position(*at), "speed": required,
                        "waypointTolerance": self.radius / 3.0, "waypointID": GUIDE,
                    })
                };
                json!({ "waypointCount": self.route.len(), "waypoints": Vec::from_iter(self.route.iter().map(waypoint)) })
            }
            "vector" => {
                let all = |size: f64| json!({ "pitchY": size, "rollX": size, "yawZ": size });
                json!({
                    "attitude": subtype("OrientationType", "DirectionType", subtype("DirectionType", "HeadingType", heading)),
                    "attitudeTolerance": { "lowerLimit": all(-0.1), "stepSize": all(0.0), "upperLimit": all(0.1) },
                    "elevation": elevation, "elevationTolerance": 1.0, "speed": speed, "speedTolerance": 0.2,
                })
            }
            "racetrack" | "figure8" => {
                with(pattern, json!({ "length": 2.4 * self.radius, "radius": self.radius }))
            }
            "polygon" => with(pattern, json!({ "diameter": 4.4 * self.radius, "numberSides": 6 })),
            "hover" => with(
                station,
                json!({ "controlPriority": "Z_PRIORITY", "headingTolerance": 0.1, "positionTolerance": 4.0 }),
            ),
            "drift" => with(
                station,
                json!({
                    "driftTolerance": 3.0 * self.radius, "positionTolerance": self.radius, "speed": required, "speedTolerance": 0.3,
                }),
            ),
            "stationkeep" => with(
                transit,
                json!({
                    "angleType": "OWNSHIP", "bearing": self.direction.radians(), "bearingTolerance": 0.1, "closingSpeed": self.speed / 2.0,
                    "contactTrackID": GUIDE, "range": 4.0 * self.radius, "rangeTolerance": 5.0,
                }),
            ),
            "velocity" => json!({
                "attitudeRate": { "pitchRateY": 0.0, "rollRateX": 0.0, "yawRateZ": self.turn * self.top_turn_rate.radians() / 2.0 },
                "velocity": { "downSpeed": 0.0, "forwardSpeed": self.forward(), "rightSpeed": 0.0 },
                "commandType": if self.either { "CURRENT_COMMAND_SRM" } else { "CURRENT_COMMAND_SOG" },
            }),
            _ => efforts(self.ahead, self.turn),
        }
    }
}
