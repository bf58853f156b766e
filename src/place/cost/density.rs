//! The density cap: how much of each bin the movable cells may cover.
//!
//! A bin may fill up to the cap, or to what it held at the start if that was more, so the start is
//! always allowed. The analytic step keeps the default cap only on average; what it leaves is allowed
//! too.

use std::ops::RangeInclusive;

use itertools::iproduct;
use rustc_hash::FxHashMap;

use super::bins::{Bin, Bins, Room};
use super::model::Model;
use super::moves::View;
use super::start::Start;
use super::term::Term;
use crate::design::Dbu;
use crate::place::params;
use crate::place::space::{GridLayout, Piece, Space};
use crate::place::spot::Placed;

#[derive(Clone)]
pub struct Density {
    bins: Bins,
    /// The share of a bin's free sites that movable cells may cover.
    cap: f64,
    /// The sites that they covered at the start, for bins that held any.
    start: FxHashMap<Bin, i32>,
    /// The share of their free sites that this was, where it is above the cap.
    fuller: FxHashMap<Bin, f32>,
}

impl Term for Density {
    type PerMove = Room<true>;

    fn new(start: &Start, _: &mut Model) -> Option<Self> {
        let Start { space, layout, settings, bins, .. } = *start;
        let mut this = Self {
            bins,
            cap: 1.0,
            start: bins.totals(space, layout, |cell| area(space, cell)),
            fuller: FxHashMap::default(),
        };
        this.cap = settings.max_density.or_else(|| {
            let typical = settings.guard.then(|| this.typical(space, layout))?;
            Some(typical + (1.0 - typical) * params::ROOM_TAKEN)
        })?;
        let shares = this.start.iter().map(|(&bin, &load)| {
            (bin, load as f32 / this.free_sites(space, layout, bin).max(load) as f32)
        });
        this.fuller = shares.filter(|&(_, share)| f64::from(share) > this.cap).collect();
        (this.cap < 1.0).then_some(this)
    }

    fn restart(&mut self, space: &Space, layout: &GridLayout) {
        for (bin, load) in self.bins.totals(space, layout, |cell| area(space, cell)) {
            let most = self.start.entry(bin).or_default();
            *most = load.max(*most);
        }
    }

    fn per_move(&self, view: &View) -> Option<Room<true>> {
        let cap = |bin| Some(self.most(view.space, view.layout, bin));
        self.bins.room(view, cap, |cell| area(view.space, cell))
    }

    fn confine(&self, space: &Space, cell: Placed) -> RangeInclusive<i32> {
        let column = self.bins.of(space, cell).column;
        self.bins.first_sites(column..column + 1, space.object(cell.mover).width)
    }
}

impl Density {
    /// The sites of `bin` that movable cells may cover.
    fn most(&self, space: &Space, layout: &GridLayout, bin: Bin) -> i32 {
        let capped = self.cap * f64::from(self.free_sites(space, layout, bin));
        (capped as i32).max(self.start.get(&bin).copied().unwrap_or(0))
    }

    /// What `layout` leaves under the cap, in every bin of the grid.
    pub fn room(&self, space: &Space, layout: &GridLayout) -> BinRoom {
        let (bins, last) = (self.bins, self.bins.at(space.grid.sites, space.grid.rows.len() - 1));
        let loads = bins.totals(space, layout, |cell| area(space, cell));
        let all = iproduct!(0..=last.row, 0..=last.column).map(|(row, column)| Bin { column, row });
        let left = |bin| (bin, self.most(space, layout, bin) - loads.get(&bin).unwrap_or(&0));
        BinRoom { bins, left: all.map(left).collect() }
    }

    /// The share of the free sites around `site` of `row` that movable cells may cover.
    pub fn cap_at(&self, site: i32, row: usize) -> f32 {
        self.fuller.get(&self.bins.at(site, row)).copied().unwrap_or(self.cap as f32)
    }

    /// The density of the bin that the median cell is in, by area.
    fn typical(&self, space: &Space, layout: &GridLayout) -> f64 {
        let density = |(&bin, &load): (&Bin, &i32)| {
            (f64::from(load) / f64::from(self.free_sites(space, layout, bin).max(load)), load)
        };
        let mut bins: Vec<(f64, i32)> = self.start.iter().map(density).collect();
        bins.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = bins.iter().map(|bin| i64::from(bin.1)).sum::<i64>() / 2;
        let median = bins.iter().find(|bin| {
            below -= i64::from(bin.1);
            below <= 0
        });
        median.map_or(1.0, |bin| bin.0)
    }

    /// The sites of `bin` that no fixed cell or blockage covers.
    fn free_sites(&self, space: &Space, layout: &GridLayout, bin: Bin) -> i32 {
        let (sites, rows) =
            (self.bins.sites(bin.column..bin.column + 1), self.bins.rows(space.grid, bin));
        let covered = |piece: &Piece| {
            sites.end.min(piece.x + space.object(piece.object).width) - sites.start.max(piece.x)
        };
        let pieces = rows.clone().flat_map(|row| layout.pieces(space, row, sites.clone()));
        let taken: i32 = pieces.filter(|piece| !space.is_mover(piece.object)).map(covered).sum();
        (rows.len() * sites.len()) as i32 - taken
    }
}

/// The sites that each bin may still take, for the legaliser.
pub struct BinRoom {
    bins: Bins,
    left: FxHashMap<Bin, i32>,
}

impl BinRoom {
    pub fn is_overfull(&self, space: &Space, cell: Placed) -> bool {
        self.left.get(&self.bins.of(space, cell)).is_none_or(|&left| left < 0)
    }

    /// How far `cell` is from the nearest border of its bin.
    pub fn depth(&self, space: &Space, cell: Placed) -> Dbu {
        let (bin, [site, row]) =
            (self.bins.of(space, cell), cell.spot.middle(space.object(cell.mover).width));
        let (sites, rows) =
            (self.bins.sites(bin.column..bin.column + 1), self.bins.rows(space.grid, bin));
        let across = Dbu::from((site - sites.start).min(sites.end - site)) * space.grid.step;
        let up = (row as usize - rows.start + 1).min(rows.end - row as usize);
        across.min(up as Dbu * space.grid.rows[row as usize].height)
    }

    /// Counts `cell` so many `times` more in its bin.
    pub fn enter(&mut self, space: &Space, cell: Placed, times: i32) {
        *self.left.entry(self.bins.of(space, cell)).or_default() -= times * area(space, cell);
    }

    /// Counts `moves` from `layout` once, or takes them back for -1 `times`. Returns whether all
    /// the bins that they end in keep the cap.
    pub fn shift(
        &mut self,
        space: &Space,
        layout: &GridLayout,
        moves: &[Placed],
        times: i32,
    ) -> bool {
        for &cell in moves {
            self.enter(space, layout.placed(cell.mover), -times);
            self.enter(space, cell, times);
        }
        !moves.iter().any(|&cell| self.is_overfull(space, cell))
    }
}

fn area(space: &Space, cell: Placed) -> i32 {
    space.object(cell.mover).width * i32::from(cell.spot.span)
}
