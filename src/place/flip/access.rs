//! Pin access as a second reason to flip a cell.
//!
//! A router reaches a pin from the second routing layer. The pin's *ways out* are the tracks of that
//! layer which cross its shapes clear of the cell's obstructions; a flip changes them. Let every pin
//! take one of its ways at random. Near pins of two nets then *conflict* if they take one track,
//! and a pin with few ways is likely to meet a passing wire. Both chances have a price, which
//! concerns at most two cells at a time, as the exact solver needs.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Axis;
use super::problem::{Choice, Problem, Push};
use crate::design::{Dbu, Design, NetId, Pin, Placement, Pose, Rect, UNIT_WEIGHT};
use crate::place::params;

/// The routing level from which pins are reached.
const LEVEL: u8 = 2;

/// One way out of a pin, if its cell takes `choice`.
#[derive(Clone, Copy)]
struct Way {
    track: Dbu,
    /// The stretch of the track over the pin.
    ends: [Dbu; 2],
    net: NetId,
    choice: Choice,
    /// How many ways the pin has.
    of: i64,
}

pub struct Access<'a> {
    design: &'a Design,
    horizontal: bool,
    /// What a certain conflict costs, as a weighted length.
    pub price: i64,
}

impl<'a> Access<'a> {
    /// `None` if the design has no tracks on that layer.
    pub fn new(design: &'a Design) -> Option<Self> {
        let horizontal = design.library.layers.get(usize::from(LEVEL) - 1)?.horizontal;
        design.tracks.iter().find(|t| t.level == LEVEL && t.horizontal == horizontal)?;
        let price = params::CONFLICT_ROWS * design.row_height() as f64 * f64::from(UNIT_WEIGHT);
        Some(Self { design, horizontal, price: price as i64 })
    }

    /// The price of all conflicts that `placement` is expected to have.
    pub fn cost(&self, placement: &Placement) -> i128 {
        let mut sum = 0;
        self.conflicts(placement, Axis::X, |_| false, |_, cost| sum += i128::from(cost));
        sum
    }

    /// Adds that price to `problem`. Returns false if cells in a heap were left out.
    pub fn add_to(
        &self,
        problem: &mut Problem,
        placement: &Placement,
        axis: Axis,
        free: &[bool],
    ) -> bool {
        let mut tables: BTreeMap<[usize; 2], [[i64; 2]; 2]> = BTreeMap::new();
        let may_flip = |cell: usize| free[cell];
        let is_whole = self.conflicts(placement, axis, may_flip, |mut pair, cost| {
            pair.sort_unstable();
            let [a, b] = pair.map(|choice| usize::from(choice.flips()));
            tables.entry(pair.map(Choice::cell)).or_default()[a][b] += cost;
        });
        for ([a, b], [[neither, only_b], [only_a, both]]) in tables {
            if a == b {
                problem.flip_costs[a] += i64::from(free[a]) * (both - neither);
                continue;
            }
            problem.flip_costs[a] += i64::from(free[a]) * (only_a - neither);
            problem.flip_costs[b] += i64::from(free[b]) * (only_b - neither);
            let coupling = both - only_a - only_b + neither;
            if free[a] && free[b] && coupling != 0 {
                // A term costs if either choice is taken, so "both flip" is put as its opposite.
                problem.flip_costs[a] += coupling.max(0);
                let choices = [Choice::new(a, false), Choice::new(b, coupling > 0)];
                problem.terms.add(choices.map(|choice| Push { choice, cost: coupling.abs() }));
            }
        }
        is_whole
    }

    /// Calls `found` with each pair of choices and what it costs; a cell alone is both of its pair.
    fn conflicts(
        &self,
        placement: &Placement,
        axis: Axis,
        may_flip: impl Fn(usize) -> bool,
        mut found: impl FnMut([Choice; 2], i64),
    ) -> bool {
        let (design, mut ways) = (self.design, Vec::new());
        for net in design.netlist.nets.ids() {
            let pins = design.netlist.pins(net).iter();
            for &pin in pins.filter(|&&pin| !design.master_pin(pin).shapes.is_empty()) {
                let (cell, kept) = (pin.cell.index(), placement[pin.cell]);
                let flipped = may_flip(cell).then(|| (true, axis.flip(kept)));
                for (flips, pose) in [(false, kept)].into_iter().chain(flipped) {
                    let (choice, own) = (Choice::new(cell, flips), self.ways(pin, pose));
                    let of = own.len() as i64;
                    found([choice; 2], self.price / (of + 1));
                    ways.extend(own.into_iter().map(|(track, ends)| Way {
                        track,
                        ends,
                        net,
                        choice,
                        of,
                    }));
                }
            }
        }
        ways.sort_unstable_by_key(|way| (way.track, way.ends));
        let (reach, mut is_whole) =
            ((params::CONFLICT_REACH * design.row_height() as f64) as Dbu, true);
        for (at, a) in ways.iter().enumerate() {
            let later = ways[at + 1..].iter().take(params::HEAP_CELLS + 1);
            let near =
                later.take_while(|b| b.track == a.track && b.ends[0] < a.ends[1] + reach).count();
            is_whole &= near <= params::HEAP_CELLS;
            for b in ways[at + 1..][..near].iter().filter(|_| near <= params::HEAP_CELLS) {
                if a.net != b.net && a.choice.cell() != b.choice.cell() {
                    found([a.choice, b.choice], self.price / (a.of * b.of));
                }
            }
        }
        is_whole
    }

    /// Each track that leads out of `pin`, with the stretch of it that lies over the pin.
    fn ways(&self, pin: Pin, pose: Pose) -> Vec<(Dbu, [Dbu; 2])> {
        let master = self.design.master(pin.cell);
        // From here on, x runs along the tracks.
        let placed = |shape| {
            let r = master.shape_at(shape, pose);
            if self.horizontal { r } else { Rect::new(r.y0, r.x0, r.y1, r.x1) }
        };
        let is_blocked = |stretch: Rect| {
            let mut blocks = master.obstructions.iter().filter(|block| block.level == LEVEL);
            blocks.any(|block| placed(block.rect).contains(stretch))
        };
        let shapes = master.pins[pin.index as usize].shapes.iter().map(|shape| placed(shape.rect));
        let crossings =
            shapes.flat_map(|r| self.tracks(r.y0, r.y1).map(move |y| Rect::new(r.x0, y, r.x1, y)));
        let open =
            crossings.filter(|&stretch| !is_blocked(stretch)).sorted_unstable_by_key(|r| r.y0);
        let joined = open.coalesce(|a, b| if a.y0 == b.y0 { Ok(a.union(b)) } else { Err((a, b)) });
        joined.map(|stretch| (stretch.y0, [stretch.x0, stretch.x1])).collect()
    }

    fn tracks(&self, low: Dbu, high: Dbu) -> impl Iterator<Item = Dbu> {
        let runs = self
            .design
            .tracks
            .iter()
            .filter(|t| t.level == LEVEL && t.horizontal == self.horizontal);
        runs.flat_map(move |run| run.within(low..high + 1).take(params::MOST_WAYS))
    }
}
