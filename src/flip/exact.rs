//! The flips of least weighted wirelength, proven.

use rayon::prelude::*;
use serde::Serialize;

use super::groups::map_groups;
use super::solve::{Limits, solve};
use super::{Axis, dominance, spacing, terms};
use crate::cost::weighted_hpwl;
use crate::design::{CellId, Constraints, Dbu, Design, Placement, UNIT_WEIGHT};

/// What exact flipping proved, and what it took. With both axes, a cell counts once for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Outcome {
    pub proven_optimal: bool,
    /// If a group hit its work limit: no flips give a weighted HPWL below this.
    #[serde(rename = "bound_dbu", skip_serializing_if = "Option::is_none")]
    pub bound: Option<Dbu>,
    /// The cells that may flip.
    pub candidates: usize,
    /// The candidates that dominance decided.
    pub decided: usize,
    /// The independent groups into which the other candidates fell.
    pub groups: usize,
    pub largest_group: usize,
    /// The groups that needed a MILP.
    pub milp_groups: usize,
}

/// Flips free, symmetric cells left to right for the least weighted HPWL, with no new violation
/// of edge spacing. Among the optima it takes one with the fewest flips.
pub fn exact(design: &Design, constraints: &Constraints, placement: &mut Placement) -> Outcome {
    let free = cells_where(design, |cell| {
        constraints.is_free(design, cell) && Axis::X.is_symmetric(design, cell, placement[cell])
    });
    exact_along(design, placement, vec![(Axis::X, free)], &Limits::default())
}

/// As [`exact`], along both axes, for the flips that `may_flip` allows: nothing else is asked.
pub fn exact_both_axes(
    design: &Design,
    placement: &mut Placement,
    may_flip: impl Fn(CellId, Axis) -> bool + Sync,
) -> Outcome {
    let free = Axis::BOTH.map(|axis| (axis, cells_where(design, |cell| may_flip(cell, axis))));
    exact_along(design, placement, free.into(), &Limits::default())
}

/// For each axis that is to be solved, whether each cell may flip along it.
pub type Freedom = Vec<(Axis, Vec<bool>)>;

pub fn cells_where(design: &Design, test: impl Fn(CellId) -> bool + Sync) -> Vec<bool> {
    let cells = (0..design.cells.len()).into_par_iter().with_min_len(8192);
    cells.map(|cell| test(CellId::new(cell))).collect()
}

/// Whether the axes are independent, which edge spacing of a cell that flips in y could spoil.
pub fn axes_are_independent(design: &Design, freedom: &Freedom) -> bool {
    let typed = |cell: CellId| !design.master(cell).edges.is_empty();
    let mut later = freedom.iter().skip(1);
    !later.any(|(_, free)| design.cells.ids().any(|cell| free[cell.index()] && typed(cell)))
}

pub fn exact_along(
    design: &Design,
    placement: &mut Placement,
    freedom: Freedom,
    limits: &Limits,
) -> Outcome {
    let mut complete = axes_are_independent(design, &freedom);
    let (mut outcome, mut gap, mut grouped) = (Outcome::default(), 0, 0);
    for (axis, mut free) in freedom {
        outcome.candidates += free.iter().filter(|&&free| free).count();
        let spacing = spacing::constrain(design, placement, axis, &mut free);
        complete &= !spacing.gave_up;
        let mut problem = terms::wirelength(design, placement, axis, &free);
        problem.conflicts = spacing.conflicts;
        let mut decisions = dominance::decide(&mut problem, &free);
        let across = |cell| axis.other().of(placement[CellId::new(cell)].corner());
        let solved = map_groups(&problem, &decisions, across, |group| {
            (solve(&group.problem, limits), group.cells)
        });
        for (solution, cells) in solved {
            gap += solution.gap;
            outcome.groups += 1;
            outcome.largest_group = outcome.largest_group.max(cells.len());
            outcome.milp_groups += usize::from(solution.by_milp);
            grouped += cells.len();
            cells.iter().zip(solution.flips).for_each(|(&c, flips)| decisions[c] = Some(flips));
        }
        apply(placement, axis, &decisions);
    }
    outcome.decided = outcome.candidates - grouped;
    outcome.proven_optimal = complete && gap == 0;
    outcome.bound = (complete && gap > 0).then(|| {
        ((weighted_hpwl(design, placement) - gap).max(0) / i128::from(UNIT_WEIGHT)) as Dbu
    });
    outcome
}

/// Flips the cells that are decided to flip.
pub fn apply(placement: &mut Placement, axis: Axis, decisions: &[Option<bool>]) {
    placement.par_iter_mut().zip(decisions).with_min_len(8192).for_each(|(pose, &decision)| {
        if decision == Some(true) {
            *pose = axis.flip(*pose);
        }
    });
}
