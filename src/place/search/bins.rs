//! The density cap: how much of each bin the moving cells may cover.
//!
//! A cell counts in the bin under the middle of its bottom edge. A bin may fill up to the cap, or
//! to what it held at the start if that was more, so the start is always allowed.

use std::ops::{Range, RangeInclusive};

use rustc_hash::FxHashMap;

use super::pins::PinCaps;
use super::regions::Region;
use crate::place::rules::{Layout, Space, Spot};

/// A bin is this many levels high, and about square.
pub const BIN_LEVELS: usize = 8;

/// The default cap lets a bin of typical density lose this share of its free sites.
const ROOM_TAKEN: f64 = 0.4;

/// A bin's column and row.
type Bin = (i32, usize);

#[derive(Clone)]
pub struct Bins {
    /// In sites.
    pub width: i32,
    /// The share of a bin's free sites that movers may cover.
    cap: f64,
    /// The sites that movers covered at the start, for bins that held any.
    start: FxHashMap<Bin, i32>,
    /// How many cells a cell shares its bin with, on average.
    pub company: f64,
    /// The finer cap on pins, if the design has tight tiles.
    pub pins: Option<PinCaps>,
}

/// The bins of a region as a patch sees them, or its tiles under the pin cap.
pub struct Room {
    /// Each column's bin within a row of bins, and each level's first bin.
    pub of_column: Vec<u32>,
    pub of_level: Vec<u32>,
    /// How many more sites of each bin the cells may cover, or pins they may bring.
    pub left: Vec<i32>,
}

impl Bins {
    /// `cap` is a share of the free sites; without one it follows from how full the design is.
    pub fn new(space: &Space, layout: &Layout, cap: Option<f64>) -> Self {
        let width =
            (BIN_LEVELS as i64 * space.grid.level_height() / space.grid.step).clamp(8, 256) as i32;
        let mut bins =
            Self { width, cap: 1.0, start: FxHashMap::default(), company: 0.0, pins: None };
        let mut counts: FxHashMap<Bin, u32> = FxHashMap::default();
        for (mover, &spot) in (0..).zip(&layout.spots) {
            let bin = bins.of(space, mover, spot);
            *bins.start.entry(bin).or_default() += area(space, mover, spot);
            *counts.entry(bin).or_default() += 1;
        }
        let squares: u64 = counts.values().map(|&count| u64::from(count).pow(2)).sum();
        bins.company = squares as f64 / layout.spots.len().max(1) as f64;
        bins.cap = cap.unwrap_or_else(|| {
            let typical = bins.typical_density(space, layout);
            typical + (1.0 - typical) * ROOM_TAKEN
        });
        bins
    }

    /// The density of the bin that the median cell is in, by area.
    fn typical_density(&self, space: &Space, layout: &Layout) -> f64 {
        let density = |(&(column, row), &load): (&Bin, &i32)| {
            let free = self.survey(space, layout, column..column + 1, row)[0].0;
            (f64::from(load) / f64::from(free.max(load)), load)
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

    /// The typical distance between neighbouring cells, in rows.
    pub fn pitch(&self) -> f64 {
        (BIN_LEVELS as f64 / self.company.sqrt()).clamp(0.8, 2.5)
    }

    fn of(&self, space: &Space, mover: u32, spot: Spot) -> Bin {
        ((spot.x + space.body(mover).width / 2) / self.width, spot.level as usize / BIN_LEVELS)
    }

    /// The first sites at which `mover` stays under every cap, whatever the other cells do.
    pub fn confinement(&self, space: &Space, mover: u32, spot: Spot) -> RangeInclusive<i32> {
        let first = self.of(space, mover, spot).0 * self.width - space.body(mover).width / 2;
        let bin = if self.cap < 1.0 { first..=first + self.width - 1 } else { 0..=i32::MAX };
        let Some(pins) = &self.pins else { return bin };
        let tiles = pins.confinement(space, mover, spot);
        *bin.start().max(tiles.start())..=*bin.end().min(tiles.end())
    }

    /// For each bin among `columns` of `row`: the sites that nothing still covers, and its load.
    fn survey(
        &self,
        space: &Space,
        layout: &Layout,
        columns: Range<i32>,
        row: usize,
    ) -> Vec<(i32, i32)> {
        let levels = row * BIN_LEVELS..((row + 1) * BIN_LEVELS).min(layout.lanes.len());
        let sites = columns.start * self.width..columns.end * self.width;
        let mut bins = vec![(levels.len() as i32 * self.width, 0); columns.len()];
        for level in levels {
            for piece in layout.pieces(space, level, sites.clone()) {
                if let Some(&spot) = layout.spots.get(piece.body as usize) {
                    let column = self.of(space, piece.body, spot).0;
                    if spot.level as usize == level && columns.contains(&column) {
                        bins[(column - columns.start) as usize].1 += area(space, piece.body, spot);
                    }
                    continue;
                }
                let (mut x, end) = (
                    piece.x.max(sites.start),
                    sites.end.min(piece.x + space.body(piece.body).width),
                );
                while x < end {
                    let next = end.min((x / self.width + 1) * self.width);
                    bins[(x / self.width - columns.start) as usize].0 -= next - x;
                    x = next;
                }
            }
        }
        bins
    }

    /// The bins of `region`, for a patch that spans `sites` and `levels`.
    pub fn room(
        &self,
        space: &Space,
        layout: &Layout,
        region: &Region,
        (sites, levels): (Range<i32>, Range<usize>),
    ) -> Room {
        let columns = region.sites.start / self.width..(region.sites.end - 1) / self.width + 1;
        let rows = region.levels.start / BIN_LEVELS..(region.levels.end - 1) / BIN_LEVELS + 1;
        let column =
            |site: i32| (site / self.width).clamp(columns.start, columns.end - 1) - columns.start;
        let row = |level: usize| (level / BIN_LEVELS).clamp(rows.start, rows.end - 1) - rows.start;
        let mut left = vec![i32::MAX / 2; rows.len() * columns.len()];
        for (row, left) in
            rows.clone().zip(left.chunks_mut(columns.len())).filter(|_| self.cap < 1.0)
        {
            let bins = columns.clone().zip(self.survey(space, layout, columns.clone(), row));
            for (left, (column, (free, load))) in left.iter_mut().zip(bins) {
                let start = self.start.get(&(column, row)).copied().unwrap_or(0);
                *left = start.max((self.cap * f64::from(free)) as i32) - load;
            }
        }
        Room {
            of_column: sites.map(|site| column(site) as u32).collect(),
            of_level: levels.map(|level| (row(level) * columns.len()) as u32).collect(),
            left,
        }
    }
}

fn area(space: &Space, mover: u32, spot: Spot) -> i32 {
    space.body(mover).width * i32::from(spot.span)
}
