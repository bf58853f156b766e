//! Goto's generalised force-directed relaxation.
//!
//! A cell tries the places of the ε cells nearest to its optimum. Each cell so displaced tries the
//! place nearest to its own optimum in turn, and the last of a chain of up to λ cells takes the
//! place of the first. The shortest chain that gains is made; the search ends where none does.

use itertools::Itertools;
use smallvec::SmallVec;

use super::board::{Board, Move};
use super::target::optimum;

/// The values of Cheng and Mao's comparison.
const EPSILON: usize = 4;
const LAMBDA: usize = 4;

type Chain = SmallVec<[u32; LAMBDA]>;

pub fn descend(board: &mut Board) {
    loop {
        let before = board.record();
        for mover in board.cells.clone() {
            interchange(board, mover);
        }
        // The largest nets have no say in a chain, and may have grown by more than it gained.
        if board.total() >= before.total {
            return board.restore(&before);
        }
    }
}

fn interchange(board: &mut Board, mover: u32) {
    let firsts = neighbourhood(board, &[mover]).take(EPSILON);
    let mut chains: Vec<Chain> = firsts.map(|next| Chain::from_slice(&[mover, next])).collect();
    for _ in 2..=LAMBDA {
        let rotations = chains.iter().map(|chain| rotation(board, chain)).collect_vec();
        let priced = rotations.into_iter().map(|moves| (board.estimate(&moves), moves));
        let mut gainful = priced.filter(|(change, _)| *change < 0).sorted();
        if gainful.any(|(_, moves)| board.improve(&moves)) {
            return;
        }
        chains.retain_mut(|chain| {
            let next = neighbourhood(board, chain).next();
            chain.extend(next);
            next.is_some()
        });
    }
}

/// Each cell of `chain` takes the place of the next.
fn rotation(board: &Board, chain: &[u32]) -> Vec<Move> {
    let next = chain.iter().cycle().skip(1).map(|&next| board.rows.spot(next));
    chain.iter().zip(next).map(|(&mover, to)| (mover, to.row as usize, to.x)).collect()
}

/// The cells around the optimum of the last of `chain`, nearest first, but those of the chain.
fn neighbourhood(board: &Board, chain: &[u32]) -> impl Iterator<Item = u32> + use<> {
    let (mover, space) = (chain[chain.len() - 1], &board.rows.space);
    let mut near = Vec::new();
    if let Some(median) = optimum(board, mover).map(|corners| corners.centre()) {
        let (row, x) = board.nearest_site(mover, median);
        for row in row.saturating_sub(1)..space.grid.rows.len().min(row + 2) {
            let cells = board.rows.cells_near(row, x, EPSILON).filter(|c| !chain.contains(c));
            near.extend(cells.map(|cell| (board.corner(cell).distance(median), cell)));
        }
    }
    near.into_iter().sorted().map(|(_, cell)| cell)
}
