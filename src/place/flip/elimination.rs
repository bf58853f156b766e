//! Solves a narrow group exactly by eliminating its switches one at a time.
//!
//! A switch interacts only with its neighbours, so its best setting can be tabulated for every
//! setting of theirs, and the table handed on in its place. The work is linear in the switches
//! and exponential only in the most neighbours that one has at its turn. Two orders are tried:
//! fewest neighbours first, which suits the sparse groups of real designs, and a sweep across
//! the chip, which is the dynamic programme of Ahn and Sahni for module matrices and columns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::pairwise::{Pair, Pairwise};
use crate::place::params;

/// An order of elimination.
pub struct Plan {
    /// The switch of each turn.
    order: Vec<usize>,
    /// The turn of each switch.
    turns: Vec<usize>,
    /// For each turn, the later turns of the switch's neighbours, in rising order.
    scopes: Vec<Vec<usize>>,
}

impl Plan {
    /// The cheaper of the two orders, unless both are too wide.
    pub fn new(model: &Pairwise) -> Option<Self> {
        let greedy = Self::ordered_by(model, |neighbours| neighbours);
        if greedy
            .as_ref()
            .is_some_and(|plan| plan.scopes.iter().all(|s| s.len() <= params::NARROW_ELIMINATION))
        {
            return greedy;
        }
        greedy.into_iter().chain(Self::ordered_by(model, |_| 0)).min_by_key(Self::work)
    }

    /// Takes next the first switch with the least `rank` of its number of neighbours.
    fn ordered_by(model: &Pairwise, rank: fn(usize) -> usize) -> Option<Self> {
        let count = model.own.len();
        let mut neighbours = vec![FxHashSet::default(); count];
        for [a, b] in model.pairs.iter().map(|pair| pair.choices.map(|choice| choice.cell())) {
            neighbours[a].insert(b);
            neighbours[b].insert(a);
        }
        let entry = |switch: usize, others: usize| Reverse((rank(others), switch));
        let mut queue: BinaryHeap<_> = (0..count).map(|s| entry(s, neighbours[s].len())).collect();
        let mut plan = Self { order: vec![], turns: vec![usize::MAX; count], scopes: vec![] };
        while let Some(next @ Reverse((_, switch))) = queue.pop() {
            if plan.turns[switch] != usize::MAX || next != entry(switch, neighbours[switch].len()) {
                continue;
            }
            let scope = Vec::from_iter(std::mem::take(&mut neighbours[switch]));
            if scope.len() > params::WIDEST_ELIMINATION {
                return None;
            }
            for &other in &scope {
                neighbours[other].remove(&switch);
                neighbours[other].extend(scope.iter().filter(|&&third| third != other));
                queue.push(entry(other, neighbours[other].len()));
            }
            plan.turns[switch] = plan.order.len();
            plan.order.push(switch);
            plan.scopes.push(scope);
        }
        for scope in &mut plan.scopes {
            scope.iter_mut().for_each(|switch| *switch = plan.turns[*switch]);
            scope.sort_unstable();
        }
        Some(plan)
    }

    /// The table entries that [`Plan::solve`] fills: each table once, and once more for each
    /// table that is handed to it.
    pub fn work(&self) -> u64 {
        let size = |turn: usize| 2u64 << self.scopes[turn].len();
        let handed_on = self.scopes.iter().filter_map(|scope| scope.first()).map(|&to| size(to));
        (0..self.order.len()).map(size).chain(handed_on).sum()
    }

    /// The best setting of every switch.
    pub fn solve(&self, model: &Pairwise) -> Vec<bool> {
        let count = self.order.len();
        let mut pairs = vec![Vec::new(); count];
        for &Pair { mut choices, cost } in &model.pairs {
            choices.sort_by_key(|choice| self.turns[choice.cell()]);
            pairs[self.turns[choices[0].cell()]].push(Pair { choices, cost });
        }
        let mut handed: Vec<Vec<(usize, Vec<i128>)>> = vec![Vec::new(); count];
        let mut best: Vec<Vec<bool>> = Vec::with_capacity(count);
        for turn in 0..count {
            let mut table = self.own_table(turn, model.own[self.order[turn]], &pairs[turn]);
            for (from, costs) in std::mem::take(&mut handed[turn]) {
                self.add_table(turn, &mut table, from, &costs);
            }
            best.push(table.chunks(2).map(|off_on| off_on[1] < off_on[0]).collect());
            if let Some(&to) = self.scopes[turn].first() {
                handed[to].push((turn, table.chunks(2).map(|c| c[0].min(c[1])).collect()));
            }
        }
        let mut settings = vec![false; count];
        for turn in (0..count).rev() {
            let bits = self.scopes[turn].iter().rev().map(|&later| settings[self.order[later]]);
            let index = bits.fold(0, |index, on| index << 1 | usize::from(on));
            settings[self.order[turn]] = best[turn][index];
        }
        settings
    }

    /// The costs of a switch and its pairs. Bit 0 of an index is the switch, the rest its scope.
    fn own_table(&self, turn: usize, own: i128, pairs: &[Pair]) -> Vec<i128> {
        let scope = &self.scopes[turn];
        let mut with_neighbour = vec![[[0; 2]; 2]; scope.len()];
        for &Pair { choices: [mine, theirs], cost } in pairs {
            let neighbour = scope.partition_point(|&later| later < self.turns[theirs.cell()]);
            with_neighbour[neighbour][usize::from(theirs.flips())][usize::from(mine.flips())] +=
                cost;
        }
        let mut table = Vec::with_capacity(2 << scope.len());
        table.extend([0, own]);
        for [off, on] in with_neighbour {
            for index in 0..table.len() {
                table.push(table[index] + on[index & 1]);
                table[index] += off[index & 1];
            }
        }
        table
    }

    /// Adds the `costs` handed on by the turn `from`, whose scope starts with `turn`.
    fn add_table(&self, turn: usize, table: &mut [i128], from: usize, costs: &[i128]) {
        let mut indices: Vec<u32> = Vec::with_capacity(table.len());
        indices.extend([0, 1]);
        for later in &self.scopes[turn] {
            let bit = self.scopes[from].binary_search(later).map_or(0, |place| 1 << place);
            for index in 0..indices.len() {
                indices.push(indices[index] | bit);
            }
        }
        table.iter_mut().zip(indices).for_each(|(cost, index)| *cost += costs[index as usize]);
    }
}
