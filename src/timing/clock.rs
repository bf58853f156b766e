//! Finds the clock nets, and whether a tree of buffers has been built on them.
//!
//! Few files mark them all. But a sink's pin is marked or has a telling name, and from its net the
//! way to the root leads back through buffers and inverters.

use itertools::Itertools;

use crate::design::{CellId, Design, Direction, IdVec, Master, MasterPin, NetId, Pin};

/// Pins on one net beyond which no clock-tree synthesis has been at work, whatever buffer the
/// designer has put before them.
const LARGEST_LEAF: usize = 128;

#[derive(Default)]
pub struct ClockTree {
    pub nets: IdVec<NetId, bool>,
    /// The buffers and inverters that drive a clock net.
    pub buffers: usize,
    /// Whether any of them is there for drive. An inverter with no other before or after it only
    /// gives its sinks the other edge, and is in the netlist long before clock-tree synthesis.
    pub(crate) is_built: bool,
}

impl ClockTree {
    pub fn find(design: &Design) -> Self {
        let (netlist, masters) = (&design.netlist, &design.library.masters);
        let clock_pins: Vec<Vec<bool>> = masters
            .iter()
            .map(|master| master.pins.iter().map(MasterPin::carries_clock).collect())
            .collect();
        let is_sink =
            |pin: &Pin| clock_pins[design.cells[pin.cell].master.index()][pin.index as usize];
        let repeats: Vec<bool> = masters.iter().map(is_repeater).collect();
        let on_repeater = |pin: &&Pin, direction| {
            repeats[design.cells[pin.cell].master.index()]
                && design.master_pin(**pin).direction == direction
        };
        let mut inputs: IdVec<CellId, Option<NetId>> = vec![None; design.cells.len()].into();
        for net in netlist.nets.ids() {
            for pin in netlist.pins(net).iter().filter(|pin| on_repeater(pin, Direction::Input)) {
                inputs[pin.cell] = Some(net);
            }
        }

        let is_marked =
            |&net: &_| netlist.nets[net].is_clock || netlist.pins(net).iter().any(is_sink);
        let mut open: Vec<NetId> = netlist.nets.ids().filter(is_marked).collect();
        let mut tree =
            Self { nets: vec![false; netlist.nets.len()].into(), buffers: 0, is_built: false };
        let mut driven: IdVec<NetId, bool> = vec![false; netlist.nets.len()].into();
        let mut upstream = Vec::new();
        while let Some(net) = open.pop() {
            if !std::mem::replace(&mut tree.nets[net], true) {
                for pin in
                    netlist.pins(net).iter().filter(|pin| on_repeater(pin, Direction::Output))
                {
                    tree.buffers += 1;
                    tree.is_built |= !is_inverter(design.master(pin.cell));
                    driven[net] = true;
                    upstream.extend(inputs[pin.cell]);
                    open.extend(inputs[pin.cell]);
                }
            }
        }
        tree.is_built |= upstream.into_iter().any(|net| driven[net]);
        let sinks =
            || tree.nets.ids().filter(|&net| tree.nets[net]).map(|net| netlist.pins(net).len());
        let (all, unserved) =
            (sinks().sum::<usize>(), sinks().filter(|&pins| pins > LARGEST_LEAF).sum::<usize>());
        tree.is_built &= 2 * unserved <= all;
        tree
    }

    /// `cells` with all others on their clock nets, if there is a tree: a register that moves shifts the
    /// clock of the others on its buffer.
    pub fn with_leaves(&self, design: &Design, mut cells: Vec<CellId>) -> Vec<CellId> {
        cells.sort_unstable();
        let on = |net| design.netlist.pins(net).iter().map(|pin| pin.cell);
        let nets = self.nets.ids().filter(|&net| self.is_built && self.nets[net]);
        let leaves = nets.filter(|&net| on(net).any(|cell| cells.binary_search(&cell).is_ok()));
        leaves.flat_map(on).chain(cells.iter().copied()).sorted_unstable().dedup().collect()
    }

    /// Whether a cell that drives nothing, and has its pins on `nets`, is there to balance the tree.
    pub fn is_dummy_load(&self, master: &Master, nets: &[Option<NetId>]) -> bool {
        self.is_built && is_repeater(master) && nets.iter().flatten().any(|&net| self.nets[net])
    }

    /// The buffers, gates and sinks.
    pub fn cells(&self, design: &Design) -> Vec<CellId> {
        let nets = self.nets.ids().filter(|&net| self.nets[net]);
        let pins = nets.flat_map(|net| design.netlist.pins(net));
        pins.map(|pin| pin.cell).sorted_unstable().dedup().collect()
    }
}

/// LEF gives no function, but libraries name their inverters, or the output pin, alike.
fn is_inverter(repeater: &Master) -> bool {
    let inverts = |pin: &MasterPin| ["ZN", "YN"].contains(&pin.name.to_uppercase().as_str());
    repeater.name.to_uppercase().contains("INV") || repeater.pins.iter().any(inverts)
}

/// Whether the only signal pins of `master` are one input and one output.
fn is_repeater(master: &Master) -> bool {
    use Direction::{Input, Output};
    let signals = master.signal_pins().filter(|pin| pin.direction != Direction::Both);
    matches!(
        signals.map(|pin| pin.direction).collect_tuple(),
        Some((Input, Output) | (Output, Input))
    )
}
