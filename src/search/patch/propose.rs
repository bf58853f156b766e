//! Annealing in one patch: the moves that are tried, and in what mix.
//!
//! Each visit to a cell tries a few targets, around the cell or on the way to its median. A free
//! target is a move there, pushing neighbours; a covered one is a swap, of any two widths. The
//! allowance for a worse cost is drawn first, so most tries end after pricing one or two cells and
//! before any look at the row.

use super::board::FREE;
use super::{Patch, Place, TICKS_PER_SITE};
use crate::search::tune;

/// How one round anneals.
pub struct Heat {
    pub sweeps: u32,
    /// Costs that a move may add, exponentially distributed.
    allowances: [i32; 256],
    /// Columns and rows from a target's centre.
    jitters: [[i16; 2]; 256],
    tries: u32,
    pushes: u32,
    aimed: u64,
    wedged: u64,
    shifts: u64,
    doubt: i32,
}

impl Heat {
    /// `temperature` is a cost; `radius` is in rows, each `aspect` sites high.
    pub fn new(
        sweeps: u32,
        temperature: f64,
        radius: f64,
        aspect: f64,
        rng: &mut fastrand::Rng,
    ) -> Self {
        let allowance = |at: usize| (-temperature * libm::log((at as f64 + 0.5) / 256.0)) as i32;
        let wide = tune("WIDE", 1.2);
        let jitter = |_| {
            let mut bell = || radius * (rng.f64() + rng.f64() - 1.0);
            [bell() * aspect * wide, bell()].map(|v| v.round() as i16)
        };
        Self {
            sweeps,
            allowances: std::array::from_fn(allowance),
            jitters: std::array::from_fn(jitter),
            tries: tune("TRIES", 4.0) as u32,
            pushes: tune("PUSH", 3.0) as u32,
            aimed: (tune("AIM", 0.4) * 256.0) as u64,
            wedged: (tune("WEDGE", 0.1) * 256.0) as u64,
            shifts: (tune("SHIFT", 0.3) * 256.0) as u64,
            doubt: (tune("DOUBT", 0.0) * 256.0 * 16.0) as i32,
        }
    }
}

impl Patch<'_> {
    pub fn anneal(&mut self, heat: &Heat, rng: &mut fastrand::Rng) {
        self.doubt = heat.doubt;
        let every = tune("AIMEVERY", 16.0) as u32;
        let mut aims = Vec::new();
        for sweep in 0..heat.sweeps {
            if sweep % every == 0 {
                aims = (0..self.cells).map(|cell| self.aim(cell)).collect();
            }
            for (cell, &aim) in (0..).zip(&aims) {
                self.visit(cell, aim, heat, rng);
            }
        }
    }

    /// The column and row of the median of `cell`'s wires.
    fn aim(&self, cell: u32) -> [i32; 2] {
        let ([x, y], item) = (self.nets.median(cell), self.item(cell));
        let column =
            (x - i32::from(item.half[0]) + TICKS_PER_SITE / 2) / TICKS_PER_SITE + self.tick_column;
        let row = self.rows.partition_point(|row| i32::from(row.y) <= y) as i32
            - 1
            - i32::from(item.place.span / 2);
        let [[left, right], [bottom, top]] = item.limits;
        [column.clamp(left, right), row.clamp(bottom, top)]
    }

    #[inline]
    fn visit(&mut self, cell: u32, aim: [i32; 2], heat: &Heat, rng: &mut fastrand::Rng) {
        for _ in 0..heat.tries {
            let (item, dice) = (self.item(cell), rng.u64(..));
            let byte = |n: u32| dice >> (8 * n) & 0xff;
            let (allowance, jitter) =
                (heat.allowances[byte(0) as usize], heat.jitters[byte(1) as usize]);
            // The share of the way to the aim, in 128ths: often all of it.
            let share = if byte(2) < heat.aimed { byte(3).min(128) as i32 } else { 0 };
            let [x, row] = [(0, item.place.x), (1, item.place.row)].map(|(axis, here)| {
                let target =
                    here + (((aim[axis] - here) * share + 64) >> 7) + i32::from(jitter[axis]);
                target.max(item.limits[axis][0]).min(item.limits[axis][1])
            });
            // Under edge rules the better flip may be the forbidden one.
            let flips = byte(5) < 128 || !self.space.has_edge_rules();
            let other = self.board.owner(row, x + item.body.width / 2);
            if !item.pushable {
                self.move_tall(cell, other, [x, row], (allowance, flips), heat.pushes);
            } else if other == FREE || byte(4) < heat.wedged {
                self.insert(cell, [x, row], (allowance, flips), heat.pushes);
            } else if other != cell && self.item(other).pushable {
                self.swap(cell, other, x, (allowance, flips), heat.pushes);
            }
        }
        let dice = rng.u64(..);
        if dice & 0xff < heat.shifts {
            let by =
                [-3, -2, -1, -1, 0, 1, 1, 2, 3, -1, 1, 0, -2, 2, -4, 4][(dice >> 8) as usize % 16];
            self.shift(cell, by, heat.allowances[(dice >> 16) as usize % 256], heat.pushes);
        }
    }

    /// The cost of moving the short `cell` alone to column `x` of `row`, with its better flip.
    #[inline(always)]
    pub(super) fn alone(&self, cell: u32, x: i32, row: i32) -> i32 {
        let item = self.item(cell);
        let centre = self.centre(item, Place { x, row, ..item.place });
        let [kept, flipped] =
            self.nets.change(cell, centre.at, self.rows[row as usize].upside_down);
        if item.body.may_flip { kept.min(flipped) } else { kept }
    }

    /// Builds a move with `cells` lifted, and makes it if it can.
    #[inline]
    pub(super) fn with_lifted(
        &mut self,
        cells: &[u32],
        (allowance, flips): (i32, bool),
        build: impl FnOnce(&mut Self) -> bool,
    ) {
        self.steps.clear();
        cells.iter().for_each(|&cell| self.lift(cell));
        if !(build(self) && self.attempt(allowance, flips)) {
            cells.iter().for_each(|&cell| self.lower(cell));
        }
    }

    #[inline]
    fn insert(&mut self, cell: u32, [x, row]: [i32; 2], terms: (i32, bool), pushes: u32) {
        let item = self.item(cell);
        let (width, to) = (item.body.width, self.bin(item, Place { x, row, ..item.place }));
        let has_room = (self.room[to] >= width) | (to == self.bin(item, item.place));
        if has_room & (self.alone(cell, x, row) < terms.0) {
            self.with_lifted(&[cell], terms, |this| {
                this.fit(cell, x, (row, this.seam(row, x + width / 2)), pushes)
            });
        }
    }

    #[inline]
    fn swap(&mut self, a: u32, b: u32, wanted: i32, terms: (i32, bool), pushes: u32) {
        let (first, second) = (self.item(a), self.item(b));
        let (from, to, spare) = (first.place, second.place, second.body.width - first.body.width);
        let (a_x, b_x) =
            (wanted.max(to.x + spare.min(0)).min(to.x + spare.max(0)), from.x - spare / 2);
        if self.alone(a, a_x, to.row).wrapping_add(self.alone(b, b_x, from.row)) >= terms.0 {
            return;
        }
        self.with_lifted(&[a, b], terms, |this| {
            let ((left, left_x), (right, right_x)) =
                if from.x < to.x { ((a, from.x), (b, to.x)) } else { ((b, to.x), (a, from.x)) };
            if from.row == to.row && this.board.busy.next(to.row, left_x) > right_x {
                let end = right_x + this.item(right).body.width;
                return this.step(right, left_x, to.row)
                    && this.step(left, end - this.item(left).body.width, to.row);
            }
            this.fit(a, wanted, (to.row, to.x), pushes)
                && this.fit(b, b_x, (from.row, from.x), pushes)
        });
    }

    /// Slides `cell` along its row, pushing what is in its way. By no sites, this is a flip.
    fn shift(&mut self, cell: u32, by: i32, allowance: i32, pushes: u32) {
        let from = self.item(cell).place;
        // Every cell takes its better flip, so a flip in place must gain, or it does nothing.
        let allowance = if by == 0 { 0 } else { allowance };
        self.with_lifted(&[cell], (allowance, true), |this| {
            this.step(cell, from.x + by, from.row)
                && from.rows().all(|row| this.part(cell, from.x + by, (row, from.x), pushes))
        });
    }

    /// Moves a tall cell, parting each row that it enters, or swaps it with another tall one.
    #[cold]
    fn move_tall(
        &mut self,
        cell: u32,
        other: u32,
        [x, row]: [i32; 2],
        terms: (i32, bool),
        pushes: u32,
    ) {
        let enter = |this: &mut Self, cell: u32, x: i32, row: i32| {
            let item = *this.item(cell);
            this.step(cell, x, row)
                && Place { row, ..item.place }.rows().all(|row| {
                    this.part(cell, x, (row, this.seam(row, x + item.body.width / 2)), pushes)
                })
        };
        if other != cell && other < self.cells && !self.item(other).pushable {
            let (from, to) = (self.item(cell).place, self.item(other).place);
            self.with_lifted(&[cell, other], terms, |this| {
                enter(this, cell, to.x, to.row) && enter(this, other, from.x, from.row)
            });
        } else {
            self.with_lifted(&[cell], terms, |this| enter(this, cell, x, row));
        }
    }
}
