//! The swapping heuristic for the order of a row.
//!
//! Two neighbours that would overlap or cross at their minimum points are in each other's way.
//! The pair is placed as well as possible in both orders, and swapped if that is better; a pair
//! is tried only once. Both placements stay between the pair's own neighbours, so that every
//! swap is a legal gain by itself. Passes over the row repeat until none swaps.

use rustc_hash::FxHashSet;

use super::clumping::clumping;
use super::line::Line;
use crate::place::row::Hinges;
use crate::place::row::{Choice, Problem};

/// For each net, how many of its cells stand to the left and to the right of the pair.
type Beyond = Vec<[u32; 2]>;

pub fn swapping(problem: &Problem) -> Vec<Choice> {
    let mut solution: Vec<Choice> = problem.present().collect();
    let mut tried = FxHashSet::default();
    let mut swapped = true;
    while std::mem::take(&mut swapped) {
        let mut beyond: Beyond = vec![[0; 2]; problem.nets.len()];
        let nets = |choice: Choice| problem.links(choice.cell).iter().map(|link| link.net);
        solution
            .iter()
            .skip(1)
            .flat_map(|&choice| nets(choice))
            .for_each(|net| beyond[net][1] += 1);
        for left in 0..solution.len().saturating_sub(1) {
            nets(solution[left + 1]).for_each(|net| beyond[net][1] -= 1);
            let (a, b) = (solution[left].cell, solution[left + 1].cell);
            if tried.insert((a.min(b), a.max(b))) {
                swapped |= try_swap(problem, &mut solution, left, &beyond);
            }
            nets(solution[left]).for_each(|net| beyond[net][0] += 1);
        }
    }
    solution
}

fn try_swap(problem: &Problem, solution: &mut [Choice], left: usize, beyond: &Beyond) -> bool {
    let width = |choice: Choice| problem.cells[choice.cell].width;
    let (a, b) = (solution[left], solution[left + 1]);
    // The pair, with all cells that a rule could tie to it, and at least one on each side.
    let (reach, last) = (problem.space.reach as usize, solution.len() - 1);
    let window = left.saturating_sub(1 + reach)..=last.min(left + 2 + reach);
    let at = left - window.start();
    let line_of = |cells: Vec<Choice>| {
        let mut hinges = vec![Hinges::new(); cells.len()];
        for side in 0..2 {
            let pair = [at + side, at + 1 - side];
            add_hinges(problem, &cells, pair, side, beyond, &mut hinges);
        }
        let others = (0..cells.len()).filter(|place| !(at..at + 2).contains(place));
        let mut line = Line::new(problem, cells, hinges);
        others.for_each(|place| line.pin(place));
        line
    };
    let mut cells = solution[window.clone()].to_vec();
    let mut kept = line_of(cells.clone());
    if kept.minimum(at) + i64::from(width(a)) <= kept.minimum(at + 1) {
        return false;
    }
    (cells[at], cells[at + 1]) =
        (Choice { x: a.x, ..b }, Choice { x: b.x + width(b) - width(a), ..a });
    if !problem.is_legal(&cells) {
        return false;
    }
    let mut crossed = line_of(cells);
    let (best_kept, best_crossed) = (kept.solve(clumping).0, crossed.solve(clumping).0);
    let gains = crossed.cost(&best_crossed) < kept.cost(&best_kept);
    if gains {
        solution[window].copy_from_slice(&best_crossed);
    }
    gains
}

/// Gives each end on `side` that the pair decides to its `outer` cell, or else to the `inner`.
fn add_hinges(
    problem: &Problem,
    cells: &[Choice],
    [outer, inner]: [usize; 2],
    side: usize,
    beyond: &Beyond,
    hinges: &mut [Hinges],
) {
    let links = |place: usize| problem.links(cells[place].cell).iter();
    let own = links(inner).filter(|link| links(outer).all(|other| other.net != link.net));
    let decided = links(outer).map(|link| (outer, link)).chain(own.map(|link| (inner, link)));
    for (place, &link) in decided.filter(|(_, link)| beyond[link.net][side] == 0) {
        hinges[place].push(problem.hinge(link, side));
    }
}
