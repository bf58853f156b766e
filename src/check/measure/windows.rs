//! Overlapping windows over the chip: one around each tile, which fades out over the next.
//!
//! A point counts in three windows by three, in the shares of a quadratic B-spline. So a sum changes
//! smoothly as a cell moves, and cells cannot hide a clump on a border.

use super::TileGrid;
use crate::design::{Dbu, Point};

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
            sums = (0..sums.len()).map(around).collect();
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
