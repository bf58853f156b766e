//! The greedy baseline of Sham, Young and Chu: flip each cell in turn if that shortens the wires.
//!
//! The taken pushes of all terms lie in one ordered set, so the side of a net is found in
//! logarithmic time, whatever the net's degree.

use std::collections::BTreeSet;

use crate::place::flip::problem::{Choice, Problem};

/// Passes go on while one gains more than this share of the wirelength: 0.02%.
const LEAST_GAIN: i128 = 5000;

/// The flips, given the weighted `wirelength` that the placement has without them.
pub fn greedy(problem: &Problem, free: &[bool], mut wirelength: i128) -> Vec<bool> {
    let mut state = State::new(problem);
    loop {
        let cells = (0..free.len()).filter(|&cell| free[cell]);
        let gain: i128 = cells.map(|cell| i128::from(state.try_flip(cell))).sum();
        if gain * LEAST_GAIN <= wirelength {
            return state.flips;
        }
        wirelength -= gain;
    }
}

/// A push as its term, its cost and its choice, which is the order of the set.
type Key = (usize, i64, Choice);

struct State<'a> {
    problem: &'a Problem,
    flips: Vec<bool>,
    pushes: Vec<Vec<Key>>,
    /// For each cell, its choices in conflict, each with its rival.
    rivals: Vec<Vec<[Choice; 2]>>,
    taken: BTreeSet<Key>,
}

impl<'a> State<'a> {
    fn new(problem: &'a Problem) -> Self {
        let cells = problem.cell_count();
        let (mut pushes, mut rivals) = (vec![Vec::new(); cells], vec![Vec::new(); cells]);
        for (index, term) in problem.terms.iter().enumerate() {
            term.iter().for_each(|p| pushes[p.choice.cell()].push((index, p.cost, p.choice)));
        }
        for &[a, b] in &problem.conflicts {
            rivals[a.cell()].push([a, b]);
            rivals[b.cell()].push([b, a]);
        }
        let taken = pushes.iter().flatten().filter(|key| !key.2.flips()).copied().collect();
        Self { problem, flips: vec![false; cells], pushes, rivals, taken }
    }

    /// Changes the cell's choice if that is allowed and gains; returns the gain.
    fn try_flip(&mut self, cell: usize) -> i64 {
        let next = Choice::new(cell, !self.flips[cell]);
        let is_barred = |&[own, rival]: &[Choice; 2]| own == next && rival.is_taken(&self.flips);
        let own = self.problem.flip_costs[cell];
        let sides = self.pushes[cell]
            .iter()
            .map(|&key| if key.2 == next { -self.excess(key) } else { self.excess(key) });
        let gain = sides.sum::<i64>() + if next.flips() { -own } else { own };
        if gain <= 0 || self.rivals[cell].iter().any(is_barred) {
            return 0;
        }
        self.flips[cell] = next.flips();
        for key in &self.pushes[cell] {
            if !self.taken.remove(key) {
                self.taken.insert(*key);
            }
        }
        gain
    }

    /// What a push exceeds the other taken pushes of its term by.
    fn excess(&self, key @ (term, cost, choice): Key) -> i64 {
        let mut taken = self.taken.range((term, 0, choice)..(term + 1, 0, choice));
        (cost - taken.rfind(|&&other| other != key).map_or(0, |other| other.1)).max(0)
    }
}
