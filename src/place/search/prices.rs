//! Prices on crowded tiles, which keep the search from buying length with congestion.
//!
//! The peak of a measure of crowding must stay under a target. The Lagrange multiplier of that
//! limit is a price on the tiles that make up the peak, and a controller raises the price while the
//! peak is too high. The guard watches one measure, the routing demand. Relief also watches each
//! direction's demand, pins included, against the tracks that are free for it.

use rayon::prelude::*;

use super::field::Field;
use crate::check::measure::{DemandMap, Spread, Supply, TileGrid, net_box, net_points};
use crate::design::{Dbu, Design, NetId, Placement, Rect};

/// The share of a tile's price that it keeps from one round to the next.
const MEMORY: f64 = 0.65;
/// A tile's price starts at this share below the least demand in the peak.
const RAMP: f64 = 0.1;
/// The least and greatest price, in net weights.
const LEVELS: [f64; 2] = [0.01, 8.0];
const FIRST_LEVEL: f64 = 0.5;
/// By how many percent the price rises for each percent over the target, and falls for each under.
const RISE: f64 = 10.0;
const FALL: f64 = 4.0;
/// A tile counts as having at least this share of the best tile's tracks.
const LEAST_SUPPLY: f64 = 0.25;

/// One measure of crowding and its prices.
#[derive(Clone)]
struct Gauge {
    /// Whether horizontal wire counts, and whether vertical wire does.
    directions: [bool; 2],
    /// The wire of the nets that no mover is on.
    still: Spread,
    /// For each tile, what is added to its wire and what the sum is multiplied by. Empty for none.
    handicaps: Vec<(Dbu, f64)>,
    target: f64,
    /// The price of a tile that is just in the peak, in net weights.
    level: f64,
    /// By what share the last peak was above the target.
    excess: Option<f64>,
    prices: Vec<f64>,
    field: Field,
}

#[derive(Clone)]
pub struct Prices {
    /// The demand that the run started with.
    start: DemandMap,
    gauges: Vec<Gauge>,
}

impl Prices {
    /// Aims at `share` of the peak of `start` and, given `track_share`, at that share of the present
    /// peak of each direction's use of its tracks. Each update is given the boxes of `moving`.
    pub fn new(
        design: &Design,
        placement: &Placement,
        start: &DemandMap,
        moving: &[NetId],
        (share, track_share): (f64, Option<f64>),
    ) -> Self {
        let mut moves = vec![false; design.netlist.nets.len()];
        moving.iter().for_each(|net| moves[net.index()] = true);
        let bounds = |net| net_box(design, placement, net);
        let still = design.netlist.nets.ids().filter(|net| !moves[net.index()]).map(bounds);
        let still: Vec<Rect> = still.filter(|bounds| bounds.half_perimeter() > 0).collect();

        let mut demand = Gauge::new(start.grid(), &still, [true; 2]);
        demand.target = (share * start.peak() as f64).max(1.0);
        let mut gauges = vec![demand];
        if let Some(share) = track_share {
            let moving: Vec<Rect> = moving.iter().copied().map(bounds).collect();
            for mut gauge in Gauge::of_tracks(design, placement, start.grid(), &still) {
                gauge.target = (share * gauge.measure(start, &moving).peak() as f64).max(1.0);
                gauges.push(gauge);
            }
        }
        Self { start: start.clone(), gauges }
    }

    /// Lowers the target of the routing demand by `factor`, and doubles its price.
    pub fn tighten(&mut self, factor: f64) {
        self.gauges[0].target *= factor;
        self.gauges[0].level *= 2.0;
    }

    /// Moves the prices toward the tiles that are crowded with the moving nets in `bounds`.
    pub fn update(&mut self, bounds: &[Rect]) {
        for gauge in &mut self.gauges {
            gauge.reprice(&gauge.measure(&self.start, bounds));
        }
    }

    /// What a net over `bounds` pays for each unit that its left, right, bottom or top moves out.
    pub fn slopes(&self, bounds: Rect) -> [f32; 4] {
        let slopes = self.gauges.iter().map(|gauge| gauge.field.slopes(bounds, gauge.directions));
        slopes.fold([0.0; 4], |sum, slopes| std::array::from_fn(|side| sum[side] + slopes[side]))
    }
}

impl Gauge {
    /// `still_nets` are the boxes of the nets that no mover is on.
    fn new(grid: TileGrid, still_nets: &[Rect], directions: [bool; 2]) -> Self {
        let mut still = Spread::new(grid);
        still_nets.iter().for_each(|&net| DemandMap::add_wire(&mut still, net, directions));
        let prices = vec![0.0; grid.tiles()];
        let field = Field::new(grid, &prices);
        Self {
            directions,
            still,
            handicaps: Vec::new(),
            target: 1.0,
            level: FIRST_LEVEL,
            excess: None,
            prices,
            field,
        }
    }

    /// For each direction, its wire and the pins against the tracks that are free for it.
    fn of_tracks(
        design: &Design,
        placement: &Placement,
        grid: TileGrid,
        still_nets: &[Rect],
    ) -> [Self; 2] {
        // Reaching a pin takes about half a row of track in each direction.
        let (mut pins, access) = (vec![0; grid.tiles()], design.row_height() / 2);
        for point in design.netlist.nets.ids().flat_map(|net| net_points(design, placement, net)) {
            pins[grid.tile_at(point)] += access;
        }
        let supply = Supply::new(design, placement, grid);
        let sides = [([true, false], supply.horizontal()), ([false, true], supply.vertical())];
        sides.map(|(directions, tracks)| {
            let most = tracks.iter().copied().max().unwrap_or(0).max(1) as f64;
            let scarcity =
                tracks.iter().map(|&tracks| 1.0 / (tracks as f64 / most).max(LEAST_SUPPLY));
            let handicaps = pins.iter().copied().zip(scarcity).collect();
            Self { handicaps, ..Self::new(grid, still_nets, directions) }
        })
    }

    fn measure(&self, like: &DemandMap, bounds: &[Rect]) -> DemandMap {
        // Integer sums are the same however the nets are shared out.
        let share = bounds.len().div_ceil(rayon::current_num_threads().min(8)).max(1024);
        let parts = bounds.par_chunks(share).map(|nets| {
            let mut spread = Spread::new(like.grid());
            nets.iter().for_each(|&net| DemandMap::add_wire(&mut spread, net, self.directions));
            spread
        });
        let moving =
            parts.reduce_with(|a, b| a.merged(&b)).unwrap_or_else(|| Spread::new(like.grid()));
        let wire = like.with(&moving.merged(&self.still));
        if self.handicaps.is_empty() {
            return wire;
        }
        let tiles = wire.values().iter().zip(&self.handicaps);
        like.with_values(
            tiles
                .map(|(wire, (pins, scarcity))| ((wire + pins) as f64 * scarcity) as Dbu)
                .collect(),
        )
    }

    fn reprice(&mut self, crowding: &DemandMap) {
        let worst = crowding.worst_values();
        let peak = worst.iter().sum::<Dbu>() as f64 / worst.len().max(1) as f64;
        let excess = (peak / self.target - 1.0).clamp(-0.05, 0.05);
        // Demand answers a price late, so the level also follows the trend, which damps it.
        let trend = excess - self.excess.replace(excess).unwrap_or(excess);
        let step = if excess > 0.0 { RISE } else { FALL } * excess + RISE * trend;
        self.level = (self.level * libm::exp(step)).clamp(LEVELS[0], LEVELS[1]);
        let per_threshold = 1.0 / worst.iter().min().map_or(1.0, |&least| least as f64);
        for (price, &value) in self.prices.iter_mut().zip(crowding.values()) {
            let share = (1.0 + (value as f64 * per_threshold - 1.0) / RAMP).clamp(0.0, 2.0);
            *price = MEMORY * *price + (1.0 - MEMORY) * self.level * share;
        }
        self.field = Field::new(crowding.grid(), &self.prices);
        log::trace!("peak at {:.3} of its target, priced at {:.2}", peak / self.target, self.level);
    }
}
