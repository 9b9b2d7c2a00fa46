//! The wind, past the vehicle and over the ground: as it is now, and over the last minute.

use std::collections::VecDeque;

use tideward_core::nav::NavState;
use tideward_core::{Angle, Moment, Vec2};
use tideward_model::v6::WindReportType;

use crate::service::Assembly;

const WINDOW: f64 = 60.0;
/// Samples are kept no closer than this, which bounds their number.
const SPACING: f64 = 0.2;

/// Vectors that point to where the wind comes from: relative, then true.
#[derive(Default)]
struct History(VecDeque<(Moment, [Option<Vec2>; 2])>);

fn sources(nav: &NavState) -> [Option<Vec2>; 2] {
    let from_aboard = nav.apparent_wind.filter(|_| nav.heading_age.is_finite());
    let over_ground = from_aboard.map(|apparent| apparent.turned(nav.heading) + nav.velocity).or(nav.wind);
    [nav.apparent_wind, over_ground].map(|wind| wind.map(|wind| -wind))
}

/// Directions and speeds, each as `[instantaneous, average, minimum, maximum]`.
type Statistics = [[Option<f64>; 4]; 2];

impl History {
    fn observe(&mut self, nav: &NavState) {
        if self.0.back().is_none_or(|(last, _)| nav.at - *last >= SPACING) {
            self.0.push_back((nav.at, sources(nav)));
        }
        while self.0.pop_front_if(|(at, _)| nav.at - *at > WINDOW).is_some() {}
    }

    fn statistics(&self, which: usize, now: Option<Vec2>) -> Statistics {
        let Some(now) = now else { return Statistics::default() };
        let winds = || self.0.iter().filter_map(move |(_, winds)| winds[which]).chain([now]);
        let extremes = |values: &mut dyn Iterator<Item = f64>| {
            values.fold([f64::MAX, f64::MIN], |[low, high], it| [low.min(it), high.max(it)])
        };
        let mean = winds().fold(Vec2::ZERO, |sum, wind| sum + wind).direction();
        let [backed, veered] = extremes(&mut winds().map(|wind| mean.turn_to(wind.direction()).radians()))
            .map(Angle::from_radians);
        let [lull, gust] = extremes(&mut winds().map(Vec2::length));
        let mean_speed = winds().map(Vec2::length).sum::<f64>() / winds().count() as f64;
        let directions = [now.direction(), mean, mean + backed, mean + veered]
            .map(|direction| direction.positive().radians());
        [directions.map(Some), [now.length(), mean_speed, lull, gust].map(Some)]
    }

    fn report(&self, nav: &NavState) -> Option<WindReportType> {
        let [relative, over_ground] = sources(nav);
        relative.or(over_ground)?;
        let ([direction, speed], [true_direction, true_speed]) =
            (self.statistics(0, relative), self.statistics(1, over_ground));
        Some(WindReportType {
            relative_instantaneous_direction: direction[0],
            relative_average_direction: direction[1],
            relative_minimum_direction: direction[2],
            relative_maximum_direction: direction[3],
            relative_instantaneous_speed: speed[0],
            relative_average_speed: speed[1],
            relative_minimum_speed: speed[2],
            relative_maximum_speed: speed[3],
            straight_deck_cross_speed: relative.map(|from| from.east),
            straight_deck_head_speed: relative.map(|from| from.north),
            true_instantaneous_direction: true_direction[0],
            true_average_direction: true_direction[1],
            true_minimum_direction: true_direction[2],
            true_maximum_direction: true_direction[3],
            true_instantaneous_speed: true_speed[0],
            true_average_speed: true_speed[1],
            true_minimum_speed: true_speed[2],
            true_maximum_speed: true_speed[3],
            ..Default::default()
        })
    }
}

pub(crate) fn declare(assembly: &mut Assembly) {
    assembly.observing(History::default(), History::observe, History::report);
}
