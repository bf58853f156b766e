//! Overlapping windows over the chip: one around each tile, which fades out over the next.
//!
//! A point counts in three windows by three, in the shares of a quadratic B-spline. So a sum changes
//! smoothly as a cell moves, and cells cannot hide a clump on a border.

use rayon::prelude::*;

use super::TileGrid;
use crate::design::{Dbu, Point};

/// Cells for each band of windows that a thread sums, and such bands at most, as each looks at all cells.
const BAND_CELLS: usize = 4096;
const MOST_BANDS: usize = 16;

/// The windows around the tiles of `grid`, whose outermost tiles hold nothing of their own.
#[derive(Clone, Copy, Debug)]
pub struct Windows {
    pub grid: TileGrid,
}

/// How a coordinate is shared among three windows in a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spline {
    pub first: usize,
    pub shares: [f32; 3],
}

impl Windows {
    pub fn around(TileGrid { origin, side, columns, rows }: TileGrid) -> Self {
        let origin = Point::new(origin.x - side, origin.y - side);
        Self { grid: TileGrid { origin, side, columns: columns + 2, rows: rows + 2 } }
    }

    /// That of the coordinate `at` along `axis`.
    #[inline]
    pub fn spline(&self, axis: usize, at: Dbu) -> Spline {
        let TileGrid { origin, side, columns, rows } = self.grid;
        let (start, count) = [(origin.x, columns), (origin.y, rows)][axis];
        let tiles = ((at - start) as f32 / side as f32).clamp(1.0, count as f32 - 1.0);
        let tile = (tiles as usize).min(count - 2);
        let [before, after] = [tile as f32 + 1.0 - tiles, tiles - tile as f32].map(|t| t * t / 2.0);
        Spline { first: tile - 1, shares: [before, 1.0 - before - after, after] }
    }

    /// Calls `visit` with each window that has a share of a cell `width` wide around `centre`.
    #[inline]
    pub fn cover(&self, centre: Point, width: Dbu, mut visit: impl FnMut(usize, f32)) {
        let (pieces, up) = (self.pieces(width), self.spline(1, centre.y));
        for piece in 0..pieces {
            let across = self.spline(0, centre.x + width * (2 * piece + 1 - pieces) / (2 * pieces));
            for (row, high) in (up.first..).zip(up.shares) {
                for (column, wide) in (across.first..).zip(across.shares) {
                    visit(row * self.grid.columns + column, high * wide / pieces as f32);
                }
            }
        }
    }

    /// The sums in the windows of `count` cells, each with the centre, the width and the amounts that
    /// `cell` gives. A band of windows adds its cells in their order, so the threads change no sum.
    pub fn sum<const N: usize>(
        &self,
        count: usize,
        cell: impl Fn(usize) -> (Point, Dbu, [f32; N]) + Sync,
    ) -> Vec<[f32; N]> {
        let TileGrid { origin, side, columns, rows } = self.grid;
        let bands = rayon::current_num_threads().min(count / BAND_CELLS).clamp(1, MOST_BANDS);
        let (mut sums, band) = (vec![[0.0; N]; columns * rows], rows.div_ceil(bands));
        sums.par_chunks_mut(band * columns).enumerate().for_each(|(index, sums)| {
            let (first, top) = (index * band, origin.y + rows as Dbu * side);
            let [low, high] = [first, first + band].map(|row| origin.y + row as Dbu * side);
            let is_near =
                |y: Dbu| (low - 3 * side..high + 3 * side).contains(&y.clamp(origin.y, top));
            let near = (0..count).map(&cell).filter(|cell| is_near(cell.0.y) && cell.2 != [0.0; N]);
            for (centre, width, amounts) in near {
                self.cover(centre, width, |window, share| {
                    if let Some(sum) = sums.get_mut(window.wrapping_sub(first * columns)) {
                        *sum = std::array::from_fn(|at| sum[at] + share * amounts[at]);
                    }
                });
            }
        });
        sums
    }

    /// A cell counts at the middles of so many equal pieces, each no wider than a tile.
    #[inline]
    pub fn pieces(&self, width: Dbu) -> Dbu {
        if width <= self.grid.side { 1 } else { (width - 1) / self.grid.side + 1 }
    }

    /// The sums in the windows, from those in the tiles.
    pub fn gather(&self, mut sums: Vec<f32>) -> Vec<f32> {
        for step in [1, self.grid.columns] {
            let sum = |at: usize| sums.get(at).copied().unwrap_or(0.0);
            let around =
                |at: usize| (sum(at.wrapping_sub(step)) + 4.0 * sum(at) + sum(at + step)) / 6.0;
            sums = (0..sums.len()).into_par_iter().with_min_len(1 << 15).map(around).collect();
        }
        sums
    }

    /// The middle of `window`.
    pub fn centre(&self, window: usize) -> Point {
        let TileGrid { origin, side, columns, .. } = self.grid;
        let [x, y] = [window % columns, window / columns].map(|at| at as Dbu * side + side / 2);
        Point::new(origin.x + x, origin.y + y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_sum_exactly_as_one_pass_does() {
        let grid = TileGrid { origin: Point::new(-200, 100), side: 100, columns: 9, rows: 40 };
        let (windows, mut rng) = (Windows::around(grid), fastrand::Rng::with_seed(2));
        // Some lie beyond the grid.
        let cell = |_| {
            (Point::new(rng.i64(-900..1500), rng.i64(-900..5000)), rng.i64(1..400), [rng.f32()])
        };
        let cells: Vec<_> = (0..5 * BAND_CELLS).map(cell).collect();
        let mut expected = vec![[0.0]; windows.grid.tiles()];
        for &(centre, width, [amount]) in &cells {
            windows.cover(centre, width, |window, share| expected[window][0] += share * amount);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        assert_eq!(pool.install(|| windows.sum(cells.len(), |at| cells[at])), expected);
    }

    #[test]
    fn a_cell_counts_once_and_where_it_is() {
        let grid = TileGrid { origin: Point::new(-200, 100), side: 100, columns: 9, rows: 4 };
        let (windows, mut rng) = (Windows::around(grid), fastrand::Rng::with_seed(1));
        for _ in 0..200 {
            let (centre, mut sums) = (Point::new(rng.i64(0..500), rng.i64(100..500)), [0.0; 3]);
            windows.cover(centre, rng.i64(1..400), |window, share| {
                let Point { x, y } = windows.centre(window);
                sums.iter_mut().zip([1, x, y]).for_each(|(sum, v)| *sum += share * v as f32);
            });
            let [whole, x, y] = sums;
            assert!((whole - 1.0).abs() < 1e-4, "{whole}");
            assert!((x - centre.x as f32).abs() + (y - centre.y as f32).abs() < 1.0, "{x} {y}");
        }
    }
}
