//! Cuts a grid into windows that threads can work on at once.
//!
//! Windows are whole density bins, and keep a rule's reach apart, so nothing that happens in one
//! can make another illegal. Cells on a border rest for the round, and the borders move every
//! round. The cut depends on the seed alone, never on the number of threads.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::place::cost::Bins;
use crate::place::grid::{Grid, WINDOW_SITES};
use crate::place::params;
use crate::place::params::BIN_ROWS;
use crate::place::space::{GridLayout, Space};

/// The owner of a cell that lies in no window.
const RESTING: u32 = u32::MAX - 1;

pub struct Window {
    pub id: u32,
    pub sites: Range<i32>,
    pub rows: Range<usize>,
    /// The movers that lie wholly inside.
    pub movers: Vec<u32>,
}

pub struct Windows {
    /// The largest first, so that threads finish together.
    pub all: Vec<Window>,
    owners: Vec<u32>,
}

impl Windows {
    pub fn cut(
        space: &Space,
        layout: &GridLayout,
        bins: Bins,
        cells_per_bin: f64,
        rng: &mut fastrand::Rng,
    ) -> Self {
        let grid = space.grid;
        let ([least, most], cells) = (params::WINDOW_CELLS, layout.spots.len() as f64);
        // A small design runs pairs side by side instead.
        let cells = if cells < params::SMALL_DESIGN {
            most
        } else {
            (cells / params::WINDOWS).clamp(least, most)
        };
        let side = ((cells / cells_per_bin).sqrt().round() as i32).max(2);
        let width = side.min((WINDOW_SITES << grid.coarseness) / bins.width) * bins.width;
        let shift =
            if grid.sites <= width { 0 } else { rng.i32(0..width / bins.width) * bins.width };
        let bands = bands(grid, side as usize * BIN_ROWS, rng);
        let mut band_of = vec![0; grid.rows.len()];
        for (band, rows) in bands.iter().enumerate() {
            band_of[rows.clone()].fill(band);
        }

        let (mut all, mut ids) = (Vec::new(), FxHashMap::default());
        let mut owners = vec![RESTING; layout.spots.len()];
        for (mover, spot) in (0..).zip(&layout.spots) {
            let (column, band) = ((spot.x + shift) / width, band_of[spot.row as usize]);
            let (start, rows) = (column * width - shift, &bands[band]);
            let sites =
                if start > 0 { start + space.reach } else { 0 }..grid.sites.min(start + width);
            let rows = if rows.start > 0 { rows.start + space.reach_rows } else { 0 }..rows.end;
            let inside = sites.start <= spot.x
                && spot.x + space.object(mover).width <= sites.end
                && rows.start <= spot.rows().start
                && spot.rows().end <= rows.end;
            if inside {
                let id = *ids.entry((column, band)).or_insert_with(|| {
                    all.push(Window { id: all.len() as u32, sites, rows, movers: Vec::new() });
                    all.len() - 1
                });
                all[id].movers.push(mover);
                owners[mover as usize] = id as u32;
            }
        }
        all.sort_by_key(|window| std::cmp::Reverse(window.movers.len()));
        Self { all, owners }
    }

    /// The id of the window that `mover` moves in, or of none.
    #[inline]
    pub fn owner(&self, mover: u32) -> u32 {
        self.owners[mover as usize]
    }
}

/// Cuts the rows into bands of whole bins, at most `height` rows each.
fn bands(grid: &Grid, height: usize, rng: &mut fastrand::Rng) -> Vec<Range<usize>> {
    let (rows, highest) = (&grid.rows, i64::from(WINDOW_SITES << grid.coarseness) * grid.step);
    let fitting = |from: usize, end: usize| {
        let below =
            rows[from..end.min(rows.len())].iter().take_while(|row| row.y - rows[from].y < highest);
        from..from + below.count()
    };
    let mut wanted =
        if rows.len() <= height { height } else { rng.usize(1..=height / BIN_ROWS) * BIN_ROWS };
    let (mut bands, mut start) = (Vec::new(), 0);
    while start < rows.len() {
        let (mut band, bin_end) =
            (fitting(start, start + wanted), rows.len().min(start + BIN_ROWS));
        if band.end < bin_end {
            // A bin has one window at a time. If none can hold all its rows, they take turns.
            let mut parts = vec![band];
            while let Some(from) = parts.last().map(|part| part.end).filter(|&end| end < bin_end) {
                parts.push(fitting(from, bin_end));
            }
            band = parts.swap_remove(rng.usize(..parts.len()));
        } else if band.end < rows.len() {
            band.end -= band.end % BIN_ROWS;
        }
        (start, wanted) = (band.end.next_multiple_of(BIN_ROWS), height);
        bands.push(band);
    }
    bands
}
