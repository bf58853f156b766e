//! Force-directed relaxation: Cheng and Mao's IFDR (2004), and Goto's FDR (1981) as its baseline.
//!
//! Both send one cell at a time to the place where its nets pull it. Only cells of one row's
//! height move, each within its grid of rows, and none is flipped for its own sake.

mod board;
mod fdr;
mod relax;
mod shove;
mod start;
mod target;
#[cfg(test)]
mod tests;

pub use start::scatter;

use self::board::Board;
use self::target::FixedPoints;
use crate::design::Placement;
use crate::place::grid::Grid;
use crate::place::task::{Summary, Task};

const PHASES: [(&str, FixedPoints); 3] = [
    ("ifdr level 1", FixedPoints::Far),
    ("ifdr level 2", FixedPoints::FarFromEstimate),
    ("ifdr level 3", FixedPoints::Near),
];

/// IFDR's three phases. A phase ends when `local_optima` more of them bring no descent.
pub fn ifdr(task: Task, placement: &mut Placement, local_optima: u32, seed: u64) -> Summary {
    let (mut rng, mut summary) = (fastrand::Rng::with_seed(seed), Summary::default());
    for (name, points) in PHASES {
        on_each_grid(task, placement, |board| relax::phase(board, points, local_optima, &mut rng));
        summary.record(name, task.design, placement);
        task.progress.update("ifdr", summary.stages.len() as u64, PHASES.len() as u64);
    }
    summary
}

/// FDR, to its local optimum.
pub fn fdr(task: Task, placement: &mut Placement) -> Summary {
    let mut summary = Summary::default();
    on_each_grid(task, placement, fdr::descend);
    summary.record("fdr", task.design, placement);
    summary
}

fn on_each_grid(task: Task, placement: &mut Placement, mut work: impl FnMut(&mut Board)) {
    for grid in Grid::all(task.design) {
        let mut board = Board::new(task.design, task.constraints, &grid, placement);
        work(&mut board);
        board.rows.store(placement);
    }
}
