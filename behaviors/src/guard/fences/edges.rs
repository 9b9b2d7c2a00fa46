//! The edges of all fences, in a tree of boxes, so that a question costs little however many there are.

use tideward_core::Vec2;

/// Edges in a box that is not split further.
const LEAF: usize = 4;

/// Free water is to starboard of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Edge {
    pub(super) start: Vec2,
    pub(super) end: Vec2,
    pub(super) fence: usize,
}

/// Positive if `other` points to starboard of `one`.
pub(super) fn cross(one: Vec2, other: Vec2) -> f64 {
    one.starboard().dot(other)
}

/// Zero for the zero vector.
pub(super) fn unit(vector: Vec2) -> Vec2 {
    vector / vector.length().max(1e-12)
}

impl Edge {
    pub(super) fn along(&self) -> Vec2 {
        unit(self.end - self.start)
    }

    pub(super) fn distance_to(&self, point: Vec2) -> f64 {
        point.distance_to_segment(self.start, self.end)
    }

    pub(super) fn crossing(&self, from: Vec2, to: Vec2) -> Option<Vec2> {
        let (span, other, apart) = (self.end - self.start, to - from, from - self.start);
        let slant = cross(span, other);
        // For two pieces of one line, the shares would be rounding error alone.
        if slant * slant <= 1e-18 * span.dot(span) * other.dot(other) {
            return None;
        }
        let shares = [other, span].map(|line| cross(apart, line) / slant);
        shares.iter().all(|share| (0.0..=1.0).contains(share)).then(|| self.start + span * shares[0])
    }

    pub(super) fn distance_to_leg(&self, from: Vec2, to: Vec2) -> f64 {
        if self.crossing(from, to).is_some() {
            return 0.0;
        }
        let from_ends = self.start.distance_to_segment(from, to).min(self.end.distance_to_segment(from, to));
        from_ends.min(self.distance_to(from)).min(self.distance_to(to))
    }

    /// 1 or -1 if a line due east from `point` leaves or enters the forbidden side through it.
    pub(super) fn winding(&self, point: Vec2) -> i32 {
        let side = cross(self.end - self.start, point - self.start);
        match (self.start.north <= point.north, self.end.north <= point.north) {
            (true, false) if side < 0.0 => 1,
            (false, true) if side > 0.0 => -1,
            _ => 0,
        }
    }

    /// Metres from `point` along the unit vector `toward` before it is within `berth`, and closing.
    fn room(&self, point: Vec2, toward: Vec2, berth: f64) -> f64 {
        let nearest = point.nearest_on(self.start, self.end) - point;
        if nearest.length() <= berth {
            return if nearest.dot(toward) > 0.0 { 0.0 } else { f64::INFINITY };
        }
        let to_end = |end: Vec2| {
            let (ahead, abeam) = (toward.dot(end - point), cross(toward, end - point));
            (ahead > 0.0 && abeam.abs() < berth).then(|| ahead - (berth * berth - abeam * abeam).sqrt())
        };
        let along = self.along();
        let off = cross(along, point - self.start);
        let run = (berth.copysign(off) - off) / cross(along, toward);
        let abreast = along.dot(point + toward * run - self.start);
        let beside = run >= 0.0 && (0.0..=along.dot(self.end - self.start)).contains(&abreast);
        let runs = [to_end(self.start), to_end(self.end), beside.then_some(run)];
        runs.into_iter().flatten().fold(f64::INFINITY, f64::min)
    }
}

/// Some edges, and the box about them.
#[derive(Debug)]
pub(super) struct Edges {
    center: Vec2,
    half: Vec2,
    contents: Contents,
}

#[derive(Debug)]
enum Contents {
    Few(Vec<Edge>),
    Halves(Box<[Edges; 2]>),
}

impl Edges {
    pub(super) fn new(edges: &mut [Edge]) -> Self {
        let corner = |pick: fn(f64, f64) -> f64| {
            let ends = edges.iter().flat_map(|edge| [edge.start, edge.end]);
            ends.reduce(|a, b| Vec2::new(pick(a.east, b.east), pick(a.north, b.north))).unwrap_or_default()
        };
        let (low, high) = (corner(f64::min), corner(f64::max));
        let (center, half) = ((low + high) / 2.0, (high - low) / 2.0);
        if edges.len() <= LEAF {
            return Self { center, half, contents: Contents::Few(edges.to_vec()) };
        }
        let longer = if half.east > half.north { Vec2::new(1.0, 0.0) } else { Vec2::new(0.0, 1.0) };
        let (place, middle) = (|edge: &Edge| (edge.start + edge.end).dot(longer), edges.len() / 2);
        edges.select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
        let (first, second) = edges.split_at_mut(middle);
        Self { center, half, contents: Contents::Halves(Box::new([Self::new(first), Self::new(second)])) }
    }

    /// The first edge that `wanted` accepts. It is shown at least all within `berth` of the leg.
    pub(super) fn find(
        &self,
        from: Vec2,
        to: Vec2,
        berth: f64,
        wanted: &mut impl FnMut(&Edge) -> bool,
    ) -> Option<&Edge> {
        let (reach, apart) = ((to - from) / 2.0, self.center - (from + to) / 2.0);
        let (wide, tall) = (self.half.east + berth + 1e-6, self.half.north + berth + 1e-6);
        if apart.east.abs() > wide + reach.east.abs()
            || apart.north.abs() > tall + reach.north.abs()
            || cross(reach, apart).abs() > wide * reach.north.abs() + tall * reach.east.abs()
        {
            return None;
        }
        match &self.contents {
            Contents::Few(edges) => edges.iter().find(|edge| wanted(edge)),
            Contents::Halves(halves) => halves.iter().find_map(|half| half.find(from, to, berth, wanted)),
        }
    }

    /// Shows `look` at least every edge that comes within `berth` of the line from `point` along `toward`.
    pub(super) fn along_ray(&self, point: Vec2, toward: Vec2, berth: f64, mut look: impl FnMut(&Edge)) {
        let beyond = (self.center - point).length() + self.half.length() + berth;
        self.find(point, point + toward * beyond, berth, &mut |edge| {
            look(edge);
            false
        });
    }

    /// Metres from `point` along the unit vector `toward` before an edge is within `berth`, and closing.
    pub(super) fn room(&self, point: Vec2, toward: Vec2, berth: f64) -> f64 {
        let mut room = f64::INFINITY;
        self.along_ray(point, toward, berth, |edge| room = room.min(edge.room(point, toward, berth)));
        room
    }

    /// From the nearest point of any edge to `point`.
    pub(super) fn offing(&self, point: Vec2) -> Vec2 {
        let mut least = Vec2::new(f64::INFINITY, 0.0);
        self.shorten(point, &mut least);
        least
    }

    fn squared_distance(&self, point: Vec2) -> f64 {
        let apart = point - self.center;
        (apart.east.abs() - self.half.east).max(0.0).powi(2)
            + (apart.north.abs() - self.half.north).max(0.0).powi(2)
    }

    fn shorten(&self, point: Vec2, least: &mut Vec2) {
        match &self.contents {
            Contents::Few(edges) => {
                for offing in edges.iter().map(|edge| point - point.nearest_on(edge.start, edge.end)) {
                    if offing.dot(offing) < least.dot(*least) {
                        *least = offing;
                    }
                }
            }
            Contents::Halves(halves) => {
                let squares = halves.each_ref().map(|half| half.squared_distance(point));
                for index in if squares[0] <= squares[1] { [0, 1] } else { [1, 0] } {
                    if squares[index] < least.dot(*least) {
                        halves[index].shorten(point, least);
                    }
                }
            }
        }
    }
}
