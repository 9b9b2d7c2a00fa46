//! Random fences about the start, with geometry that owes nothing to the guard's.

use tideward_core::{Angle, Position, Vec2};

use super::dice::Dice;

/// A harbour, the date line and the high Arctic.
const ORIGINS: [[f64; 2]; 3] = [[42.357, -71.087], [-17.0, 179.9995], [79.0, 11.0]];

#[derive(Clone)]
pub(crate) struct Waters {
    /// The start. Points are metres from it.
    pub(super) origin: Position,
    keep_in: Option<Vec<Vec2>>,
    keep_out: Vec<Vec<Vec2>>,
    reach: f64,
}

/// Often concave, and never crossing itself.
fn star(center: Vec2, radius: f64, dice: &mut Dice) -> Vec<Vec2> {
    let (corners, first) = (dice.count(4, 9), dice.direction());
    let corner = |index| {
        let turn = Angle::from_degrees((index as f64 + dice.between(0.0, 0.5)) * 360.0 / corners as f64);
        center + Vec2::toward(first + turn, dice.between(0.55, 1.0) * radius)
    };
    (0..corners).map(corner).collect()
}

/// Metres inside the ring; negative outside it.
fn depth_in(ring: &[Vec2], point: Vec2) -> f64 {
    let (mut nearest, mut inside) = (f64::INFINITY, false);
    for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        nearest = nearest.min(point.distance_to_segment(a, b));
        inside ^= (a.north > point.north) != (b.north > point.north)
            && point.east < a.east + (b.east - a.east) * (point.north - a.north) / (b.north - a.north);
    }
    if inside { nearest } else { -nearest }
}

impl Waters {
    /// `room` is what the hull needs to turn in. The start has more than that.
    pub(super) fn draw(room: f64, dice: &mut Dice) -> Self {
        let [latitude, longitude] = dice.pick(&ORIGINS);
        let origin = Position::from_degrees(latitude, longitude).expect("a place on the globe");
        loop {
            let reach = dice.between(5.0, 9.0) * room;
            let keep_in = dice.chance(0.8).then(|| star(Vec2::ZERO, reach, dice));
            let keep_out = (0..dice.count(keep_in.is_none().into(), 3)).map(|_| {
                let center = Vec2::toward(dice.direction(), dice.between(0.3, 0.9) * reach);
                star(center, dice.between(0.5, 2.5) * room, dice)
            });
            let waters = Self { origin, keep_out: keep_out.collect(), keep_in, reach };
            if waters.clearance(Vec2::ZERO) > 1.5 * room {
                return waters;
            }
        }
    }

    /// Metres to the nearest fence; negative in a forbidden place.
    pub(super) fn clearance(&self, point: Vec2) -> f64 {
        let outside = self.keep_out.iter().map(|ring| -depth_in(ring, point));
        outside.chain(self.keep_in.iter().map(|ring| depth_in(ring, point))).fold(f64::INFINITY, f64::min)
    }

    /// Somewhere with `room` about it if such a place is soon found, and else anywhere, forbidden or not.
    pub(super) fn place(&self, room: f64, dice: &mut Dice) -> Vec2 {
        let mut draw = || Vec2::toward(dice.direction(), dice.between(0.0, 1.0).sqrt() * self.reach);
        (0..12).map(|_| draw()).find(|point| self.clearance(*point) > room).unwrap_or_else(draw)
    }

    pub(super) fn degrees(&self, point: Vec2) -> [f64; 2] {
        self.origin.moved(point).degrees()
    }

    pub(super) fn settings(&self) -> Vec<String> {
        let ring = |ring: &Vec<Vec2>| Vec::from_iter(ring.iter().map(|corner| self.degrees(*corner)));
        let mut settings = vec![
            format!("sim.start={:?}", self.origin.degrees()),
            format!("local.origin={:?}", self.origin.degrees()),
            format!("guard.keep_out={:?}", Vec::from_iter(self.keep_out.iter().map(ring))),
        ];
        settings.extend(self.keep_in.iter().map(|area| format!("guard.keep_in={:?}", ring(area))));
        settings
    }
}
