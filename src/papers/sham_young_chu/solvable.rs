//! The orientation fixing step of Sham, Young and Chu.
//!
//! A cell that reaches no side of any of its nets is *independent*. One that overlaps no other
//! cell on the sides it reaches has an effect that can be summed: it is *strictly solvable*.
//! If that known effect outweighs the worst that its other nets could suffer, it is
//! *conditionally solvable*. Fixing cells frees others, so the step is repeated.

use serde::Serialize;

use crate::design::Dbu;
use crate::papers::extents::{Extent, Member, NOWHERE};
use crate::place::flip::problem::Conflict;

/// The paper stops after a round that fixes fewer cells than this.
const FEWEST_FIXED: usize = 10;
/// Keeps the step linear on contrived chains; real designs stop long before.
const MOST_ROUNDS: usize = 100;

/// How many cells fell in each of the paper's classes. With both axes, a cell counts twice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Classes {
    pub independent: usize,
    pub strictly_solvable: usize,
    pub conditionally_solvable: usize,
    pub dependent: usize,
}

/// What the nets of one cell say about flipping it.
#[derive(Clone, Copy, Default)]
struct Evidence {
    reaches_a_side: bool,
    overlaps: bool,
    /// What a flip adds on the nets where the cell overlaps no other.
    known: i64,
    /// The most that keeping and that flipping can cost on the other nets.
    adverse: [i64; 2],
}

/// Each cell's choice, or `None` if it is dependent, as every cell in a conflict is.
/// Leaves only dependent members in `nets`, and adds to `classes`.
pub fn classify(
    nets: &mut Vec<(i64, Extent)>,
    free: &[bool],
    conflicts: &[Conflict],
    classes: &mut Classes,
) -> Vec<Option<bool>> {
    let mut decisions: Vec<Option<bool>> = free.iter().map(|&f| (!f).then_some(false)).collect();
    let mut open = free.to_vec();
    conflicts.iter().flatten().for_each(|choice| open[choice.cell()] = false);
    for _ in 0..MOST_ROUNDS {
        let mut evidence = vec![Evidence::default(); free.len()];
        nets.iter().for_each(|(weight, extent)| weigh(*weight, extent, &mut evidence));
        let mut fixed = 0;
        for (cell, evidence) in evidence.iter().enumerate() {
            if open[cell]
                && let Some(flips) = evidence.verdict(classes)
            {
                (decisions[cell], open[cell], fixed) = (Some(flips), false, fixed + 1);
            }
        }
        nets.iter_mut().for_each(|(_, extent)| extent.settle(&decisions));
        nets.retain(|(_, extent)| !extent.members.is_empty());
        if fixed < FEWEST_FIXED {
            break;
        }
    }
    classes.dependent += decisions.iter().filter(|decision| decision.is_none()).count();
    decisions
}

impl Evidence {
    fn verdict(&self, classes: &mut Classes) -> Option<bool> {
        let flips = self.known < 0;
        let class = if !self.reaches_a_side {
            &mut classes.independent
        } else if !self.overlaps {
            &mut classes.strictly_solvable
        } else if self.adverse[usize::from(flips)] < self.known.abs() {
            &mut classes.conditionally_solvable
        } else {
            return None;
        };
        *class += 1;
        Some(flips)
    }
}

/// The two largest reaches of a side, which give the largest without any one member.
#[derive(Clone, Copy)]
struct TopTwo([Dbu; 2]);

impl TopTwo {
    fn new(fixed: Dbu, reaches: impl Iterator<Item = Dbu>) -> Self {
        Self(reaches.fold([fixed, NOWHERE], |[a, b], next| [a.max(next), b.max(a.min(next))]))
    }

    fn without(self, reach: Dbu) -> Dbu {
        self.0[usize::from(reach == self.0[0])]
    }
}

fn weigh(weight: i64, extent: &Extent, evidence: &mut [Evidence]) {
    let top = |reach: fn(&Member, usize) -> Dbu| {
        [0, 1].map(|side| {
            TopTwo::new(extent.fixed[side], extent.members.iter().map(|m| reach(m, side)))
        })
    };
    let (inner, outer) = (top(Member::least), top(Member::most));
    for member in &extent.members {
        let reached = || (0..2).filter(|&side| member.most(side) >= inner[side].0[0]);
        let others_in = |side: usize| inner[side].without(member.least(side));
        let others_out = |side: usize| outer[side].without(member.most(side));
        let span = |flips: usize, others: &dyn Fn(usize) -> Dbu| -> Dbu {
            reached().map(|side| member.reach[side][flips].max(others(side))).sum()
        };
        let cell = &mut evidence[member.cell];
        cell.reaches_a_side |= reached().count() > 0;
        if reached().all(|side| others_out(side) < member.least(side)) {
            cell.known += weight * (span(1, &others_in) - span(0, &others_in));
            continue;
        }
        cell.overlaps = true;
        // On one side the others hurt most when they draw in; on both, the paper assumes that
        // they spread out under this choice and draw in under the other.
        let others: &dyn Fn(usize) -> Dbu =
            if reached().count() == 2 { &others_out } else { &others_in };
        for flips in 0..2 {
            cell.adverse[flips] +=
                weight * (span(flips, others) - span(1 - flips, &others_in)).max(0);
        }
    }
}
