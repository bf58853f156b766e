//! Cuts a grid into regions that threads can work on at once.
//!
//! Regions are whole density bins, and keep a rule's reach apart, so nothing that happens in one
//! can make another illegal. Cells on a border rest for the round, and the borders move every
//! round. The cut depends on the seed alone, never on the number of threads.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::bins::{BIN_LEVELS, Bins};
use crate::place::rules::{Layout, Space};

/// About how many cells a region holds: few enough for a core's own cache.
const CELLS: f64 = 1000.0;
const RESTING: u32 = u32::MAX - 1;

pub struct Region {
    pub id: u32,
    pub sites: Range<i32>,
    pub levels: Range<usize>,
    /// The movers that lie wholly inside.
    pub movers: Vec<u32>,
}

impl Region {
    /// No region is wider or higher than this many sites, so that ticks fit 16 bits.
    pub const MOST_SITES: i32 = 1400;
}

pub struct Regions {
    /// The largest first, so that threads finish together.
    pub all: Vec<Region>,
    owners: Vec<u32>,
}

impl Regions {
    pub fn cut(space: &Space, layout: &Layout, bins: &Bins, rng: &mut fastrand::Rng) -> Self {
        let grid = space.grid;
        let side = ((CELLS / bins.company).sqrt().round() as i32).max(2);
        let width = side.min(Region::MOST_SITES / bins.width) * bins.width;
        let shift =
            if grid.sites <= width { 0 } else { rng.i32(0..width / bins.width) * bins.width };
        let bands = bands(space, side as usize * BIN_LEVELS, rng);
        let mut band_of = vec![0; grid.levels.len()];
        for (band, levels) in bands.iter().enumerate() {
            band_of[levels.clone()].fill(band);
        }

        let (mut all, mut ids) = (Vec::new(), FxHashMap::default());
        let mut owners = vec![RESTING; layout.spots.len()];
        for (mover, spot) in (0..).zip(&layout.spots) {
            let (column, band) = ((spot.x + shift) / width, band_of[spot.level as usize]);
            let (start, levels) = (column * width - shift, &bands[band]);
            let sites =
                if start > 0 { start + space.reach } else { 0 }..grid.sites.min(start + width);
            let levels = if band > 0 { levels.start + space.reach_levels } else { 0 }..levels.end;
            let inside = sites.start <= spot.x
                && spot.x + space.body(mover).width <= sites.end
                && levels.start <= spot.levels().start
                && spot.levels().end <= levels.end;
            if inside {
                let id = *ids.entry((column, band)).or_insert_with(|| {
                    all.push(Region { id: all.len() as u32, sites, levels, movers: Vec::new() });
                    all.len() - 1
                });
                all[id].movers.push(mover);
                owners[mover as usize] = id as u32;
            }
        }
        all.sort_by_key(|region| std::cmp::Reverse(region.movers.len()));
        Self { all, owners }
    }

    /// The id of the region that `mover` moves in, or of none.
    #[inline]
    pub fn owner(&self, mover: u32) -> u32 {
        self.owners[mover as usize]
    }
}

/// Cuts the levels into bands of whole bins, at most `height` levels each.
fn bands(space: &Space, height: usize, rng: &mut fastrand::Rng) -> Vec<Range<usize>> {
    let (levels, highest) = (&space.grid.levels, i64::from(Region::MOST_SITES) * space.grid.step);
    let mut wanted = if levels.len() <= height {
        height
    } else {
        rng.usize(1..=height / BIN_LEVELS) * BIN_LEVELS
    };
    let (mut bands, mut start) = (Vec::new(), 0);
    while start < levels.len() {
        let fitting = levels[start..]
            .iter()
            .take(wanted)
            .take_while(|l| l.y - levels[start].y < highest)
            .count();
        let end = if start + fitting == levels.len() || fitting < BIN_LEVELS {
            start + fitting
        } else {
            start + fitting / BIN_LEVELS * BIN_LEVELS
        };
        bands.push(start..end);
        // Where a gap between rows cuts a bin short, the rest of that bin rests.
        (start, wanted) = (end.next_multiple_of(BIN_LEVELS), height);
    }
    bands
}
