//! The shortest way between two places that keeps a margin from the fences.
//!
//! Such a way bends only round corners that jut into free water, so A* searches posts set about those.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::FRAC_PI_4;

use tideward_core::{Angle, Vec2};

use super::chart::{Chart, sides};
use super::edges::{cross, unit};

/// The share of the margin that a leg must keep. The rest lets it pass the posts of nearby corners.
const KEPT: f64 = 0.9;
/// The most that the way turns at one post, in radians.
const SHARPEST: f64 = FRAC_PI_4;
/// The sine of the angle by which a leg may cut inside the turn that a post stands for.
const SLACK: f64 = 0.1;

struct Post {
    point: Vec2,
    /// The directions in which a way that hugs the fence comes and goes. `None` if any will do.
    turn: Option<[Vec2; 2]>,
}

impl Post {
    /// Whether a leg in this unit direction only grazes the corner, as every leg of a shortest way does.
    fn is_grazed_by(&self, direction: Vec2) -> bool {
        self.turn.is_none_or(|turn| {
            let [coming, going] = turn.map(|side| cross(side, direction));
            coming * going <= 0.0 || coming.abs().min(going.abs()) < SLACK
        })
    }
}

fn posts(chart: &Chart, margin: f64) -> Vec<Post> {
    let mut posts = Vec::new();
    for ring in &chart.rings {
        for (before, after) in sides(ring, 0).zip(sides(ring, 0).cycle().skip(1)) {
            let (coming, going) = (before.along(), after.along());
            let to_port = -cross(coming, going).atan2(coming.dot(going));
            let count = (to_port / SHARPEST).ceil().max(0.0);
            for index in 0..count as u32 {
                let turned = |share| coming.turned(Angle::from_radians(-to_port * share / count));
                let [from, midway, to] = [0.0, 0.5, 1.0].map(|share| turned(f64::from(index) + share));
                let point = before.end + midway.starboard() * (margin / midway.dot(from));
                if chart.is_clear(point, point, KEPT * margin) && chart.is_free(point) {
                    posts.push(Post { point, turn: Some([from, to]) });
                }
            }
        }
    }
    posts
}

fn search(chart: &Chart, start: Vec2, goal: Vec2, margin: f64) -> Option<Vec<Vec2>> {
    let mut posts: Vec<_> = [start, goal].map(|point| Post { point, turn: None }).into();
    posts.extend(self::posts(chart, margin));
    // An end that is within the margin has no line that grazes the corner beside it.
    let cramped = [start, goal].map(|end| chart.clearance(end) < 1.1 * margin);
    let mut reached = vec![(f64::INFINITY, 0); posts.len()];
    let mut waiting: Vec<_> = (1..posts.len()).collect();
    reached[0].0 = 0.0;
    // The bits of a positive number sort as the number does.
    let mut frontier = BinaryHeap::from([Reverse((0, 0))]);
    let mut settled = vec![false; posts.len()];
    while let Some(Reverse((_, at))) = frontier.pop() {
        if at == 1 {
            let back = std::iter::successors(Some(1), |post| (*post != 0).then(|| reached[*post].1));
            let mut way: Vec<_> = back.map(|post| posts[post].point).collect();
            way.reverse();
            return Some(way);
        }
        if std::mem::replace(&mut settled[at], true) {
            continue;
        }
        waiting.retain(|post| *post != at);
        let here = &posts[at];
        for &next in &waiting {
            let (there, leg) = (&posts[next], posts[next].point - here.point);
            let length = reached[at].0 + leg.length();
            if length >= reached[next].0 {
                continue;
            }
            let grazes = here.is_grazed_by(unit(leg)) && there.is_grazed_by(unit(leg));
            let excused = &[start, goal][usize::from(at != 0)..1 + usize::from(next == 1)];
            if (grazes || at == 0 && cramped[0] || next == 1 && cramped[1])
                && chart.is_passable(here.point, there.point, margin, KEPT, excused)
            {
                reached[next] = (length, at);
                frontier.push(Reverse(((length + (goal - there.point).length()).to_bits(), next)));
            }
        }
    }
    None
}

/// The way from `start` to `goal`, with both. Where `margin` leaves none, it is halved, down to `least`.
pub(super) fn plan(chart: &Chart, start: Vec2, goal: Vec2, margin: f64, least: f64) -> Option<Vec<Vec2>> {
    let halved = |margin: &f64| (*margin > least).then(|| (margin / 2.0).max(least));
    std::iter::successors(Some(margin), halved).find_map(|margin| search(chart, start, goal, margin))
}
