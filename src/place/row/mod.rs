//! One row at a time: the best positions, flips and local order of its cells.
//!
//! A segment is a run of moving cells between two obstacles. `problem` states one with all other
//! cells standing still, `joint` and `reorder` solve it, and `sweep` applies a solver to all.

mod extents;
mod joint;
mod polish;
mod problem;
mod reorder;
mod segment;
mod sweep;
#[cfg(test)]
pub mod tests;

pub use joint::joint;
pub use polish::polish;
pub use problem::{Choice, Hinge, Hinges, Problem};
pub use reorder::reorder;
pub use segment::RowCost;
pub use sweep::{Solver, Sweeper};

use super::cost::{ANYWHERE, NetBoxes};
use super::grid::Grid;
use super::params;
use super::space::Space;
use crate::check::measure::weighted_hpwl;
use crate::design::{Constraints, Design, Placement};
use crate::place::flip;
use crate::progress::Progress;

/// Gives each row its best positions and flips, in its present order, until the rows settle.
/// Returns how the exact flipping that ended the last pass went.
pub fn optimize(
    design: &Design,
    constraints: &Constraints,
    placement: &mut Placement,
    progress: &dyn Progress,
) -> flip::Proof {
    let grids = Grid::all(design);
    // Starting from the best flips makes the result at least as good as flipping alone.
    flip::exact(design, constraints, placement);
    let mut cost = weighted_hpwl(design, placement);
    progress.update("rows", 0, params::SETTLED.ilog10().into());
    loop {
        settle(design, constraints, &grids, placement, &[&joint]);
        let flips = flip::exact(design, constraints, placement);
        let before = std::mem::replace(&mut cost, weighted_hpwl(design, placement));
        // Gains fall about geometrically, so their digits measure the way to the end.
        let digits = (before / (before - cost).max(1)).clamp(1, params::SETTLED).ilog10();
        progress.update("rows", digits.into(), params::SETTLED.ilog10().into());
        if (before - cost) * params::SETTLED <= before {
            return flips;
        }
    }
}

/// Sweeps over the rows with each of `solvers` in turn until a turn of all gains next to nothing.
pub fn settle(
    design: &Design,
    constraints: &Constraints,
    grids: &[Grid],
    placement: &mut Placement,
    solvers: &[&Solver],
) {
    let enough = weighted_hpwl(design, placement) / params::SETTLED;
    for grid in grids {
        let (space, mut layout) = Space::new(design, constraints, grid, placement, &[]);
        let wires = NetBoxes::new(design, placement, &space.movers);
        let weights = |wire: usize| [design.netlist.nets[wires.nets[wire]].weight; 2];
        let cost =
            RowCost { wires: &wires, weights: &weights, confine: &|_| ANYWHERE, unflipped: &[] };
        let mut sweeper = Sweeper::new(&space, &layout, 0..grid.rows.len(), &cost);
        while sweeper.sweep(&mut layout, solvers) > enough {}
        layout.store(&space, placement);
    }
}
