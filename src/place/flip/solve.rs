//! Gives each group to the cheapest solver that is exact on it.

use super::elimination::Plan;
use super::limits::{Limits, Solution};
use super::milp;
use super::pairwise::Pairwise;
use super::problem::Problem;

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
