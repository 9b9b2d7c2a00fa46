//! The fences on one plane, and what can be asked about a place among them.

use tideward_core::{Angle, Position, Vec2};

use super::edges::{Edge, Edges, cross, unit};
use crate::guard::Settings;

/// Points of a fence that are closer together than this, in metres, are one.
pub(super) const SAME_POINT: f64 = 0.01;
/// How far beyond an edge free water is looked for.
const JUST_BEYOND: f64 = 0.2;

/// The Earth as seen from its centre, so that great circles are straight and the date line is nothing special.
#[derive(Debug)]
pub(super) struct Plane {
    anchor: Position,
    /// East, north and up at the anchor.
    axes: [[f64; 3]; 3],
    /// The anchor, along those axes.
    origin: [f64; 3],
}

fn along_axes(axes: &[[f64; 3]; 3], position: Position) -> [f64; 3] {
    let [x, y, z] = position.ecef(0.0);
    axes.map(|axis| axis[0] * x + axis[1] * y + axis[2] * z)
}

impl Plane {
    pub(super) fn about(anchor: Position) -> Self {
        let [(sin, cos), (sin_east, cos_east)] = anchor.degrees().map(|angle| angle.to_radians().sin_cos());
        let axes = [
            [-sin_east, cos_east, 0.0],
            [-sin * cos_east, -sin * sin_east, cos],
            [cos * cos_east, cos * sin_east, sin],
        ];
        Self { anchor, axes, origin: along_axes(&axes, anchor) }
    }

    pub(super) fn point(&self, position: Position) -> Vec2 {
        let ([east, north, up], [_, origin_north, radius]) = (along_axes(&self.axes, position), self.origin);
        // The far side of the globe has no image. It is put a long way off, in its own direction.
        if up < 0.2 * radius {
            return Vec2::toward(Vec2::new(east, north).direction(), 5.0 * radius);
        }
        Vec2::new(east, north) * (radius / up) - Vec2::new(0.0, origin_north)
    }

    /// What to add to a direction on the plane to have it from true north at `position`.
    pub(super) fn convergence_at(&self, position: Position) -> Angle {
        self.anchor.convergence_at(position)
    }

    /// The corners of a fence, with none repeated.
    pub(super) fn ring(&self, positions: &[Position]) -> Vec<Vec2> {
        let mut ring: Vec<_> = positions.iter().map(|position| self.point(*position)).collect();
        ring.dedup_by(|a, b| (*a - *b).length() < SAME_POINT);
        while ring.len() > 1 && (ring[0] - ring[ring.len() - 1]).length() < SAME_POINT {
            ring.pop();
        }
        ring
    }
}

/// Each corner of a ring with the next.
pub(super) fn sides(ring: &[Vec2], fence: usize) -> impl Iterator<Item = Edge> + Clone {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(move |(&start, &end)| Edge { start, end, fence })
}

/// Positive for a ring that runs clockwise.
pub(super) fn area(ring: &[Vec2]) -> f64 {
    sides(ring, 0).map(|side| cross(side.start - ring[0], side.end - ring[0]) / 2.0).sum()
}

/// The key of each fence in the settings, and its positions. The keep-in is first, if there is one.
pub(super) fn listed(settings: &Settings) -> impl Iterator<Item = (String, &[Position])> {
    let keep_in = settings.keep_in.iter().map(|ring| ("guard.keep_in".to_owned(), &ring[..]));
    let keep_out = settings.keep_out.iter().enumerate();
    keep_in.chain(keep_out.map(|(index, ring)| (format!("guard.keep_out.{index}"), &ring[..])))
}

#[derive(Debug)]
pub(crate) struct Chart {
    pub(super) plane: Plane,
    /// Each runs with free water to starboard.
    pub(super) rings: Vec<Vec<Vec2>>,
    pub(super) edges: Edges,
    keeps_in: bool,
}

impl Chart {
    /// `None` if there are no fences.
    pub(crate) fn of(settings: &Settings) -> Option<Self> {
        let plane = Plane::about(*listed(settings).next()?.1.first()?);
        let rings = listed(settings).map(|(_, positions)| plane.ring(positions)).collect();
        Some(Self::new(plane, rings, settings.keep_in.is_some()))
    }

    pub(super) fn new(plane: Plane, mut rings: Vec<Vec<Vec2>>, keeps_in: bool) -> Self {
        for (fence, ring) in rings.iter_mut().enumerate() {
            if (area(ring) > 0.0) != (keeps_in && fence == 0) {
                ring.reverse();
            }
        }
        let mut edges: Vec<_> = rings.iter().enumerate().flat_map(|(at, ring)| sides(ring, at)).collect();
        Self { plane, edges: Edges::new(&mut edges), rings, keeps_in }
    }

    pub(super) fn is_free(&self, point: Vec2) -> bool {
        let mut forbidding = i32::from(self.keeps_in);
        self.edges.along_ray(point, Vec2::new(1.0, 0.0), 0.0, |edge| forbidding += edge.winding(point));
        forbidding == 0
    }

    /// Such as "inside the fence guard.keep_out.0".
    pub(super) fn wrong_side_of(&self, fence: usize) -> String {
        match fence.checked_sub(usize::from(self.keeps_in)) {
            Some(index) => format!("inside the fence guard.keep_out.{index}"),
            None => "outside the fence guard.keep_in".to_owned(),
        }
    }

    /// Which fence forbids `position`, in words, if one does.
    pub(crate) fn trespass(&self, position: Position) -> Option<String> {
        let point = self.plane.point(position);
        if self.is_free(point) {
            return None;
        }
        let mut windings = vec![0; self.rings.len()];
        windings[0] = i32::from(self.keeps_in);
        let east = Vec2::new(1.0, 0.0);
        self.edges.along_ray(point, east, 0.0, |edge| windings[edge.fence] += edge.winding(point));
        windings.iter().position(|winding| *winding != 0).map(|fence| self.wrong_side_of(fence))
    }

    /// Metres to the nearest edge.
    pub(super) fn clearance(&self, point: Vec2) -> f64 {
        self.edges.offing(point).length()
    }

    pub(crate) fn clearance_at(&self, position: Position) -> f64 {
        self.clearance(self.plane.point(position))
    }

    /// Whether the leg keeps more than `berth` from every edge.
    pub(super) fn is_clear(&self, from: Vec2, to: Vec2, berth: f64) -> bool {
        self.is_passable(from, to, berth, 1.0, &[])
    }

    /// Whether the leg keeps `share` of `margin` from every edge. An edge that is nearer than the margin
    /// to one of the `excused` points may be passed at that share of its distance from the point.
    pub(super) fn is_passable(
        &self,
        from: Vec2,
        to: Vec2,
        margin: f64,
        share: f64,
        excused: &[Vec2],
    ) -> bool {
        let mut in_the_way = |edge: &Edge| {
            let asked = excused.iter().map(|point| edge.distance_to(*point)).fold(margin, f64::min);
            edge.distance_to_leg(from, to) <= share * asked
        };
        self.edges.find(from, to, share * margin, &mut in_the_way).is_none()
    }

    /// The nearest free water to a forbidden `point`: beside an edge, or where two fences cross.
    pub(super) fn way_out(&self, point: Vec2) -> Option<Vec2> {
        let mut exits = Vec::new();
        for edge in self.rings.iter().enumerate().flat_map(|(fence, ring)| sides(ring, fence)) {
            let (inset, outward) = (((edge.end - edge.start) / 2.0).capped(1.0), edge.along().starboard());
            exits.push(point.nearest_on(edge.start + inset, edge.end - inset) + outward * JUST_BEYOND);
            self.edges.find(edge.start, edge.end, 0.0, &mut |other| {
                let crossing = other.crossing(edge.start, edge.end).filter(|_| other.fence > edge.fence);
                let between = unit(outward + other.along().starboard());
                exits.extend(crossing.map(|crossing| crossing + between * JUST_BEYOND));
                false
            });
        }
        let squared = |exit: &Vec2| (*exit - point).dot(*exit - point);
        exits.sort_unstable_by(|a, b| squared(a).total_cmp(&squared(b)));
        exits.into_iter().find(|exit| self.is_free(*exit))
    }

    /// Free water near `point` that is `room` from every fence, or as far from them as is found.
    pub(super) fn open_water(&self, point: Vec2, room: f64) -> Option<Vec2> {
        const STEPS: usize = 48;
        let mut place = if self.is_free(point) { point } else { self.way_out(point)? };
        let mut best = (0.0, place);
        for _ in 0..STEPS {
            let offing = self.edges.offing(place);
            let clearance = offing.length();
            if clearance > best.0 {
                best = (clearance, place);
            }
            if clearance >= 0.99 * room {
                break;
            }
            // A step shorter than the clearance crosses nothing.
            place += (offing * 0.9).capped(room - clearance);
        }
        Some(best.1)
    }

    /// [`Self::open_water`], on the globe.
    pub(crate) fn open_water_near(&self, position: Position, room: f64) -> Position {
        let point = self.plane.point(position);
        let offset = self.open_water(point, room).map_or(Vec2::ZERO, |place| place - point);
        position.moved(offset.turned(self.plane.convergence_at(position)))
    }
}
