//! The wires that the search shortens: weighted bounding boxes.
//!
//! Each net is a wire. Cost terms add further wires, and make each side of a net dearer.

use std::ops::Range;

use rayon::prelude::*;

use super::start::Start;
use super::wires::{NetBoxes, Transform};
use crate::design::{Design, IdVec, NetId, Rect};

/// The weight of a typical net, unless another is over [`WEIGHT_RANGE`] times as heavy.
const UNIT: f32 = 256.0;
pub const WEIGHT_RANGE: u32 = 32;
/// The greatest weight that the vector kernel takes.
const HEAVIEST: f64 = UNIT as f64 * WEIGHT_RANGE as f64 - 1.0;

#[derive(Clone)]
pub struct Model {
    /// The nets, then the anchors, then the temporary wires.
    pub wires: NetBoxes,
    /// For each wire, the weights of its left, right, bottom and top.
    pub weights: Vec<[i16; 4]>,
    /// How many wires are nets.
    pub nets: usize,
    /// How many wires are not temporary.
    lasting: usize,
    pub movers: usize,
    /// The weight of a typical net.
    pub unit: f32,
    /// Each net's weight in the design, on that scale.
    pub net_weights: Vec<f32>,
    /// The weight of each wire without prices and surcharges.
    own_weights: Vec<f32>,
    /// What a term adds to each net's box for the time being.
    prices: Vec<f32>,
    is_linked: bool,
}

impl Model {
    pub fn new(&Start { space, placement, prices, .. }: &Start) -> Self {
        let (design, wires) = (space.design, NetBoxes::new(space.design, placement, &space.movers));
        let given = wires.nets.iter().map(|&net| design.netlist.nets[net].weight);
        let typical = typical_weight(given.clone()) as f32;
        let heaviest = given.clone().filter(|&weight| !prices.is_heavy(weight)).max().unwrap_or(1);
        let unit = UNIT * (WEIGHT_RANGE as f32 * typical / heaviest as f32).min(1.0);
        // No net that has a weight is rounded away.
        let scaled = |weight: u32| (weight as f32 * (unit / typical)).max(weight.min(1) as f32);
        let factor = |&net: &_| prices.net_factors.as_ref().map_or(1.0, |factors| factors[net]);
        let net_weights = given.zip(&wires.nets).map(|(weight, net)| scaled(weight) * factor(net));
        let net_weights: Vec<f32> = net_weights.collect();
        let weights = net_weights.iter().map(|&weight| [rounded(weight); 4]).collect();
        let (nets, movers, own_weights) = (wires.count(), space.movers.len(), net_weights.clone());
        let (lasting, prices, is_linked) = (nets, vec![0.0; nets], true);
        Self {
            wires,
            weights,
            nets,
            lasting,
            movers,
            unit,
            net_weights,
            own_weights,
            prices,
            is_linked,
        }
    }

    /// The wires that [`Model::anchor`] added, if any: one for each mover, in order.
    pub fn anchors(&self) -> Range<usize> {
        self.nets..self.lasting
    }

    /// Adds for good the `wires` that tie each mover to its start, each with `weight`.
    pub fn anchor(&mut self, wires: NetBoxes, weight: f32) {
        self.add_temporary(&wires, vec![(weight, 0.0); wires.count()]);
        self.lasting = self.wires.count();
        self.link();
    }

    /// Adds `wires` until [`Model::drop_temporary`], each with a weight and a price.
    /// [`Model::link`] must follow.
    pub fn add_temporary(&mut self, wires: &NetBoxes, weights: Vec<(f32, f32)>) {
        self.wires.append(wires);
        self.own_weights.extend(weights.iter().map(|&(weight, _)| weight));
        self.weights.extend(weights.iter().map(|(weight, price)| [rounded(weight + price); 4]));
        self.is_linked = false;
    }

    pub fn drop_temporary(&mut self) {
        self.is_linked &= self.wires.count() == self.lasting;
        self.wires.truncate(self.lasting);
        self.weights.truncate(self.lasting);
        self.own_weights.truncate(self.lasting);
        self.prices.fill(0.0);
    }

    pub fn link(&mut self) {
        if !std::mem::replace(&mut self.is_linked, true) {
            self.wires = std::mem::take(&mut self.wires).linked(self.movers);
        }
    }

    /// Leaves `share` of the weight of `net` on its own box.
    pub fn keep_on_box(&mut self, net: usize, share: f32) {
        self.own_weights[net] = self.net_weights[net] * share;
        self.add_price(net, 0.0);
    }

    /// Makes `net` dearer until [`Model::drop_temporary`].
    pub fn add_price(&mut self, net: usize, price: f32) {
        self.prices[net] += price;
        self.weights[net] = [rounded(self.own_weights[net] + self.prices[net]); 4];
    }

    /// The wire of each net that has one.
    pub fn wires_of_nets(&self, design: &Design) -> IdVec<NetId, Option<usize>> {
        let mut wires: IdVec<NetId, _> = vec![None; design.netlist.nets.len()].into();
        self.wires.nets[..self.nets].iter().zip(0..).for_each(|(&net, at)| wires[net] = Some(at));
        wires
    }

    /// Takes `share` of the price of `net` off its box, and returns that much.
    pub fn take_price(&mut self, net: usize, share: f32) -> f32 {
        let taken = self.prices[net] * share;
        if taken > 0.0 {
            self.add_price(net, -taken);
        }
        taken
    }

    /// Adds to each side of each net the typical weights that `extra` gives for its box in `bounds`.
    pub fn surcharge(&mut self, bounds: &[Rect], extra: impl Fn(Rect) -> [f32; 4] + Sync) {
        let own = self.own_weights.par_iter().zip(&self.prices).map(|(own, price)| own + price);
        let nets = self.weights.par_iter_mut().zip(own).zip(bounds);
        nets.with_min_len(1024).for_each(|((weights, own), &bounds)| {
            // A side that paid to grow would stretch its net without end.
            *weights = extra(bounds).map(|extra| rounded((own + extra * self.unit).max(own / 4.0)));
        });
    }

    /// The whole cost, prices and surcharges aside.
    pub fn cost(&self, cells: &[Transform]) -> i128 {
        let cost = |wire: usize| {
            i128::from(rounded(self.own_weights[wire]))
                * i128::from(self.wires.bounds(wire, cells).half_perimeter())
        };
        (0..self.wires.count()).into_par_iter().with_min_len(4096).map(cost).sum()
    }

    /// The bounding box of each net.
    pub fn bounds(&self, cells: &[Transform]) -> Vec<Rect> {
        let nets = (0..self.nets).into_par_iter().with_min_len(1024);
        nets.map(|wire| self.wires.bounds(wire, cells)).collect()
    }
}

/// The median of the `weights` above zero.
pub fn typical_weight(weights: impl Iterator<Item = u32>) -> u32 {
    let mut weights: Vec<u32> = weights.filter(|&weight| weight > 0).collect();
    let middle = weights.len() / 2;
    if weights.is_empty() { 1 } else { *weights.select_nth_unstable(middle).1 }
}

fn rounded(weight: f32) -> i16 {
    (f64::from(weight) + 0.5).min(HEAVIEST) as i16
}
