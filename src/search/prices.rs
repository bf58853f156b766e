//! Prices on crowded tiles, which keep the search from buying length with congestion.
//!
//! The peak routing demand must stay under a target. Its Lagrange multiplier is a price on the
//! tiles that make up the peak, and a controller raises that price while the peak is too high. A
//! net pays the mean price under its box for each unit of its length. The search sees the slope of
//! that payment along each side of the box, so nets in a hot spot both shrink and drift out.

use rayon::prelude::*;

use super::tune;
use crate::cost::{DemandMap, Spread, TileGrid, net_box};
use crate::design::{Design, NetId, Placement, Rect};

pub struct Prices {
    /// The demand that the run started with.
    start: DemandMap,
    /// The nets that no mover is on.
    still: Spread,
    target: f64,
    /// The price of a tile that is in the peak, in net weights.
    level: f64,
    tiles: Vec<f64>,
    /// The sum of the prices below and left of each corner of the tiles.
    sums: Vec<f64>,
    /// The last peak, as a share of the target.
    pub load: f64,
    gain: f64,
    memory: f64,
    ramp: f64,
    force: f64,
}

impl Prices {
    /// Aims at `share` of the peak of `start`. The nets in `moving` are given to each update.
    pub fn new(
        design: &Design,
        placement: &Placement,
        start: &DemandMap,
        moving: &[NetId],
        share: f64,
    ) -> Self {
        let mut moves = vec![false; design.netlist.nets.len()];
        moving.iter().for_each(|net| moves[net.index()] = true);
        let (grid, mut still) = (start.grid(), Spread::new(start.grid()));
        for net in design.netlist.nets.ids().filter(|net| !moves[net.index()]) {
            let bounds = net_box(design, placement, net);
            if bounds.half_perimeter() > 0 {
                DemandMap::add_net(&mut still, bounds);
            }
        }
        Self {
            start: start.clone(),
            still,
            target: (share * start.peak() as f64).max(1.0),
            level: tune("LEVEL", 0.5),
            tiles: vec![0.0; grid.tiles()],
            sums: vec![0.0; (grid.columns + 1) * (grid.rows + 1)],
            load: 1.0,
            gain: tune("GAIN", 10.0),
            memory: tune("MEM", 0.5),
            ramp: tune("RAMP", 0.1),
            force: tune("FORCE", 3.0),
        }
    }

    /// The demand with the moving nets in `bounds`.
    pub fn demand(&self, bounds: &[Rect]) -> DemandMap {
        let share = bounds.len().div_ceil(rayon::current_num_threads().min(8)).max(1024);
        let parts = bounds.par_chunks(share).map(|nets| {
            let mut spread = Spread::new(self.start.grid());
            nets.iter().for_each(|&net| DemandMap::add_net(&mut spread, net));
            spread
        });
        self.start.with(
            &parts
                .reduce_with(|a, b| a.merged(&b))
                .map_or_else(|| self.still.clone(), |s| s.merged(&self.still)),
        )
    }

    /// Moves the prices toward the tiles that are crowded now. While the search is hot all wires
    /// are longer, by the factor `swelling`, and the target is that much higher.
    pub fn update(&mut self, bounds: &[Rect], swelling: f64) {
        let demand = self.demand(bounds);
        let worst = demand.worst_values();
        let peak = worst.iter().sum::<i64>() as f64 / worst.len().max(1) as f64;
        self.load = peak / self.target;
        let excess = (self.load / swelling - 1.0).clamp(-0.05, 0.05);
        self.level =
            (self.level * libm::exp(self.gain * excess)).clamp(0.01, tune("MAXLEVEL", 8.0));
        let threshold = worst.iter().min().map_or(1.0, |&least| least as f64);
        let (grid, stride) = (demand.grid(), demand.grid().columns + 1);
        for (row, (prices, values)) in self
            .tiles
            .chunks_mut(grid.columns)
            .zip(demand.values().chunks(grid.columns))
            .enumerate()
        {
            let mut left = 0.0;
            for (column, (price, &value)) in prices.iter_mut().zip(values).enumerate() {
                let crowding = (1.0 + (value as f64 / threshold - 1.0) / self.ramp).clamp(0.0, 2.0);
                *price = self.memory * *price + (1.0 - self.memory) * self.level * crowding;
                left += *price;
                self.sums[(row + 1) * stride + column + 1] =
                    self.sums[row * stride + column + 1] + left;
            }
        }
        if tune("TRACE", 0.0) > 0.0 {
            eprintln!("   load {:.3} swelling {swelling:.3} level {:.3}", self.load, self.level);
        }
    }

    /// What a net over `bounds` pays for each unit that its left, right, bottom or top moves out.
    pub fn slopes(&self, bounds: Rect) -> [f32; 4] {
        let TileGrid { origin, side, columns, rows } = self.start.grid();
        // Half a tile more on each side smooths the steps between tiles.
        let scale = 1.0 / side as f64;
        let ends = |low: i64, high: i64, count: usize| {
            [low as f64 * scale - 0.5, high as f64 * scale + 0.5].map(|at| {
                let at = at.max(0.0).min(count as f64);
                let tile = (at as usize).min(count - 1);
                (at, tile, at - tile as f64)
            })
        };
        let xs = ends(bounds.x0 - origin.x, bounds.x1 - origin.x, columns);
        let ys = ends(bounds.y0 - origin.y, bounds.y1 - origin.y, rows);
        let (mut total, mut edges) = (0.0, [0.0; 4]);
        for (j, &(_, row, dy)) in ys.iter().enumerate() {
            for (i, &(_, column, dx)) in xs.iter().enumerate() {
                let at = row * (columns + 1) + column;
                let (low, high) = (&self.sums[at..at + 2], &self.sums[at + columns + 1..][..2]);
                let (left, right) =
                    (low[0] + dy * (high[0] - low[0]), low[1] + dy * (high[1] - low[1]));
                let rise = high[0] - low[0] + dx * (high[1] - low[1] - high[0] + low[0]);
                let (x_sign, y_sign) = ([-1.0, 1.0][i], [-1.0, 1.0][j]);
                total += x_sign * y_sign * (left + dx * (right - left));
                edges[i] += y_sign * (right - left);
                edges[2 + j] += x_sign * rise;
            }
        }
        let size = [xs[1].0 - xs[0].0, ys[1].0 - ys[0].0].map(|length| length.max(0.5));
        let (per_area, length) =
            (1.0 / (size[0] * size[1]), bounds.half_perimeter() as f64 * scale);
        let mean = total * per_area;
        std::array::from_fn(|at| {
            let drift = length * per_area * (edges[at] - mean * size[1 - at / 2]);
            (mean + drift.clamp(-self.force, self.force)) as f32
        })
    }
}
