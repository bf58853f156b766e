//! The circuit as an acyclic graph whose wires are as slow as they are long.
//!
//! A wire runs from a net's driver to each of its sinks, and its delay is their Manhattan
//! distance. A register is two nodes, so that paths end at its inputs and start at its outputs,
//! and a sliced cell is one node for each slice.
//! Nodes are numbered in reverse postorder of a depth-first search: the only wires that then run
//! backward are those that close a loop, and they are cut.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use super::states::State;
use crate::design::{Dbu, Design, Direction, Master, MasterPin, NetId, Pin, Placement};
use crate::place::flip::Axis;

/// What libraries call the pin that opens a latch.
const LATCH_PINS: [&str; 4] = ["G", "GN", "GATE", "GATE_N"];

/// Wires run from at most this many drivers of a net, which keeps a wide bus linear.
const MOST_DRIVERS: usize = 16;

fn is_clock(pin: &MasterPin) -> bool {
    let opens_latch = || LATCH_PINS.iter().any(|name| pin.name.eq_ignore_ascii_case(name));
    pin.direction != Direction::Output && (pin.carries_clock() || opens_latch())
}

/// How signals pass through a master.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passage {
    /// From every input to every output.
    Open,
    /// Not at all.
    Register,
    /// Only between pins whose names end in the same number.
    Sliced,
}

impl Passage {
    /// A master with a clock pin is a register.
    pub fn of(master: &Master) -> Self {
        if master.pins.iter().any(is_clock) { Self::Register } else { Self::Open }
    }
}

/// The number in which a name such as `q[12]` or `d3` ends; empty if there is none.
fn slice_of(name: &str) -> &str {
    let name = name.trim_end_matches([']', '>', ')', '\\']);
    &name[name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..]
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// `None` for a port.
    pub cell: Option<usize>,
    pub delay: Dbu,
}

impl Node {
    pub fn state(self, states: &[State]) -> State {
        self.cell.map_or(0, |cell| states[cell])
    }
}

#[derive(Clone, Copy, Debug)]
pub struct End {
    pub node: usize,
    /// For each axis, the place when kept and when flipped.
    pub places: [[Dbu; 2]; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Wire {
    pub from: End,
    pub to: End,
    net: NetId,
}

impl Wire {
    pub fn span(&self, axis: usize, from_flips: usize, to_flips: usize) -> Dbu {
        (self.from.places[axis][from_flips] - self.to.places[axis][to_flips]).abs()
    }

    pub fn length(&self, from: State, to: State) -> Dbu {
        let (from, to) = (usize::from(from), usize::from(to));
        self.span(0, from & 1, to & 1) + self.span(1, from >> 1, to >> 1)
    }
}

pub struct Circuit {
    pub nodes: Vec<Node>,
    /// Each runs to a later node; they are sorted by the node they leave.
    pub wires: Vec<Wire>,
    /// The nets in which a combinational loop was cut.
    pub cut: Vec<NetId>,
}

/// The longest delays around each node.
pub struct Timing {
    /// From the start of a path to the node's inputs.
    pub before: Vec<Dbu>,
    /// From the node's inputs to the end of a path.
    pub after: Vec<Dbu>,
}

impl Timing {
    pub fn through(&self, node: usize) -> Dbu {
        self.before[node] + self.after[node]
    }

    pub fn longest(&self) -> Dbu {
        self.after.iter().copied().max().unwrap_or(0)
    }
}

impl Circuit {
    /// `passages` has one item for each master.
    pub fn new(
        design: &Design,
        placement: &Placement,
        passages: &[Passage],
        cell_delay: Dbu,
    ) -> Self {
        let mut circuit = Self { nodes: Vec::new(), wires: Vec::new(), cut: Vec::new() };
        let mut known = FxHashMap::default();
        let mut node_of = |circuit: &mut Self, pin: Pin, drives: bool| {
            let (ends_paths, slice) = match passages[design.cells[pin.cell].master.index()] {
                Passage::Open => (false, ""),
                Passage::Register => (!drives, ""),
                Passage::Sliced => (false, slice_of(&design.master_pin(pin).name)),
            };
            let add = || {
                circuit.add_node(Some(pin.cell.index()), if ends_paths { 0 } else { cell_delay })
            };
            *known.entry((pin.cell, ends_paths, slice)).or_insert_with(add)
        };
        for (net, _) in design.netlist.nets.entries().filter(|(_, net)| !net.is_clock) {
            let (drivers, sinks) = circuit.ends(design, placement, net, &mut node_of);
            for &from in drivers.iter().take(MOST_DRIVERS) {
                circuit.wires.extend(sinks.iter().map(|&to| Wire { from, to, net }));
            }
        }
        circuit.order();
        circuit
    }

    fn add_node(&mut self, cell: Option<usize>, delay: Dbu) -> usize {
        self.nodes.push(Node { cell, delay });
        self.nodes.len() - 1
    }

    /// A net's drivers and sinks. If nothing else drives it, its first two-way pin does.
    fn ends(
        &mut self,
        design: &Design,
        placement: &Placement,
        net: NetId,
        node_of: &mut impl FnMut(&mut Self, Pin, bool) -> usize,
    ) -> (Vec<End>, Vec<End>) {
        let (ports, pins) = (design.netlist.ports(net), design.netlist.pins(net));
        let mut undriven = !ports.iter().any(|port| port.direction == Direction::Input)
            && !pins.iter().any(|&pin| design.master_pin(pin).direction == Direction::Output);
        let mut drives = |direction, driving| {
            direction == driving || (direction == Direction::Both && std::mem::take(&mut undriven))
        };
        let mut ends = [Vec::new(), Vec::new()];
        for port in ports {
            let role = usize::from(drives(port.direction, Direction::Input));
            for &point in &port.points {
                let places = Axis::BOTH.map(|axis| [axis.of(point); 2]);
                ends[role].push(End { node: self.add_node(None, 0), places });
            }
        }
        for &pin in pins.iter().filter(|&&pin| !is_clock(design.master_pin(pin))) {
            let role = usize::from(drives(design.master_pin(pin).direction, Direction::Output));
            let places = Axis::BOTH.map(|axis| axis.pin_places(design, pin, placement[pin.cell]));
            ends[role].push(End { node: node_of(self, pin, role == 1), places });
        }
        let [sinks, drivers] = ends;
        (drivers, sinks)
    }

    /// Renumbers the nodes along the flow of signals and cuts the loops.
    fn order(&mut self) {
        let mut graph = DiGraph::<(), ()>::new();
        self.nodes.iter().for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(self.wires.iter().map(|w| (w.from.node as u32, w.to.node as u32)));
        let (mut search, mut order) = (DfsPostOrder::empty(&graph), Vec::new());
        // Starting where paths start cuts a loop at the wire that feeds back.
        for start in graph.externals(petgraph::Incoming).chain(graph.node_indices()) {
            search.move_to(start);
            order.extend(std::iter::from_fn(|| search.next(&graph)).map(NodeIndex::index));
        }
        order.reverse();
        let mut numbers = vec![0; order.len()];
        order.iter().enumerate().for_each(|(number, &node)| numbers[node] = number);
        self.nodes = order.iter().map(|&node| self.nodes[node]).collect();
        self.wires.retain_mut(|wire| {
            (wire.from.node, wire.to.node) = (numbers[wire.from.node], numbers[wire.to.node]);
            self.cut.extend((wire.from.node >= wire.to.node).then_some(wire.net));
            wire.from.node < wire.to.node
        });
        self.cut.dedup();
        self.wires.sort_by_key(|wire| wire.from.node);
    }

    /// The longest delays if each wire has the given `length`.
    pub fn timing_with(&self, length: impl Fn(&Wire) -> Dbu) -> Timing {
        let mut before = vec![0; self.nodes.len()];
        let mut after: Vec<Dbu> = self.nodes.iter().map(|node| node.delay).collect();
        let delays: Vec<Dbu> = self.wires.iter().map(|w| after[w.from.node] + length(w)).collect();
        for (wire, delay) in self.wires.iter().zip(&delays) {
            before[wire.to.node] = Dbu::max(before[wire.to.node], before[wire.from.node] + delay);
        }
        for (wire, delay) in self.wires.iter().zip(&delays).rev() {
            after[wire.from.node] = after[wire.from.node].max(delay + after[wire.to.node]);
        }
        Timing { before, after }
    }

    pub fn length(&self, wire: &Wire, states: &[State]) -> Dbu {
        wire.length(
            self.nodes[wire.from.node].state(states),
            self.nodes[wire.to.node].state(states),
        )
    }

    pub fn timing(&self, states: &[State]) -> Timing {
        self.timing_with(|wire| self.length(wire, states))
    }

    /// The wires of one longest path, in order.
    pub fn longest_path(&self, states: &[State], timing: &Timing) -> Vec<Wire> {
        let next = |node: usize| {
            let first = self.wires.partition_point(|wire| wire.from.node < node);
            let mut leaving = self.wires[first..].iter().take_while(|wire| wire.from.node == node);
            let rest = timing.after[node] - self.nodes[node].delay;
            leaving.find(|w| self.length(w, states) + timing.after[w.to.node] == rest).copied()
        };
        let longest = timing.longest();
        let start = timing.after.iter().position(|&after| after == longest);
        std::iter::successors(start.and_then(next), |wire| next(wire.to.node)).collect()
    }
}
