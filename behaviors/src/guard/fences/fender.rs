//! Keeps a vehicle that is bound nowhere off the fences.

use tideward_core::setpoint::Motion;
use tideward_core::{Angle, Vec2};

use super::edges::unit;
use super::waters::{Waters, least_berth};

const STEP: Angle = Angle::from_degrees(3.0);
const STEPS_IN_A_CIRCLE: u32 = 120;
/// Seconds before the margin at which something is done about it.
const NOTICE: f64 = 4.0;
/// A vehicle slower than this, in metres a second, has no course to speak of.
const STILL: f64 = 0.05;

#[derive(Default)]
pub(super) struct Fender {
    /// The side to which a course is being bent: 1 for starboard. It is kept until the course is free.
    side: Option<f64>,
    /// Where a vehicle that is not steered is being taken, and the clearance at which it is let go.
    retreat: Option<(Vec2, f64)>,
}

impl Fender {
    /// `wanted`, bent by as little as keeps it outside the margin, so that it runs along the fence.
    pub(super) fn deflect(&mut self, wanted: &Motion, waters: &Waters) -> Motion {
        // Each turn in a corner may end nearer the fence than the last, so that ground is won back.
        if self.side.is_some() && waters.clearance < waters.margin / 2.0 {
            self.begin_retreat(waters);
        }
        if let Some(toward) = self.retreating(waters) {
            self.side = None;
            return waters.diverted(wanted, toward);
        }
        let (course, reach) = (waters.course_of(wanted), waters.radius + NOTICE * waters.speed);
        let room = |course, margin| waters.chart.edges.room(waters.here, course, margin);
        // Between fences that leave no course outside the margin, a smaller one must do.
        for margin in [1.0, 0.5, 0.25].map(|share| share * waters.margin) {
            if room(course, margin) >= reach * if self.side.is_some() { 1.5 } else { 1.0 } {
                self.side = None;
                return *wanted;
            }
            let sides = self.side.map_or([1.0, -1.0], |side| [side; 2]);
            let turns = (0..STEPS_IN_A_CIRCLE).flat_map(|steps| sides.map(|side| (side, steps)));
            let mut bent = turns.map(|(side, steps)| (side, course.turned(STEP * (side * f64::from(steps)))));
            if let Some((side, course)) = bent.find(|(_, course)| room(*course, margin) >= reach) {
                self.side = Some(side);
                return waters.diverted(wanted, course);
            }
        }
        *wanted
    }

    fn begin_retreat(&mut self, waters: &Waters) {
        let enough = waters.clearance.max(waters.margin) + waters.margin / 2.0;
        self.retreat = waters.chart.open_water(waters.here, enough + waters.margin / 2.0).zip(Some(enough));
    }

    fn retreating(&mut self, waters: &Waters) -> Option<Vec2> {
        let near_enough = waters.margin.min(waters.clearance) / 2.0;
        self.retreat.take_if(|(place, enough)| {
            waters.clearance >= *enough || (*place - waters.here).length() < near_enough
        });
        self.retreat.map(|(place, _)| place - waters.here)
    }

    /// The way to open water, from when a vehicle with no course to hold nears the margin until it is there.
    pub(super) fn retreat(&mut self, waters: &Waters) -> Option<Vec2> {
        let nav = waters.scene.nav;
        self.side = None;
        // The drift is averaged, so it tells a slow set from the noise of the velocity.
        let velocity = waters.on_chart(if nav.way().abs() > 4.0 * STILL { nav.velocity } else { nav.drift });
        let room = waters.chart.edges.room(waters.here, unit(velocity), waters.margin);
        let closing = velocity.length() > STILL && room <= NOTICE * velocity.length();
        if self.retreating(waters).is_none() && (closing || waters.clearance < least_berth(waters.scene.hull))
        {
            self.begin_retreat(waters);
        }
        self.retreat.map(|(place, _)| place - waters.here)
    }
}
