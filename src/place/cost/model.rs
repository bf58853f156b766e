//! The wires that the search shortens: weighted bounding boxes.
//!
//! Each net is a wire. Cost terms add further wires, and make each side of a net dearer.

use rayon::prelude::*;

use super::term::Start;
use super::wires::{Transform, Wires};
use crate::design::Rect;

/// The weight of a typical net, unless another is over [`WEIGHT_RANGE`] times as heavy.
const UNIT: f32 = 256.0;
pub const WEIGHT_RANGE: u32 = 32;
/// The greatest weight that the vector kernel takes.
const HEAVIEST: f64 = UNIT as f64 * WEIGHT_RANGE as f64 - 1.0;

#[derive(Clone)]
pub struct Model {
    /// The nets, then the wires that terms added for good, then those that are replaced.
    pub wires: Wires,
    /// For each wire, the weights of its left, right, bottom and top.
    pub weights: Vec<[i16; 4]>,
    /// How many wires are nets.
    pub nets: usize,
    /// How many wires are never replaced.
    lasting: usize,
    movers: usize,
    /// The weight of a typical net.
    pub unit: f32,
    /// Each net's weight in the design, on that scale.
    pub net_weights: Vec<f32>,
    /// The part of it that lies on the net's own box.
    box_weights: Vec<f32>,
}

impl Model {
    pub fn new(&Start { space, placement, settings, .. }: &Start) -> Self {
        let (design, wires) = (space.design, Wires::new(space.design, placement, &space.movers));
        let given = wires.nets.iter().map(|&net| design.netlist.nets[net].weight);
        let typical = typical_weight(given.clone()) as f32;
        let heaviest =
            given.clone().filter(|&weight| !settings.is_heavy(weight)).max().unwrap_or(1);
        let unit = UNIT * (WEIGHT_RANGE as f32 * typical / heaviest as f32).min(1.0);
        // No net that has a weight is rounded away.
        let scaled = |weight: u32| (weight as f32 * (unit / typical)).max(weight.min(1) as f32);
        let net_weights: Vec<f32> = given.map(scaled).collect();
        let weights = net_weights.iter().map(|&weight| [rounded(weight); 4]).collect();
        let (nets, movers, box_weights) = (wires.count(), space.movers.len(), net_weights.clone());
        Self { wires, weights, nets, lasting: nets, movers, unit, net_weights, box_weights }
    }

    /// Adds `wires` for good, each with `weight`.
    pub fn add(&mut self, wires: Wires, weight: f32) {
        let weights = vec![weight; wires.count()];
        self.replace([(wires, weights)]);
        self.lasting = self.wires.count();
    }

    /// Puts batches of wires, with a weight for each wire, in place of those of the last call.
    pub fn replace(&mut self, batches: impl IntoIterator<Item = (Wires, Vec<f32>)>) {
        let mut wires = std::mem::take(&mut self.wires);
        wires.truncate(self.lasting);
        self.weights.truncate(self.lasting);
        for (batch, weights) in batches {
            wires.append(&batch);
            self.weights.extend(weights.into_iter().map(|weight| [rounded(weight); 4]));
        }
        self.wires = wires.linked(self.movers);
    }

    /// Leaves `share` of the weight of `net` on its own box.
    pub fn keep_on_box(&mut self, net: usize, share: f32) {
        self.box_weights[net] = self.net_weights[net] * share;
        self.weights[net] = [rounded(self.box_weights[net]); 4];
    }

    /// Adds to each side of each net the typical weights that `extra` gives for its box in `bounds`.
    pub fn surcharge(&mut self, bounds: &[Rect], extra: impl Fn(Rect) -> [f32; 4] + Sync) {
        let nets = self.weights.par_iter_mut().zip(&self.box_weights).zip(bounds);
        nets.with_min_len(1024).for_each(|((weights, own), &bounds)| {
            // A side that paid to grow would stretch its net without end.
            *weights = extra(bounds).map(|extra| rounded((own + extra * self.unit).max(own / 4.0)));
        });
    }

    /// The whole cost, surcharges aside.
    pub fn cost(&self, cells: &[Transform]) -> i128 {
        let weight =
            |at: usize| self.box_weights.get(at).map_or(self.weights[at][0], |&w| rounded(w));
        let length = |wire| self.wires.bounds(wire, cells).half_perimeter();
        (0..self.wires.count()).map(|at| i128::from(weight(at)) * i128::from(length(at))).sum()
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
