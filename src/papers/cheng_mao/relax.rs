//! One phase of IFDR: descend to a local optimum, shake it, and descend again.
//!
//! A cycle offers every cell its target once. While descending, only moves that shorten the wires
//! are made. At a local optimum one whole cycle is accepted whatever it costs: all cells follow
//! their nets at once, which loosens the order without making it random. A recorder keeps the best.

use fastrand::Rng;
use smallvec::SmallVec;

use super::board::Board;
use super::start::fill;
use super::target::{FixedPoints, target};

/// A cycle that gains less than this part of the total has reached a local optimum.
const SETTLED: i128 = 1000;
/// A cell that must be exchanged takes the best partner among this many on either side.
const PARTNERS: usize = 3;

/// Ends at the best placement seen, once a local optimum is no better than that `period` before.
pub fn phase(board: &mut Board, points: FixedPoints, period: u32, rng: &mut Rng) {
    let mut best = board.record();
    let mut earlier = i128::MAX;
    let mut floats = points == FixedPoints::Far;
    for optima in 0.. {
        let total = descend(board, points, rng);
        if total < best.total {
            best = board.record();
        }
        if optima % period == 0 {
            if total >= earlier {
                break;
            }
            earlier = total;
        }
        floats = floats && float_cycle(board, points, rng);
        if !floats {
            cycle(board, points, true, rng);
        }
        board.refresh();
    }
    board.restore(&best);
}

/// Returns the total at the local optimum.
fn descend(board: &mut Board, points: FixedPoints, rng: &mut Rng) -> i128 {
    let mut total = board.total();
    loop {
        cycle(board, points, false, rng);
        let before = std::mem::replace(&mut total, board.total());
        if before - total <= total / SETTLED {
            return total;
        }
    }
}

fn shuffled_cells(board: &Board, rng: &mut Rng) -> Vec<u32> {
    let mut cells = board.cells.clone();
    rng.shuffle(&mut cells);
    cells
}

fn cycle(board: &mut Board, points: FixedPoints, accept_all: bool, rng: &mut Rng) {
    for mover in shuffled_cells(board, rng) {
        if let Some(corner) = target(board, mover, points, rng) {
            let (row, x) = board.nearest_site(mover, corner);
            new_state(board, mover, row, x, accept_all);
        }
    }
}

/// An accepted cycle whose overlaps are removed only at its end, by filling the rows again in the
/// cells' new order. No full row then stops a cell, which lets a folded netlist unfold. Returns
/// false, with nothing changed, if the rules keep the rows from being filled so.
fn float_cycle(board: &mut Board, points: FixedPoints, rng: &mut Rng) -> bool {
    let (before, mut cells) = (board.record(), shuffled_cells(board, rng));
    for &mover in &cells {
        if let Some(corner) = target(board, mover, points, rng) {
            board.float(mover, corner);
        }
    }
    let corners: Vec<_> =
        (0..board.rows.layout.spots.len() as u32).map(|m| board.corner(m)).collect();
    cells.sort_by_key(|&mover| corners[mover as usize].y);
    board.rows.clear(&cells);
    let is_filled = fill(&mut board.rows, &cells, |mover| corners[mover as usize].x, rng).is_none();
    if !is_filled {
        board.restore(&before);
    }
    is_filled
}

/// Moves the cell to its target if that row has room, or else exchanges it with a cell there.
fn new_state(board: &mut Board, mover: u32, row: usize, x: i32, accept_all: bool) {
    let from = board.rows.spot(mover);
    let (home, width) = (from.row as usize, board.rows.width(mover));
    if (home, from.x) == (row, x) {
        return;
    }
    if home == row || width <= board.rows.free_sites(row) {
        let moves = [(mover, row, x)];
        let made = match accept_all {
            true => board.force(&moves),
            false => board.estimate(&moves) < 0 && board.improve(&moves),
        };
        if made {
            return;
        }
    }
    let rows = &board.rows;
    let fits = |&other: &u32| {
        let room = -rows.free_sites(home)..=rows.free_sites(row);
        other != mover && (home == row || room.contains(&(width - rows.width(other))))
    };
    let exchange = |other| [(mover, row, rows.spot(other).x), (other, home, from.x)];
    if accept_all {
        let nearest = rows.cells_near(row, x, 1).min_by_key(|&c| (rows.spot(c).x - x).abs());
        if let Some(moves) = nearest.filter(fits).map(exchange) {
            board.force(&moves);
        }
    } else {
        let exchanges: SmallVec<[_; 2 * PARTNERS]> =
            rows.cells_near(row, x, PARTNERS).filter(fits).map(exchange).collect();
        let best = exchanges.into_iter().map(|moves| (board.estimate(&moves), moves)).min();
        if let Some((_, moves)) = best.filter(|&(change, _)| change < 0) {
            board.improve(&moves);
        }
    }
}
