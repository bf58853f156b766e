//! The four states of a cell, and which of them each cell may take.

use rustc_hash::FxHashMap;

use crate::design::{Design, Placement};
use crate::place::flip::exact::{Freedom, axes_are_independent};
use crate::place::flip::milp::exclude;
use crate::place::flip::problem::{Choice, Conflict};
use crate::place::flip::programme::{Answer, Programme, Question};
use crate::place::flip::{Axis, spacing};

/// Bit 0 is a flip in x and bit 1 a flip in y.
pub type State = u8;

#[derive(Clone)]
pub struct Allowed {
    /// For each cell, the flips that it may make.
    masks: Vec<State>,
    /// Edge spacing along each axis.
    conflicts: [Vec<Conflict>; 2],
    /// Whether no legal flip was ruled out.
    pub complete: bool,
}

impl Allowed {
    pub fn new(design: &Design, placement: &Placement, freedom: Freedom) -> Self {
        let complete = axes_are_independent(design, &freedom);
        let masks = vec![0; placement.len()];
        let mut allowed = Self { masks, conflicts: Default::default(), complete };
        for (turn, (axis, mut free)) in freedom.into_iter().enumerate() {
            if turn > 0 {
                // Conflicts are found with the other axis at rest, so typed edges get one axis.
                let typed = design.cells.ids().filter(|&c| !design.master(c).edges.is_empty());
                typed.for_each(|cell| free[cell.index()] = false);
            }
            let spacing = spacing::constrain(design, placement, axis, &mut free);
            allowed.complete &= !spacing.gave_up;
            allowed.conflicts[axis as usize] = spacing.conflicts;
            for (mask, free) in allowed.masks.iter_mut().zip(free) {
                *mask |= State::from(free) << axis as usize;
            }
        }
        allowed
    }

    /// The same without the flips that depend on a neighbour's, which only a MILP can weigh.
    pub fn without_conflicts(&self) -> Self {
        let mut masks = self.masks.clone();
        for (axis, conflicts) in self.conflicts.iter().enumerate() {
            conflicts.iter().flatten().for_each(|choice| masks[choice.cell()] &= !(1 << axis));
        }
        let complete = self.complete && masks == self.masks;
        Self { masks, conflicts: Default::default(), complete }
    }

    /// The states of a cell, or of a port for `None`. The first is to flip nothing.
    pub fn states(&self, cell: Option<usize>) -> impl Iterator<Item = State> + Clone + use<> {
        let mask = cell.map_or(0, |cell| self.masks[cell]);
        (0..4).filter(move |state| state & !mask == 0)
    }

    pub fn along(&self, axis: Axis) -> Vec<bool> {
        self.masks.iter().map(|mask| mask >> axis as usize & 1 == 1).collect()
    }

    pub fn at_rest(&self) -> Vec<State> {
        vec![0; self.masks.len()]
    }

    pub fn apply(states: &[State], placement: &mut Placement) {
        for (pose, state) in placement.iter_mut().zip(states) {
            for axis in Axis::BOTH.into_iter().filter(|&axis| state >> axis as usize & 1 == 1) {
                *pose = axis.flip(*pose);
            }
        }
    }
}

/// A programme with a whole column for each flip that matters.
pub struct FlipProgramme<'a> {
    pub programme: Programme,
    allowed: &'a Allowed,
    columns: FxHashMap<(usize, usize), usize>,
}

impl<'a> FlipProgramme<'a> {
    pub fn new(allowed: &'a Allowed) -> Self {
        let mut this =
            Self { programme: Programme::default(), allowed, columns: Default::default() };
        for (axis, conflicts) in allowed.conflicts.iter().enumerate() {
            for pair in conflicts {
                let [a, b] = pair.map(|c| Choice::new(this.column(c.cell(), axis), c.flips()));
                exclude(&mut this.programme, a, b);
            }
        }
        this
    }

    pub fn column(&mut self, cell: usize, axis: usize) -> usize {
        let most = f64::from(self.allowed.masks[cell] >> axis & 1);
        *self.columns.entry((cell, axis)).or_insert_with(|| self.programme.column(0.0, most, true))
    }

    /// The states of the best solution found, if they are allowed, and HiGHS's answer.
    pub fn minimise(self, nodes: impl Fn(usize) -> u32) -> Option<(Vec<State>, Answer)> {
        let answer = self.programme.solve(Question::Whole(nodes(self.columns.len())))?;
        let mut states = self.allowed.at_rest();
        for (&(cell, axis), &column) in &self.columns {
            states[cell] |= State::from(answer.is_on(column)) << axis;
        }
        let is_legal = self.allowed.conflicts.iter().enumerate().all(|(axis, conflicts)| {
            let is_taken = |c: &Choice| (states[c.cell()] >> axis & 1 == 1) == c.flips();
            !conflicts.iter().any(|pair| pair.iter().all(is_taken))
        });
        is_legal.then_some((states, answer))
    }
}
