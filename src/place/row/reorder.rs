//! The best order and flips of each window of neighbours.
//!
//! The window keeps its gaps in their sequence, so a cell's site depends only on the set of cells
//! before it. So does its cost: it decides a net's left end if no earlier cell is on that net, and
//! likewise the right. A programme over subsets thus replaces the trial of every order.

use smallvec::SmallVec;

use super::problem::{Choice, Hinge, Problem};
use crate::place::params::REORDERED_CELLS as WINDOW;

/// A hinge, and the other cells of the window on its net, as bits.
type Shared = SmallVec<[(Hinge, usize); 12]>;

pub fn reorder(problem: &Problem) -> Vec<Choice> {
    let mut solution: Vec<Choice> = problem.present().collect();
    let size = WINDOW.min(solution.len());
    // For each net: its cells before the window, after it, and in it as bits.
    let mut members = vec![(0_u32, 0_u32, 0_usize); problem.nets.len()];
    for link in (size - 1..solution.len()).flat_map(|cell| problem.links(cell)) {
        members[link.net].1 += 1;
    }
    for start in 0..=solution.len() - size {
        let window = start..start + size;
        for link in problem.links(solution[window.end - 1].cell) {
            members[link.net].1 -= 1;
        }
        let old: SmallVec<[Choice; WINDOW]> = solution[window.clone()].into();
        if let Some(better) = best_order(problem, &old, &shared_hinges(problem, &old, &mut members))
        {
            solution[window.clone()].copy_from_slice(&better);
            let near = |choice: &Choice| {
                choice.x + problem.cells[choice.cell].width + problem.space.reach <= old[0].x
            };
            let first = solution[..start].partition_point(near);
            if problem.first_clash(&solution, first..window.end).is_some() {
                solution[window].copy_from_slice(&old);
            }
        }
        for link in problem.links(solution[start].cell) {
            members[link.net].0 += 1;
        }
    }
    solution
}

/// The ends of nets that each cell of `window` could decide.
fn shared_hinges(
    problem: &Problem,
    window: &[Choice],
    members: &mut [(u32, u32, usize)],
) -> [Shared; WINDOW] {
    let links = || {
        let cells = window.iter().enumerate();
        cells.flat_map(|(at, choice)| problem.links(choice.cell).iter().map(move |link| (at, link)))
    };
    links().for_each(|(_, link)| members[link.net].2 = 0);
    links().for_each(|(at, link)| members[link.net].2 |= 1 << at);
    let mut hinges: [Shared; WINDOW] = Default::default();
    for (at, &link) in links() {
        let (before, after, inside) = members[link.net];
        let sides = [before, after].into_iter().enumerate().filter(|&(_, beyond)| beyond == 0);
        hinges[at].extend(sides.map(|(side, _)| (problem.hinge(link, side), inside & !(1 << at))));
    }
    hinges
}

/// The cheapest arrangement of `window`, if it is cheaper than the present one.
fn best_order(
    problem: &Problem,
    window: &[Choice],
    hinges: &[Shared],
) -> Option<SmallVec<[Choice; WINDOW]>> {
    let width = |at: usize| problem.cells[window[at].cell].width;
    // That of the cell `at` at site `x`, keeping its left and right and exchanging them.
    let costs = |at: usize, before: usize, x: i32| {
        let mut costs = [0_i128; 2];
        for (hinge, others) in &hinges[at] {
            let decides = others & if hinge.side == 0 { before } else { !before } == 0;
            for (cost, flips) in costs.iter_mut().zip([false, true]) {
                let choice = Choice { x, mirrored: window[at].mirrored ^ flips, ..window[at] };
                *cost += i128::from(i64::from(decides) * problem.hinge_cost(hinge, choice));
            }
        }
        costs
    };
    let all = (1 << window.len()) - 1;
    // For each set of leading cells: its least cost, and its last cell's index and choice.
    let mut best: [Option<(i128, usize, Choice)>; 1 << WINDOW] = [None; 1 << WINDOW];
    best[0] = Some((0, 0, window[0]));
    for before in 0..all {
        let Some((so_far, ..)) = best[before] else { continue };
        let (inside, count) = (|at: &usize| before >> at & 1 == 1, before.count_ones() as usize);
        let x = window[count].x - (0..count).map(width).sum::<i32>()
            + (0..window.len()).filter(inside).map(width).sum::<i32>();
        for at in (0..window.len()).filter(|at| !inside(at)) {
            for (cost, flips) in costs(at, before, x).into_iter().zip([false, true]) {
                let choice = Choice { x, mirrored: window[at].mirrored ^ flips, ..window[at] };
                let (total, next) = (so_far + cost, &mut best[before | 1 << at]);
                if next.is_none_or(|(least, ..)| total < least) && problem.allows(choice) {
                    *next = Some((total, at, choice));
                }
            }
        }
    }
    let present: i128 = (0..window.len()).map(|at| costs(at, (1 << at) - 1, window[at].x)[0]).sum();
    best[all].filter(|&(least, ..)| least < present)?;
    let (mut order, mut set) = (SmallVec::new(), all);
    while let Some((_, at, choice)) = best[set].filter(|_| set != 0) {
        order.insert(0, choice);
        set &= !(1 << at);
    }
    Some(order)
}
