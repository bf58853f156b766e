//! The free space of one grid of sites.
//!
//! A [`Space`] says where each movable cell may stand and how close to others, and never changes.
//! A [`GridLayout`] says where they stand now.

mod build;
mod layout;
mod push;

use std::ops::{Range, RangeInclusive};

use smallvec::SmallVec;

pub use layout::{GridLayout, Piece};
pub use push::Push;

use super::grid::Grid;
use super::rules::{Candidate, Class, Object, Occupant, RowFit, Rules};
use super::spot::{Placed, Spot};
use crate::design::{CellId, Constraints, Design, Master, Orientation, Point, Pose};

/// The rules for one grid and one choice of moving cells. It never changes as they move.
pub struct Space<'a> {
    pub design: &'a Design,
    constraints: &'a Constraints,
    pub grid: &'a Grid,
    /// The moving cells, near neighbours close together. Mover `m` is object `m`.
    pub movers: Vec<CellId>,
    /// The movers, then what stands still.
    pub objects: Vec<Object>,
    /// Those of the movers' masters, which each round reads in this order.
    sizes: Vec<Point>,
    /// The implant layers of each object.
    implants: Vec<[u64; 2]>,
    classes: Vec<Class>,
    row_fit: RowFit,
    rules: Rules,
    /// Objects with at least this many sites between them never clash.
    pub reach: i32,
    /// Nor do those with at least this many rows between them.
    pub reach_rows: usize,
}

impl Space<'_> {
    #[inline]
    pub fn object(&self, object: u32) -> &Object {
        &self.objects[object as usize]
    }

    #[inline]
    pub fn is_mover(&self, object: u32) -> bool {
        (object as usize) < self.movers.len()
    }

    pub fn master(&self, mover: u32) -> &Master {
        self.design.master(self.movers[mover as usize])
    }

    #[inline]
    pub fn size(&self, mover: u32) -> Point {
        self.sizes[mover as usize]
    }

    pub fn class(&self, mover: u32) -> &Class {
        &self.classes[self.object(mover).class as usize]
    }

    /// Whether `object` is a mover that is one row high wherever it stands.
    pub fn is_short(&self, object: u32) -> bool {
        self.is_mover(object) && self.class(object).short
    }

    /// Whether a flip can make a cell clash with its neighbours.
    #[inline]
    pub fn has_edge_rules(&self) -> bool {
        self.rules.judge_pairs()
    }

    #[inline]
    pub fn forbids_one_site_gaps(&self) -> bool {
        self.rules.one_site_gaps.is_some()
    }

    /// Whether [`Space::closed`] and [`Space::limits`] say all that [`Space::legal_spot`] does,
    /// on those `sites` of those `rows`.
    pub fn is_plain(&self, mover: u32, rows: Range<usize>, sites: Range<i32>) -> bool {
        self.class(mover).short && !self.rules.bind(self.class(mover), rows, sites)
    }

    /// Whether `mover` needs its neighbours in the row to reach the width of an implant layer.
    pub fn is_narrow(&self, mover: u32) -> bool {
        let (implants, width) = (self.implants[mover as usize][0], self.object(mover).width);
        self.rules.implants.as_ref().is_some_and(|rule| rule.is_narrow(implants, width))
    }

    /// Whether `cell` makes an island of implant too narrow. `pieces` are the others in its
    /// [`Space::surroundings`] in one of its rows, from left to right.
    pub fn hems_implant(&self, cell: Placed, pieces: impl Iterator<Item = Piece>) -> bool {
        let occupant = |Piece { x, object }| {
            (x, x + self.object(object).width, self.implants[object as usize])
        };
        self.rules.implants.as_ref().is_some_and(|rule| {
            let others: SmallVec<[Occupant; 8]> = pieces.map(occupant).collect();
            rule.hems(occupant(Piece { x: cell.spot.x, object: cell.mover }), &others)
        })
    }

    #[inline]
    pub fn pose(&self, spot: Spot) -> Pose {
        let orientation = Orientation::in_row(spot.mirrored, spot.upside_down);
        Pose::new(self.grid.x(spot.x), self.grid.rows[spot.row as usize].y, orientation)
    }

    /// The first sites and the lowest rows that the displacement limit leaves to `mover`.
    pub fn limits(&self, mover: u32) -> (RangeInclusive<i32>, Range<usize>) {
        if !self.object(mover).is_confined {
            return (0..=self.grid.sites, 0..self.grid.rows.len());
        }
        let window = self.constraints.window(self.movers[mover as usize]);
        let below = |y| self.grid.rows.partition_point(|row| row.y < y);
        let sites = self.grid.site_after(window.x0).max(0)
            ..=self.grid.site_before(window.x1).min(self.grid.sites);
        (sites, below(window.y0)..below(window.y1 + 1))
    }

    /// The stretches among `sites` of `row` that `mover` must not touch, for its class's sake.
    pub fn closed(
        &self,
        mover: u32,
        row: usize,
        sites: Range<i32>,
    ) -> impl Iterator<Item = Range<i32>> {
        let class = self.class(mover);
        let wrong_row = class.short && !self.row_fit.takes_short(class, self.grid, row);
        let whole_row = wrong_row.then(|| sites.clone());
        whole_row.into_iter().chain(self.rules.closed(class, row, sites))
    }

    /// The spot of `mover` at site `x` of `row`, if every rule holds there that does not depend
    /// on the other movable cells.
    pub fn legal_spot(&self, mover: u32, row: usize, x: i32, mirrored: bool) -> Option<Spot> {
        let (class, sites) = (self.class(mover), x..x + self.object(mover).width);
        let ends = [self.grid.x(sites.start), self.grid.x(sites.end)];
        let (span, upside_down) = self.row_fit.stand(class, self.grid, row, ends)?;
        let spot = Spot { x, row: row as i32, span: span as u8, mirrored, upside_down };
        let cell = self.candidate(Placed { mover, spot });
        let allowed = self.constraints.allows(self.movers[mover as usize], cell.pose.corner())
            && spot.rows().all(|row| self.closed(mover, row, sites.clone()).next().is_none())
            && self.rules.allow(self.design, class, cell);
        allowed.then_some(spot)
    }

    fn candidate(&self, cell: Placed) -> Candidate<'_> {
        Candidate::new(self.design, self.movers[cell.mover as usize], self.pose(cell.spot))
    }

    /// Whether `gap` sites between two objects of one row are too few, or an unfillable one.
    #[inline]
    pub fn too_close(&self, left: u32, right: u32, gap: i32) -> bool {
        !self.rules.allow_gap(self.object(left), self.object(right), gap)
    }

    fn pair_clashes(&self, a: Placed, b: Placed) -> bool {
        self.has_edge_rules() && !self.rules.allow_pair(self.candidate(a), self.candidate(b))
    }

    /// Whether `cell` overlaps or crowds `other`, a piece of `row` that is `at` a spot if movable.
    pub fn clash(&self, cell: Placed, row: usize, other: Piece, at: Option<Spot>) -> bool {
        let (Placed { mover, spot }, Piece { x, object }) = (cell, other);
        let crowded = || match x < spot.x {
            true => self.too_close(object, mover, spot.x - x - self.object(object).width),
            false => self.too_close(mover, object, x - spot.x - self.object(mover).width),
        };
        spot.rows().contains(&row) && crowded()
            || at.is_some_and(|spot| self.pair_clashes(cell, Placed { mover: object, spot }))
    }

    /// The rows and sites in which a piece could clash with `mover` at `spot`.
    pub fn surroundings(&self, mover: u32, spot: Spot) -> (Range<usize>, Range<i32>) {
        let (rows, reach) = (spot.rows(), self.reach_rows);
        (
            rows.start.saturating_sub(reach)..(rows.end + reach).min(self.grid.rows.len()),
            spot.x - self.reach..spot.x + self.object(mover).width + self.reach,
        )
    }

    /// The fewest free sites that `right`, so mirrored, may leave after `left` in one row.
    pub fn least_gap(&self, left: Placed, right: u32, mirrored: bool) -> i32 {
        let mut gaps = self.object(left.mover).padding_to(self.object(right))..self.reach;
        gaps.find(|&gap| self.allows_gap(left, right, mirrored, gap)).unwrap_or(self.reach)
    }

    /// Whether `right`, so mirrored, may stand `gap` free sites after `left`. Both are short.
    pub fn allows_gap(&self, left: Placed, right: u32, mirrored: bool, gap: i32) -> bool {
        let x = left.spot.x + self.object(left.mover).width + gap;
        let beside = Placed { mover: right, spot: Spot { x, mirrored, ..left.spot } };
        !self.too_close(left.mover, right, gap) && !self.pair_clashes(left, beside)
    }
}
