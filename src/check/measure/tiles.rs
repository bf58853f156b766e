//! Square tiles over the chip, and sums of rectangles on them.

use crate::design::{Dbu, Design, Placement, Point, Rect};

/// Tiles grow until there are no more than this many, or this many for each cell.
const MOST_TILES: Dbu = 1 << 20;
const MOST_TILES_PER_CELL: Dbu = 8;

/// Square tiles whose borders are multiples of their side, numbered row by row from the bottom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TileGrid {
    pub origin: Point,
    pub side: Dbu,
    pub columns: usize,
    pub rows: usize,
}

impl TileGrid {
    /// Tiles `side_in_rows` rows high over the rows, cells and ports of `design`.
    pub fn over(design: &Design, placement: &Placement, side_in_rows: Dbu) -> Self {
        let rows = design.rows.iter().map(|row| design.row_rect(row));
        let cells = design.cells.ids().map(|cell| design.cell_rect(cell, placement[cell]));
        let ports = design.netlist.nets.ids().flat_map(|net| design.netlist.port_points(net));
        let area = rows.chain(cells).fold(Rect::around(ports), Rect::union);
        let area = if area == Rect::EMPTY { Rect::default() } else { area };
        let most = MOST_TILES.max(MOST_TILES_PER_CELL * design.cells.len() as Dbu);
        let mut side = side_in_rows * design.row_height();
        while (area.width() / side + 2).saturating_mul(area.height() / side + 2) > most {
            side *= 2;
        }
        let floor = |v: Dbu| v.div_euclid(side) * side;
        let origin = Point::new(floor(area.x0), floor(area.y0));
        let count = |length: Dbu| (length / side + 1) as usize;
        Self { origin, side, columns: count(area.x1 - origin.x), rows: count(area.y1 - origin.y) }
    }

    pub fn tiles(&self) -> usize {
        self.columns * self.rows
    }

    /// The column that holds `x`, or the nearest, and how far into it `x` lies.
    #[inline]
    pub fn column(&self, x: Dbu) -> (usize, Dbu) {
        self.locate(x - self.origin.x, self.columns)
    }

    /// The row that holds `y`, or the nearest, and how far into it `y` lies.
    #[inline]
    pub fn row(&self, y: Dbu) -> (usize, Dbu) {
        self.locate(y - self.origin.y, self.rows)
    }

    #[inline]
    fn locate(&self, offset: Dbu, count: usize) -> (usize, Dbu) {
        let index = (offset / self.side).clamp(0, count as Dbu - 1);
        (index as usize, (offset - index * self.side).clamp(0, self.side))
    }

    pub fn tile_at(&self, p: Point) -> usize {
        self.row(p.y).0 * self.columns + self.column(p.x).0
    }
}

/// A sum of rectangles, each with an amount for every unit of its area.
///
/// A rectangle costs the same whatever its size: only its corners are recorded, and one prefix
/// sum at the end spreads them. Sums wrap, so only the final amounts need fit, in any order.
#[derive(Clone)]
pub struct Spread {
    grid: TileGrid,
    corners: Vec<i64>,
}

impl Spread {
    pub fn new(grid: TileGrid) -> Self {
        Self { grid, corners: vec![0; (grid.columns + 1) * (grid.rows + 1)] }
    }

    #[inline]
    pub fn add(&mut self, rect: Rect, per_area: i64) {
        let (side, stride) = (self.grid.side, self.grid.columns + 1);
        let columns = [(self.grid.column(rect.x0), 1), (self.grid.column(rect.x1), -1)];
        for ((row, dy), amount) in
            [(self.grid.row(rect.y0), per_area), (self.grid.row(rect.y1), -per_area)]
        {
            for (line, height) in [(row, side - dy), (row + 1, dy)] {
                for ((column, dx), sign) in columns {
                    let amount = amount.wrapping_mul(height * sign);
                    let pair = &mut self.corners[line * stride + column..][..2];
                    pair[0] = pair[0].wrapping_add(amount.wrapping_mul(side - dx));
                    pair[1] = pair[1].wrapping_add(amount.wrapping_mul(dx));
                }
            }
        }
    }

    pub fn merged(mut self, other: &Self) -> Self {
        for (mine, &theirs) in self.corners.iter_mut().zip(&other.corners) {
            *mine = mine.wrapping_add(theirs);
        }
        self
    }

    /// The amount in each tile.
    pub fn amounts(&self) -> Vec<i64> {
        let mut below = vec![0_i64; self.grid.columns];
        let mut amounts = Vec::with_capacity(self.grid.tiles());
        for line in self.corners.chunks(self.grid.columns + 1).take(self.grid.rows) {
            let mut left = 0_i64;
            for (sum, &corner) in below.iter_mut().zip(line) {
                left = left.wrapping_add(corner);
                *sum = sum.wrapping_add(left);
            }
            amounts.extend_from_slice(&below);
        }
        amounts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spread_amounts_are_the_overlap_areas() {
        let grid = TileGrid { origin: Point::new(-20, -10), side: 10, columns: 5, rows: 4 };
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut spread, mut expected) = (Spread::new(grid), vec![0; grid.tiles()]);
        for _ in 0..200 {
            let rect = Rect::around([0; 2].map(|_| Point::new(rng.i64(-30..40), rng.i64(-20..40))));
            let per_area = rng.i64(1..9);
            spread.add(rect, per_area);
            for (tile, sum) in (0..).zip(&mut expected) {
                let (x, y) = (tile % 5 * 10 - 20, tile / 5 * 10 - 10);
                let common = rect.intersection(Rect::new(x, y, x + 10, y + 10));
                *sum += per_area * common.width().max(0) * common.height().max(0);
            }
        }
        assert_eq!(spread.amounts(), expected);
    }
}
