//! Joins a closed path from anywhere and goes round it. The racetrack, figure eight and polygon share this.

use tideward_core::hull::Hull;
use tideward_core::maneuver::{Direction, Goal, Pace, Pattern, Turn};
use tideward_core::order::Failure;
use tideward_core::progress::{Achieved, Progress, Remaining};
use tideward_core::setpoint::Setpoint;
use tideward_core::{Angle, Position};

use super::elevation::{self, IN_TRANSIT, ON_STATION};
use super::follower::{self, Follower};
use super::path::{self, Segment};
use super::speed::{self, Going};
use super::{Situation, Unit, Watch, dubins, refuse};
use crate::behavior::{Behavior, Steered};

/// Places on the pattern at which joining it is tried.
const ENTRIES: usize = 72;
/// How far ahead on the pattern, in seconds, the guard is told that the vehicle is bound.
const HORIZON: f64 = 30.0;

/// The shape of a pattern.
pub(crate) trait Figure: Send + 'static {
    const NAME: &str;
    type Shape;

    fn pattern(goal: &Goal) -> Option<&Pattern<Self::Shape>>;

    /// Whether the shape makes sense, whatever the hull.
    fn check(shape: &Self::Shape) -> Result<(), Failure>;

    /// The widest turn that fits the shape, and the part of the goal that sets it.
    fn widest_turn(shape: &Self::Shape) -> (f64, &'static str);

    /// The path about the origin. `side` is 1 for turns to starboard and -1 for port. Where the shape
    /// leaves the radius of its turns open, it is `turning_radius`.
    fn path(shape: &Self::Shape, orientation: Angle, side: f64, turning_radius: f64) -> Vec<Segment>;
}

/// Sails the figure `F`.
pub(crate) struct Circuit<F> {
    center: Position,
    joining: Option<Follower>,
    circuit: Follower,
    /// The fastest at which its turns can be held.
    speed_limit: f64,
    watch: Watch,
    figure: std::marker::PhantomData<F>,
}

/// The fastest that `pace` allows at which turns of `radius` can be held in `current`.
fn fitting_speed(
    pace: &Pace,
    (radius, part): (f64, &'static str),
    hull: &Hull,
    current: f64,
) -> Result<f64, Failure> {
    let planned = speed::planned(pace, hull);
    // A required speed is the only one to try. Any other may be eased.
    let tries = if let Pace::Required(_) = pace { 1 } else { 40 };
    let speeds =
        (0..tries).map(|step| planned * 0.95f64.powi(step)).filter(|speed| *speed >= hull.speed.steerage);
    let mut least = (f64::INFINITY, planned);
    for speed in speeds {
        let needed = hull.turning_radius(speed, current);
        if needed <= radius {
            return Ok(if speed == planned { f64::INFINITY } else { speed });
        }
        least = if needed < least.0 { (needed, speed) } else { least };
    }
    let sea = if current > 0.05 { format!(" in a current of {current:.1} m/s") } else { String::new() };
    let (needed, speed) = least;
    refuse(
        part,
        format!(
            "it allows turns of {radius:.1} m radius, and the hull needs {needed:.1} m at {speed:.1} m/s{sea}"
        ),
    )
}

fn on_pattern_pace<S>(pattern: &Pattern<S>) -> Result<&Pace, Failure> {
    match &pattern.on_pattern.pace {
        Pace::Timed { .. } => {
            refuse("speed", "a time of arrival has no meaning on the pattern: give it as the transit speed")
        }
        pace => Ok(pace),
    }
}

/// The sides that the pattern may turn to.
fn sides(turn: Turn, center: Position, situation: &Situation) -> Result<Vec<f64>, Failure> {
    let toward = match turn {
        Turn::Left => return Ok(vec![-1.0]),
        Turn::Right => return Ok(vec![1.0]),
        Turn::Either => return Ok(vec![1.0, -1.0]),
        Turn::IntoCurrent => Direction::Downstream(Angle::HALF_TURN),
        Turn::IntoWind => Direction::Upwind(Angle::ZERO),
    };
    let offset = situation.nav.position.offset_to(center);
    let facing = if offset.length() < situation.tolerances.distance {
        situation.nav.heading
    } else {
        offset.direction()
    };
    Ok(vec![facing.turn_to(situation.bearing(toward, "turn direction")?).radians().signum()])
}

/// The shortest path onto `path`, with the segment that it joins and how far along that is.
fn best_entry(
    path: &[Segment],
    center: Position,
    speed: f64,
    situation: &Situation,
) -> ([Segment; 3], usize, f64) {
    let (from, radius) = (follower::pose(center, speed, situation), situation.turning_radius(speed));
    let spacing = dubins::length(path) / ENTRIES as f64;
    let mut best: Option<(f64, [Segment; 3], usize, f64)> = None;
    for (index, segment) in path.iter().enumerate() {
        let abreast = segment.locate(from.point, segment.length / 2.0).0;
        let spaced = (0..=(segment.length / spacing) as u32).map(|step| f64::from(step) * spacing);
        let near = [0.0, 1.0, 2.0, 3.0].map(|radii| abreast + radii * radius);
        for along in spaced.chain(near).filter(|along| (0.0..=segment.length).contains(along)) {
            let (to, mut join) = (segment.pose_at(along), None);
            // A vehicle that is on the pattern already needs no turn, however small the loop that would be exact.
            if (to.point - from.point).length() < situation.tolerances.distance
                && from.direction.turn_to(to.direction).abs().degrees() < 20.0
            {
                join = Some([Segment::line(to, 0.0); 3]);
            }
            let join = join.unwrap_or_else(|| dubins::shortest(from, to, radius));
            if best.is_none_or(|(least, ..)| dubins::length(&join) < least) {
                best = Some((dubins::length(&join), join, index, along));
            }
        }
    }
    best.map(|(_, join, index, along)| (join, index, along)).expect("a pattern has a segment")
}

impl<F: Figure> Circuit<F> {
    fn transit(
        &mut self,
        pattern: &Pattern<F::Shape>,
        situation: &Situation,
        progress: &mut Progress,
    ) -> Steered {
        let Some(joining) = &mut self.joining else { return Ok(None) };
        let going = Going::of(&pattern.transit.pace, progress.to_next.metres, situation, IN_TRANSIT[0])?;
        let following = joining.follow(going.speed, situation);
        let left = joining.length() - following.made_good;
        let astray = following.cross_track.abs()
            > situation.turning_radius(going.speed).max(situation.tolerances.distance);
        if astray {
            let watch = self.watch;
            *self = Self { watch, ..Self::start(pattern, situation, progress)? };
        } else if left <= 0.0 {
            (self.joining, self.watch, progress.achieved) = (None, Watch::default(), Achieved::default());
            progress.on_station_since.get_or_insert(situation.nav.at);
            progress.to_next = Remaining::default();
            return Ok(None);
        } else {
            progress.to_next = Remaining { metres: left, seconds: left / going.speed.max(0.05) };
        }
        let entry = self.circuit.position_ahead(0.0);
        let distance = situation.nav.position.distance_to(entry);
        self.watch.observe(distance, going.speed, situation, || {
            format!("toward the pattern about {}", self.center)
        })?;
        going.judge(IN_TRANSIT[0], &mut progress.achieved.speed, situation)?;
        let vertical = elevation::hold(&pattern.transit.elevation, IN_TRANSIT[1], situation, progress)?;
        // The pattern's own speed is reached by the time that it is joined.
        let on_pattern = speed::planned(&pattern.on_pattern.pace, situation.hull).min(self.speed_limit);
        let easing = on_pattern + left.max(0.0) / (3.0 * situation.hull.speed_lag());
        Ok(Some(Setpoint::Motion(following.motion(
            going.thrust_up_to(easing, situation.hull),
            vertical,
            entry,
        ))))
    }
}

impl<F: Figure> Behavior for Circuit<F> {
    const NAME: &str = F::NAME;
    type Goal = Pattern<F::Shape>;

    fn goal(goal: &Goal) -> Option<&Self::Goal> {
        F::pattern(goal)
    }

    fn check(pattern: &Self::Goal, hull: &Hull) -> Result<(), Failure> {
        F::check(&pattern.shape)?;
        elevation::check_passage(&pattern.on_pattern, hull, ON_STATION)?;
        elevation::check_passage(&pattern.transit, hull, IN_TRANSIT)?;
        fitting_speed(on_pattern_pace(pattern)?, F::widest_turn(&pattern.shape), hull, 0.0).map(drop)
    }

    fn outline(pattern: &Self::Goal) -> Option<Vec<Position>> {
        let Direction::True(orientation) = pattern.orientation else { return None };
        Some(path::outline(pattern.center?, &F::path(&pattern.shape, orientation, 1.0, 1e-3)))
    }

    fn start(pattern: &Self::Goal, situation: &Situation, progress: &mut Progress) -> Result<Self, Failure> {
        let (hull, center, pace) =
            (situation.hull, pattern.center.unwrap_or(progress.origin), on_pattern_pace(pattern)?);
        let widest = F::widest_turn(&pattern.shape);
        let speed_limit = match fitting_speed(pace, widest, hull, situation.nav.drift.length()) {
            // Once begun, it is sailed as well as the current allows, and its tolerance tells how well.
            Err(_) if progress.layout.is_some() => fitting_speed(pace, widest, hull, 0.0)?,
            fitting => fitting?,
        };
        let (sides, orientation) = match progress.layout {
            Some((clockwise, orientation)) => (vec![if clockwise { 1.0 } else { -1.0 }], orientation),
            None => (
                sides(pattern.turn, center, situation)?,
                situation.bearing(pattern.orientation, "orientation")?,
            ),
        };
        let turning_radius =
            situation.turning_radius(speed::planned(pace, hull).min(speed_limit)).min(widest.0);
        let distance = situation.nav.position.distance_to(center);
        let transit_speed = match pattern.transit.pace {
            Pace::Timed { .. } if distance > 4.0 * widest.0 => hull.speed.top,
            _ => speed::planned(&pattern.transit.pace, hull),
        };
        let options = sides.into_iter().map(|side| {
            let path = F::path(&pattern.shape, orientation, side, turning_radius);
            (best_entry(&path, center, transit_speed, situation), path, side)
        });
        let ((join, index, along), path, side) = options
            .min_by(|a, b| dubins::length(&a.0.0).total_cmp(&dubins::length(&b.0.0)))
            .expect("there is a side");
        progress.layout = Some((side > 0.0, orientation));
        progress.to_next.metres = dubins::length(&join);
        // The join runs on into the pattern, so that its first curve is fed forward too.
        let onward = Segment { start: path[index].pose_at(along), length: 0.0, ..path[index] };
        Ok(Self {
            center,
            joining: Some(Follower::open(center, [&join[..], &[onward]].concat())),
            circuit: Follower::closed(center, path, index, along),
            speed_limit,
            watch: Watch::default(),
            figure: std::marker::PhantomData,
        })
    }

    fn step(&mut self, pattern: &Self::Goal, situation: &Situation, progress: &mut Progress) -> Steered {
        if let Some(setpoint) = self.transit(pattern, situation, progress)? {
            return Ok(Some(setpoint));
        }
        let going = Going::of(on_pattern_pace(pattern)?, 0.0, situation, ON_STATION[0])?;
        let speed = going.speed.min(self.speed_limit);
        let following = self.circuit.follow(speed, situation);
        let behind = 5.0 * following.cross_track.abs() - following.made_good;
        self.watch
            .observe(behind, speed, situation, || format!("along the pattern about {}", self.center))?;
        progress.cross_track = Some(following.cross_track);
        let off_path = (following.cross_track, Unit::Metres);
        situation.judge("cross track", &mut progress.achieved.position, off_path, pattern.cross_track)?;
        going.judge(ON_STATION[0], &mut progress.achieved.speed, situation)?;
        let vertical = elevation::hold(&pattern.on_pattern.elevation, ON_STATION[1], situation, progress)?;
        let bound_for = self.circuit.position_ahead((HORIZON * speed).min(self.circuit.length() / 4.0));
        Ok(Some(Setpoint::Motion(following.motion(
            going.thrust_up_to(speed, situation.hull),
            vertical,
            bound_for,
        ))))
    }
}

/// Checks a length of a shape: above `least`, and small enough for the sea to be a plane.
pub(crate) fn check_size(part: &'static str, metres: f64, least: f64) -> Result<(), Failure> {
    const LARGEST: f64 = 100_000.0;
    if (least..=LARGEST).contains(&metres) {
        Ok(())
    } else {
        refuse(part, format!("{metres} m is not from {least} to {LARGEST} m"))
    }
}

#[cfg(test)]
pub(crate) fn assert_closed(path: &[Segment]) {
    for (segment, next) in path.iter().zip(path.iter().cycle().skip(1)) {
        assert!((segment.end().point - next.start.point).length() < 1e-6);
        assert!(segment.end().direction.turn_to(next.start.direction).abs().radians() < 1e-6);
    }
}
