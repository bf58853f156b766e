//! Bins of whole sites and rows, and caps on what the cells in each may add up to.
//!
//! Density, pin density and the windows of the search all use this one tiling. A cell counts in the
//! bin under the middle of its bottom edge.

use std::ops::{Range, RangeInclusive};

use itertools::iproduct;
use rustc_hash::FxHashMap;

use super::moves::{Move, MoveCost, View};
use crate::place::grid::Grid;
use crate::place::params;
use crate::place::params::SELF_CHECK;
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

    /// What is left in the bins of `view` under their `cap`. `None` if none has one.
    pub fn room<const IS_AREA: bool>(
        self,
        view: &View,
        cap: impl Fn(Bin) -> Option<i32>,
        load: impl Fn(Placed) -> i32,
    ) -> Option<Room<IS_AREA>> {
        let (View { space, layout, .. }, height) = (view, self.height());
        let columns = self.column(view.sites.start)..self.column(view.sites.end - 1) + 1;
        let rows = view.rows.start / height..view.rows.end.div_ceil(height);
        let bins =
            iproduct!(rows.clone(), columns.clone()).map(|(row, column)| Bin { column, row });
        let caps: Vec<Option<i32>> = bins.map(cap).collect();
        caps.iter().flatten().next()?;
        let mut left: Vec<i32> = caps.iter().map(|cap| cap.unwrap_or(i32::MAX / 2)).collect();
        let across =
            |column: i32| (column.clamp(columns.start, columns.end - 1) - columns.start) as u32;
        let up = |row: usize| {
            ((row.clamp(rows.start, rows.end - 1) - rows.start) * columns.len()) as u32
        };
        for row in rows.start * height..layout.rows.len().min(rows.end * height) {
            let pieces = layout.pieces(space, row, self.sites(columns.clone())).iter();
            for cell in pieces.filter(|p| space.is_mover(p.object)).map(|p| layout.placed(p.object))
            {
                let bin = self.of(space, cell);
                if cell.spot.row as usize == row && columns.contains(&bin.column) {
                    left[(up(bin.row) + across(bin.column)) as usize] -= load(cell);
                }
            }
        }
        assert!(!SELF_CHECK || left.iter().all(|&left| left >= 0), "a bin is over its cap");
        Some(Room {
            of_site: view.outer_sites.clone().map(|site| across(self.column(site))).collect(),
            of_row: view.outer_rows.clone().map(|row| up(row / height)).collect(),
            loads: view.movers.iter().map(|&mover| load(layout.placed(mover))).collect(),
            left,
        })
    }
}

/// The caps on the bins of one window. `IS_AREA` says that they count sites.
#[derive(PartialEq)]
pub struct Room<const IS_AREA: bool> {
    /// Each site's bin within a row of bins, and each row's first bin.
    of_site: Vec<u32>,
    of_row: Vec<u32>,
    /// What each cell of the window counts for.
    loads: Vec<i32>,
    /// How much more each bin may take.
    left: Vec<i32>,
}

impl<const IS_AREA: bool> Room<IS_AREA> {
    #[inline]
    fn bin(&self, [site, row]: [i32; 2]) -> usize {
        (self.of_row[row as usize] + self.of_site[site as usize]) as usize
    }
}

impl<const IS_AREA: bool> MoveCost for Room<IS_AREA> {
    #[inline]
    fn may_carry(&self, from: [i32; 2], to: [i32; 2], sites: i32) -> bool {
        !IS_AREA || {
            let (from, to) = (self.bin(from), self.bin(to));
            (from == to) | (self.left[to] >= sites) & (self.left[from] >= -sites)
        }
    }

    #[inline]
    fn enter(&mut self, Move { cell, width, from, to }: Move) {
        let (from, to) = (self.bin(from.middle(width)), self.bin(to.middle(width)));
        self.left[from] += self.loads[cell as usize];
        self.left[to] -= self.loads[cell as usize];
    }

    #[inline]
    fn price(&self, step: Move) -> Option<i32> {
        (self.left[self.bin(step.to.middle(step.width))] >= 0).then_some(0)
    }
}
