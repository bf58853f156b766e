//! Crowding: a price on the track that cells and wires take where little is left.
//!
//! Short wires draw cells with many pins together, until the detailed router has no track left to
//! reach them. So each window of the [`TrackModel`] pays for the square of its use above the easy
//! level. A move of a cell pays the exact change; a net pays the slope under its box, renewed each
//! round. A design that routes easily pays nothing.

use std::ops::RangeInclusive;
use std::sync::Arc;

use itertools::{Itertools, iproduct};
use rayon::prelude::*;

use super::model::Model;
use super::moves::{Move, MoveCost, View};
use super::price_map::PriceMap;
use super::start::Start;
use super::term::{ANYWHERE, Term};
use super::wires::Transform;
use crate::check::measure::{LOWEST_WIRE, Spline, TrackModel, TrackUse};
use crate::design::Point;
use crate::place::params;
use crate::place::prices::TrackPrice;
use crate::place::space::Space;
use crate::place::spot::{Placed, Spot};

#[derive(Clone)]
pub struct Crowding {
    price: TrackPrice,
    scene: Arc<Scene>,
    /// As of the last round.
    used: TrackUse,
    /// What wire along x and along y pays in each window, in net weights. `None` if the congestion
    /// term prices wire instead.
    wire_prices: Option<[Vec<f64>; 2]>,
    /// Those as maps, once any wire has had a price.
    price_maps: Option<[PriceMap; 2]>,
}

/// What stays the same on one grid.
struct Scene {
    /// By the cells and nets that do not move.
    still: TrackUse,
    /// The size and the loads of each mover.
    movers: Vec<(Point, [f32; 2])>,
    /// The pins of each net of the model.
    degrees: Vec<u32>,
}

impl Term for Crowding {
    type PerMove = Loads;

    fn new(start: &Start, model: &mut Model) -> Option<Self> {
        let (Start { space, layout, placement, prices, .. }, design) = (start, start.space.design);
        let (price, nets) = (prices.tracks.clone()?, &model.wires.nets[..model.nets]);
        let mut moves = [design.cells.len(), design.netlist.nets.len()].map(|all| vec![false; all]);
        space.movers.iter().for_each(|cell| moves[0][cell.index()] = true);
        nets.iter().for_each(|net| moves[1][net.index()] = true);
        let still = price.model.measure(
            design,
            placement,
            design.cells.ids().filter(|cell| !moves[0][cell.index()]),
            design.netlist.nets.ids().filter(|net| !moves[1][net.index()]),
        );
        let mover = |&cell| (design.master(cell).size(), price.model.loads[cell]);
        let degree = |&net| design.netlist.degree(net);
        let scene = Arc::new(Scene {
            still,
            movers: space.movers.iter().map(mover).collect(),
            degrees: nets.iter().map(|net| degree(net) as u32).collect(),
        });
        let used = scene.measure(&price.model, model, &Transform::all(space, layout));
        let wire_prices =
            prices.peak.is_none().then(|| [(); 2].map(|()| vec![0.0; used.wire[0].len()]));
        Some(Self { price, scene, used, wire_prices, price_maps: None })
    }

    fn refresh(&mut self, model: &mut Model, cells: &[Transform], _: bool) {
        let tracks = &*self.price.model;
        self.used = self.scene.measure(tracks, model, cells);
        let Some(prices) = &mut self.wire_prices else { return };
        let renew = |(axis, prices): (usize, &mut Vec<f64>)| {
            let windows = prices.par_iter_mut().enumerate().with_min_len(1 << 14);
            let are_priced = windows.map(|(window, price)| {
                let share = LOWEST_WIRE * tracks.lowest[axis][window] / tracks.all[axis][window];
                let slope = f64::from(self.price.slope(self.used.lowest(axis, window)) * share);
                let is_priced = *price > 0.0 || slope > 0.0;
                *price = params::PRICE_MEMORY * *price + (1.0 - params::PRICE_MEMORY) * slope;
                *price *= f64::from(*price > params::LEAST_WIRE_PRICE);
                is_priced
            });
            are_priced.reduce(|| false, |a, b| a | b)
        };
        if prices.iter_mut().enumerate().map(renew).fold(false, |a, b| a | b) {
            let new = || [(); 2].map(|()| PriceMap::new(tracks.windows.grid));
            let [across, up] = self.price_maps.get_or_insert_with(new);
            rayon::join(|| across.renew(&prices[0]), || up.renew(&prices[1]));
            model.surcharge(&model.bounds(cells), |net| {
                let (a, b) = (across.slopes(net, [true, false]), up.slopes(net, [false, true]));
                std::array::from_fn(|side| a[side] + b[side])
            });
        }
    }

    fn cost(&self, model: &Model, cells: &[Transform]) -> i128 {
        let used = self.scene.measure(&self.price.model, model, cells);
        (self.price.cost(&used) * f64::from(model.unit)) as i128
    }

    fn per_move(&self, view: &View) -> Option<Loads> {
        let (tracks, grid) = (&*self.price.model, view.space.grid);
        let spline = |axis, at| tracks.windows.spline(axis, at);
        let across = view.outer_sites.clone().map(|site| spline(0, grid.x(site) + grid.step / 2));
        let up =
            grid.rows[view.outer_rows.clone()].iter().map(|row| spline(1, row.y + row.height / 2));
        let (across, up) = (across.collect_vec(), up.collect_vec());
        let [columns, rows] = [&across, &up].map(|all| all[0].first..all[all.len() - 1].first + 3);
        let all = iproduct!(rows.clone(), columns.clone());
        let windows =
            all.map(|(row, column)| row * tracks.windows.grid.columns + column).collect_vec();
        windows.iter().any(|&window| self.is_near_limit(window)).then_some(())?;

        // Lengths of track are counted in small parts of a tile's side.
        let part = tracks.windows.grid.side as f32 / LENGTH_PARTS;
        let window = |window: usize| {
            [0, 1].map(|axis| {
                let free = tracks.lowest[axis][window] / part;
                let excess = (self.used.lowest(axis, window) - self.price.easy) * free;
                let stiffness = params::TRACK_PRICE * view.wire_cost * part / (2.0 * free);
                Sheet {
                    excess: excess as i32,
                    steepest: (params::STEEPEST_EXCESS * free) as i32,
                    stiffness,
                }
            })
        };
        let whole = |spline: &Spline, first: usize, stride: usize| {
            let [before, _, after] =
                spline.shares.map(|share| (share * SHARES as f32).round() as i32);
            ((spline.first - first) * stride, [before, SHARES - before - after, after])
        };
        let cell = |&mover: &u32| {
            let (size, loads) = self.scene.movers[mover as usize];
            let pieces = tracks.windows.pieces(size.x) as i32;
            (
                pieces,
                loads.map(|load| (load / part / (pieces * SHARES * SHARES) as f32).round() as i32),
            )
        };
        Some(Loads {
            of_site: across.iter().map(|spline| whole(spline, columns.start, 1)).collect(),
            of_row: up.iter().map(|spline| whole(spline, rows.start, columns.len())).collect(),
            stride: columns.len(),
            cells: view.movers.iter().map(cell).collect(),
            windows: windows.into_iter().map(window).collect(),
        })
    }

    /// The row programme would close the gaps that the price has opened.
    fn confine(&self, space: &Space, cell: Placed) -> RangeInclusive<i32> {
        let (centre, mut is_priced) = (Transform::of(space, cell).centre(), false);
        self.price.model.windows.cover(centre, space.master(cell.mover).width, |window, _| {
            is_priced |= self.used.fullest(window) > self.price.easy;
        });
        if is_priced { cell.spot.x..=cell.spot.x } else { ANYWHERE }
    }
}

impl Crowding {
    fn is_near_limit(&self, window: usize) -> bool {
        self.used.fullest(window) > params::WATCHED_USE * self.price.easy
    }

    /// The share of the area around a point that cells like those now there may cover, before the
    /// price outweighs their wires. `None` if no place is near that. The analytic step goes by it.
    pub fn densest(&self, cells: &[Transform]) -> Option<impl Fn(Point) -> f32 + Sync> {
        let (tracks, used, still) = (&*self.price.model, &self.used, &self.scene.still);
        let (grid, most) =
            (tracks.windows.grid, self.price.easy + params::BALANCED_PRICE / params::TRACK_PRICE);
        (0..grid.tiles()).any(|window| used.fullest(window) > self.price.easy).then_some(())?;
        let tile = grid.side as f32 * grid.side as f32;
        let [covered] = tracks.windows.sum(cells.len(), |at| {
            let size = self.scene.movers[at].0;
            (cells[at].centre(), size.x, [size.x as f32 * size.y as f32 / tile])
        });
        Some(move |point| {
            let window = grid.tile_at(point);
            // As the cells thin out, so does their wire.
            let along = |axis: usize| {
                let fixed = still.lowest(axis, window);
                let moving = used.lowest(axis, window) - fixed;
                if moving > 0.0 { covered[window] * (most - fixed) / moving } else { 1.0 }
            };
            if used.fullest(window) > self.price.easy { along(0).min(along(1)) } else { 1.0 }
        })
    }
}

impl Scene {
    fn measure(&self, tracks: &TrackModel, model: &Model, cells: &[Transform]) -> TrackUse {
        let net = |wire| (model.wires.bounds(wire, cells), self.degrees[wire] as usize);
        let mover = |at: usize| (cells[at].centre(), self.movers[at].0.x, self.movers[at].1);
        let (wire, cells) =
            rayon::join(|| tracks.wire(model.nets, net), || tracks.cells(cells.len(), mover));
        let mut used = TrackUse { wire, cells };
        used.add(&self.still);
        used
    }
}

/// The whole shares of a spline add up to this.
const SHARES: i32 = 32;
/// The parts of a tile's side. A cell's load has to be many times the square of [`SHARES`].
const LENGTH_PARTS: f32 = 262_144.0;

/// The lowest layer of one direction in one window.
#[derive(Clone, Copy, PartialEq)]
struct Sheet {
    /// The track in use above the easy level.
    excess: i32,
    /// The excess from which the slope of the cost rises no further.
    steepest: i32,
    /// The cost of the square of the excess.
    stiffness: f32,
}

/// The windows of the model over one window of the search, in whole numbers, so that a move is
/// taken back exactly.
#[derive(PartialEq)]
pub struct Loads {
    /// For each site and each row, its part of the index of its first window, and its shares.
    of_site: Vec<(usize, [i32; 3])>,
    of_row: Vec<(usize, [i32; 3])>,
    stride: usize,
    /// The pieces of each cell, and the loads of one share of one.
    cells: Vec<(i32, [i32; 2])>,
    windows: Vec<[Sheet; 2]>,
}

impl Sheet {
    /// Adds `load`, and returns what that costs.
    #[inline]
    fn add(&mut self, load: i32) -> f32 {
        let before = self.excess.max(0);
        self.excess = self.excess.wrapping_add(load);
        let after = self.excess.max(0);
        let slope = before.min(self.steepest) as f32 + after.min(self.steepest) as f32;
        self.stiffness * slope * (after - before) as f32
    }
}

impl Loads {
    /// Counts a cell at `spot` so many `times` more, and returns what that costs.
    #[inline]
    fn add(&mut self, cell: u32, width: i32, spot: Spot, times: i32) -> f32 {
        let ((pieces, loads), mut cost) = (self.cells[cell as usize], 0.0);
        let (low, highs) = self.of_row[spot.row as usize + usize::from(spot.span / 2)];
        for piece in 0..pieces {
            let (left, wides) =
                self.of_site[(spot.x + width * (2 * piece + 1) / (2 * pieces)) as usize];
            for (row, high) in highs.into_iter().enumerate() {
                let line = &mut self.windows[low + row * self.stride + left..][..3];
                for ([a, b], wide) in line.iter_mut().zip(wides) {
                    let share = times * high * wide;
                    cost +=
                        a.add(share.wrapping_mul(loads[0])) + b.add(share.wrapping_mul(loads[1]));
                }
            }
        }
        cost
    }
}

impl MoveCost for Loads {
    #[inline]
    fn enter(&mut self, Move { cell, width, from, to }: Move) -> i32 {
        if (from.x, from.row) == (to.x, to.row) {
            return 0;
        }
        (self.add(cell, width, from, -1) + self.add(cell, width, to, 1)) as i32
    }
}
