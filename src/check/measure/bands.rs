//! Fills maps of tiles on all threads, each of which takes a band of rows.
//!
//! A band gets the cells or nets that reach it, in their order, so the threads change no sum.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use super::TileGrid;
use crate::design::Dbu;

/// Items that a thread sorts into the bands at once. No more bands are made than such batches.
const BATCH: usize = 2048;
/// Bands for each thread, as they differ in work.
const BANDS_PER_THREAD: usize = 4;
/// Rows in a band at least, or most items would lie in several.
const LEAST_ROWS: usize = 8;

pub struct Band<'a, T> {
    pub rows: Range<usize>,
    index: usize,
    /// By batch, then by band.
    sorted: &'a [Vec<Vec<T>>],
}

impl<T: Copy> Band<'_, T> {
    pub fn items(&self) -> impl Iterator<Item = T> {
        self.sorted.iter().flat_map(|batch| &batch[self.index]).copied()
    }
}

/// `N` maps over `grid`. `item` gives each of `count` items, if it counts, with the lowest and the
/// highest y that it affects. `fill` gets a band, and its part of each map, which is zero.
pub fn fill_in_bands<T: Copy + Send + Sync, const N: usize>(
    grid: TileGrid,
    count: usize,
    item: impl Fn(usize) -> Option<(T, [Dbu; 2])> + Sync,
    fill: impl Fn(Band<T>, [&mut [f32]; N]) + Sync,
) -> [Vec<f32>; N] {
    let batches = count.div_ceil(BATCH);
    let wanted = batches.clamp(1, BANDS_PER_THREAD * rayon::current_num_threads());
    let height = grid.rows.div_ceil(wanted).max(LEAST_ROWS);
    let bands = grid.rows.div_ceil(height);
    let sort = |batch: usize| {
        let mut sorted = vec![Vec::new(); bands];
        for (item, ends) in (batch * BATCH..count.min((batch + 1) * BATCH)).filter_map(&item) {
            let [low, high] = ends.map(|y| grid.row(y).0 / height);
            sorted[low..=high].iter_mut().for_each(|band| band.push(item));
        }
        sorted
    };
    let sorted: Vec<_> = (0..batches).into_par_iter().map(sort).collect();

    let mut maps = [(); N].map(|()| vec![0.0; grid.tiles()]);
    let mut chunks = maps.each_mut().map(|map| map.chunks_mut(height * grid.columns));
    let parts = (0..bands).map(|_| chunks.each_mut().map(|map| map.next().unwrap_or_default()));
    parts.collect_vec().into_par_iter().enumerate().for_each(|(index, parts)| {
        let rows = index * height..grid.rows.min((index + 1) * height);
        fill(Band { rows, index, sorted: &sorted }, parts);
    });
    maps
}
