//! A group restated with costs on single switches and on pairs only.
//!
//! Sort a term's pushes into levels, highest first. The side passes a level if one of that
//! level's choices is taken or it passes the level above, and passing costs the step down to the
//! next level. With one more switch for each level, a term of any size becomes a tree, where it
//! would have tied all its cells to each other. Costs are scaled so that the least gain in
//! length outweighs flipping every cell, and each flip costs one: optima have the fewest flips.

use std::cmp::Reverse;

use num_integer::gcd;

use super::problem::{Choice, Problem, Push};

/// The cost of a pair that may not be taken: above any length, yet safe to sum.
pub const FORBIDDEN: i128 = 1 << 96;

/// What it costs to take both `choices`.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub choices: [Choice; 2],
    pub cost: i128,
}

#[derive(Clone, Debug)]
pub struct Pairwise {
    /// What turning each switch on costs. The problem's cells come first, then the levels.
    pub own: Vec<i128>,
    pub pairs: Vec<Pair>,
    /// With it, the total is the problem's cost over `unit`, times `scale`, plus the flips.
    pub constant: i128,
    /// A divisor of all the problem's costs, taken out to keep a MILP's numbers small.
    pub unit: i128,
    pub scale: i128,
}

impl Pairwise {
    pub fn new(problem: &Problem) -> Self {
        let pushes = problem.terms.iter().flatten().map(|push| push.cost);
        let unit = problem.flip_costs.iter().copied().chain(pushes).fold(0, gcd).max(1).into();
        let scale = problem.cell_count() as i128 + 1;
        let pairs = problem.conflicts.iter().map(|&choices| Pair { choices, cost: FORBIDDEN });
        let mut model = Self { own: Vec::new(), pairs: pairs.collect(), constant: 0, unit, scale };
        model.own = problem.flip_costs.iter().map(|&cost| model.scaled(cost) + 1).collect();
        for term in problem.terms.iter() {
            match *term {
                [a, b] => model.add_two(a, b),
                _ => model.add_levels(term.to_vec()),
            }
        }
        model
    }

    fn scaled(&self, cost: i64) -> i128 {
        i128::from(cost) / self.unit * self.scale
    }

    fn charge(&mut self, choice: Choice, cost: i64) {
        let cost = self.scaled(cost);
        self.own[choice.cell()] += if choice.flips() { cost } else { -cost };
        self.constant += if choice.flips() { 0 } else { cost };
    }

    /// Two pushes need no level: the lesser is refunded if both are taken.
    fn add_two(&mut self, a: Push, b: Push) {
        self.charge(a.choice, a.cost);
        self.charge(b.choice, b.cost);
        let cost = -self.scaled(a.cost.min(b.cost));
        self.pairs.push(Pair { choices: [a.choice, b.choice], cost });
    }

    fn add_levels(&mut self, mut term: Vec<Push>) {
        term.sort_by_key(|push| Reverse(push.cost));
        let mut levels = term.chunk_by(|a, b| a.cost == b.cost).peekable();
        let mut above = None;
        while let Some(level) = levels.next() {
            let passed = match (level, above) {
                ([only], None) => only.choice,
                _ => self.add_switch(level.iter().map(|push| push.choice).chain(above)),
            };
            self.charge(passed, level[0].cost - levels.peek().map_or(0, |next| next[0].cost));
            above = Some(passed);
        }
    }

    /// A new switch that must be on if any of `causes` is taken.
    fn add_switch(&mut self, causes: impl Iterator<Item = Choice>) -> Choice {
        let on = Choice::new(self.own.len(), true);
        self.own.push(0);
        self.pairs.extend(causes.map(|cause| Pair { choices: [cause, !on], cost: FORBIDDEN }));
        on
    }
}
