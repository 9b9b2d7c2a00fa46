//! Regions: as fences for the guard, and as places for monitors.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};
use tideward_core::restriction::Restriction;
use tideward_core::{Angle, Position, Vec2};

use super::dispatch::Taken;
use super::post::Caller;
use super::{Answer, Gateway, Kept, beyond, refuse, terms};
use crate::codec::{Authority, AvoidRegion, Center, Distance, Region, Shape, Status};

/// The name of the restriction, and of the alert when it cannot be put in force.
pub(super) const ALERT: &str = "ccl regions";
const REGION_LIMIT: usize = 16;
/// The polygon of a circle is 0.9% wider than it.
const SIDES: u32 = 24;
/// Metres that the fence around a region to stay in reaches beyond its furthest corner.
const MOAT: f64 = 100e3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Fence {
    asked: Region,
    rank: Authority,
    keep_out: Vec<Vec<Position>>,
}

/// A region on the chart. Half extents are endless along an axis that has no bounds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Volume {
    shape: Shape,
    center: Option<Position>,
    depth: f64,
    half_length: f64,
    half_width: f64,
    half_height: f64,
    /// Of its length, clockwise from north.
    turn: Angle,
}

impl Volume {
    pub(super) fn new(region: &Region, clockwise: bool, kept: &Kept) -> Answer<Self> {
        let center = match region.center {
            Some(Center::Position(degrees)) => Some(terms::position(degrees)?),
            Some(Center::FromOrigin(metres)) => Some(kept.origin()?.moved(terms::offset(metres)?)),
            None => None,
        };
        let half = |extent: Option<Distance>| extent.map_or(f64::INFINITY, |extent| extent.value() / 2.0);
        let across = half(region.length.or(region.width));
        let (half_length, half_width) = if region.shape == Shape::Rectangle {
            (half(region.length), half(region.width))
        } else {
            (across, across)
        };
        let half_height =
            if region.shape == Shape::Sphere && center.is_some() { across } else { half(region.height) };
        let (depth, degrees) = (region.depth.unwrap_or_default().value(), region.angle.value());
        if !depth.is_finite() {
            return beyond("a number is not finite");
        }
        let half_height = if region.depth.is_some() { half_height } else { f64::INFINITY };
        let turn = Angle::from_degrees(if clockwise { degrees } else { -degrees });
        Ok(Self { shape: region.shape, center, depth, half_length, half_width, half_height, turn })
    }

    pub(super) fn contains(&self, position: Position, depth: f64) -> bool {
        let offset = self.center.map_or(Vec2::ZERO, |center| center.offset_to(position)).turned(-self.turn);
        let (along, across) =
            ((offset.north / self.half_length).abs(), (offset.east / self.half_width).abs());
        let (round, down) = (along.hypot(across), ((depth - self.depth) / self.half_height).abs());
        match self.shape {
            Shape::Sphere => round.hypot(down) <= 1.0,
            Shape::Round => round <= 1.0 && down <= 1.0,
            Shape::Square | Shape::Rectangle => along <= 1.0 && across <= 1.0 && down <= 1.0,
        }
    }

    /// Its corners from the centre. Those of a circle lie outside it, or with `within` inside it.
    fn outline(&self, within: bool) -> Vec<Vec2> {
        if matches!(self.shape, Shape::Square | Shape::Rectangle) {
            let corner =
                |(east, north): (f64, f64)| Vec2::new(east * self.half_width, north * self.half_length);
            return [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)]
                .map(|it| corner(it).turned(self.turn))
                .into();
        }
        let step = 2.0 * PI / f64::from(SIDES);
        let radius = if within { self.half_length } else { self.half_length / (step / 2.0).cos() };
        (0..SIDES).map(|side| Vec2::toward(Angle::from_radians(step * f64::from(side)), radius)).collect()
    }
}

impl Gateway {
    /// The polygons that keep the vehicle out of `volume`, or in it. Fences hold at every depth.
    pub(super) fn fence_of(&self, volume: &Volume, stay_in: bool) -> Answer<Vec<Vec<Position>>> {
        let Some(center) = volume.center.filter(|_| volume.half_length.max(volume.half_width).is_finite())
        else {
            return beyond("a fence needs bounds to the north and to the east");
        };
        if volume.half_length.min(volume.half_width) < 0.5 {
            return beyond("a fence is at least 1 m across");
        }
        let (corners, place) = (volume.outline(stay_in), |offset| center.moved(offset));
        if !stay_in {
            return Ok(vec![corners.into_iter().map(place).collect()]);
        }
        if volume.half_height.is_finite() {
            return beyond("a region to stay in cannot be bounded in depth: set max_depth");
        }
        if self.vessel.nav.read(|nav| volume.contains(nav.position, 0.0)) == Some(false) {
            return beyond("the vehicle is outside the region that it is to stay in");
        }
        // The guard takes only keep-outs under way, so the region is ringed by two halves that overlap.
        let (count, widening) = (corners.len(), 1.0 + MOAT / corners[0].length());
        let half = |first: usize| {
            let inner = (first..=first + count / 2 + 1).map(|index| corners[index % count]);
            inner.clone().chain(inner.rev().map(|corner| corner * widening)).map(place).collect()
        };
        Ok(vec![half(0), half(count / 2)])
    }

    pub(super) fn enforce_fences(&self, kept: &Kept) -> Answer<()> {
        let keep_out: Vec<_> =
            kept.regions.iter().flat_map(|fence| &fence.keep_out).chain(&kept.moat).cloned().collect();
        if keep_out.is_empty() {
            self.vessel.restrictions.lift(ALERT);
        } else {
            self.vessel
                .restrictions
                .set(ALERT, Restriction { keep_out, ..Default::default() })
                .or_else(beyond)?;
        }
        self.vessel.health.clear(ALERT);
        Ok(())
    }

    pub(super) fn avoid(&mut self, caller: &Caller, request: &AvoidRegion) -> Answer<Taken> {
        let mut kept = self.kept.clone();
        let meant = |fence: &Fence| match request {
            AvoidRegion::Start(region) | AvoidRegion::Stop(region) => is_same(&fence.asked, region),
            AvoidRegion::StopAll => true,
        };
        if let AvoidRegion::Start(region) = request {
            let keep_out = self.fence_of(&Volume::new(region, true, &kept)?, region.outside)?;
            let twins = kept.regions.extract_if(.., |fence| meant(fence) && fence.keep_out == keep_out);
            let rank = twins.map(|fence| fence.rank).fold(caller.rank, Authority::max);
            kept.regions.push(Fence { asked: *region, rank, keep_out });
        } else {
            let ranks: Vec<_> =
                kept.regions.extract_if(.., |fence| meant(fence)).map(|fence| fence.rank).collect();
            if ranks.iter().any(|rank| *rank > caller.rank) {
                return refuse(Status::InsufficientAuthority, "more authority set the region");
            }
            if ranks.is_empty() && *request != AvoidRegion::StopAll {
                return refuse(Status::NotFound, "no such region is being avoided");
            }
        }
        if kept.regions.len() > REGION_LIMIT {
            return refuse(Status::Failure, format!("the limit is {REGION_LIMIT} regions"));
        }
        self.enforce_fences(&kept)?;
        self.kept = kept;
        self.save();
        Ok(Taken::Done)
    }
}

/// Whatever units their extents were given in.
fn is_same(one: &Region, other: &Region) -> bool {
    let geometry = |it: &Region| {
        let extents = [it.length, it.width, it.height].map(|extent| extent.map(Distance::value));
        (it.shape, it.center, it.depth, extents, it.angle.raw() % 180, it.outside)
    };
    geometry(one) == geometry(other)
}
