//! Prices that hold the peak of routing demand to a share of the input's.
//!
//! The peak of a measure of crowding must stay under a target. The Lagrange multiplier of that
//! limit is a price on the tiles that make up the peak, and a controller raises the price while the
//! peak is too high. The guard watches one measure, the routing demand. Relief also watches each
//! direction's demand, pins included, against the tracks that are free for it.

use rayon::prelude::*;

use super::model::Model;
use super::price_map::PriceMap;
use super::start::Start;
use super::term::Term;
use super::wires::Transform;
use crate::check::measure::{
    DemandMap, LEAST_SUPPLY, Spread, Supply, TileGrid, net_box, net_points, routed_tracks,
};
use crate::design::{Dbu, Rect};
use crate::place::params;
use crate::place::prices::PeakLimit;

/// One measure of crowding and its prices.
#[derive(Clone)]
struct Measure {
    /// Whether horizontal wire counts, and whether vertical wire does.
    directions: [bool; 2],
    /// The wire of the nets that no movable cell is on.
    still: Spread,
    /// For each tile, what is added to its wire and what the sum is multiplied by. Empty for none.
    corrections: Vec<(Dbu, f64)>,
    target: f64,
    /// The price of a tile that is just in the peak, in net weights.
    peak_price: f64,
    /// By what share the last peak was above the target.
    excess: Option<f64>,
    prices: Vec<f64>,
    price_map: PriceMap,
}

#[derive(Clone)]
pub struct Congestion {
    /// The demand of the input.
    input: DemandMap,
    /// Whether a high price rises only slowly.
    pub is_cautious: bool,
    /// The routing demand comes first.
    measures: Vec<Measure>,
}

impl Term for Congestion {
    type PerMove = ();

    fn new(start: &Start, model: &mut Model) -> Option<Self> {
        let (Start { placement, prices, .. }, design) = (start, start.space.design);
        let (PeakLimit { input, share, relieves }, moving) =
            (prices.peak.as_ref()?, &model.wires.nets[..model.nets]);
        let mut moves = vec![false; design.netlist.nets.len()];
        moving.iter().for_each(|net| moves[net.index()] = true);
        let bounds = |net| net_box(design, placement, net);
        let still = design.netlist.nets.ids().filter(|net| !moves[net.index()]).map(bounds);
        let still: Vec<Rect> = still.filter(|bounds| bounds.half_perimeter() > 0).collect();

        let mode = usize::from(*relieves);
        let target = params::PEAK_TARGETS[mode] * (share / params::PEAK_LIMITS[mode]);
        let mut measures = vec![Measure::new(input.grid(), &still, [true; 2])];
        measures[0].target = (target * input.peak() as f64).max(1.0);
        if *relieves {
            let moving: Vec<Rect> = moving.iter().copied().map(bounds).collect();
            measures.extend(Measure::of_tracks(start, input, &still, &moving));
        }
        Some(Self { input: input.clone(), is_cautious: false, measures })
    }

    fn refresh(&mut self, model: &mut Model, cells: &[Transform], _: bool) {
        let bounds = model.bounds(cells);
        for crowding in &mut self.measures {
            crowding.reprice(&crowding.measure(&self.input, &bounds), self.is_cautious);
        }
        model.surcharge(&bounds, |net| {
            let slopes = self.measures.iter().map(|m| m.price_map.slopes(net, m.directions));
            slopes.fold([0.0; 4], |sum, more| std::array::from_fn(|side| sum[side] + more[side]))
        });
    }
}

impl Congestion {
    /// Goes on with the prices and targets of `earlier`, which was for other movable cells.
    pub fn resume(&mut self, earlier: &Self) {
        self.is_cautious = earlier.is_cautious;
        for (own, earlier) in self.measures.iter_mut().zip(&earlier.measures) {
            *own = Measure { still: own.still.clone(), ..earlier.clone() };
        }
    }

    /// Aims lower, and at a higher price, as a result has `excess` times the peak that it may have.
    pub fn tighten(&mut self, excess: f64) {
        self.measures[0].target *= params::TIGHTENED_TARGET / excess;
        self.measures[0].peak_price *= 2.0;
    }
}

impl Measure {
    /// `still_nets` are the boxes of the nets that no movable cell is on.
    fn new(grid: TileGrid, still_nets: &[Rect], directions: [bool; 2]) -> Self {
        let mut still = Spread::new(grid);
        still_nets.iter().for_each(|&net| DemandMap::add_wire(&mut still, net, directions));
        let prices = vec![0.0; grid.tiles()];
        let price_map = PriceMap::new(grid);
        Self {
            directions,
            still,
            corrections: Vec::new(),
            target: 1.0,
            peak_price: params::FIRST_PRICE,
            excess: None,
            prices,
            price_map,
        }
    }

    /// For each direction, its wire against the tracks that are free for it. The wire starts from
    /// the global router's map if there is one, and is else the estimate with that of the pins.
    fn of_tracks(start: &Start, input: &DemandMap, still: &[Rect], moving: &[Rect]) -> [Self; 2] {
        let (design, placement, grid) = (start.space.design, start.placement, input.grid());
        let estimated = design.global_cells.is_empty().then(|| {
            // Reaching a pin takes about half a row of track in each direction.
            let (mut pins, access) = (vec![0; grid.tiles()], design.row_height() / 2);
            let points =
                design.netlist.nets.ids().flat_map(|net| net_points(design, placement, net));
            points.for_each(|point| pins[grid.tile_at(point)] += access);
            (pins, Supply::new(design, placement, grid))
        });
        [0, 1].map(|axis| {
            let mut this = Self::new(grid, still, [axis == 0, axis == 1]);
            this.corrections = if let Some((pins, supply)) = &estimated {
                pins.iter().copied().zip(scarcity(&supply.usable(design, grid, axis))).collect()
            } else {
                let ([taken, tracks], estimate) =
                    (routed_tracks(design, grid, axis), this.measure(input, moving));
                let errors = taken.iter().zip(estimate.values()).map(|(real, guess)| real - guess);
                errors.zip(scarcity(&tracks)).collect()
            };
            let peak = this.measure(input, moving).peak();
            Self { target: (params::TRACK_TARGET * peak as f64).max(1.0), ..this }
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
        if self.corrections.is_empty() {
            return wire;
        }
        let tiles = wire.values().iter().zip(&self.corrections);
        like.with_values(
            tiles
                .map(|(wire, (more, scarcity))| ((wire + more) as f64 * scarcity) as Dbu)
                .collect(),
        )
    }

    fn reprice(&mut self, crowding: &DemandMap, is_cautious: bool) {
        let worst = crowding.worst_values();
        let peak = worst.iter().sum::<Dbu>() as f64 / worst.len().max(1) as f64;
        let excess =
            (peak / self.target - 1.0).clamp(-params::LARGEST_EXCESS, params::LARGEST_EXCESS);
        // Demand answers a price late, so the price also follows the trend, which damps it.
        let trend = excess - self.excess.replace(excess).unwrap_or(excess);
        let is_slow = excess <= 0.0 || is_cautious && self.peak_price >= params::FIRST_PRICE;
        let gain = if is_slow { params::PRICE_FALL } else { params::PRICE_RISE };
        let step = gain * excess + params::PRICE_RISE * trend;
        self.peak_price =
            (self.peak_price * libm::exp(step)).clamp(params::PRICES[0], params::PRICES[1]);
        let per_threshold = 1.0 / worst.iter().min().map_or(1.0, |&least| least as f64);
        for (price, &value) in self.prices.iter_mut().zip(crowding.values()) {
            let share =
                (1.0 + (value as f64 * per_threshold - 1.0) / params::PRICE_RAMP).clamp(0.0, 2.0);
            *price = params::PRICE_MEMORY * *price
                + (1.0 - params::PRICE_MEMORY) * self.peak_price * share;
        }
        self.price_map.renew(&self.prices);
        log::trace!(
            "peak at {:.3} of its target, priced at {:.2}",
            peak / self.target,
            self.peak_price
        );
    }
}

/// For each tile, how many times more track the best tile has.
fn scarcity(tracks: &[Dbu]) -> impl Iterator<Item = f64> {
    let most = tracks.iter().copied().max().unwrap_or(0).max(1) as f64;
    tracks.iter().map(move |&tracks| 1.0 / (tracks as f64 / most).max(LEAST_SUPPLY.into()))
}
