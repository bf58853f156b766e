//! Where each moving cell may stand on a grid, and how close to its neighbours.

use std::ops::{Range, RangeInclusive};

use super::barrier::Barriers;
use super::spacing::EdgeSpacing;
use super::stance::{Class, Stances};
use super::{Grid, Piece};
use crate::design::{CellId, Constraints, Design, Master, Orientation, Padding, Pose, Rect};
use crate::place::wires::Frame;

/// A moving cell's place on a grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spot {
    /// Its first site.
    pub x: i32,
    /// Its lowest level.
    pub level: u32,
    /// How many levels it covers; none while it has no place.
    pub span: u8,
    pub mirrored: bool,
    pub upside_down: bool,
}

impl Spot {
    pub fn levels(self) -> Range<usize> {
        self.level as usize..self.level as usize + usize::from(self.span)
    }
}

/// Whom a body's padding, and its neighbours', holds against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Keeps {
    /// Nobody: spacers, end caps, blockages and missing sites.
    Nobody,
    /// All but other taps.
    AllButTaps,
    All,
}

/// Anything that takes sites: a moving cell, one that stands still, or a wall.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    /// In sites.
    pub width: i32,
    pub padding: Padding,
    pub keeps: Keeps,
    /// A mover's index into the classes.
    pub class: u32,
    pub may_flip: bool,
}

impl Body {
    /// The free sites that padding asks for between this body and one on its right.
    #[inline]
    pub fn padding_to(&self, right: &Self) -> i32 {
        let holds = self.keeps.min(right.keeps) > Keeps::Nobody
            && self.keeps.max(right.keeps) == Keeps::All;
        if holds { i32::from(self.padding.right) + i32::from(right.padding.left) } else { 0 }
    }
}

/// The rules for one grid and one choice of moving cells. It never changes as they move.
pub struct Space<'a> {
    pub design: &'a Design,
    pub(super) constraints: &'a Constraints,
    pub grid: &'a Grid,
    /// The moving cells, near neighbours close together. Mover `m` is body `m`.
    pub movers: Vec<CellId>,
    /// The movers, then what stands still.
    pub bodies: Vec<Body>,
    pub(super) classes: Vec<Class>,
    pub(super) stances: Stances,
    pub(super) barriers: Barriers,
    pub(super) edges: Option<EdgeSpacing>,
    pub forbids_one_site_gaps: bool,
    /// Bodies with at least this many sites between them never clash.
    pub reach: i32,
    /// Nor do those with at least this many levels between them.
    pub reach_levels: usize,
}

impl Space<'_> {
    #[inline]
    pub fn body(&self, body: u32) -> &Body {
        &self.bodies[body as usize]
    }

    #[inline]
    pub fn is_mover(&self, body: u32) -> bool {
        (body as usize) < self.movers.len()
    }

    pub fn master(&self, mover: u32) -> &Master {
        self.design.master(self.movers[mover as usize])
    }

    fn class(&self, mover: u32) -> &Class {
        &self.classes[self.body(mover).class as usize]
    }

    /// Whether `body` is a mover that is one level high wherever it stands.
    pub fn is_short(&self, body: u32) -> bool {
        self.is_mover(body) && self.class(body).short
    }

    pub fn has_edge_rules(&self) -> bool {
        self.edges.is_some()
    }

    /// Whether [`Space::closed`] and [`Space::window`] say all that [`Space::seat`] does.
    pub fn is_plain(&self, mover: u32) -> bool {
        let class = self.class(mover);
        class.short && class.region.is_none() && self.edges.is_none()
    }

    #[inline]
    pub fn pose(&self, spot: Spot) -> Pose {
        let orientation = Orientation::in_row(spot.mirrored, spot.upside_down);
        Pose::new(self.grid.x(spot.x), self.grid.levels[spot.level as usize].y, orientation)
    }

    #[inline]
    pub fn frame(&self, mover: u32, spot: Spot) -> Frame {
        Frame::new(self.pose(spot), self.master(mover).size())
    }

    /// The first sites and the lowest levels that the displacement limit leaves to `mover`.
    pub fn window(&self, mover: u32) -> (RangeInclusive<i32>, Range<usize>) {
        let window = self.constraints.window(self.movers[mover as usize]);
        if window == Rect::EVERYWHERE {
            return (0..=self.grid.sites, 0..self.grid.levels.len());
        }
        let below = |y| self.grid.levels.partition_point(|level| level.y < y);
        let sites = self.grid.site_after(window.x0)..=self.grid.site_before(window.x1);
        (sites, below(window.y0)..below(window.y1 + 1))
    }

    /// The stretches among `sites` of `level` that `mover` must not touch, for its class's sake.
    pub fn closed(
        &self,
        mover: u32,
        level: usize,
        sites: Range<i32>,
    ) -> impl Iterator<Item = Range<i32>> {
        let class = self.class(mover);
        let wrong_level = class.short && !self.stances.takes_short(class, self.grid, level);
        let barriers = self.barriers.within(level, sites.clone());
        (wrong_level.then_some(sites).into_iter())
            .chain(barriers.filter(|(_, hazard)| class.avoids(*hazard)).map(|(sites, _)| sites))
    }

    /// The spot of `mover` at site `x` of `level`, if every rule holds there that does not depend
    /// on what else is on the grid.
    pub fn seat(&self, mover: u32, level: usize, x: i32, mirrored: bool) -> Option<Spot> {
        let (class, sites) = (self.class(mover), x..x + self.body(mover).width);
        let ends = [self.grid.x(sites.start), self.grid.x(sites.end)];
        let (span, upside_down) = self.stances.stand(class, self.grid, level, ends)?;
        let spot = Spot { x, level: level as u32, span: span as u8, mirrored, upside_down };
        let (master, pose) = (self.master(mover), self.pose(spot));
        let in_region = |region| {
            let mut rects = self.design.regions[region].rects.iter();
            rects.any(|rect: &Rect| rect.contains(master.rect(pose)))
        };
        let allowed = self.constraints.allows(self.movers[mover as usize], pose.corner())
            && spot.levels().all(|level| self.closed(mover, level, sites.clone()).next().is_none())
            && class.region.is_none_or(in_region)
            && !self
                .edges
                .as_ref()
                .is_some_and(|e| e.clash_with_still(self.design, (master, pose)));
        allowed.then_some(spot)
    }

    /// Whether `gap` sites between two bodies of one level are too few, or an unfillable one.
    #[inline]
    pub fn too_close(&self, left: u32, right: u32, gap: i32) -> bool {
        gap < self.body(left).padding_to(self.body(right)) || gap == 1 && self.forbids_one_site_gaps
    }

    /// Whether two movers break an edge rule.
    pub fn edges_clash(&self, a: (u32, Spot), b: (u32, Spot)) -> bool {
        let placed = |(mover, spot)| (self.master(mover), self.pose(spot));
        self.edges.as_ref().is_some_and(|edges| edges.clash(placed(a), placed(b)))
    }

    /// Whether `mover` at `spot` overlaps or crowds `other`, a piece of `level`. `other_spot` is
    /// that piece's spot if it is a mover.
    pub fn clash(
        &self,
        (mover, spot): (u32, Spot),
        level: usize,
        other: Piece,
        other_spot: Option<Spot>,
    ) -> bool {
        let crowded = || {
            if other.x < spot.x {
                self.too_close(other.body, mover, spot.x - other.x - self.body(other.body).width)
            } else {
                self.too_close(mover, other.body, other.x - spot.x - self.body(mover).width)
            }
        };
        spot.levels().contains(&level) && crowded()
            || other_spot.is_some_and(|at| self.edges_clash((mover, spot), (other.body, at)))
    }

    /// The levels and sites in which a piece could clash with `mover` at `spot`.
    pub fn surroundings(&self, mover: u32, spot: Spot) -> (Range<usize>, Range<i32>) {
        let (levels, reach) = (spot.levels(), self.reach_levels);
        (
            levels.start.saturating_sub(reach)..(levels.end + reach).min(self.grid.levels.len()),
            spot.x - self.reach..spot.x + self.body(mover).width + self.reach,
        )
    }

    /// The fewest free sites that two movers, so mirrored, may have between them on one level.
    pub fn least_gap(&self, (left, at): (u32, Spot), (right, mirrored): (u32, bool)) -> i32 {
        let allowed = |&gap: &i32| self.allows_gap((left, at), (right, mirrored), gap);
        (self.body(left).padding_to(self.body(right))..self.reach)
            .find(allowed)
            .unwrap_or(self.reach)
    }

    /// Whether two short movers, so mirrored, may have `gap` free sites between them.
    pub fn allows_gap(
        &self,
        (left, at): (u32, Spot),
        (right, mirrored): (u32, bool),
        gap: i32,
    ) -> bool {
        let beside = Spot { x: at.x + self.body(left).width + gap, mirrored, ..at };
        !self.too_close(left, right, gap) && !self.edges_clash((left, at), (right, beside))
    }
}
