//! What a solver may spend on a group, and what it gives for that.

use super::pairwise::Pairwise;
use crate::place::params;

/// How much work each solver may do on one group.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Groups of at most this many cells are enumerated. Below 32.
    pub enumerated_cells: usize,
    /// Elimination may fill this many table entries for each switch, and for a thousand more.
    pub entries_per_switch: u64,
    /// A MILP may search this many nodes, divided by its switches.
    pub node_switches: u64,
    /// Its relaxation may take this many pivots, divided by its switches and pairs.
    pub pivot_columns: u64,
    /// Its root may have this many columns undecided.
    pub root_columns: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            enumerated_cells: params::ENUMERATED_CELLS,
            entries_per_switch: params::ENTRIES_PER_SWITCH,
            node_switches: params::MILP_NODE_SWITCHES,
            pivot_columns: params::MILP_PIVOT_COLUMNS,
            root_columns: params::MILP_ROOT_COLUMNS,
        }
    }
}

impl Limits {
    /// The table entries for eliminating `model`.
    pub fn entries(&self, model: &Pairwise) -> u64 {
        self.entries_per_switch * (model.own.len() as u64 + 1000)
    }

    /// The pivots for the relaxation of `model`.
    pub fn pivots(&self, model: &Pairwise) -> u64 {
        self.pivot_columns / (model.own.len() + model.pairs.len()) as u64
    }

    /// The nodes for a MILP with `switches` whole columns.
    pub fn nodes(&self, switches: usize) -> u32 {
        (self.node_switches / switches.max(1) as u64).clamp(1, 1 << 20) as u32
    }
}

pub struct Solution {
    pub flips: Vec<bool>,
    /// How far the weighted length may be above the optimum.
    pub gap: i128,
    pub by_milp: bool,
}
