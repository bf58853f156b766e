//! Finds a lifted cell the place where it, and the cells that it pushes, stray least from home.

use itertools::Itertools;

use super::homes::Homes;
use super::tolls::Tolls;
use crate::design::Dbu;
use crate::place::cost::BinRoom;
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
    homes: &'a Homes<'a>,
    /// The move being tried and its cost, and the best so far.
    moves: Vec<Placed>,
    cost: Dbu,
    best: (Dbu, Vec<Placed>),
    /// Where the last move parted its row. The next is mostly a few sites on.
    last_seam: usize,
    /// What each bin may still take, if density is capped.
    room: Option<BinRoom>,
    tolls: Option<&'a Tolls>,
}

impl<'a> Inserter<'a> {
    pub fn new(space: &'a Space<'a>, homes: &'a Homes<'a>) -> Self {
        Self {
            space,
            homes,
            moves: Vec::new(),
            cost: 0,
            best: Default::default(),
            last_seam: 0,
            room: None,
            tolls: None,
        }
    }

    pub fn paying(self, tolls: Option<&'a Tolls>) -> Self {
        Self { tolls, ..self }
    }

    pub fn keeping(self, room: BinRoom) -> Self {
        Self { room: Some(room), ..self }
    }

    /// Places each of `movers`, at no more than the price of so many `rows` of displacement if
    /// that is given. If not, a failure costs a search of every site, so a few end the work.
    pub fn insert_all(
        &mut self,
        layout: &mut GridLayout,
        movers: impl IntoIterator<Item = u32>,
        rows: Option<Dbu>,
    ) {
        let row_height = self.space.grid.row_height();
        let most = rows.map_or(Dbu::MAX, |rows| self.homes.price(rows * row_height));
        let fails = |&mover: &u32| {
            !(self.insert(layout, mover, QUICK, most.saturating_mul(self.homes.stiffness(mover)))
                || rows.is_none() && self.insert(layout, mover, EXHAUSTIVE, most))
        };
        let failures = if rows.is_some() { usize::MAX } else { params::MOST_STRANDED };
        movers.into_iter().filter(fails).take(failures).for_each(drop);
    }

    /// Inserts again each cell that ended far from home, as later moves may have opened a nearer
    /// place.
    pub fn bring_back_strays(&mut self, layout: &mut GridLayout) {
        let row_height = self.space.grid.row_height();
        for mover in 0..layout.spots.len() as u32 {
            let spot = layout.spots[mover as usize];
            let distance = self.homes.distance(mover, spot.row as usize, spot.x);
            // A cell from further off was in a pile, whose middle stays full.
            if spot.span > 0 && (row_height..params::NEAR_ROWS * row_height).contains(&distance) {
                layout.lift(mover);
                if !self.insert(
                    layout,
                    mover,
                    QUICK,
                    self.stray(mover, spot.row as usize, spot.x) + self.toll(mover, spot),
                ) {
                    layout.put(mover, spot);
                }
            }
        }
    }

    /// Places `mover`, or returns false if no place is found that costs less than `most`.
    fn insert(
        &mut self,
        layout: &mut GridLayout,
        mover: u32,
        patience: Patience,
        most: Dbu,
    ) -> bool {
        self.best.0 = most;
        self.search(layout, mover, patience);
        let found = self.best.0 < most;
        if found {
            self.room
                .iter_mut()
                .for_each(|room| _ = room.shift(self.space, layout, &self.best.1, 1));
            exchange(layout, &mut self.best.1);
        }
        found
    }

    fn stray(&self, mover: u32, row: usize, x: i32) -> Dbu {
        self.homes.stray(mover, row, x)
    }

    fn toll(&self, mover: u32, spot: Spot) -> Dbu {
        let (design, cell) = (self.space.design, self.space.movers[mover as usize]);
        self.tolls.map_or(0, |tolls| {
            tolls.at(design, cell, design.cell_rect(cell, self.space.pose(spot)).centre())
        })
    }

    /// Tries places outward from home until the distance alone costs more than the best.
    fn search(&mut self, layout: &mut GridLayout, mover: u32, patience: Patience) {
        let grid = self.space.grid;
        let (sites, rows) = self.space.limits(mover);
        let (first, last) = (
            *sites.start().max(&0),
            (grid.sites - self.space.object(mover).width).min(*sites.end()),
        );
        if first > last {
            return;
        }
        let nearest = self.homes.site(mover).clamp(first, last);
        for row in self.homes.rows_outward(mover, rows) {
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
        // The rules are dearer than a short push, whose cost ends most moves. So they come last.
        let is_judged_last = space.is_short(mover) && patience.chain <= params::QUICK_PUSH;
        let upside_down = space.grid.rows[row].upside_down;
        let spot = match is_judged_last {
            true => Spot { x, row: row as i32, span: 1, mirrored, upside_down },
            false => space.legal_spot(mover, row, x, mirrored).ok_or(Stuck::Refused)?,
        };
        self.cost = self.stray(mover, row, x) + self.toll(mover, spot);
        self.moves.clear();
        self.moves.push(Placed { mover, spot });
        for row in spot.rows() {
            let seam = self.seam(&layout.rows[row], Piece { x, object: mover });
            if seam == 0 || seam == layout.rows[row].len() {
                return Err(Stuck::Refused);
            }
            for way in [1, -1] {
                let push = Push::new(mover, x..x + space.object(mover).width, way);
                self.push(layout, row, seam, push, patience)?;
            }
        }
        let is_legal = |&Placed { mover, spot }: &Placed| {
            space.legal_spot(mover, spot.row as usize, spot.x, spot.mirrored).is_some()
        };
        if self.cost >= self.best.0 || !self.moves.iter().all(is_legal) {
            return Err(Stuck::Refused);
        }
        if let Some(room) = &mut self.room {
            let fits = room.shift(space, layout, &self.moves, 1);
            room.shift(space, layout, &self.moves, -1);
            fits.then_some(()).ok_or(Stuck::Refused)?;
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

    /// The index of the first of `pieces` whose middle is not left of `new`'s.
    fn seam(&mut self, pieces: &[Piece], new: Piece) -> usize {
        let middle = |p: &Piece| 2 * i64::from(p.x) + i64::from(self.space.object(p.object).width);
        let (middle_of_new, last) = (middle(&new), self.last_seam);
        let is_left = |piece: &Piece| middle(piece) < middle_of_new;
        let near = last.saturating_sub(2).min(pieces.len())..(last + 2).min(pieces.len());
        self.last_seam = match pieces[near.clone()].partition_point(is_left) {
            at if 0 < at && at < near.len() => near.start + at,
            _ => pieces.partition_point(is_left),
        };
        self.last_seam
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
            let spot = Spot { x: x + shift, ..layout.spots[mover as usize] };
            self.moves.push(Placed { mover, spot });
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
