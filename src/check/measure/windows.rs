//! Overlapping windows over the chip: one around each tile, which fades out over the next.
//!
//! A point counts in three windows by three, in the shares of a quadratic B-spline. So a sum changes
//! smoothly as a cell moves, and cells cannot hide a clump on a border.

use rayon::prelude::*;

use super::bands::fill_in_bands;
use super::{Spread, TileGrid};
use crate::design::{Dbu, Point, Rect};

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
    /// `cell` gives.
    pub fn sum<const N: usize>(
        &self,
        count: usize,
        cell: impl Fn(usize) -> (Point, Dbu, [f32; N]) + Sync,
    ) -> [Vec<f32>; N] {
        let reach = 3 * self.grid.side;
        let item = |at| {
            let cell @ (centre, _, amounts) = cell(at);
            (amounts != [0.0; N]).then_some((cell, [centre.y - reach, centre.y + reach]))
        };
        fill_in_bands(self.grid, count, item, |band, mut sums: [_; N]| {
            // Fresh memory that is read before it is written is mapped twice.
            sums.iter_mut().for_each(|sums| sums.fill(0.0));
            let first = band.rows.start * self.grid.columns;
            for (centre, width, amounts) in band.items() {
                self.cover(centre, width, |window, share| {
                    for (sums, amount) in sums.iter_mut().zip(amounts) {
                        if let Some(sum) = sums.get_mut(window.wrapping_sub(first)) {
                            *sum += share * amount;
                        }
                    }
                });
            }
        })
    }

    /// The sums in the windows of `count` rectangles. `area` gives each, if it counts, with its amounts
    /// for a unit of area, which have so many binary `places`.
    pub fn spread<const N: usize>(
        &self,
        count: usize,
        places: u32,
        area: impl Fn(usize) -> Option<(Rect, [i64; N])> + Sync,
    ) -> [Vec<f32>; N] {
        let TileGrid { origin, side, columns, rows } = self.grid;
        let item = |at| area(at).map(|area| (area, [area.0.y0 - side, area.0.y1 + side]));
        fill_in_bands(self.grid, count, item, |band, sums: [_; N]| {
            // The windows of a band take in one more row of tiles on each side.
            let tiles = band.rows.start.saturating_sub(1)..rows.min(band.rows.end + 1);
            let origin = Point::new(origin.x, origin.y + tiles.start as Dbu * side);
            let part = Self { grid: TileGrid { origin, rows: tiles.len(), ..self.grid } };
            for (at, sums) in sums.into_iter().enumerate() {
                let mut spread = Spread::new(part.grid);
                band.items().for_each(|(rect, amounts)| spread.add(rect, amounts[at]));
                let amounts = spread.amounts().into_iter().map(|sum| (sum as u64 >> places) as f32);
                let own = (band.rows.start - tiles.start) * columns;
                sums.copy_from_slice(&part.gather(amounts.collect())[own..][..sums.len()]);
            }
        })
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
        let cells: Vec<_> = (0..20_000).map(cell).collect();
        let mut expected = vec![0.0; windows.grid.tiles()];
        for &(centre, width, [amount]) in &cells {
            windows.cover(centre, width, |window, share| expected[window] += share * amount);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        assert_eq!(pool.install(|| windows.sum(cells.len(), |at| cells[at])), [expected]);
    }

    #[test]
    fn bands_spread_exactly_as_one_pass_does() {
        let grid = TileGrid { origin: Point::new(-200, 100), side: 100, columns: 9, rows: 40 };
        let (windows, mut rng) = (Windows::around(grid), fastrand::Rng::with_seed(3));
        let area = |_| {
            let (x, y, reach) = (rng.i64(-200..500), rng.i64(100..3900), rng.i64(1..200));
            let top = (y + reach * rng.i64(1..20)).min(4100);
            (Rect::new(x, y, x + reach, top), [rng.i64(1..99)])
        };
        let areas: Vec<_> = (0..20_000).map(area).collect();
        let mut whole = Spread::new(windows.grid);
        areas.iter().for_each(|&(rect, [amount])| whole.add(rect, amount));
        let expected =
            windows.gather(whole.amounts().iter().map(|sum| (sum >> 2) as f32).collect());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        assert_eq!(
            pool.install(|| windows.spread(areas.len(), 2, |at| Some(areas[at]))),
            [expected]
        );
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
