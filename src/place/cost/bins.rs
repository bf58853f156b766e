//! Bins of whole sites and rows.
//!
//! Density and the windows of the search use this one tiling. A cell counts in the bin under the
//! middle of its bottom edge.

use std::ops::{Range, RangeInclusive};

use rustc_hash::FxHashMap;

use crate::place::grid::Grid;
use crate::place::params;
use crate::place::space::{GridLayout, Space};
use crate::place::spot::Placed;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bin {
    pub column: i32,
    pub row: usize,
}

#[derive(Clone, Copy)]
pub struct Bins {
    /// The sites across a density bin, which is about square.
    pub width: i32,
    /// How many of these bins lie along each side of a density bin.
    pub parts: i32,
}

impl Bins {
    /// The density bins of `grid`.
    pub fn new(grid: &Grid) -> Self {
        let square = params::BIN_ROWS as i64 * grid.row_height() / grid.step;
        Self { width: square.clamp(8, 256 << grid.coarseness) as i32, parts: 1 }
    }

    fn height(self) -> usize {
        params::BIN_ROWS / self.parts as usize
    }

    fn column(self, site: i32) -> i32 {
        (site * self.parts).div_euclid(self.width)
    }

    /// The sites of the bins in `columns`.
    pub fn sites(self, columns: Range<i32>) -> Range<i32> {
        let first = |column: i32| (column * self.width + self.parts - 1).div_euclid(self.parts);
        first(columns.start)..first(columns.end)
    }

    /// The rows of `grid` in `bin`.
    pub fn rows(self, grid: &Grid, bin: Bin) -> Range<usize> {
        bin.row * self.height()..grid.rows.len().min((bin.row + 1) * self.height())
    }

    pub fn of(self, space: &Space, cell: Placed) -> Bin {
        let [site, row] = cell.spot.middle(space.object(cell.mover).width);
        self.at(site, row as usize)
    }

    pub fn at(self, site: i32, row: usize) -> Bin {
        Bin { column: self.column(site), row: row / self.height() }
    }

    /// The first sites at which a cell `width` sites wide counts in one of `columns`.
    pub fn first_sites(self, columns: Range<i32>, width: i32) -> RangeInclusive<i32> {
        let sites = self.sites(columns);
        sites.start - width / 2..=sites.end - 1 - width / 2
    }

    /// The sum of `load` over the movable cells of each bin that has any.
    pub fn totals(
        self,
        space: &Space,
        layout: &GridLayout,
        load: impl Fn(Placed) -> i32,
    ) -> FxHashMap<Bin, i32> {
        let mut totals = FxHashMap::default();
        for cell in (0..layout.spots.len() as u32)
            .map(|mover| layout.placed(mover))
            .filter(|cell| cell.spot.span > 0)
        {
            *totals.entry(self.of(space, cell)).or_default() += load(cell);
        }
        totals
    }
}
