//! Gives each group to the cheapest solver that is exact on it.

use super::elimination::Plan;
use super::milp;
use super::pairwise::Pairwise;
use super::problem::Problem;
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

/// The shortest solution, and among those one with the fewest flips.
pub fn solve(problem: &Problem, limits: &Limits) -> Solution {
    let optimal = |flips| Solution { flips, gap: 0, by_milp: false };
    if problem.cell_count() <= limits.enumerated_cells {
        return optimal(enumerate(problem));
    }
    let model = Pairwise::new(problem);
    match Plan::new(&model).filter(|plan| plan.work() <= limits.entries(&model)) {
        Some(plan) => optimal(plan.solve(&model)[..problem.cell_count()].to_vec()),
        None => milp::solve(problem, &model, limits),
    }
}

fn enumerate(problem: &Problem) -> Vec<bool> {
    let mut flips = vec![false; problem.cell_count()];
    let unpack = |bits: u32, flips: &mut [bool]| {
        flips.iter_mut().enumerate().for_each(|(cell, flip)| *flip = bits >> cell & 1 == 1);
    };
    let ranked = (0..1u32 << flips.len()).filter_map(|bits| {
        unpack(bits, &mut flips);
        Some((problem.cost(&flips)?, bits.count_ones(), bits))
    });
    let best = ranked.min().map_or(0, |(_, _, bits)| bits);
    unpack(best, &mut flips);
    flips
}
