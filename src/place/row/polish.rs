//! The row programme as a pass of the search: on the cost of a workspace, within its caps.

use super::joint::joint;
use super::reorder::reorder;
use super::segment::RowCost;
use super::sweep::{Solver, Sweeper};
use crate::place::params;
use crate::place::workspace::Workspace;

/// A `thorough` polish sweeps twice, and also reorders neighbours.
pub fn polish(work: &mut Workspace, thorough: bool) {
    let orientations = work.terms.orientations.as_ref();
    let unflipped = orientations.map(|term| term.lacking_flips(&work.transforms()));
    let Workspace { space, layout, model, terms, .. } = work;
    let cost = RowCost {
        wires: &model.wires,
        weights: &|wire| [0, 1].map(|side| model.weights[wire][side] as u32),
        confine: &|cell| terms.confine(space, cell),
        unflipped: &unflipped.unwrap_or_default(),
    };
    let solvers: &[&Solver] = if thorough { &[&reorder, &joint] } else { &[&joint] };
    let rows = layout.rows.len();
    let height = rows.div_ceil(space.movers.len().div_ceil(params::STRIP_CELLS));
    for first in (0..rows).step_by(height) {
        let mut sweeper = Sweeper::new(space, layout, first..rows.min(first + height), &cost);
        for _ in 0..1 + usize::from(thorough) {
            sweeper.sweep(layout, solvers);
        }
    }
}
