//! Whether a netlist with swapped pins still computes what it did.
//!
//! It does if every cell, given the old value on each net, puts the old values on its outputs.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::design::{CellId, Design, Direction, Logics, NetId, Pin};

/// The net at the root of a tree of buffers and inverters, how many of those lie between, and how
/// many of them invert. Nets at one depth cannot feed each other, so swapping them makes no loop.
type Signal = (NetId, usize, usize);

/// A cell that computes something else in `after`, which differs from `before` only in its pins.
pub fn changed_function(before: &Design, after: &Design, logics: &Logics) -> Option<CellId> {
    let (old, new) = (nets_of_pins(before), nets_of_pins(after));
    let signal = |net| signal(before, logics, &old, net);
    let is_moved = |pin: &&Pin| old.get(pin) != new.get(pin);
    let moved = old.keys().chain(new.keys()).filter(is_moved).copied().sorted_unstable().dedup();
    let by_cell = moved.collect_vec();
    let is_sound = |pins: &[Pin]| {
        let cell = pins[0].cell;
        let signals = |pin| Some([signal(*old.get(&pin)?), signal(*new.get(&pin)?)]);
        let logic = logics[before.cells[cell].master].as_ref();
        let is_same = |&pin: &Pin| {
            before.master_pin(pin).direction == Direction::Input
                && signals(pin).is_some_and(|[was, is]| was == is)
        };
        let Some(logic) = logic else { return pins.iter().all(is_same) };
        // An input that is on no signal net may have any value.
        let open = |index| [(NetId(u32::MAX), index as usize, 0); 2];
        let inputs =
            logic.inputs.iter().map(|&i| signals(Pin { cell, index: i }).unwrap_or(open(i)));
        let inputs = inputs.collect_vec();
        let variables = inputs.iter().flatten().unique().collect_vec();
        let row = |values: usize, side: usize| {
            let value =
                |signal| variables.iter().position(|&v| v == signal).map(|k| values >> k & 1);
            inputs.iter().rev().fold(0, |row, input| row << 1 | value(&input[side]).unwrap_or(0))
        };
        let keeps = |values| logic.truth_table[row(values, 0)] == logic.truth_table[row(values, 1)];
        pins.iter().all(|&pin| logic.inputs.contains(&pin.index) && signals(pin).is_some())
            && (0..1 << variables.len()).all(keeps)
    };
    by_cell.chunk_by(|a, b| a.cell == b.cell).find(|pins| !is_sound(pins)).map(|pins| pins[0].cell)
}

fn nets_of_pins(design: &Design) -> FxHashMap<Pin, NetId> {
    let netlist = &design.netlist;
    netlist
        .nets
        .ids()
        .flat_map(|net| netlist.pins(net).iter().map(move |&pin| (pin, net)))
        .collect()
}

fn signal(design: &Design, logics: &Logics, nets: &FxHashMap<Pin, NetId>, net: NetId) -> Signal {
    let (mut path, mut inversions) = (vec![net], 0);
    let upstream = |net| {
        let is_driver = |pin: &&Pin| design.master_pin(**pin).direction != Direction::Input;
        let Pin { cell, .. } =
            *design.netlist.pins(net).iter().filter(is_driver).exactly_one().ok()?;
        design.netlist.ports(net).iter().all(|p| p.direction == Direction::Output).then_some(())?;
        let logic = logics[design.cells[cell].master].as_ref()?;
        Some((logic.inverts()?, *nets.get(&Pin { cell, index: logic.inputs[0] })?))
    };
    while let Some((inverts, next)) = upstream(path[path.len() - 1]) {
        if path.contains(&next) {
            return (net, 0, 0);
        }
        path.push(next);
        inversions += usize::from(inverts);
    }
    (path[path.len() - 1], path.len() - 1, inversions % 2)
}
