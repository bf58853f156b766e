//! Finds a lifted cell the place where it, and the cells that it pushes, stray least from home.

use itertools::Itertools;

use crate::design::{Dbu, Placement, Point};
use crate::place::rules::{Layout, Space, Spot};

/// How hard a place is looked for.
#[derive(Clone, Copy)]
struct Patience {
    /// How many cells one push may move.
    chain: usize,
    /// Sites at a distance are tried this many times more finely than that distance.
    fineness: i32,
}

const QUICK: Patience = Patience { chain: 24, fineness: 8 };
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
    moves: Vec<(u32, Spot)>,
    cost: Dbu,
    best: (Dbu, Vec<(u32, Spot)>),
}

impl<'a> Inserter<'a> {
    pub fn new(space: &'a Space<'a>, homes: &Placement) -> Self {
        let homes = space.movers.iter().map(|&cell| homes[cell].corner()).collect();
        let far = 8 * space.grid.level_height();
        Self { space, homes, far, moves: Vec::new(), cost: 0, best: Default::default() }
    }

    /// Seats `mover`, or returns false if no place is left for it.
    pub fn insert(&mut self, layout: &mut Layout, mover: u32) -> bool {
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

    fn stray(&self, mover: u32, level: usize, x: i32) -> Dbu {
        let grid = self.space.grid;
        self.price(self.homes[mover as usize].distance(Point::new(grid.x(x), grid.levels[level].y)))
    }

    /// Tries places outward from home until the distance alone costs more than the best.
    fn search(&mut self, layout: &mut Layout, mover: u32, patience: Patience) {
        let (grid, home) = (self.space.grid, self.homes[mover as usize]);
        let (sites, levels) = self.space.window(mover);
        let (first, last) =
            (*sites.start().max(&0), (grid.sites - self.space.body(mover).width).min(*sites.end()));
        if first > last {
            return;
        }
        let nearest = grid.site_before(home.x + grid.step / 2).clamp(first, last);
        let above =
            grid.levels.partition_point(|level| level.y < home.y).clamp(levels.start, levels.end);
        let rise = |&level: &usize| (grid.levels[level].y - home.y).abs();
        for level in
            (above..levels.end).merge_by((levels.start..above).rev(), |a, b| rise(a) <= rise(b))
        {
            if self.stray(mover, level, nearest) >= self.best.0 {
                break;
            }
            for direction in [1, -1] {
                let mut x = nearest + direction.min(0);
                while (first..=last).contains(&x) && self.stray(mover, level, x) < self.best.0 {
                    if let Err(Stuck::Short(by)) =
                        self.consider(layout, mover, (level, x), patience)
                    {
                        self.consider(layout, mover, (level, x + by), patience).ok();
                    }
                    x += direction * (1 + (x - nearest).abs() / patience.fineness);
                }
            }
        }
    }

    /// Keeps the move that puts `mover` at site `x` of `level` if it is legal and the best so far.
    fn consider(
        &mut self,
        layout: &mut Layout,
        mover: u32,
        (level, x): (usize, i32),
        patience: Patience,
    ) -> Result<(), Stuck> {
        let (space, mirrored) = (self.space, layout.spots[mover as usize].mirrored);
        let spot = space.seat(mover, level, x, mirrored).ok_or(Stuck::Refused)?;
        self.cost = self.stray(mover, level, x);
        self.moves.clear();
        self.moves.push((mover, spot));
        for level in spot.levels() {
            let middle = 2 * i64::from(x) + i64::from(space.body(mover).width);
            let seam = layout.lanes[level].partition_point(|piece| {
                2 * i64::from(piece.x) + i64::from(space.body(piece.body).width) < middle
            });
            if seam == 0 || seam == layout.lanes[level].len() {
                return Err(Stuck::Refused);
            }
            self.push(layout, level, seam..layout.lanes[level].len(), (1, patience))?;
            self.push(layout, level, (0..seam).rev(), (-1, patience))?;
        }
        if self.cost >= self.best.0 {
            return Err(Stuck::Refused);
        }
        if space.reach > 0 {
            exchange(layout, &mut self.moves);
            let clashes = |&(mover, _): &(u32, Spot)| {
                layout.clashes(space, mover, layout.spots[mover as usize], |_| true)
            };
            let crowded = self.moves.iter().any(clashes);
            exchange(layout, &mut self.moves);
            if crowded {
                return Err(Stuck::Refused);
            }
        }
        self.best.0 = self.cost;
        self.best.1.clone_from(&self.moves);
        Ok(())
    }

    /// Pushes the `pieces` of `level` in `direction` until they clear the cell being inserted.
    fn push(
        &mut self,
        layout: &Layout,
        level: usize,
        pieces: impl Iterator<Item = usize>,
        (direction, patience): (i32, Patience),
    ) -> Result<(), Stuck> {
        let (space, (mut pusher, mut at)) = (self.space, self.moves[0]);
        for (count, piece) in pieces.map(|at| layout.lanes[level][at]).enumerate() {
            let (own, other) = (space.body(pusher), space.body(piece.body));
            let old = layout.spots.get(piece.body as usize).filter(|_| space.is_short(piece.body));
            let gap = match (old.filter(|_| space.is_short(pusher)), direction) {
                (Some(old), 1) => space.least_gap((pusher, at), (piece.body, old.mirrored)),
                (Some(&old), _) => space.least_gap((piece.body, old), (pusher, at.mirrored)),
                (None, 1) => own.padding_to(other),
                (None, _) => other.padding_to(own),
            };
            let x = if direction == 1 { at.x + own.width + gap } else { at.x - gap - other.width };
            if (x - piece.x) * direction <= 0 {
                break;
            }
            let old = old.ok_or(Stuck::Short(piece.x - x))?;
            self.cost += self.stray(piece.body, level, x) - self.stray(piece.body, level, piece.x);
            if count == patience.chain || self.cost >= self.best.0 {
                return Err(Stuck::Refused);
            }
            (pusher, at) =
                (piece.body, space.seat(piece.body, level, x, old.mirrored).ok_or(Stuck::Refused)?);
            self.moves.push((pusher, at));
        }
        Ok(())
    }
}

/// Gives each mover its spot in `moves`, and leaves its former spot there.
fn exchange(layout: &mut Layout, moves: &mut [(u32, Spot)]) {
    let former = moves.iter().map(|&(mover, _)| layout.spots[mover as usize]).collect_vec();
    moves.iter().for_each(|&(mover, _)| layout.lift(mover));
    for ((mover, spot), former) in moves.iter_mut().zip(former) {
        layout.put(*mover, std::mem::replace(spot, former));
    }
}
