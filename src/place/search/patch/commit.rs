//! Prices the move being built and, if it is cheap enough and keeps every rule, makes it.

use super::board::FREE;
use super::{Item, Patch, Place, Step};
use crate::place::rules::Piece;
use crate::place::search::bins::Room;

impl Patch<'_> {
    /// Clears `item` from the busy sites, so that a move may use them.
    #[inline]
    pub(super) fn lift(&mut self, item: u32) {
        let item = &self.items[item as usize];
        item.place.rows().for_each(|row| self.board.busy.clear(row, item.sites(item.place)));
    }

    /// Undoes [`Patch::lift`].
    #[inline]
    pub(super) fn lower(&mut self, item: u32) {
        let item = &self.items[item as usize];
        item.place.rows().for_each(|row| self.board.busy.set(row, item.sites(item.place)));
    }

    /// Adds a step to the move if `item` may stand at column `x` of `row`, neighbours aside.
    #[inline]
    pub(super) fn step(&mut self, index: u32, x: i32, row: i32) -> bool {
        let item = &self.items[index as usize];
        let [[left, right], [bottom, top]] = item.limits;
        if x < left || x > right || row < bottom || row > top {
            return false;
        }
        let mut to =
            Place { x, row, upside_down: self.rows[row as usize].upside_down, ..item.place };
        if item.closed.is_some_and(|at| self.closed[usize::from(at)].any(row, item.sites(to))) {
            return false;
        }
        if !item.pushable {
            let spot = self.spot(to);
            let seat = self.space.seat(item.id, spot.level as usize, spot.x, spot.mirrored);
            let Some(seat) = seat.filter(|seat| seat.span == to.span) else { return false };
            to.upside_down = seat.upside_down;
        }
        self.steps.push(Step { item: index, to, centre: self.centre(item, to) });
        true
    }

    /// Gives each cell of the move its better flip, or its present one unless `flips`, and makes
    /// the move if it costs less than `allowance` and is legal. Lifted cells stay lifted if not.
    #[inline]
    pub(super) fn attempt(&mut self, allowance: i32, flips: bool) -> bool {
        let mut change = 0_i32;
        for step in &mut self.steps {
            let [kept, flipped] = self.nets.change(step.item, step.centre.at, step.to.upside_down);
            let flip = flips & self.items[step.item as usize].body.may_flip & (flipped < kept);
            step.to.mirrored ^= flip;
            step.centre.reversed[0] ^= flip;
            change = change.wrapping_add(if flip { flipped } else { kept });
        }
        // Shared wires seldom make a move much cheaper than its parts.
        if change >= allowance || self.repeats_a_cell() {
            return false;
        }
        let moves = self.steps.iter().map(|step| (step.item, step.centre));
        if change.wrapping_add(self.nets.interplay(moves)) >= allowance || !self.take_room() {
            return false;
        }
        if !self.take_sites() {
            self.shift_room(-1);
            return false;
        }
        self.nets.apply(self.steps.iter().map(|step| (step.item, step.centre)));
        true
    }

    fn repeats_a_cell(&self) -> bool {
        let steps = &self.steps;
        (1..steps.len()).any(|at| steps[..at].iter().any(|earlier| earlier.item == steps[at].item))
    }

    /// Moves the cells' area and pins between bins, forward or back.
    fn shift_room(&mut self, direction: i32) {
        for step in &self.steps {
            let item = &self.items[step.item as usize];
            let area = item.body.width * i32::from(step.to.span);
            item.carry(&mut self.room, step.to, direction * area);
            if let Some(room) = &mut self.pin_room {
                item.carry(room, step.to, direction * i32::from(item.pins));
            }
        }
    }

    fn take_room(&mut self) -> bool {
        self.shift_room(1);
        let holds = |room: &Room| {
            self.steps.iter().all(|step| room.left[self.item(step.item).bin(room, step.to)] >= 0)
        };
        let fits = holds(&self.room) && self.pin_room.as_ref().is_none_or(holds);
        if !fits {
            self.shift_room(-1);
        }
        fits
    }

    /// Puts the cells on their new sites, or returns false with all of them on their old ones.
    fn take_sites(&mut self) -> bool {
        let count = self.steps.len();
        (0..count).for_each(|at| self.lift(self.steps[at].item));
        let mut placed = 0;
        while let Some(&Step { item, to, .. }) = self.steps.get(placed) {
            let sites = self.item(item).sites(to);
            if to.rows().any(|row| self.board.busy.any(row, sites.clone())) {
                break;
            }
            to.rows().for_each(|row| self.board.busy.set(row, sites.clone()));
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
            step.to.rows().for_each(|row| self.board.busy.clear(row, sites.clone()));
        }
        (0..count).for_each(|at| self.lower(self.steps[at].item));
        false
    }

    /// Swaps each cell's place with its step's, and records the new owners of the sites.
    fn exchange_places(&mut self) {
        for step in &mut self.steps {
            let item = &mut self.items[step.item as usize];
            item.place.rows().for_each(|row| self.board.assign(row, item.sites(item.place), FREE));
            std::mem::swap(&mut item.place, &mut step.to);
        }
        for step in &self.steps {
            let item = &self.items[step.item as usize];
            item.place
                .rows()
                .for_each(|row| self.board.assign(row, item.sites(item.place), step.item));
        }
    }

    /// Whether the cell keeps the rules that [`Patch::step`] leaves out, where it now stands.
    #[inline]
    fn keeps_rules(&self, index: u32) -> bool {
        let (space, item) = (self.space, self.item(index));
        let seated = || {
            let spot = self.spot(item.place);
            space.seat(item.id, spot.level as usize, spot.x, spot.mirrored) == Some(spot)
        };
        (item.plain || seated()) && (space.reach == 0 || !self.crowds(item))
    }

    fn crowds(&self, item: &Item) -> bool {
        let (space, spot) = (self.space, self.spot(item.place));
        let (mut levels, sites) = space.surroundings(item.id, spot);
        levels.any(|level| {
            let (row, mut column) = (level as i32 - self.corner[1], sites.start - self.corner[0]);
            loop {
                column = self.board.busy.next(row, column);
                if column >= sites.end - self.corner[0] {
                    return false;
                }
                let other = self.item(self.board.owner(row, column));
                let at = self.spot(other.place);
                let (piece, at) =
                    (Piece { x: at.x, body: other.id }, space.is_mover(other.id).then_some(at));
                if other.id != item.id && space.clash((item.id, spot), level, piece, at) {
                    return true;
                }
                column = other.sites(other.place).end.min(self.board.columns - 1);
            }
        })
    }
}
