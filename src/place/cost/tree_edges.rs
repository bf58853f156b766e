//! Tree edges: a pull on the inner pins of large nets.
//!
//! A bounding box ignores the pins inside it, which a router must still reach. So a share of a
//! large net's weight goes to the edges of its spanning tree. Where two edges meet they count as
//! the one box around their three pins, so the boxes add up to a Steiner tree. A clock that has no
//! buffers yet gets edges however large it is; they draw its sinks into clusters.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::model::Model;
use super::start::Start;
use super::term::Term;
use super::wires::{End, NetBoxes, Transform};
use crate::check::measure::{large_spanning_tree, spanning_tree};
use crate::design::{Dbu, Point, Rect};
use crate::place::params;
use crate::place::settings::Effort;

#[derive(Clone)]
pub struct TreeEdges {
    /// Each net that has tree edges, with its pins that stand still.
    nets: Vec<(usize, SmallVec<[Point; 1]>)>,
    share: f32,
}

impl Term for TreeEdges {
    type PerMove = ();

    fn new(
        &Start { space, placement, settings, prices, .. }: &Start,
        model: &mut Model,
    ) -> Option<Self> {
        (settings.steiner || settings.guard && settings.effort != Effort::Fast).then_some(())?;
        let (design, mut moves) = (space.design, vec![false; space.design.cells.len()]);
        space.movers.iter().for_each(|cell| moves[cell.index()] = true);
        let nets = model.wires.nets[..model.nets].iter().enumerate().filter_map(|(wire, &net)| {
            let (pins, ports) = (design.netlist.pins(net), || design.netlist.port_points(net));
            let still = pins.iter().filter(|pin| !moves[pin.cell.index()]);
            let still = still.map(|&pin| design.pin_position(pin, placement[pin.cell]));
            let is_large = params::TREE_PINS.contains(&(pins.len() + ports().count()));
            let is_clock = prices.unbuilt_clocks.binary_search(&net).is_ok();
            (is_large || is_clock && pins.len() > *params::TREE_PINS.start())
                .then(|| (wire, still.chain(ports()).collect()))
        });
        let mut this = Self { nets: nets.collect(), share: 0.0 };
        this.take_share(model, params::TREE_SHARE);
        (!this.nets.is_empty()).then_some(this)
    }

    fn refresh(&mut self, model: &mut Model, cells: &[Transform], rebuild: bool) {
        if !rebuild {
            return;
        }
        let price_share = self.share.max(params::TREE_PRICE_SHARE);
        let prices = self.nets.iter().map(|&(wire, _)| model.take_price(wire, price_share));
        let prices: Vec<f32> = prices.collect();
        let batches =
            self.nets.par_chunks(128).zip(prices.par_chunks(128)).map(|(nets, prices)| {
                let (mut edges, mut weights) = (NetBoxes::default(), Vec::new());
                for ((wire, still), &price) in nets.iter().zip(prices) {
                    add_edges(&model.wires, *wire, still, cells, &mut edges);
                    weights.resize(edges.count(), (model.net_weights[*wire] * self.share, price));
                }
                (edges, weights)
            });
        for (edges, weights) in batches.collect::<Vec<_>>() {
            model.add_temporary(&edges, weights);
        }
    }
}

impl TreeEdges {
    fn take_share(&mut self, model: &mut Model, share: f32) {
        self.share = share;
        self.nets.iter().for_each(|&(net, _)| model.keep_on_box(net, 1.0 - share));
    }

    /// From here on, the edges carry the whole weight of their nets.
    pub fn replace_boxes(&mut self, model: &mut Model, cells: &[Transform]) {
        model.drop_temporary();
        self.take_share(model, 1.0);
        self.refresh(model, cells, true);
        model.link();
    }
}

/// Pairs neighbouring edges of the net's spanning tree, those that save most first.
fn add_edges(
    nets: &NetBoxes,
    wire: usize,
    still: &[Point],
    cells: &[Transform],
    edges: &mut NetBoxes,
) {
    let terminals = nets.terminals(wire);
    let moving = terminals.iter().map(|t| cells[t.mover as usize].position(t));
    let points: SmallVec<[Point; 16]> = moving.chain(still.iter().copied()).collect();
    let mut add = |pins: &[usize]| {
        let end =
            |&pin: &usize| terminals.get(pin).map_or(End::Still(points[pin]), |&t| End::Moving(t));
        edges.join(nets.nets[wire], pins.iter().map(end));
    };
    if points.len() > *params::TREE_PINS.end() {
        return large_spanning_tree(&points).iter().for_each(|edge| add(edge));
    }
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
