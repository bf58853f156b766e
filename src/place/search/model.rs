//! What the search minimises: weighted bounding boxes of nets, of parts of nets, and of leashes.
//!
//! - Each **net** counts with its own weight, each side dearer where it lies in crowded tiles.
//! - A **leash** joins each cell to where it started. It is light, but it means that no cell moves
//!   without a gain, as a repeater otherwise would anywhere along its net.
//! - A bounding box ignores the inner pins of a large net, which a router must reach. So a share
//!   of such a net's weight goes to its **twigs**: the groups of two or three pins that its
//!   spanning tree joins. Their boxes add up to a Steiner tree.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::prices::Prices;
use crate::check::measure::spanning_tree;
use crate::design::{Dbu, Placement, Point, Rect};
use crate::place::rules::Space;
use crate::place::wires::{Frame, Terminal, Wires};

/// The weight of a typical net.
pub const UNIT: i32 = 256;
const HEAVIEST: f64 = 8191.0;
/// Nets of these sizes have twigs. A smaller one is its own Steiner tree.
const BRANCHED: std::ops::RangeInclusive<usize> = 4..=100;

#[derive(Clone)]
pub struct Model {
    /// The nets, then the leashes, then the twigs.
    pub wires: Wires,
    /// For each wire, the weights of its left, right, bottom and top.
    pub weights: Vec<[i16; 4]>,
    /// How many wires are nets.
    pub nets: usize,
    /// How many wires are nets or leashes.
    trunk: usize,
    /// Each net's weight in the design, with a typical one as [`UNIT`].
    net_weights: Vec<f32>,
    /// What its twigs leave of that.
    own_weights: Vec<f32>,
    /// Each net that has twigs, with its pins that stand still.
    branched: Vec<(usize, SmallVec<[Point; 1]>)>,
    twig_share: f32,
}

impl Model {
    /// Cells are leashed to their places in `placement`, with `leash` times a net's weight.
    pub fn new(space: &Space, placement: &Placement, leash: f64, twig_share: f64) -> Self {
        let (design, mut trunk) =
            (space.design, Wires::new(space.design, placement, &space.movers));
        let nets = trunk.count();
        let mut weights: Vec<u32> =
            trunk.nets.iter().map(|&net| design.netlist.nets[net].weight).collect();
        let mut net_weights: Vec<f32> = weights.iter().map(|&weight| weight as f32).collect();
        weights.retain(|&weight| weight > 0);
        let middle = weights.len() / 2;
        let typical = if weights.is_empty() { 1 } else { *weights.select_nth_unstable(middle).1 };
        net_weights.iter_mut().for_each(|weight| *weight *= UNIT as f32 / typical as f32);

        let mut moves = vec![false; design.cells.len()];
        space.movers.iter().for_each(|cell| moves[cell.index()] = true);
        let branched = (0..nets).filter(|_| twig_share > 0.0).filter_map(|wire| {
            let net = trunk.nets[wire];
            let (pins, ports) = (design.netlist.pins(net), || design.netlist.port_points(net));
            let still = pins.iter().filter(|pin| !moves[pin.cell.index()]);
            let still =
                still.map(|&pin| design.pin_position(pin, placement[pin.cell])).chain(ports());
            BRANCHED.contains(&(pins.len() + ports().count())).then(|| (wire, still.collect()))
        });
        let branched: Vec<(usize, _)> = branched.collect();
        if leash > 0.0 {
            trunk.add_leashes(design, placement, &space.movers);
        }
        let weights = vec![[clamped(leash as f32 * UNIT as f32); 4]; trunk.count()];
        let (trunk, wires) = (trunk.count(), trunk.linked(space.movers.len()));
        let own_weights = Vec::new();
        let mut model = Self {
            wires,
            weights,
            nets,
            trunk,
            net_weights,
            own_weights,
            branched,
            twig_share: 0.0,
        };
        model.share_with_twigs(twig_share as f32);
        model
    }

    /// Gives `share` of each branched net's weight to the twigs that grow from now on.
    pub fn share_with_twigs(&mut self, share: f32) {
        (self.own_weights, self.twig_share) = (self.net_weights.clone(), share);
        self.branched.iter().for_each(|&(wire, _)| self.own_weights[wire] *= 1.0 - share);
        for (weights, &own) in self.weights.iter_mut().zip(&self.own_weights) {
            *weights = [clamped(own); 4];
        }
    }

    /// The whole cost, prices aside.
    pub fn cost(&self, frames: &[Frame]) -> i128 {
        let weight =
            |wire: usize| self.own_weights.get(wire).map_or(self.weights[wire][0], |&w| clamped(w));
        let length = |wire| self.wires.bounds(wire, frames).half_perimeter();
        (0..self.wires.count())
            .map(|wire| i128::from(weight(wire)) * i128::from(length(wire)))
            .sum()
    }

    /// The bounding box of each net.
    pub fn bounds(&self, frames: &[Frame]) -> Vec<Rect> {
        let nets = (0..self.nets).into_par_iter().with_min_len(1024);
        nets.map(|wire| self.wires.bounds(wire, frames)).collect()
    }

    /// Finds the twigs again for the cells' present places.
    pub fn regrow(&mut self, frames: &[Frame]) {
        if self.branched.is_empty() {
            return;
        }
        let grown: Vec<(Wires, Vec<[i16; 4]>)> = (self.branched.par_chunks(128))
            .map(|nets| {
                let (mut twigs, mut weights) = (Wires::default(), Vec::new());
                for (wire, still) in nets {
                    self.grow(*wire, still, frames, &mut twigs);
                    weights.resize(
                        twigs.count(),
                        [clamped(self.net_weights[*wire] * self.twig_share); 4],
                    );
                }
                (twigs, weights)
            })
            .collect();
        let mut wires = std::mem::take(&mut self.wires);
        wires.truncate(self.trunk);
        self.weights.truncate(self.trunk);
        for (twigs, weights) in grown {
            wires.append(&twigs);
            self.weights.extend(weights);
        }
        self.wires = wires.linked(frames.len());
    }

    /// Pairs neighbouring edges of the net's spanning tree, those that save most first.
    fn grow(&self, wire: usize, still: &[Point], frames: &[Frame], twigs: &mut Wires) {
        let terminals = self.wires.terminals(wire);
        let moving = terminals.iter().map(|t| frames[t.mover as usize].position(t));
        let points: SmallVec<[Point; 16]> = moving.chain(still.iter().copied()).collect();
        // An edge is named by its child.
        let mut parents: SmallVec<[usize; 16]> = smallvec::smallvec![0; points.len()];
        spanning_tree(&points, |parent, child| parents[child] = parent);
        let length = |edge: usize| points[edge].distance(points[parents[edge]]);
        let mut pairs: SmallVec<[(Dbu, usize, usize, usize); 32]> = SmallVec::new();
        for (edge, &parent) in parents.iter().enumerate().skip(1) {
            let upward = (parent != 0).then(|| (parent, parents[parent]));
            let siblings =
                (1..edge).filter(|&other| parents[other] == parent).map(|other| (other, other));
            for (other, third) in upward.into_iter().chain(siblings) {
                let joined =
                    Rect::around([edge, parent, third].map(|pin| points[pin])).half_perimeter();
                pairs.push((joined - length(edge) - length(other), edge, other, third));
            }
        }
        pairs.sort_unstable();
        let mut add = |pins: &[usize]| {
            let fixed = Rect::around(
                pins.iter().filter(|&&pin| pin >= terminals.len()).map(|&pin| points[pin]),
            );
            let moving = pins.iter().filter_map(|&pin| terminals.get(pin)).copied::<Terminal>();
            twigs.push(self.wires.nets[wire], fixed, moving);
        };
        let mut used = 1_u128;
        for (_, edge, other, third) in pairs {
            if used & (1 << edge | 1 << other) == 0 {
                used |= 1 << edge | 1 << other;
                add(&[edge, parents[edge], third]);
            }
        }
        (1..points.len())
            .filter(|edge| used >> edge & 1 == 0)
            .for_each(|edge| add(&[edge, parents[edge]]));
    }

    /// Sets each net's weights from the prices under its box in `bounds`.
    pub fn reprice(&mut self, bounds: &[Rect], prices: &Prices) {
        let nets =
            self.weights.par_iter_mut().zip(&self.own_weights).zip(bounds).with_min_len(1024);
        nets.for_each(|((weights, own), &bounds)| {
            // A side that paid to grow would stretch its net without end.
            let weigh = |extra: f32| clamped((own + extra * UNIT as f32).max(own / 4.0));
            *weights = prices.slopes(bounds).map(weigh);
        });
    }
}

fn clamped(weight: f32) -> i16 {
    (f64::from(weight) + 0.5).min(HEAVIEST) as i16
}
