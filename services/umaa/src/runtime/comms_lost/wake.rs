//! The way that the vehicle has come, so that it can go back along it.

use std::collections::VecDeque;

use tideward_core::Position;
use tideward_core::nav::NavState;

/// With the closest spacing of the built-in hulls this is 20 km of track.
const MOST_MARKS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mark {
    pub(super) position: Position,
    pub(super) depth: Option<f64>,
    /// Over the ground, when it was passed.
    pub(super) speed: f64,
}

pub(super) struct Wake {
    spacing: f64,
    marks: VecDeque<Mark>,
}

impl Wake {
    pub(super) fn new(spacing: f64) -> Self {
        Self { spacing, marks: VecDeque::new() }
    }

    pub(super) fn follow(&mut self, nav: &NavState) {
        if self.marks.back().is_none_or(|last| last.position.offset_to(nav.position).length() >= self.spacing)
        {
            if self.marks.len() == MOST_MARKS {
                self.marks.pop_front();
            }
            self.marks.push_back(Mark { position: nav.position, depth: nav.depth, speed: nav.speed() });
        }
    }

    /// The marks from `here` backward: for `distance` at most, as far as the one nearest `target`,
    /// and none within `standoff` of the place where that ends.
    pub(super) fn back_from(
        &self,
        here: Position,
        distance: f64,
        target: Option<Position>,
        standoff: f64,
    ) -> Vec<Mark> {
        let mut way: Vec<Mark> = self.marks.iter().rev().copied().collect();
        if let Some(target) = target {
            let from_target = |index: &usize| way[*index].position.offset_to(target).length();
            let nearest = (0..way.len()).min_by(|a, b| from_target(a).total_cmp(&from_target(b)));
            way.truncate(nearest.map_or(0, |index| index + 1));
        }
        let (mut last, mut run) = (here, 0.0);
        way.retain(|mark| {
            run += std::mem::replace(&mut last, mark.position).offset_to(mark.position).length();
            run <= distance
        });
        if let Some(end) = target.or(way.last().map(|mark| mark.position)) {
            let too_near = way.iter().position(|mark| mark.position.offset_to(end).length() < standoff);
            way.truncate(too_near.unwrap_or(way.len()));
        }
        // The newest mark may be beside the vehicle, and would take a full turn to reach.
        let beside =
            way.iter().take_while(|mark| here.offset_to(mark.position).length() < self.spacing).count();
        way.split_off(beside)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use tideward_core::{Angle, Vec2};

    use super::*;

    proptest! {
        #[test]
        fn the_way_back_keeps_to_its_distance_and_its_standoff(
            turns in prop::collection::vec(-20.0..20.0f64, 1..200), distance in 0.0..600.0, standoff in 0.0..50.0,
        ) {
            let (mut wake, mut nav) = (Wake::new(5.0), NavState::default());
            let start = nav.position;
            for turn in turns {
                wake.follow(&nav);
                nav.heading = nav.heading + Angle::from_degrees(turn);
                nav.position = nav.position.moved(Vec2::toward(nav.heading, 2.0));
            }
            let way = wake.back_from(nav.position, distance, Some(start), standoff);
            let points: Vec<_> = [nav.position].into_iter().chain(way.iter().map(|mark| mark.position)).collect();
            prop_assert!(points.windows(2).map(|leg| leg[0].distance_to(leg[1])).sum::<f64>() <= distance + 0.01);
            prop_assert!(way.iter().all(|mark| mark.position.distance_to(start) >= standoff - 0.01));
        }
    }
}
