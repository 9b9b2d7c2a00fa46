//! Stopping on the path: for a contact in the way, or for a hull that has tilted too far.

use tideward_core::avoidance::Intervention;
use tideward_core::contact::Contact;
use tideward_core::guarding::{Guarding, Response};
use tideward_core::setpoint::{Aim, Motion, Setpoint, Thrust, Vertical};
use tideward_core::{Angle, Position, Vec2};

use super::Scene;
use super::fences::made_good;

/// Multiples of the standoff. The vehicle goes on with more room than it stops with, so that noise restarts nothing.
const STOPPING_MARGIN: f64 = 1.25;
const RESUMING_MARGIN: f64 = 1.5;
/// Time constants of the speed in which the hull loses its way.
const STOPPING_LAGS: f64 = 3.0;
const LONGEST_FORESIGHT: f64 = 120.0;
/// Metres a second under which a contact lies still.
const STILL: f64 = 0.25;
const BACK_ON_HEADING: Angle = Angle::from_degrees(2.0);

/// What the vehicle was doing when a deviation began.
#[derive(Clone, Copy)]
struct Path {
    start: Position,
    heading: Angle,
    course: Angle,
}

/// It lasts for one order.
#[derive(Default)]
pub(super) struct Brake {
    /// The heading that is held while a contact is in the way.
    waiting: Option<Angle>,
    /// A tilt holds until the next order, so that a hull that rights itself is not driven over again.
    tilted: Option<Intervention>,
    path: Option<Path>,
    tolerance_spent: bool,
}

impl Brake {
    pub(super) fn response(&self, guarding: &Guarding, scene: &Scene) -> Response {
        match guarding.teleoperation {
            _ if !scene.goal.is_teleoperation() => guarding.maneuvers,
            Response::Deviate if self.tolerance_spent => Response::Stop,
            response => response,
        }
    }

    pub(super) fn tilted(
        &mut self,
        guarding: &Guarding,
        [pitch, roll]: [Angle; 2],
        scene: &Scene,
    ) -> Option<Intervention> {
        let beyond = |tilt: Option<Angle>, limit| {
            scene.goal.is_teleoperation() && tilt.is_some_and(|tilt| tilt.abs() > limit)
        };
        if guarding.stop_on_roll && beyond(scene.nav.roll, roll) {
            self.tilted.get_or_insert(Intervention::StoppedForRoll);
        } else if guarding.stop_on_pitch && beyond(scene.nav.pitch, pitch) {
            self.tilted.get_or_insert(Intervention::StoppedForPitch);
        }
        self.tilted
    }

    /// An effort straight ahead has no heading of its own to come back to, so it is given that of its path.
    pub(super) fn on_its_path(&self, wanted: Setpoint, scene: &Scene) -> Setpoint {
        match wanted {
            Setpoint::Effort(effort) if effort.surge > 0.0 && effort.yaw == 0.0 => {
                let heading = self.path.map_or(scene.nav.heading, |path| path.heading);
                let vertical = Vertical::Rate(0.0);
                Setpoint::Motion(Motion::new(Aim::Heading(heading), Thrust::Throttle(effort.surge), vertical))
            }
            _ => wanted,
        }
    }

    /// Whether the vehicle has been turned off its path, and is not yet back on its heading.
    pub(super) fn is_off_path(&self) -> bool {
        self.path.is_some()
    }

    /// Measures a deviation against the path that it left.
    pub(super) fn follow_deviation(&mut self, deviating: bool, guarding: &Guarding, scene: &Scene) {
        let nav = scene.nav;
        self.path.take_if(|path| !deviating && nav.heading.turn_to(path.heading).abs() < BACK_ON_HEADING);
        if !deviating {
            return;
        }
        let path =
            self.path.get_or_insert(Path { start: nav.position, heading: nav.heading, course: nav.course() });
        let aside = Vec2::unit(path.course).starboard();
        let off = path.start.offset_to(nav.position).dot(aside);
        // It must have stopped leaving by the edge, and not merely begin to there.
        let coasting = nav.velocity.dot(aside) * STOPPING_LAGS * scene.hull.speed_lag();
        self.tolerance_spent |=
            guarding.path_tolerance.is_some_and(|tolerance| (off + coasting).abs() > tolerance);
    }

    /// The setpoint that waits, if `wanted` would run the vehicle at a contact.
    pub(super) fn wait(
        &mut self,
        wanted: &Setpoint,
        contacts: &[Contact],
        scene: &Scene,
    ) -> Option<Setpoint> {
        let (nav, hull) = (scene.nav, scene.hull);
        let (velocity, vertical) = match wanted {
            Setpoint::Neutral => (Vec2::ZERO, Vertical::Rate(0.0)),
            Setpoint::Motion(motion) => (made_good(motion, nav, hull), motion.vertical),
            Setpoint::Effort(effort) => {
                (Vec2::toward(nav.heading, hull.way_at(effort.surge)) + nav.drift, Vertical::Rate(0.0))
            }
        };
        let margin = if self.waiting.is_some() { RESUMING_MARGIN } else { STOPPING_MARGIN };
        let blocked = contacts.iter().any(|contact| is_in_the_way(contact, velocity, margin, scene));
        self.waiting = blocked.then(|| self.waiting.unwrap_or(nav.heading));
        let waiting = Motion::new(Aim::Heading(self.waiting?), Thrust::Water(0.0), vertical);
        Some(Setpoint::Motion(Motion { diverted: true, ..waiting }))
    }
}

fn is_in_the_way(
    contact: &Contact,
    velocity: Vec2,
    margin: f64,
    &Scene { nav, hull, limits, .. }: &Scene,
) -> bool {
    let Some(clearance) = limits.clearance else { return false };
    let (offset, hers) =
        (nav.position.offset_to(contact.position_at(nav.at)), contact.velocity.unwrap_or_default());
    let standoff = margin * (clearance + contact.particulars.length.unwrap_or(0.0) / 2.0);
    // A ship under way must be let by from outside her lane, so she is looked for over the time to cross it.
    let crossing = if hers.length() > STILL { 2.0 * standoff / velocity.length().max(STILL) } else { 0.0 };
    let foresight = (STOPPING_LAGS * hull.speed_lag() + crossing).min(LONGEST_FORESIGHT);
    let nearest = |own: Vec2| Vec2::ZERO.distance_to_segment(offset, offset + (hers - own) * foresight);
    // Stopping is no help where she would come nearer still.
    nearest(velocity) < standoff && nearest(velocity) < nearest(Vec2::ZERO)
}
