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
use crate::check::measure;
use crate::design::{Constraints, Dbu, Design, Placement};
use crate::place::rules::Grid;
use crate::progress::Progress;

/// The stages that were run, each with the HPWL after it.
pub type Stages = Vec<(&'static str, Dbu)>;

const PHASES: [(&str, FixedPoints); 3] = [
    ("ifdr level 1", FixedPoints::Far),
    ("ifdr level 2", FixedPoints::FarFromEstimate),
    ("ifdr level 3", FixedPoints::Near),
];

/// IFDR's three phases. A phase ends when `local_optima` more of them bring no descent.
pub fn ifdr(
    design: &Design,
    constraints: &Constraints,
    placement: &mut Placement,
    (local_optima, seed): (u32, u64),
    progress: &dyn Progress,
) -> Stages {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut stages = Stages::new();
    for (name, points) in PHASES {
        on_each_grid(design, constraints, placement, |board| {
            relax::phase(board, points, local_optima, &mut rng);
        });
        stages.push((name, measure::hpwl(design, placement)));
        progress.update("ifdr", stages.len() as u64, PHASES.len() as u64);
    }
    stages
}

/// FDR, to its local optimum.
pub fn fdr(design: &Design, constraints: &Constraints, placement: &mut Placement) -> Stages {
    on_each_grid(design, constraints, placement, fdr::descend);
    vec![("fdr", measure::hpwl(design, placement))]
}

fn on_each_grid(
    design: &Design,
    constraints: &Constraints,
    placement: &mut Placement,
    mut work: impl FnMut(&mut Board),
) {
    for grid in Grid::all(design) {
        let mut board = Board::new(design, constraints, &grid, placement);
        work(&mut board);
        board.rows.store(placement);
    }
}
