//! The square bins of the analytic step, which are also its unit of length.

use crate::design::{Dbu, Point};
use crate::place::grid::Grid;

/// A point or a force, along x and y. Lengths are in bins.
pub type Pair = [f32; 2];

/// Bins on each side of the rows, for the splines of the outermost cells.
const RIM: Dbu = 3;

#[derive(Clone, Copy)]
pub struct Frame {
    origin: Point,
    pub side: Dbu,
    /// The columns and rows of bins: those over the grid, and the rim.
    pub size: [usize; 2],
}

impl Frame {
    pub fn new(grid: &Grid, side: Dbu) -> Self {
        let (bottom, top) = (grid.rows[0].y, grid.rows.iter().map(|row| row.y + row.height).max());
        let size = [grid.x(grid.sites) - grid.origin, top.unwrap_or(bottom) - bottom];
        let origin = Point::new(grid.origin - RIM * side, bottom - RIM * side);
        Self { origin, side, size: size.map(|length| (length / side + 1 + 2 * RIM) as usize) }
    }

    pub fn bins(self, length: Dbu) -> f32 {
        length as f32 / self.side as f32
    }

    pub fn inward(self, at: Point) -> Pair {
        [at.x - self.origin.x, at.y - self.origin.y].map(|length| self.bins(length))
    }

    pub fn outward(self, at: Pair) -> Point {
        let [x, y] = at.map(|bins| (bins * self.side as f32) as Dbu);
        Point::new(self.origin.x + x, self.origin.y + y)
    }

    /// The nearest point that is not on the rim.
    pub fn inside(self, at: Pair) -> Pair {
        [0, 1].map(|axis| at[axis].clamp(RIM as f32, self.size[axis] as f32 - RIM as f32))
    }
}
