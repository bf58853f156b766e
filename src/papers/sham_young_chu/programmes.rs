//! The MILP of Sham, Young and Chu for the dependent cells, and its two relaxations.
//!
//! A pin's place is linear in its cell's flip, and each side of a net lies beyond all its pins.
//! `lp` lets flips be fractions and rounds them; `lp-milp` keeps those that came out whole and
//! solves a MILP for the rest. The programme falls apart into the same independent groups as the
//! exact method's, and is solved group by group.

use rustc_hash::FxHashMap;

use crate::design::Dbu;
use crate::papers::extents::Extent;
use crate::place::flip::dominance;
use crate::place::flip::groups::{Group, map_groups};
use crate::place::flip::limits::{Limits, Solution};
use crate::place::flip::milp::exclude;
use crate::place::flip::problem::Problem;
use crate::place::flip::programme::{Answer, Programme, Question};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relaxation {
    None,
    Lp,
    LpThenMilp,
}

/// A side of a net that dependent cells can push.
#[derive(Clone)]
struct Side {
    weight: i64,
    beyond: Vec<(usize, [Dbu; 2])>,
}

/// Solves each group of the cells that the fixing step's `decisions` left in `nets`.
pub fn by_programme(
    mut problem: Problem,
    nets: &[(i64, Extent)],
    decisions: &[Option<bool>],
    relaxation: Relaxation,
) -> Vec<(Vec<usize>, Solution)> {
    dominance::remove_decided(&mut problem, decisions);
    let mut sides: FxHashMap<usize, Vec<Side>> = FxHashMap::default();
    for (weight, extent) in nets {
        for beyond in [0, 1].map(|side| extent.beyond(side)) {
            if let Some(&(first, _)) = beyond.first() {
                sides.entry(first).or_default().push(Side { weight: *weight, beyond });
            }
        }
    }
    let solve = |Group { cells, problem }| {
        // With one place for all cells, a group's cells are in rising order.
        let mut own: Vec<Side> =
            cells.iter().filter_map(|c| sides.get(c)).flatten().cloned().collect();
        for (cell, _) in own.iter_mut().flat_map(|side| &mut side.beyond) {
            *cell = cells.partition_point(|other| other < cell);
        }
        (cells, Model { sides: own, problem }.solve(relaxation))
    };
    map_groups(&problem, decisions, |_| 0, solve)
}

struct Model {
    sides: Vec<Side>,
    problem: Problem,
}

impl Model {
    fn solve(&self, relaxation: Relaxation) -> Solution {
        let cells = self.problem.cell_count();
        let mut fixed = vec![None; cells];
        let mut flips = vec![false; cells];
        if relaxation != Relaxation::None
            && let Some(answer) = self.minimise(&fixed, false)
        {
            flips = self.rounded(&answer);
            let is_whole = |value: f64| (value - value.round()).abs() < 1e-6;
            fixed =
                (0..cells).map(|c| is_whole(answer.values[c]).then(|| answer.is_on(c))).collect();
        }
        let by_milp = relaxation != Relaxation::Lp && fixed.contains(&None);
        let mut bound = 0;
        if by_milp && let Some(answer) = self.minimise(&fixed, true) {
            let found = self.rounded(&answer);
            if self.length(&found) < self.length(&flips) {
                flips = found;
            }
            bound = answer.whole_bound().max(0);
        }
        Solution { gap: (self.length(&flips) - bound).max(0), flips, by_milp }
    }

    fn minimise(&self, fixed: &[Option<bool>], whole: bool) -> Option<Answer> {
        let mut programme = Programme::default();
        for &choice in fixed {
            let flip = programme.column(0.0, if choice == Some(false) { 0.0 } else { 1.0 }, whole);
            if choice == Some(true) {
                programme.at_least([(flip, 1.0)], 1.0);
            }
        }
        for side in &self.sides {
            let place = programme.column(side.weight as f64, f64::INFINITY, false);
            for &(cell, [kept, flipped]) in &side.beyond {
                programme.at_least([(place, 1.0), (cell, (kept - flipped) as f64)], kept as f64);
            }
        }
        self.problem.conflicts.iter().for_each(|&[a, b]| exclude(&mut programme, a, b));
        programme.solve(Question::Whole(Limits::default().nodes(fixed.len())))
    }

    /// Rounding can take a conflict, which taking flips back always mends.
    fn rounded(&self, answer: &Answer) -> Vec<bool> {
        let mut flips: Vec<_> = (0..self.problem.cell_count()).map(|c| answer.is_on(c)).collect();
        let mut mended = true;
        while std::mem::take(&mut mended) {
            for pair in &self.problem.conflicts {
                if pair.iter().all(|choice| choice.is_taken(&flips)) {
                    flips[pair[usize::from(pair[1].flips())].cell()] = false;
                    mended = true;
                }
            }
        }
        flips
    }

    /// The programme's objective, in integers.
    fn length(&self, flips: &[bool]) -> i128 {
        let length = |side: &Side| {
            let reaches = side.beyond.iter().map(|&(cell, reach)| reach[usize::from(flips[cell])]);
            i128::from(side.weight) * i128::from(reaches.fold(0, Dbu::max))
        };
        self.sides.iter().map(length).sum()
    }
}
