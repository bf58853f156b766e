//! The least possible longest path, by a MILP over arrival times.
//!
//! Along one axis a wire's length is a function of two flips, and such a function is the greater
//! of at most two planes, so a wire is at most four rows and needs no column. A path is at least
//! as long as with each wire at its shortest; wires that cannot be on a longer path than the
//! longest of those are left out, and on real designs that is nearly all of them.

use itertools::iproduct;

use super::circuit::{Circuit, Wire};
use super::heuristic::{Oriented, Refinement, refine};
use super::states::{Allowed, FlipProgramme, State};
use crate::design::Dbu;
use crate::place::flip::limits::Limits;

/// The best states found, never worse than flipping nothing, and a delay that none can beat.
pub fn least_max_delay(circuit: &Circuit, allowed: &Allowed, limits: &Limits) -> (Vec<State>, Dbu) {
    let simple = allowed.without_conflicts();
    let Oriented { mut states, delay, proven } =
        refine(circuit, &simple, allowed.at_rest(), Refinement::BothSteps);
    let lengths = |&wire: &Wire| {
        let [from, to] =
            [wire.from, wire.to].map(|end| allowed.states(circuit.nodes[end.node].cell));
        iproduct!(from, to).map(move |(from, to)| wire.length(from, to))
    };
    let least = circuit.timing_with(|wire| lengths(wire).min().unwrap_or(0)).longest();
    if proven || delay == least {
        return (states, delay);
    }
    let longest = |wire: &Wire| lengths(wire).max().unwrap_or(0);
    let worst = circuit.timing_with(longest);
    let may_be_critical = |wire: &&Wire| {
        let start = worst.before[wire.from.node] + circuit.nodes[wire.from.node].delay;
        start + longest(wire) + worst.after[wire.to.node] > least
    };
    let mut model = Model::new(circuit, allowed, least, delay);
    circuit.wires.iter().filter(may_be_critical).for_each(|wire| model.add(wire));
    let rows = model.rows;
    let Some((found, answer)) = model.flips.minimise(|_| limits.nodes(rows)) else {
        return (states, least);
    };
    if circuit.timing(&found).longest() < delay {
        states = found;
    }
    (states, least + answer.whole_bound().clamp(0, (delay - least).into()) as Dbu)
}

struct Model<'a> {
    circuit: &'a Circuit,
    flips: FlipProgramme<'a>,
    /// The column of each node's arrival time.
    arrivals: Vec<Option<usize>>,
    /// The column of what the longest path exceeds `least` by.
    excess: usize,
    least: Dbu,
    rows: usize,
}

impl<'a> Model<'a> {
    fn new(circuit: &'a Circuit, allowed: &'a Allowed, least: Dbu, most: Dbu) -> Self {
        let mut flips = FlipProgramme::new(allowed);
        let excess = flips.programme.column(1.0, (most - least) as f64, true);
        Self { circuit, flips, arrivals: vec![None; circuit.nodes.len()], excess, least, rows: 0 }
    }

    fn arrival(&mut self, node: usize) -> usize {
        *self.arrivals[node].get_or_insert_with(|| {
            let arrival = self.flips.programme.column(0.0, f64::INFINITY, false);
            let least = (self.circuit.nodes[node].delay - self.least) as f64;
            self.flips.programme.at_least([(self.excess, 1.0), (arrival, -1.0)], least);
            arrival
        })
    }

    fn add(&mut self, wire: &Wire) {
        let ends = [wire.from.node, wire.to.node];
        let [from, to] = ends.map(|node| self.arrival(node));
        for planes in iproduct!(planes(wire, 0), planes(wire, 1)).map(<[Plane; 2]>::from) {
            let mut factors = vec![(to, 1.0), (from, -1.0)];
            for (axis, end) in iproduct!(0..2, 0..2) {
                let slope = planes[axis].slopes[end];
                if let Some(cell) = self.circuit.nodes[ends[end]].cell.filter(|_| slope != 0) {
                    factors.push((self.flips.column(cell, axis), -slope as f64));
                }
            }
            let fixed = self.circuit.nodes[ends[0]].delay + planes[0].base + planes[1].base;
            self.flips.programme.at_least(factors, fixed as f64);
            self.rows += 1;
        }
    }
}

/// A length that is linear in the flips of a wire's two ends.
#[derive(Clone, Copy, PartialEq)]
struct Plane {
    base: Dbu,
    slopes: [Dbu; 2],
}

/// The planes whose maximum is the convex hull, from below, of the wire's span along `axis`.
fn planes(wire: &Wire, axis: usize) -> Vec<Plane> {
    let base = wire.span(axis, 0, 0);
    let (from, to) = (wire.span(axis, 1, 0) - base, wire.span(axis, 0, 1) - base);
    let twist = wire.span(axis, 1, 1) - base - from - to;
    let plane = |base, from, to| Plane { base, slopes: [from, to] };
    let mut planes = if twist >= 0 {
        vec![plane(base, from, to), plane(base - twist, from + twist, to + twist)]
    } else {
        vec![plane(base, from + twist, to), plane(base, from, to + twist)]
    };
    planes.dedup();
    planes
}
