//! Solves a group that is too wide for elimination as a mixed integer programme.
//!
//! Every row of the pairwise form has two columns with factors of one, so its relaxation has
//! optima in halves and is usually whole already. What is whole there is so in some optimum too
//! (Nemhauser and Trotter), so only the halves are left to branch and bound. HiGHS cannot limit the
//! work at its root, so too many halves are not given to it at all.

use super::limits::{Limits, Solution};
use super::pairwise::{FORBIDDEN, Pair, Pairwise};
use super::problem::{Choice, Problem};
use super::programme::{Answer, Programme, Question};

/// The best flips found within the `limits`, and never worse than none.
pub fn solve(problem: &Problem, model: &Pairwise, limits: &Limits) -> Solution {
    let cells = problem.cell_count();
    let mut flips = vec![false; cells];
    let mut cost = problem.cost(&flips).expect("keeping every cell takes no conflict");
    let mut bound: i128 = problem.flip_costs.iter().map(|&own| i128::from(own.min(0))).sum();
    let relaxed = programme(model, 0).solve(Question::Relaxation(limits.pivots(model)));
    let branched = relaxed.as_ref().and_then(|relaxed| branch(model, cells, relaxed, limits));
    for answer in relaxed.iter().chain(&branched) {
        let found: Vec<bool> = (0..cells).map(|cell| answer.whole(cell) == Some(true)).collect();
        let rank = |cost, flips: &[bool]| (cost, flips.iter().filter(|&&flip| flip).count());
        if let Some(new) = problem.cost(&found).filter(|&c| rank(c, &found) < rank(cost, &flips)) {
            (flips, cost) = (found, new);
        }
        let scaled = answer.whole_bound() + model.constant;
        bound = bound.max(scaled.div_euclid(model.scale).saturating_mul(model.unit));
    }
    Solution { flips, gap: (cost - bound).max(0), by_milp: true }
}

/// Decides the halves of `relaxed`, if there are any and not too many.
fn branch(model: &Pairwise, cells: usize, relaxed: &Answer, limits: &Limits) -> Option<Answer> {
    let halves = (0..relaxed.values.len()).filter(|&column| relaxed.whole(column).is_none());
    let halves =
        Some(halves.count()).filter(|halves| (1..=limits.root_columns).contains(halves))?;
    let mut programme = programme(model, cells);
    for column in 0..relaxed.values.len() {
        match relaxed.whole(column) {
            Some(true) => programme.at_least([(column, 1.0)], 1.0),
            Some(false) => programme.at_least([(column, -1.0)], 0.0),
            None => {}
        }
    }
    programme.solve(Question::Whole(limits.nodes(halves)))
}

/// The first `whole` switches take no fraction.
fn programme(model: &Pairwise, whole: usize) -> Programme {
    let mut programme = Programme::default();
    for (switch, &cost) in model.own.iter().enumerate() {
        programme.column(cost as f64, 1.0, switch < whole);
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
