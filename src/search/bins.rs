//! The density cap: how much of each bin the moving cells may cover.
//!
//! A cell counts in the bin under the middle of its bottom edge. A bin may fill up to the cap, or
//! to what it held at the start if that was more, so the start is always allowed.

use std::ops::{Range, RangeInclusive};

use rustc_hash::FxHashMap;

use super::regions::Region;
use super::tune;
use crate::rules::{Layout, Space, Spot};

/// A bin is this many levels high, and about square.
pub const BIN_LEVELS: usize = 8;

pub struct Bins {
    /// In sites.
    pub width: i32,
    /// The share of a bin's free sites that movers may cover.
    cap: f64,
    /// The sites that movers covered at the start, for bins that held any.
    start: FxHashMap<(i32, usize), i32>,
    /// How many cells a cell shares its bin with, on average.
    pub company: f64,
}

impl Bins {
    /// `cap` is a share of the free sites; without one it follows from how full the design is.
    pub fn new(space: &Space, layout: &Layout, cap: Option<f64>) -> Self {
        let width =
            (BIN_LEVELS as i64 * space.grid.level_height() / space.grid.step).clamp(8, 256) as i32;
        let mut bins = Self { width, cap: 1.0, start: FxHashMap::default(), company: 0.0 };
        let mut counts: FxHashMap<(i32, usize), u32> = FxHashMap::default();
        for (mover, &spot) in (0..).zip(&layout.spots) {
            let bin = bins.of(space, mover, spot);
            *bins.start.entry(bin).or_default() += area(space, mover, spot);
            *counts.entry(bin).or_default() += 1;
        }
        let squares: u64 = counts.values().map(|&count| u64::from(count).pow(2)).sum();
        bins.company = squares as f64 / layout.spots.len().max(1) as f64;
        bins.cap = cap.unwrap_or_else(|| {
            let typical = bins.typical_density(space, layout);
            typical + (1.0 - typical) * tune("DENS", 0.3)
        });
        bins
    }

    /// The density of the bin that the median cell is in, by area.
    fn typical_density(&self, space: &Space, layout: &Layout) -> f64 {
        let density = |(&bin, &load): (_, &i32)| {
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

    pub fn of(&self, space: &Space, mover: u32, spot: Spot) -> (i32, usize) {
        ((spot.x + space.body(mover).width / 2) / self.width, spot.level as usize / BIN_LEVELS)
    }

    /// The first sites at which `mover` stays in its bin, or any if there is no cap.
    pub fn confinement(&self, space: &Space, mover: u32, spot: Spot) -> RangeInclusive<i32> {
        let first = self.of(space, mover, spot).0 * self.width - space.body(mover).width / 2;
        if self.cap < 1.0 { first..=first + self.width - 1 } else { 0..=i32::MAX }
    }

    /// The sites of `bin` that nothing still covers.
    fn free_sites(&self, space: &Space, layout: &Layout, (column, row): (i32, usize)) -> i32 {
        let sites = column * self.width..(column + 1) * self.width;
        let levels = row * BIN_LEVELS..((row + 1) * BIN_LEVELS).min(layout.lanes.len());
        let free = |level| {
            let still = layout
                .pieces(space, level, sites.clone())
                .iter()
                .filter(|p| !space.is_mover(p.body));
            let covered = still
                .map(|p| (p.x + space.body(p.body).width).min(sites.end) - p.x.max(sites.start));
            self.width - covered.sum::<i32>()
        };
        levels.map(free).sum()
    }

    /// For a patch of `region` that spans `sites` and `levels`: each column's bin within a row of
    /// bins, each level's first bin, and the room left in each bin.
    pub fn room(
        &self,
        space: &Space,
        layout: &Layout,
        region: &Region,
        (sites, levels): (Range<i32>, Range<usize>),
    ) -> (Vec<u32>, Vec<u32>, Vec<i32>) {
        let columns = region.sites.start / self.width..(region.sites.end - 1) / self.width + 1;
        let rows = region.levels.start / BIN_LEVELS..(region.levels.end - 1) / BIN_LEVELS + 1;
        let column_of = |site: i32| {
            ((site / self.width).clamp(columns.start, columns.end - 1) - columns.start) as u32
        };
        let row_of = |level: usize| {
            (((level / BIN_LEVELS).clamp(rows.start, rows.end - 1) - rows.start) * columns.len())
                as u32
        };
        let bins = || {
            itertools::iproduct!(rows.clone(), columns.clone()).map(|(row, column)| (column, row))
        };
        let room = |bin: (i32, usize)| {
            if self.cap >= 1.0 {
                return i32::MAX / 2;
            }
            let allowed = (self.cap * f64::from(self.free_sites(space, layout, bin))) as i32;
            let sites = bin.0 * self.width..(bin.0 + 1) * self.width;
            let levels = bin.1 * BIN_LEVELS..((bin.1 + 1) * BIN_LEVELS).min(layout.lanes.len());
            let pieces = levels.flat_map(|level| {
                layout.pieces(space, level, sites.clone()).iter().map(move |p| (level, p.body))
            });
            let load = pieces.filter_map(|(level, mover)| {
                let spot = *layout.spots.get(mover as usize)?;
                (spot.level as usize == level && self.of(space, mover, spot) == bin)
                    .then(|| area(space, mover, spot))
            });
            allowed.max(self.start.get(&bin).copied().unwrap_or(0)) - load.sum::<i32>()
        };
        (sites.map(column_of).collect(), levels.map(row_of).collect(), bins().map(room).collect())
    }
}

fn area(space: &Space, mover: u32, spot: Spot) -> i32 {
    space.body(mover).width * i32::from(spot.span)
}
