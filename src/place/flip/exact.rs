//! The flips of least weighted wirelength, proven.

use rayon::prelude::*;

use super::groups::{Group, map_groups};
use super::limits::{Limits, Solution};
use super::problem::Problem;
use super::solve::solve;
use super::{Axis, dominance, spacing, terms};
use crate::check::measure::weighted_hpwl;
use crate::design::{CellId, Constraints, Dbu, Design, Placement, UNIT_WEIGHT};
use crate::place::proof::Proof;

/// Flips free, symmetric cells left to right for the least weighted HPWL, with no new violation
/// of edge spacing or metal. Among the optima it takes one with the fewest flips.
pub fn exact(design: &Design, constraints: &Constraints, placement: &mut Placement) -> Proof {
    let free = cells_where(design, |cell| {
        constraints.is_free(design, cell)
            && !constraints.keeps_flip(cell)
            && Axis::X.is_symmetric(design, cell, placement[cell])
    });
    let proof = exact_along(design, placement, vec![(Axis::X, free)], &Limits::default());
    match design
        .cells
        .ids()
        .any(|cell| constraints.keeps_flip(cell) && constraints.is_free(design, cell))
    {
        true => Proof { proven_optimal: false, bound: None, ..proof },
        false => proof,
    }
}

/// As [`exact`], along both axes, for the flips that `may_flip` allows: nothing else is asked.
pub fn exact_both_axes(
    design: &Design,
    placement: &mut Placement,
    may_flip: impl Fn(CellId, Axis) -> bool + Sync,
) -> Proof {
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
) -> Proof {
    exact_with(design, placement, freedom, limits, |_, _, _, _| true)
}

/// As [`exact_along`], with the terms that `add` gives each axis's problem for the cells that are
/// free. It returns whether it has left none out.
pub fn exact_with(
    design: &Design,
    placement: &mut Placement,
    freedom: Freedom,
    limits: &Limits,
    add: impl Fn(&mut Problem, &Placement, Axis, &[bool]) -> bool,
) -> Proof {
    let mut run = Run::new(design, &freedom);
    for (axis, mut free) in freedom {
        let mut problem = run.pose(placement, axis, &mut free);
        run.complete &= add(&mut problem, placement, axis, &free);
        let across = |cell| axis.place_across(placement, cell);
        let flips = by_groups(&mut run, problem, &free, across, limits);
        axis.apply(placement, &flips);
    }
    run.finish(placement)
}

/// The optimal flips of one axis. `across` is each cell's place across it.
pub fn by_groups(
    run: &mut Run,
    mut problem: Problem,
    free: &[bool],
    across: impl Fn(usize) -> Dbu,
    limits: &Limits,
) -> Vec<bool> {
    let decisions = dominance::decide(&mut problem, free);
    let solve = |group: Group| (group.cells, solve(&group.problem, limits));
    let solved = map_groups(&problem, &decisions, across, solve);
    run.gather(decisions, solved)
}

/// Keeps the books of any method from one axis to the next.
pub struct Run<'a> {
    design: &'a Design,
    proof: Proof,
    /// Whether every legal combination of flips was weighed.
    pub complete: bool,
    /// How far the weighted length may be above the optimum.
    gap: i128,
}

impl<'a> Run<'a> {
    pub fn new(design: &'a Design, freedom: &Freedom) -> Self {
        let candidates = freedom.iter().flat_map(|(_, free)| free).filter(|&&free| free).count();
        let proof = Proof { candidates, decided: candidates, ..Proof::default() };
        Self { design, proof, complete: axes_are_independent(design, freedom), gap: 0 }
    }

    /// States the problem of one axis, and clears `free` where edge spacing forbids any flip.
    pub fn pose(&mut self, placement: &Placement, axis: Axis, free: &mut [bool]) -> Problem {
        let spacing = spacing::constrain(self.design, placement, axis, free);
        self.complete &= !spacing.gave_up;
        let problem = terms::wirelength(self.design, placement, axis, free);
        Problem { conflicts: spacing.conflicts, ..problem }
    }

    /// Every cell's flip, from the decisions and from the solutions of the groups.
    pub fn gather(
        &mut self,
        decisions: Vec<Option<bool>>,
        solved: Vec<(Vec<usize>, Solution)>,
    ) -> Vec<bool> {
        let mut flips: Vec<bool> = decisions.into_iter().map(|d| d == Some(true)).collect();
        for (cells, solution) in solved {
            self.gap += solution.gap;
            self.proof.groups += 1;
            self.proof.largest_group = self.proof.largest_group.max(cells.len());
            self.proof.milp_groups += usize::from(solution.by_milp);
            self.proof.decided -= cells.len();
            cells.into_iter().zip(solution.flips).for_each(|(cell, flip)| flips[cell] = flip);
        }
        flips
    }

    pub fn finish(self, placement: &Placement) -> Proof {
        let bound = (self.complete && self.gap > 0).then(|| {
            let weighted = weighted_hpwl(self.design, placement) - self.gap;
            (weighted.max(0) / i128::from(UNIT_WEIGHT)) as Dbu
        });
        Proof { proven_optimal: self.complete && self.gap == 0, bound, ..self.proof }
    }
}
