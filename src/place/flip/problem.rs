//! Flipping along one axis, with the geometry taken out.
//!
//! Each cell is kept or flipped. A side of a net's box lies at its outermost pin, so up to a
//! constant it costs the most that any of its cells' choices costs: a *term*. A side that only
//! one cell can move is simply part of that cell's own cost.

use std::ops::Not;

/// One cell's choice: to be kept, or to be flipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Choice(u32);

impl Choice {
    pub fn new(cell: usize, flips: bool) -> Self {
        Self((cell as u32) << 1 | u32::from(flips))
    }

    pub fn cell(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn flips(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn is_taken(self, flips: &[bool]) -> bool {
        flips[self.cell()] == self.flips()
    }
}

impl Not for Choice {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A choice that pushes a side of a net's box outward, at a positive weighted length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Push {
    pub choice: Choice,
    pub cost: i64,
}

impl Push {
    /// What a flip adds to the cost, if this is the only push of its term.
    pub fn flip_cost(self) -> i64 {
        if self.choice.flips() { self.cost } else { -self.cost }
    }
}

/// Terms in one allocation. Each has two pushes or more, all of different cells.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    pushes: Vec<Push>,
    ends: Vec<usize>,
}

impl Terms {
    pub fn add(&mut self, term: impl IntoIterator<Item = Push>) {
        self.pushes.extend(term);
        self.ends.push(self.pushes.len());
    }

    pub fn append(&mut self, other: &Self) {
        let base = self.pushes.len();
        self.pushes.extend_from_slice(&other.pushes);
        self.ends.extend(other.ends.iter().map(|end| base + end));
    }

    pub fn get(&self, term: usize) -> &[Push] {
        let start = term.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.pushes[start..self.ends[term]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Push]> {
        (0..self.ends.len()).map(|term| self.get(term))
    }

    pub fn push_count(&self) -> usize {
        self.pushes.len()
    }
}

/// Two choices of different cells that may not both be taken.
pub type Conflict = [Choice; 2];

/// Keeping every cell takes no conflict, so there always is a solution.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// What flipping each cell adds, terms aside.
    pub flip_costs: Vec<i64>,
    pub terms: Terms,
    pub conflicts: Vec<Conflict>,
}

impl Problem {
    pub fn cell_count(&self) -> usize {
        self.flip_costs.len()
    }

    /// The weighted length with `flips`, up to a constant; `None` if they take a conflict.
    pub fn cost(&self, flips: &[bool]) -> Option<i128> {
        if self.conflicts.iter().any(|pair| pair.iter().all(|choice| choice.is_taken(flips))) {
            return None;
        }
        let own = self.flip_costs.iter().zip(flips).map(|(&cost, &flip)| cost * i64::from(flip));
        let sides = self.terms.iter().map(|term| {
            let taken = term.iter().filter(|push| push.choice.is_taken(flips));
            taken.map(|push| push.cost).max().unwrap_or(0)
        });
        Some(own.chain(sides).map(i128::from).sum())
    }
}
