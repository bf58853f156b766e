//! A price for each tile, and what it makes a net pay for moving a side of its box.
//!
//! A net pays the mean price under its box for each unit of its length. The search sees the slope
//! of that payment along each side, so nets in a hot spot both shrink and drift out of it.

use crate::check::measure::TileGrid;
use crate::design::{Dbu, Rect};
use crate::place::params;

#[derive(Clone)]
pub struct PriceMap {
    grid: TileGrid,
    /// The sum of the prices below and left of each corner of the tiles.
    sums: Vec<f64>,
}

impl PriceMap {
    /// With no price on any tile.
    pub fn new(grid: TileGrid) -> Self {
        Self { grid, sums: vec![0.0; (grid.columns + 1) * (grid.rows + 1)] }
    }

    pub fn renew(&mut self, prices: &[f64]) {
        let (stride, Self { grid, sums }) = (self.grid.columns + 1, self);
        for (row, prices) in prices.chunks(grid.columns).enumerate() {
            let mut left = 0.0;
            for (at, price) in (row * stride + 1..).zip(prices) {
                left += price;
                sums[at + stride] = sums[at] + left;
            }
        }
    }

    /// What a net over `bounds` pays for each unit that its left, right, bottom or top moves out.
    /// `paying` says whether its horizontal wire pays, and whether its vertical wire does.
    pub fn slopes(&self, bounds: Rect, paying: [bool; 2]) -> [f32; 4] {
        let TileGrid { origin, side, columns, rows } = self.grid;
        // Half a tile more on each side smooths the steps between tiles.
        let scale = 1.0 / side as f64;
        let ends = |low: Dbu, high: Dbu, count: usize| {
            [low as f64 * scale - 0.5, high as f64 * scale + 0.5].map(|at| {
                let at = at.clamp(0.0, count as f64);
                let tile = (at as usize).min(count - 1);
                (at, tile, at - tile as f64)
            })
        };
        let xs = ends(bounds.x0 - origin.x, bounds.x1 - origin.x, columns);
        let ys = ends(bounds.y0 - origin.y, bounds.y1 - origin.y, rows);
        // The price summed over the box, and along each of its sides.
        let (mut total, mut edges) = (0.0, [0.0; 4]);
        for (j, &(_, row, dy)) in ys.iter().enumerate() {
            for (i, &(_, column, dx)) in xs.iter().enumerate() {
                let at = row * (columns + 1) + column;
                let (low, high) = (&self.sums[at..at + 2], &self.sums[at + columns + 1..][..2]);
                let rises = [high[0] - low[0], high[1] - low[1]];
                let (left, right) = (low[0] + dy * rises[0], low[1] + dy * rises[1]);
                let (x_sign, y_sign) = ([-1.0, 1.0][i], [-1.0, 1.0][j]);
                total += x_sign * y_sign * (left + dx * (right - left));
                edges[i] += y_sign * (right - left);
                edges[2 + j] += x_sign * (rises[0] + dx * (rises[1] - rises[0]));
            }
        }
        let size = [xs[1].0 - xs[0].0, ys[1].0 - ys[0].0].map(|length| length.max(0.5));
        let per_area = 1.0 / (size[0] * size[1]);
        let paid = Dbu::from(paying[0]) * bounds.width() + Dbu::from(paying[1]) * bounds.height();
        let (mean, length) = (total * per_area, paid as f64 * scale);
        std::array::from_fn(|at| {
            let drift = length * per_area * (edges[at] - mean * size[1 - at / 2]);
            let growth = if paying[at / 2] { mean } else { 0.0 };
            (growth + drift.clamp(-params::STRONGEST_DRIFT, params::STRONGEST_DRIFT)) as f32
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Point;

    #[test]
    fn an_even_price_adds_weight_and_a_rising_one_pushes_downhill() {
        let grid = TileGrid { origin: Point::default(), side: 100, columns: 6, rows: 6 };
        let net = Rect::new(250, 250, 350, 350);
        let mut map = PriceMap::new(grid);
        map.renew(&[0.5; 36]);
        assert_eq!(map.slopes(net, [true, false]), [0.5, 0.5, 0.0, 0.0]);
        // Over the columns priced 2 and 3, two tiles of wire gain half a price for each tile.
        let rising: Vec<f64> = (0..36).map(|tile| f64::from(tile % 6)).collect();
        let inner = Rect::new(251, 251, 349, 349);
        map.renew(&rising);
        let slopes = map.slopes(inner, [true; 2]);
        assert_eq!(slopes.map(|slope| (slope * 10.0).round()), [20.0, 30.0, 25.0, 25.0]);
    }
}
