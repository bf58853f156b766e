//! Decides the cells whose best choice does not depend on the others.
//!
//! A push costs at most its own length, and at least what it exceeds every other push of its
//! term by. Summed over a cell's terms, that brackets what flipping the cell adds. If it never
//! gains, the cell is kept; if it always gains, it is flipped. Ties keep, so a solution with the
//! fewest flips survives. Each decision shrinks terms and narrows other brackets: hence rounds.

use super::problem::{Choice, Problem, Push, Terms};
use crate::place::params;

/// The least and the most that flipping a cell can add.
#[derive(Clone, Copy, Default)]
struct Bracket {
    least: i64,
    most: i64,
}

impl Bracket {
    fn add(&mut self, choice: Choice, least: i64, most: i64) {
        let (least, most) = if choice.flips() { (least, most) } else { (-most, -least) };
        self.least += least;
        self.most += most;
    }
}

/// Each cell's choice, or `None` for those left in `problem`. Cells that are not `free` are kept.
pub fn decide(problem: &mut Problem, free: &[bool]) -> Vec<Option<bool>> {
    let mut decisions: Vec<Option<bool>> = free.iter().map(|&f| (!f).then_some(false)).collect();
    let mut open: Vec<u32> = (0..free.len() as u32).filter(|&cell| free[cell as usize]).collect();
    let mut brackets = vec![Bracket::default(); free.len()];
    let mut in_conflict = vec![[false; 2]; free.len()];
    let size = |problem: &Problem, open: &[u32]| {
        open.len() + problem.terms.push_count() + problem.conflicts.len()
    };
    let mut budget = params::DOMINANCE_READINGS * size(problem, &open);
    while let Some(left) = budget.checked_sub(size(problem, &open)) {
        budget = left;
        problem.terms.iter().for_each(|term| add_term(term, &mut brackets));
        for choice in problem.conflicts.iter().flatten() {
            in_conflict[choice.cell()][usize::from(choice.flips())] = true;
        }
        let before = open.len();
        open.retain(|&cell| {
            let cell = cell as usize;
            let Bracket { least, most } = std::mem::take(&mut brackets[cell]);
            let own = problem.flip_costs[cell];
            let best =
                if own + least >= 0 { Some(false) } else { (own + most < 0).then_some(true) };
            let barred = std::mem::take(&mut in_conflict[cell]);
            decisions[cell] = best.filter(|&flips| !barred[usize::from(flips)]);
            decisions[cell].is_none()
        });
        if open.len() == before {
            break;
        }
        remove_decided(problem, &decisions);
    }
    decisions
}

fn add_term(term: &[Push], brackets: &mut [Bracket]) {
    let (mut first, mut second) = (0, 0);
    for push in term {
        second = second.max(push.cost.min(first));
        first = first.max(push.cost);
    }
    for push in term {
        brackets[push.choice.cell()].add(push.choice, (push.cost - second).max(0), push.cost);
    }
}

/// Takes decided cells out of the problem. None of them may have taken a choice in conflict.
pub fn remove_decided(problem: &mut Problem, decisions: &[Option<bool>]) {
    let is_open = |choice: Choice| decisions[choice.cell()].is_none();
    let is_taken = |choice: Choice| decisions[choice.cell()] == Some(choice.flips());
    let (mut terms, mut rest) = (Terms::default(), Vec::new());
    for term in problem.terms.iter() {
        let paid = term.iter().filter(|push| is_taken(push.choice)).map(|push| push.cost).max();
        let paid = paid.unwrap_or(0);
        let live = term.iter().filter(|push| push.cost > paid && is_open(push.choice));
        rest.clear();
        rest.extend(live.map(|push| Push { cost: push.cost - paid, ..*push }));
        match rest[..] {
            [] => {}
            [only] => problem.flip_costs[only.choice.cell()] += only.flip_cost(),
            _ => terms.add(rest.iter().copied()),
        }
    }
    problem.terms = terms;
    problem.conflicts.retain(|pair| pair.iter().all(|&choice| is_open(choice)));
}
