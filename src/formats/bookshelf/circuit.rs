//! A benchmark as its files give it, in their own units.

use std::collections::hash_map::Entry;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::Text;
use crate::design::{Direction, Orientation, Side};
use crate::{Error, Result};

/// An x and a y.
pub type Xy = [f64; 2];

#[derive(Debug, Default)]
pub struct Circuit {
    pub name: String,
    pub nodes: Vec<Node>,
    pub nets: Vec<CircuitNet>,
    pub rows: Vec<CircuitRow>,
    /// The corners of the chip, if the files state them.
    pub outline: Option<[Xy; 2]>,
    pub nodes_file: PathBuf,
    pub nets_file: PathBuf,
    /// The `.pl` that the places came from.
    pub pl: Option<Text>,
    pub notes: Vec<String>,
    by_name: FxHashMap<String, usize>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub name: String,
    /// The module that it is an instance of; empty in Bookshelf.
    pub module: String,
    pub size: Xy,
    pub kind: NodeKind,
    pub place: Option<Place>,
    pub line: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NodeKind {
    /// Belongs in the rows, unless it is too tall for them.
    Cell,
    Block,
    /// A pad or a fixed obstacle.
    Terminal,
    /// A terminal that cells may lie under.
    Overlay,
    /// A pad whose place follows from the outline of the rows.
    Pad(PadSide),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PadSide {
    pub side: Side,
    /// How far along the side, from 0 to 1; pads without it are spread evenly.
    pub along: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    /// The lower left corner of the area covered.
    pub corner: Xy,
    pub orientation: Orientation,
    pub fixed: bool,
    /// Its line in the `.pl`, and where that starts in the file.
    pub entry: Option<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub struct CircuitNet {
    pub name: String,
    /// In units of `UNIT_WEIGHT`.
    pub weight: u32,
    pub pins: Vec<CircuitPin>,
    pub line: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct CircuitPin {
    pub node: usize,
    pub direction: Direction,
    /// From the lower left corner of the upright node.
    pub offset: Xy,
}

#[derive(Clone, Copy, Debug)]
pub struct CircuitRow {
    pub origin: Xy,
    pub height: f64,
    pub step: f64,
    pub sites: usize,
    pub upside_down: bool,
}

impl Node {
    pub fn new(name: &str, size: Xy, kind: NodeKind, line: usize) -> Self {
        Self { name: name.to_owned(), module: String::new(), size, kind, place: None, line }
    }

    pub fn is_terminal(&self) -> bool {
        !matches!(self.kind, NodeKind::Cell | NodeKind::Block)
    }
}

impl Place {
    pub fn at(corner: Xy) -> Self {
        Self { corner, ..Self::default() }
    }
}

impl Circuit {
    /// A circuit whose nodes and nets will all come from `file`.
    pub fn of(file: &Text) -> Self {
        Self { nodes_file: file.path.clone(), nets_file: file.path.clone(), ..Self::default() }
    }

    pub fn add_node(&mut self, node: Node) -> Result<usize> {
        match self.by_name.entry(node.name.clone()) {
            Entry::Occupied(first) => {
                let line = self.nodes[*first.get()].line;
                let cause = format!("`{}` is already defined on line {line}", node.name);
                Err(self.at_node(&node, Error::input(cause, "rename or remove one of the two")))
            }
            Entry::Vacant(slot) => {
                slot.insert(self.nodes.len());
                self.nodes.push(node);
                Ok(self.nodes.len() - 1)
            }
        }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    /// Adds to `error` the file and line that define `node`.
    pub fn at_node(&self, node: &Node, error: Error) -> Error {
        error.in_file(&self.nodes_file).at_line(node.line)
    }

    /// Takes every terminal off its nets. Those without a place then need none.
    pub fn disconnect_terminals(&mut self) {
        for node in self.nodes.iter_mut().filter(|node| node.place.is_none()) {
            if matches!(node.kind, NodeKind::Terminal | NodeKind::Overlay) {
                (node.kind, node.place) = (NodeKind::Overlay, Some(Place::default()));
            }
        }
        for net in &mut self.nets {
            net.pins.retain(|pin| !self.nodes[pin.node].is_terminal());
        }
    }
}
