//! An island of an implant layer keeps the layer's least width, counting the free sites beside it.
//!
//! A cell that leaves only gives its neighbours more room. So it is enough to judge each cell where
//! it arrives: its own island, and the island on each side of it.

use super::{Object, Reach, Rule, RuleSetup};
use crate::place::grid::Grid;

pub struct Implants {
    /// Each layer that could be too narrow, as a bit of a master's `implants`, and its width in sites.
    layers: Vec<(u64, i32)>,
}

/// Something in a row: its first site, the site after it, and its implant layers: those that all of
/// it has, and those that any part has. They differ for cells of lower rows that lie over each other.
pub type Occupant = (i32, i32, [u64; 2]);

impl Rule for Implants {
    fn new(&RuleSetup { design, grid, .. }: &RuleSetup) -> Option<Self> {
        let layers = design.library.implants.iter().zip(0..).filter_map(|(layer, bit)| {
            let mut masters = design.used_masters().map(|(_, master)| master);
            let is_at_risk = layer.width > 0
                && masters.any(|m| m.implants >> bit & 1 == 1 && m.width < layer.width);
            is_at_risk.then(|| (1 << bit, grid.site_after(grid.origin + layer.width)))
        });
        Some(Self { layers: layers.collect() }).filter(|rule| !rule.layers.is_empty())
    }

    fn reach(&self, _: &Grid, _: &[Object]) -> Reach {
        Reach { sites: self.layers.iter().map(|layer| layer.1).max().unwrap_or(0), rows: 0 }
    }
}

impl Implants {
    /// Whether a cell so many `sites` wide needs its neighbours to reach the width of one of its layers.
    pub fn is_narrow(&self, implants: u64, sites: i32) -> bool {
        self.layers.iter().any(|&(bit, width)| implants & bit != 0 && sites < width)
    }

    /// Whether `cell` is in an island that is too narrow, or hems one in. `others` are what lies
    /// within reach of it in its row, from left to right.
    pub fn hems(&self, cell: Occupant, others: &[Occupant]) -> bool {
        let (left, right) = others.split_at(others.partition_point(|other| other.0 < cell.0));
        self.layers.iter().any(|&(bit, width)| {
            let lacks = |other: &&Occupant| other.2[0] & bit == 0;
            let from = left.iter().rfind(lacks).map_or(i32::MIN / 2, |other| other.1);
            let to = right.iter().find(lacks).map_or(i32::MAX / 2, |other| other.0);
            let has = |other: Option<&Occupant>| other.is_some_and(|other| other.2[1] & bit != 0);
            match lacks(&&cell) {
                false => to.saturating_sub(from) < width,
                true => {
                    has(left.last()) && cell.0 - from < width
                        || has(right.first()) && to - cell.1 < width
                }
            }
        })
    }
}
