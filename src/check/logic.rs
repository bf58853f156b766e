//! Whether a netlist with other pins, sizes and buffers still computes what it did.
//!
//! Buffers and inverters only pass a signal on. So it does if every other cell, and every port, gets
//! the signals that it got, and if each such cell makes of them what it made.

use itertools::Itertools;

use crate::design::CellId;
use crate::design::{Design, Direction, IdVec, Logic, Logics, NetId, Pin, PinNets, Sizes, Status};

/// The net at the root of a tree of buffers and inverters, and whether an odd number invert.
type Signal = (NetId, bool);

/// One of the two netlists.
struct Side<'a> {
    design: &'a Design,
    logics: &'a Logics,
    nets: PinNets,
    signals: IdVec<NetId, Signal>,
}

/// The name of a cell or a port that has another value in `after`.
pub fn changed_function<'a>(
    before: &'a Design,
    after: &'a Design,
    logics: &Logics,
    sizes: &Sizes,
) -> Option<&'a str> {
    let (old, new) = (Side::new(before, logics), Side::new(after, logics));
    let is_sound = |&cell: &CellId| match (old.has(cell), new.has(cell)) {
        (true, true) => keeps_work(&old, &new, cell, sizes),
        (true, false) => old.is_idle_or_repeater(cell),
        (false, true) => new.is_idle_or_repeater(cell),
        (false, false) => true,
    };
    let changed_nets =
        before.netlist.nets.ids().filter(|&net| old.signals[net] != new.signals[net]);
    let port = changed_nets.flat_map(|net| before.netlist.ports(net)).next();
    let cell = after.cells.ids().find(|cell| !is_sound(cell));
    cell.map(|cell| &after.cell_names[cell]).or(port.map(|port| &*port.name))
}

/// Whether `cell` drives the same nets on both sides, with the same values.
fn keeps_work(old: &Side, new: &Side, cell: CellId, sizes: &Sizes) -> bool {
    let masters = [old, new].map(|side| side.design.cells[cell].master);
    let pins = (0..old.design.master(cell).pins.len() as u32).map(|index| Pin { cell, index });
    let partner = |pin| new.design.same_pin(old.design, pin);
    let is_input = |&pin: &Pin| old.design.master_pin(pin).direction == Direction::Input;
    let keeps_net = |pin| partner(pin).is_some_and(|own| old.nets.at(pin) == new.nets.at(own));
    let keeps_signal = |pin| partner(pin).is_some_and(|own| old.signal(pin) == new.signal(own));
    if !pins.clone().filter(|pin| !is_input(pin)).all(keeps_net) {
        return false;
    }
    if masters[0] == masters[1] && pins.clone().filter(is_input).all(keeps_signal) {
        return true;
    }
    let [Some(was), Some(is)] = masters.map(|master| old.logics[master].as_ref()) else {
        let [was, is] = masters.map(|master| sizes[master].as_ref().map(|size| &size.function));
        return was.is_some() && was == is && pins.filter(is_input).all(keeps_signal);
    };
    let is_gate_input = |pin: &Pin| was.inputs.contains(&pin.index);
    let inputs = [old.inputs(cell, was), new.inputs(cell, is)];
    let variables = inputs.iter().flatten().map(|input| input.0).unique().collect_vec();
    let row = |values: usize, side: usize| {
        let value = |&(source, inverts): &(_, bool)| {
            let place = variables.iter().position(|&known| known == source).unwrap_or_default();
            values >> place & 1 ^ usize::from(inverts)
        };
        inputs[side].iter().rev().fold(0, |row, input| row << 1 | value(input))
    };
    let keeps_output = |(at, &index): (usize, &u32)| {
        let own = partner(Pin { cell, index })
            .and_then(|pin| is.outputs.iter().position(|&i| i == pin.index));
        let agrees = |own: usize, values| {
            was.truth_table[row(values, 0)] >> (2 * at) & 3
                == is.truth_table[row(values, 1)] >> (2 * own) & 3
        };
        own.is_some_and(|own| (0..1 << variables.len()).all(|values| agrees(own, values)))
    };
    pins.filter(|pin| is_input(pin) && !is_gate_input(pin)).all(keeps_signal)
        && was.outputs.iter().enumerate().all(keeps_output)
}

impl<'a> Side<'a> {
    fn new(design: &'a Design, logics: &'a Logics) -> Self {
        let (netlist, nets) = (&design.netlist, PinNets::new(design));
        let upstream = |net| {
            let is_driver = |pin: &&Pin| design.master_pin(**pin).direction != Direction::Input;
            let Pin { cell, .. } =
                *netlist.pins(net).iter().filter(is_driver).exactly_one().ok()?;
            netlist.ports(net).iter().all(|p| p.direction == Direction::Output).then_some(())?;
            let logic = logics[design.cells[cell].master].as_ref()?;
            Some((logic.inverts()?, nets.at(Pin { cell, index: logic.inputs[0] })?))
        };
        let mut below: IdVec<NetId, Vec<_>> = vec![Vec::new(); netlist.nets.len()].into();
        let mut open = Vec::new();
        for net in netlist.nets.ids() {
            match upstream(net) {
                Some((inverts, above)) => below[above].push((net, inverts)),
                None => open.push(net),
            }
        }
        // No root leads to a ring of repeaters, so each net in or after one is a signal of its own.
        let mut signals: IdVec<_, _> = netlist.nets.ids().map(|net| (net, false)).collect();
        while let Some(above) = open.pop() {
            for &(net, inverts) in &below[above] {
                signals[net] = (signals[above].0, signals[above].1 ^ inverts);
                open.push(net);
            }
        }
        Self { design, logics, nets, signals }
    }

    fn has(&self, cell: CellId) -> bool {
        self.design.cells.get(cell.index()).is_some_and(|cell| cell.status != Status::Removed)
    }

    fn signal(&self, pin: Pin) -> Option<Signal> {
        self.nets.at(pin).map(|net| self.signals[net])
    }

    /// Whether it is on no signal net, or only passes a signal on to a net that nothing else drives.
    fn is_idle_or_repeater(&self, cell: CellId) -> bool {
        let logic = self.logics[self.design.cells[cell].master].as_ref();
        let output = logic.and_then(|logic| self.nets.at(Pin { cell, index: logic.outputs[0] }));
        self.nets.of(cell).iter().all(Option::is_none)
            || output.is_some_and(|net| self.signals[net].0 != net)
    }

    /// Where each input's value comes from, and whether it is inverted on the way. A pin that is on no
    /// signal net may have any value, and so is a source itself.
    fn inputs(&self, cell: CellId, logic: &Logic) -> Vec<(Result<NetId, &'a str>, bool)> {
        let source = |pin| match self.signal(pin) {
            Some((root, inverts)) => (Ok(root), inverts),
            None => (Err(&*self.design.master_pin(pin).name), false),
        };
        logic.inputs.iter().map(|&index| source(Pin { cell, index })).collect()
    }
}
