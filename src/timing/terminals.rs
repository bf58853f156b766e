//! One number for each end of each net, be it a cell's pin or a port.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::design::{Design, IdVec, NetId, Pin, Placement, Point, unescaped};

/// A net's terminals are consecutive: its pins, then its ports.
#[derive(Clone, Debug)]
pub struct Terminals {
    of_net: IdVec<NetId, Range<usize>>,
    pub nets: Vec<NetId>,
}

impl Terminals {
    pub fn new(design: &Design) -> Self {
        let (netlist, mut nets) = (&design.netlist, Vec::new());
        let of_net = netlist.nets.ids().map(|net| {
            let first = nets.len();
            nets.resize(first + netlist.pins(net).len() + netlist.ports(net).len(), net);
            first..nets.len()
        });
        Self { of_net: of_net.collect::<Vec<_>>().into(), nets }
    }

    /// A net that was added to the design since has none.
    pub fn of(&self, net: NetId) -> Range<usize> {
        self.of_net.get(net.index()).cloned().unwrap_or(self.nets.len()..self.nets.len())
    }

    /// `None` for a port.
    pub fn pin(&self, design: &Design, terminal: usize) -> Option<Pin> {
        let net = self.nets[terminal];
        design.netlist.pins(net).get(terminal - self.of_net[net].start).copied()
    }

    /// For each terminal of `design`, which these are, the same one among those of an `earlier` netlist.
    pub fn earlier(&self, design: &Design, (earlier, old): (&Design, &Self)) -> Vec<Option<usize>> {
        let pins: FxHashMap<Pin, usize> =
            (0..old.nets.len()).filter_map(|at| Some((old.pin(earlier, at)?, at))).collect();
        let find = |(at, &net): (usize, &NetId)| match self.pin(design, at) {
            Some(pin) => pins.get(&earlier.same_pin(design, pin)?).copied(),
            None => Some(old.of(net).end - (self.of(net).end - at)),
        };
        self.nets.iter().enumerate().map(find).collect()
    }

    /// Where each terminal is. An unplaced port adds no wire, so it has no point.
    pub fn points(&self, design: &Design, placement: &Placement) -> Vec<Option<Point>> {
        let of_net = |net| {
            let at = |&pin: &Pin| Some(design.pin_position(pin, placement[pin.cell]));
            let ports = design.netlist.ports(net).iter().map(|port| port.points.first().copied());
            design.netlist.pins(net).iter().map(at).chain(ports)
        };
        design.netlist.nets.ids().flat_map(of_net).collect()
    }
}

/// Finds terminals by a timer's names: `instance/pin`, or that of a port. Nets cannot go by name,
/// as a hierarchical timer has several for one wire. Backslashes do not count.
pub struct TerminalIndex(FxHashMap<String, usize>);

impl TerminalIndex {
    /// `names` has one for each terminal, in their order.
    pub fn new(names: impl Iterator<Item = String>) -> Self {
        Self(names.map(|name| unescaped(&name).into_owned()).zip(0..).collect())
    }

    /// For a timer that has the design's own names.
    pub fn of(design: &Design) -> Self {
        Self::new(Self::names(design))
    }

    /// The design's own name of each terminal.
    pub fn names(design: &Design) -> impl Iterator<Item = String> {
        design.netlist.nets.ids().flat_map(|net| {
            let name = |&pin: &Pin| {
                format!("{}/{}", &design.cell_names[pin.cell], design.master_pin(pin).name)
            };
            let ports = design.netlist.ports(net).iter().map(|port| port.name.clone());
            design.netlist.pins(net).iter().map(name).chain(ports)
        })
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.0.get(&*unescaped(name)).copied()
    }
}
