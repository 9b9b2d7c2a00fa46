//! Limits on speed, depth and height above the seabed.

use tideward_core::avoidance::Limits;
use tideward_core::document::{BadValue, within};
use tideward_core::hull::{Dive, Hull};
use tideward_core::maneuver::{Elevation, Goal, Level, Pace, Passage, Pattern, Speed};
use tideward_core::order::Failure;
use tideward_core::setpoint::{Effort, Motion, Setpoint, Thrust, Vertical};

use super::{Scene, Settings};
use crate::autopilot::triangle;
use crate::guidance::elevation::{IN_TRANSIT, ON_STATION, Parts};
use crate::guidance::refuse;

/// Metres above the seabed for a hull that dives, unless it is longer than this.
const USUAL_ALTITUDE: f64 = 2.0;
/// A rising seabed is allowed for over this many time constants of the depth loop. One cancels its lag.
const FORESIGHT: f64 = 1.5;

pub(super) fn check_settings(settings: &Settings, hull: &Hull) -> Result<(), BadValue> {
    within("guard.max_speed", settings.max_speed, hull.speed.steerage.max(0.1)..=hull.speed.top)?;
    for (key, value) in
        [("guard.max_depth", settings.max_depth), ("guard.min_altitude", settings.min_altitude)]
    {
        if value.is_some() && hull.dive.is_none() {
            return Err(BadValue::new(
                key,
                format!("it is for a hull that dives, and {} does not", hull.name),
            ));
        }
    }
    within(
        "guard.max_depth",
        settings.max_depth,
        0.0..=hull.dive.as_ref().map_or(0.0, |dive| dive.max_depth),
    )?;
    within("guard.min_altitude", settings.min_altitude, 0.0..=1000.0)
}

pub(super) fn of(settings: &Settings, hull: &Hull) -> Limits {
    let dive = hull.dive.as_ref();
    Limits {
        speed: settings.max_speed.unwrap_or(hull.speed.top),
        depth: settings.max_depth.or(dive.map(|dive| dive.max_depth)).unwrap_or(0.0),
        altitude: dive.map(|_| settings.min_altitude.unwrap_or(USUAL_ALTITUDE.max(hull.length))),
        clearance: None,
    }
}

struct Inspector<'a> {
    hull: &'a Hull,
    limits: &'a Limits,
}

impl Inspector<'_> {
    fn speed(&self, speed: Speed, part: &'static str) -> Result<(), Failure> {
        let (hull, limit) = (self.hull, self.limits.speed);
        let asked = match speed {
            Speed::Ground(speed) | Speed::Water(speed) => speed,
            Speed::Rpm(rpm) => hull.way_at(hull.surge.rpm.map_or(0.0, |full| rpm / full)),
            // A mode names no figure, so it is capped.
            Speed::Mode(_) => 0.0,
        };
        if asked.abs() > limit + 1e-9 {
            return refuse(part, format!("{:.2} m/s is above guard.max_speed of {limit} m/s", asked.abs()));
        }
        Ok(())
    }

    fn level(&self, level: &Level, part: &'static str) -> Result<(), Failure> {
        match (level.map(|level| level.value), *self.limits) {
            (Some(Elevation::Depth(depth)), Limits { depth: limit, .. }) if depth > limit => {
                refuse(part, format!("{depth} m is deeper than guard.max_depth of {limit} m"))
            }
            (Some(Elevation::AboveSeabed(height)), Limits { altitude: Some(limit), .. })
                if height < limit =>
            {
                refuse(part, format!("{height} m above the seabed is under guard.min_altitude of {limit} m"))
            }
            _ => Ok(()),
        }
    }

    fn passage(&self, passage: &Passage, [speed, elevation]: Parts) -> Result<(), Failure> {
        if let Pace::Required(required) = passage.pace {
            self.speed(required.value, speed)?;
        }
        self.level(&passage.elevation, elevation)
    }
}

pub(super) fn check_goal(goal: &Goal, hull: &Hull, limits: &Limits) -> Result<(), Failure> {
    let inspect = Inspector { hull, limits };
    let both = |on_station, transit| {
        inspect.passage(on_station, ON_STATION).and_then(|()| inspect.passage(transit, IN_TRANSIT))
    };
    match goal {
        Goal::Vector(vector) => {
            inspect.speed(vector.speed.value, "speed")?;
            inspect.level(&vector.elevation, "elevation")
        }
        Goal::Waypoints(route) => route.iter().zip(1..).try_for_each(|(waypoint, number)| {
            let passage = Passage { pace: waypoint.pace, elevation: waypoint.elevation };
            inspect.passage(&passage, ON_STATION).map_err(|failure| Failure {
                reason: format!("at waypoint {number}, {}", failure.reason),
                ..failure
            })
        }),
        Goal::Racetrack(Pattern { on_pattern, transit, .. })
        | Goal::Figure8(Pattern { on_pattern, transit, .. })
        | Goal::Polygon(Pattern { on_pattern, transit, .. }) => both(on_pattern, transit),
        Goal::Drift(drift) => both(&drift.recovery, &drift.transit),
        Goal::Hover(hover) => {
            inspect.level(&hover.elevation, "elevation")?;
            inspect.passage(&hover.transit, IN_TRANSIT)
        }
        Goal::Stationkeep(stationkeep) => inspect.passage(&stationkeep.transit, IN_TRANSIT),
        Goal::Velocity(velocity) => inspect.speed(Speed::Water(velocity.forward), "forward speed"),
        Goal::Effort(_) | Goal::FreeFloat | Goal::Custom(_) => Ok(()),
    }
}

pub(super) fn apply(setpoint: Setpoint, scene: &Scene) -> Setpoint {
    match setpoint {
        Setpoint::Neutral => setpoint,
        Setpoint::Motion(motion) => Setpoint::Motion(level_off(slow_down(motion, scene), scene)),
        Setpoint::Effort(effort) => {
            let planes = scene.hull.dive.as_ref().and_then(|dive| least_planes(dive, scene));
            let pitch = planes.map_or(effort.pitch, |least| effort.pitch.max(least));
            Setpoint::Effort(Effort { pitch, ..throttle_back(effort, scene) })
        }
    }
}

fn slow_down(motion: Motion, &Scene { nav, hull, limits, .. }: &Scene) -> Motion {
    if limits.speed >= hull.speed.top {
        return motion;
    }
    match triangle::solve(&motion, nav, hull).way {
        way if way.abs() > limits.speed => {
            Motion { thrust: Thrust::Water(limits.speed.copysign(way)), ..motion }
        }
        _ => motion,
    }
}

fn throttle_back(effort: Effort, &Scene { hull, limits, .. }: &Scene) -> Effort {
    let (limit, split) = (limits.speed, if hull.can_pivot() { effort.yaw } else { 0.0 });
    let too_fast = |share: f64| {
        let shafts =
            [effort.surge + split, effort.surge - split].map(|shaft| (share * shaft).clamp(-1.0, 1.0));
        let thrust = |way| shafts.iter().map(|shaft| hull.thrust(*shaft, way) / 2.0).sum::<f64>();
        thrust(limit) > hull.drag(limit) + 1e-9 || thrust(-limit) < hull.drag(-limit)
    };
    if !too_fast(1.0) {
        return effort;
    }
    let halves = (1..=12).map(|halvings| 0.5f64.powi(halvings));
    let share = halves.fold(0.0, |share, more| if too_fast(share + more) { share } else { share + more });
    Effort { surge: share * effort.surge, yaw: effort.yaw - (1.0 - share) * split, ..effort }
}

/// The greatest depth to make for just now.
fn floor(&Scene { nav, gains, limits, .. }: &Scene) -> f64 {
    let rising = (nav.depth_rate + nav.altitude_rate).min(0.0) * FORESIGHT / gains.depth;
    let over_seabed = nav.water_depth().zip(limits.altitude).map(|(seabed, least)| seabed + rising - least);
    over_seabed.map_or(limits.depth, |depth| depth.clamp(0.0, limits.depth))
}

fn level_off(motion: Motion, scene: &Scene) -> Motion {
    let Some(depth) = scene.nav.depth.filter(|_| scene.hull.dive.is_some()) else { return motion };
    let floor = floor(scene);
    let fastest = scene.gains.depth * (floor - depth);
    let too_deep = match motion.vertical {
        Vertical::Depth(wanted) => wanted > floor,
        Vertical::Rate(rate) => rate > fastest,
        Vertical::Pitch(pitch) => -scene.nav.way() * pitch.sin() > fastest,
    };
    Motion {
        vertical: if too_deep { Vertical::Depth(floor) } else { motion.vertical },
        // A gentle pitch that was asked for must not slow a climb away from the seabed.
        pitch_limit: motion.pitch_limit.filter(|_| depth <= floor),
        ..motion
    }
}

/// The planes that would bring the hull level at the floor.
fn least_planes(dive: &Dive, scene: &Scene) -> Option<f64> {
    let (nav, hull) = (scene.nav, scene.hull);
    let way = nav.way().hypot(nav.depth_rate).max(hull.speed.steerage).max(0.1);
    let fastest = scene.gains.depth * (floor(scene) - nav.depth?);
    // Sinking faster than that is corrected as well, since the pitch lags the planes.
    let rate = fastest - (nav.depth_rate - fastest).max(0.0);
    let climb = (-rate / way).min(dive.max_pitch.sin());
    Some((climb / (dive.authority * (way / hull.speed.top).powi(2))).min(1.0))
}
