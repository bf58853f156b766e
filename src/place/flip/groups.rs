//! Splits the undecided cells into groups that share no term and no conflict.
//!
//! The cost is a sum over the groups, so each can be solved alone, and in any order.

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use super::problem::{Choice, Problem, Push};
use crate::design::Dbu;

/// What a group is made of, in the order in which it is built.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Cell { place: Dbu, cell: u32 },
    Term(u32),
    Conflict(u32),
}

/// Cells that depend on each other.
#[derive(Default)]
pub struct Group {
    /// The cell of the whole problem that each cell of `problem` stands for.
    pub cells: Vec<usize>,
    pub problem: Problem,
}

/// Calls `solve` on every group, in parallel. A group's cells are in the order of their `place`.
pub fn map_groups<T: Send>(
    problem: &Problem,
    decisions: &[Option<bool>],
    place: impl Fn(usize) -> Dbu,
    solve: impl Fn(Group) -> T + Sync,
) -> Vec<T> {
    let mut parts = parts_by_group(problem, decisions, place);
    parts.par_sort_unstable();
    let groups: Vec<_> = parts.chunk_by(|a, b| a.0 == b.0).collect();
    let mut index_in_group = vec![0; decisions.len()];
    for group in &groups {
        for (index, (_, part)) in group.iter().enumerate() {
            let Part::Cell { cell, .. } = *part else { break };
            index_in_group[cell as usize] = index as u32;
        }
    }
    groups.into_par_iter().map(|parts| solve(build(problem, parts, &index_in_group))).collect()
}

fn parts_by_group(
    problem: &Problem,
    decisions: &[Option<bool>],
    place: impl Fn(usize) -> Dbu,
) -> Vec<(u32, Part)> {
    let mut sets = UnionFind::<u32>::new(decisions.len());
    let links = problem.terms.iter().flat_map(|term| term.windows(2));
    let links = links.map(|pair| [pair[0].choice, pair[1].choice]);
    for [a, b] in links.chain(problem.conflicts.iter().copied()) {
        sets.union(a.cell() as u32, b.cell() as u32);
    }
    let open = (0..decisions.len()).filter(|&cell| decisions[cell].is_none());
    let cells = open.map(|cell| (cell, Part::Cell { place: place(cell), cell: cell as u32 }));
    let terms = problem.terms.iter().zip(0..).map(|(t, i)| (t[0].choice.cell(), Part::Term(i)));
    let conflicts =
        problem.conflicts.iter().zip(0..).map(|(c, i)| (c[0].cell(), Part::Conflict(i)));
    let parts = cells.chain(terms).chain(conflicts);
    parts.map(|(cell, part)| (sets.find_mut(cell as u32), part)).collect()
}

fn build(whole: &Problem, parts: &[(u32, Part)], index_in_group: &[u32]) -> Group {
    let local =
        |choice: Choice| Choice::new(index_in_group[choice.cell()] as usize, choice.flips());
    let Group { mut cells, mut problem } = Group::default();
    for &(_, part) in parts {
        match part {
            Part::Cell { cell, .. } => {
                cells.push(cell as usize);
                problem.flip_costs.push(whole.flip_costs[cell as usize]);
            }
            Part::Term(term) => {
                let pushes = whole.terms.get(term as usize).iter();
                problem.terms.add(pushes.map(|push| Push { choice: local(push.choice), ..*push }));
            }
            Part::Conflict(pair) => {
                problem.conflicts.push(whole.conflicts[pair as usize].map(local));
            }
        }
    }
    Group { cells, problem }
}
