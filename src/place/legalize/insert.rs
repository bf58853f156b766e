//! Finds a lifted cell the place where it, and the cells that it pushes, stray least from home.

use itertools::Itertools;

use crate::design::{Dbu, Placement, Point};
use crate::place::params;
use crate::place::space::{GridLayout, Piece, Push, Space};
use crate::place::spot::{Placed, Spot};

/// How hard a place is looked for.
#[derive(Clone, Copy)]
struct Patience {
    /// How many cells one push may move.
    chain: usize,
    /// Sites at a distance are tried this many times more finely than that distance.
    fineness: i32,
}

const QUICK: Patience = Patience { chain: params::QUICK_PUSH, fineness: params::QUICK_FINENESS };
const EXHAUSTIVE: Patience = Patience { chain: usize::MAX, fineness: i32::MAX };

/// Why a push failed.
enum Stuck {
    /// It met an obstacle this many sites too soon.
    Short(i32),
    Refused,
}

pub struct Inserter<'a> {
    space: &'a Space<'a>,
    homes: Vec<Point>,
    /// Displacement costs its length, and as much again at this length, so none grows huge.
    far: Dbu,
    /// The move being tried and its cost, and the best so far.
    moves: Vec<Placed>,
    cost: Dbu,
    best: (Dbu, Vec<Placed>),
}

impl<'a> Inserter<'a> {
    pub fn new(space: &'a Space<'a>, homes: &Placement) -> Self {
        let homes = space.movers.iter().map(|&cell| homes[cell].corner()).collect();
        let far = params::FAR_ROWS * space.grid.row_height();
        Self { space, homes, far, moves: Vec::new(), cost: 0, best: Default::default() }
    }

    /// Places `mover`, or returns false if no place is left for it.
    pub fn insert(&mut self, layout: &mut GridLayout, mover: u32) -> bool {
        self.best.0 = Dbu::MAX;
        let found = [QUICK, EXHAUSTIVE].into_iter().any(|patience| {
            self.search(layout, mover, patience);
            self.best.0 < Dbu::MAX
        });
        if found {
            exchange(layout, &mut self.best.1);
        }
        found
    }

    fn price(&self, distance: Dbu) -> Dbu {
        distance + distance.saturating_mul(distance) / self.far
    }

    fn stray(&self, mover: u32, row: usize, x: i32) -> Dbu {
        let grid = self.space.grid;
        self.price(self.homes[mover as usize].distance(Point::new(grid.x(x), grid.rows[row].y)))
    }

    /// Tries places outward from home until the distance alone costs more than the best.
    fn search(&mut self, layout: &mut GridLayout, mover: u32, patience: Patience) {
        let (grid, home) = (self.space.grid, self.homes[mover as usize]);
        let (sites, rows) = self.space.limits(mover);
        let (first, last) = (
            *sites.start().max(&0),
            (grid.sites - self.space.object(mover).width).min(*sites.end()),
        );
        if first > last {
            return;
        }
        let nearest = grid.site_before(home.x + grid.step / 2).clamp(first, last);
        let above = grid.rows.partition_point(|row| row.y < home.y).clamp(rows.start, rows.end);
        let rise = |&row: &usize| (grid.rows[row].y - home.y).abs();
        for row in (above..rows.end).merge_by((rows.start..above).rev(), |a, b| rise(a) <= rise(b))
        {
            if self.stray(mover, row, nearest) >= self.best.0 {
                break;
            }
            for direction in [1, -1] {
                let mut x = nearest + direction.min(0);
                while (first..=last).contains(&x) && self.stray(mover, row, x) < self.best.0 {
                    if let Err(Stuck::Short(by)) = self.consider(layout, mover, row, x, patience) {
                        self.consider(layout, mover, row, x + by, patience).ok();
                    }
                    x += direction * (1 + (x - nearest).abs() / patience.fineness);
                }
            }
        }
    }

    /// Keeps the move that puts `mover` at site `x` of `row` if it is legal and the best so far.
    fn consider(
        &mut self,
        layout: &mut GridLayout,
        mover: u32,
        row: usize,
        x: i32,
        patience: Patience,
    ) -> Result<(), Stuck> {
        let (space, mirrored) = (self.space, layout.spots[mover as usize].mirrored);
        let spot = space.legal_spot(mover, row, x, mirrored).ok_or(Stuck::Refused)?;
        self.cost = self.stray(mover, row, x);
        self.moves.clear();
        self.moves.push(Placed { mover, spot });
        for row in spot.rows() {
            let middle = 2 * i64::from(x) + i64::from(space.object(mover).width);
            let seam = layout.rows[row].partition_point(|piece| {
                2 * i64::from(piece.x) + i64::from(space.object(piece.object).width) < middle
            });
            if seam == 0 || seam == layout.rows[row].len() {
                return Err(Stuck::Refused);
            }
            for way in [1, -1] {
                let push = Push::new(mover, x..x + space.object(mover).width, way);
                self.push(layout, row, seam, push, patience)?;
            }
        }
        if self.cost >= self.best.0 {
            return Err(Stuck::Refused);
        }
        if space.reach > 0 {
            exchange(layout, &mut self.moves);
            let crowded = self.moves.iter().any(|cell| layout.is_crowded(space, cell.mover));
            exchange(layout, &mut self.moves);
            if crowded {
                return Err(Stuck::Refused);
            }
        }
        self.best.0 = self.cost;
        self.best.1.clone_from(&self.moves);
        Ok(())
    }

    /// Adds to the move the cells of `row` that `push` shifts, from the piece at index `seam` on.
    fn push(
        &mut self,
        layout: &GridLayout,
        row: usize,
        seam: usize,
        push: Push,
        patience: Patience,
    ) -> Result<(), Stuck> {
        let (space, upside_down) = (self.space, self.space.grid.rows[row].upside_down);
        let mirrored = |mover: u32| layout.spots[mover as usize].mirrored;
        let least_gap = |left, right, _| {
            if !(space.is_short(left) && space.is_short(right)) {
                return space.object(left).padding_to(space.object(right));
            }
            let spot =
                Spot { x: 0, row: row as i32, span: 1, mirrored: mirrored(left), upside_down };
            space.least_gap(Placed { mover: left, spot }, right, mirrored(right))
        };
        let pushed = push.along(space, &layout.rows[row], seam, least_gap);
        for (count, (Piece { x, object: mover }, shift)) in pushed.enumerate() {
            if !space.is_short(mover) {
                return Err(Stuck::Short(-shift));
            }
            self.cost += self.stray(mover, row, x + shift) - self.stray(mover, row, x);
            if count == patience.chain || self.cost >= self.best.0 {
                return Err(Stuck::Refused);
            }
            let spot = space.legal_spot(mover, row, x + shift, mirrored(mover));
            self.moves.push(Placed { mover, spot: spot.ok_or(Stuck::Refused)? });
        }
        Ok(())
    }
}

/// Gives each mover its spot in `moves`, and leaves its former spot there.
fn exchange(layout: &mut GridLayout, moves: &mut [Placed]) {
    let former = moves.iter().map(|cell| layout.spots[cell.mover as usize]).collect_vec();
    moves.iter().for_each(|cell| layout.lift(cell.mover));
    for (cell, former) in moves.iter_mut().zip(former) {
        layout.put(cell.mover, std::mem::replace(&mut cell.spot, former));
    }
}
