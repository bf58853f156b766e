//! Prices the move being built and, if it is cheap enough and keeps every rule, makes it.

use super::board::FREE;
use super::{Item, Patch, Step};
use crate::place::cost::Move;
use crate::place::space::Piece;
use crate::place::spot::{Placed, Spot};

impl Step {
    #[inline]
    fn of(&self, items: &[Item]) -> Move {
        let item = &items[self.item as usize];
        Move { cell: self.item, width: item.object.width, from: item.spot, to: self.to }
    }
}

impl Patch<'_> {
    /// Clears `item` from the busy sites, so that a move may use them.
    #[inline]
    pub(super) fn lift(&mut self, item: u32) {
        let item = &self.items[item as usize];
        item.spot.signed_rows().for_each(|row| self.board.busy.clear(row, item.sites(item.spot)));
    }

    /// Undoes [`Patch::lift`].
    #[inline]
    pub(super) fn lower(&mut self, item: u32) {
        let item = &self.items[item as usize];
        item.spot.signed_rows().for_each(|row| self.board.busy.set(row, item.sites(item.spot)));
    }

    /// Adds a step to the move if `item` may stand at column `x` of `row`, neighbours aside.
    #[inline]
    pub(super) fn step(&mut self, index: u32, x: i32, row: i32) -> bool {
        let item = &self.items[index as usize];
        let [[left, right], [bottom, top]] = item.limits;
        if x < left || x > right || row < bottom || row > top {
            return false;
        }
        let mut to = Spot { x, row, upside_down: self.rows[row as usize].upside_down, ..item.spot };
        if item.closed.is_some_and(|at| self.closed[usize::from(at)].any(row, item.sites(to))) {
            return false;
        }
        if !item.pushable {
            let spot = self.on_grid(to);
            let legal = self.space.legal_spot(item.id, spot.row as usize, spot.x, spot.mirrored);
            let Some(legal) = legal.filter(|legal| legal.span == to.span) else { return false };
            to.upside_down = legal.upside_down;
        }
        self.steps.push(Step { item: index, to, centre: self.centre(item, to) });
        true
    }

    /// Gives each cell of the move its better flip, or its present one unless `flips`, and makes
    /// the move if it costs less than `allowance` and is legal. Lifted cells stay lifted if not.
    #[inline]
    pub(super) fn attempt(&mut self, allowance: i32, flips: bool) -> bool {
        let (mut change, mut others) = (0_i32, 0_i32);
        for step in &mut self.steps {
            let [kept, flipped] = self.nets.change(step.item, step.centre.at, step.to.upside_down);
            let more = self.costs.by_flip(step.of(&self.items));
            let is_better = flipped.wrapping_add(more[1]) < kept.wrapping_add(more[0]);
            let flip = flips & self.items[step.item as usize].object.may_flip & is_better;
            others = others.wrapping_add(more[usize::from(flip)]);
            step.to.mirrored ^= flip;
            step.centre.reversed[0] ^= flip;
            change = change.wrapping_add(if flip { flipped } else { kept });
        }
        // Shared wires seldom make a move much cheaper than its parts.
        if change.wrapping_add(others) >= allowance || self.repeats_a_cell() {
            return false;
        }
        let moves = self.steps.iter().map(|step| (step.item, step.centre));
        let change = change.wrapping_add(self.nets.interplay(moves));
        if change.wrapping_add(others) >= allowance {
            return false;
        }
        let Self { steps, items, costs, .. } = self;
        let add = |sum: i32, step: &Step| sum.saturating_add(costs.enter(step.of(items)));
        if steps.iter().fold(change, add) >= allowance
            || !steps.iter().all(|step| costs.allows(step.of(items)))
            || !self.take_sites()
        {
            for step in self.steps.iter().map(|step| step.of(&self.items)) {
                self.costs.enter(Move { from: step.to, to: step.from, ..step });
            }
            return false;
        }
        self.nets.apply(self.steps.iter().map(|step| (step.item, step.centre)));
        true
    }

    fn repeats_a_cell(&self) -> bool {
        let steps = &self.steps;
        (1..steps.len()).any(|at| steps[..at].iter().any(|earlier| earlier.item == steps[at].item))
    }

    /// Puts the cells on their new sites, or returns false with all of them on their old ones.
    fn take_sites(&mut self) -> bool {
        let count = self.steps.len();
        (0..count).for_each(|at| self.lift(self.steps[at].item));
        let mut placed = 0;
        while let Some(&Step { item, to, .. }) = self.steps.get(placed) {
            let sites = self.item(item).sites(to);
            if to.signed_rows().any(|row| self.board.busy.any(row, sites.clone())) {
                break;
            }
            to.signed_rows().for_each(|row| self.board.busy.set(row, sites.clone()));
            placed += 1;
        }
        if placed == count {
            self.exchange_places();
            if self.steps.iter().all(|step| self.keeps_rules(step.item)) {
                return true;
            }
            self.exchange_places();
        }
        for step in &self.steps[..placed] {
            let sites = self.items[step.item as usize].sites(step.to);
            step.to.signed_rows().for_each(|row| self.board.busy.clear(row, sites.clone()));
        }
        (0..count).for_each(|at| self.lower(self.steps[at].item));
        false
    }

    /// Swaps each cell's place with its step's, and records the new owners of the sites.
    fn exchange_places(&mut self) {
        for step in &mut self.steps {
            let item = &mut self.items[step.item as usize];
            item.spot
                .signed_rows()
                .for_each(|row| self.board.assign(row, item.sites(item.spot), FREE));
            std::mem::swap(&mut item.spot, &mut step.to);
        }
        for step in &self.steps {
            let item = &self.items[step.item as usize];
            item.spot
                .signed_rows()
                .for_each(|row| self.board.assign(row, item.sites(item.spot), step.item));
        }
    }

    /// Whether the cell keeps the rules that [`Patch::step`] leaves out, where it now stands.
    #[inline]
    fn keeps_rules(&self, index: u32) -> bool {
        let (space, item) = (self.space, self.item(index));
        let is_legal = || {
            let spot = self.on_grid(item.spot);
            space.legal_spot(item.id, spot.row as usize, spot.x, spot.mirrored) == Some(spot)
        };
        (item.plain || is_legal()) && (space.reach == 0 || !self.crowds(item))
    }

    fn crowds(&self, item: &Item) -> bool {
        let (space, spot) = (self.space, self.on_grid(item.spot));
        let cell = Placed { mover: item.id, spot };
        let (mut grid_rows, sites) = space.surroundings(item.id, spot);
        grid_rows.any(|grid_row| {
            let (row, mut column) =
                (grid_row as i32 - self.corner[1], sites.start - self.corner[0]);
            let near = std::iter::from_fn(move || {
                column = self.board.busy.next(row, column);
                (column < sites.end - self.corner[0]).then(|| {
                    let other = self.item(self.board.owner(row, column));
                    column = other.sites(other.spot).end.min(self.board.columns - 1);
                    let at = self.on_grid(other.spot);
                    (Piece { x: at.x, object: other.id }, space.is_mover(other.id).then_some(at))
                })
            });
            let others = near.filter(|(piece, _)| piece.object != item.id);
            others.clone().any(|(piece, at)| space.clash(cell, grid_row, piece, at))
                || spot.rows().contains(&grid_row)
                    && space.hems_implant(cell, others.map(|other| other.0))
        })
    }
}
