//! States the wirelength along one axis as a [`Problem`].
//!
//! Whatever the flips, a side of a net's box lies at least as far out as the inner of each pin's
//! two places. Only a pin whose outer place lies beyond all of those can move the side, and few
//! do. So two passes over a net leave a handful of pushes, however many pins it has.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use rayon::prelude::*;

use super::Axis;
use super::problem::{Choice, Problem, Push, Terms};
use crate::design::{Dbu, Design, NetId, Placement};

const NETS_PER_TASK: usize = 4096;

/// A pin of a cell that may flip.
#[derive(Clone, Copy)]
struct Swing {
    low: Dbu,
    high: Dbu,
    /// The choice that puts the pin at `high`.
    raises: Choice,
}

/// The problem whose cell `i` is the design's cell `i`. It has no conflicts yet.
pub fn wirelength(design: &Design, placement: &Placement, axis: Axis, free: &[bool]) -> Problem {
    // Integer sums do not depend on the order in which threads add to them.
    let flip_costs: Vec<AtomicI64> = free.iter().map(|_| AtomicI64::new(0)).collect();
    let nets = design.netlist.nets.len();
    let task = |task: usize| {
        let mut builder = Builder {
            design,
            placement,
            axis,
            free,
            flip_costs: &flip_costs,
            swings: Vec::new(),
            side: Vec::new(),
            terms: Terms::default(),
        };
        let first = task * NETS_PER_TASK;
        (first..nets.min(first + NETS_PER_TASK)).for_each(|net| builder.add_net(NetId::new(net)));
        builder.terms
    };
    let parts: Vec<Terms> = (0..nets.div_ceil(NETS_PER_TASK)).into_par_iter().map(task).collect();
    let mut terms = Terms::default();
    parts.into_iter().for_each(|part| terms.append(&part));
    let flip_costs = flip_costs.into_iter().map(AtomicI64::into_inner).collect();
    Problem { flip_costs, terms, conflicts: Vec::new() }
}

struct Builder<'a> {
    design: &'a Design,
    placement: &'a Placement,
    axis: Axis,
    free: &'a [bool],
    flip_costs: &'a [AtomicI64],
    swings: Vec<Swing>,
    side: Vec<Push>,
    terms: Terms,
}

impl Builder<'_> {
    fn add_net(&mut self, net: NetId) {
        let weight = i64::from(self.design.netlist.nets[net].weight);
        if weight == 0 {
            return;
        }
        let (left, right) = self.gather(net);
        let beyond_right = self.swings.iter().filter(|pin| pin.high > right);
        let push = |choice, length: Dbu| Push { choice, cost: weight * length };
        self.side.extend(beyond_right.map(|pin| push(pin.raises, pin.high - right)));
        self.add_side();
        let beyond_left = self.swings.iter().filter(|pin| pin.low < left);
        self.side.extend(beyond_left.map(|pin| push(!pin.raises, left - pin.low)));
        self.add_side();
    }

    /// Lists the pins that a flip moves. Returns the innermost places of the box's two sides.
    fn gather(&mut self, net: NetId) -> (Dbu, Dbu) {
        let (mut left, mut right) = (Dbu::MAX, Dbu::MIN);
        for point in self.design.netlist.port_points(net) {
            (left, right) = (left.min(self.axis.of(point)), right.max(self.axis.of(point)));
        }
        self.swings.clear();
        for &pin in self.design.netlist.pins(net) {
            let [kept, flipped] = self.axis.pin_places(self.design, pin, self.placement[pin.cell]);
            let flipped = if self.free[pin.cell.index()] { flipped } else { kept };
            let (low, high) = (kept.min(flipped), kept.max(flipped));
            (left, right) = (left.min(high), right.max(low));
            let raises = Choice::new(pin.cell.index(), flipped > kept);
            self.swings.push(Swing { low, high, raises });
        }
        (left, right)
    }

    fn add_side(&mut self) {
        if self.side.len() > 1 {
            merge_pins_of_one_cell(&mut self.side);
        }
        match self.side[..] {
            [] => {}
            [only] => _ = self.flip_costs[only.choice.cell()].fetch_add(only.flip_cost(), Relaxed),
            _ => self.terms.add(self.side.iter().copied()),
        }
        self.side.clear();
    }
}

/// Leaves one push a cell. If both of a cell's choices push, the lesser push is unavoidable.
fn merge_pins_of_one_cell(side: &mut Vec<Push>) {
    side.sort_unstable_by_key(|push| (push.choice, -push.cost));
    side.dedup_by_key(|push| push.choice);
    let both_ways = side.windows(2).filter(|pair| pair[0].choice == !pair[1].choice);
    if let Some(unavoidable) = both_ways.map(|pair| pair[0].cost.min(pair[1].cost)).max() {
        side.retain_mut(|push| {
            push.cost -= unavoidable;
            push.cost > 0
        });
    }
}
