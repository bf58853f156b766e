//! Solves a group that is too wide for elimination as a mixed integer programme.
//!
//! Every row of the pairwise form has two columns with factors of one, so its relaxation has
//! optima in halves and is usually whole already: branch and bound has little left to do.

use super::highs::Programme;
use super::pairwise::{FORBIDDEN, Pair, Pairwise};
use super::problem::{Choice, Problem};
use super::solve::Solution;

/// The best flips found within `nodes` of branch and bound, and never worse than none.
pub fn solve(problem: &Problem, model: &Pairwise, nodes: u32) -> Solution {
    let cells = problem.cell_count();
    let mut flips = vec![false; cells];
    let mut cost = problem.cost(&flips).expect("keeping every cell takes no conflict");
    let mut bound: i128 = problem.flip_costs.iter().map(|&own| i128::from(own.min(0))).sum();
    if let Some(answer) = programme(model, cells).minimise(nodes) {
        let found: Vec<bool> = (0..cells).map(|cell| answer.is_on(cell)).collect();
        if let Some(lower) = problem.cost(&found).filter(|&found| found < cost) {
            (flips, cost) = (found, lower);
        }
        let scaled = answer.whole_bound() + model.constant;
        bound = bound.max(scaled.div_euclid(model.scale).saturating_mul(model.unit));
    }
    Solution { flips, gap: (cost - bound).max(0), by_milp: true }
}

fn programme(model: &Pairwise, cells: usize) -> Programme {
    let mut programme = Programme::default();
    for (switch, &cost) in model.own.iter().enumerate() {
        programme.column(cost as f64, 1.0, switch < cells);
    }
    for &Pair { choices: [a, b], cost } in &model.pairs {
        if cost == FORBIDDEN {
            exclude(&mut programme, a, b);
        } else {
            // A refund can be claimed only while both choices are taken.
            let refund = Choice::new(programme.column(cost as f64, 1.0, false), true);
            exclude(&mut programme, refund, !a);
            exclude(&mut programme, refund, !b);
        }
    }
    programme
}

/// Forbids taking both choices, whose cells are column numbers.
pub fn exclude(programme: &mut Programme, a: Choice, b: Choice) {
    let factors = [a, b].map(|choice| (choice.cell(), if choice.flips() { -1.0 } else { 1.0 }));
    programme.at_least(factors, 1.0 - f64::from(u8::from(a.flips()) + u8::from(b.flips())));
}
