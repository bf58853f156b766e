//! Annealing in one patch: the moves that are tried, and in what mix.
//!
//! Each visit to a cell tries four targets, around the cell or on the way to its median. A free
//! target is a move there, pushing neighbours; a covered one is a swap, of any two widths. The
//! allowance for a worse cost is drawn first and the four are priced together without a branch,
//! so most trials end before any look at the row.

use std::hint::select_unpredictable;

use super::kernel::{TRIALS, Trial};
use super::{Item, Patch, TICKS_PER_SITE};
use crate::place::params;
use crate::place::spot::Spot;

/// The random draws of one round, as tables.
pub struct Sampler {
    /// Costs that a move may add, exponentially distributed.
    allowances: [i32; 256],
    /// Columns and rows from a target's centre, with no bias to any side.
    jitters: [[i16; 2]; 256],
    fee: i32,
}

impl Sampler {
    /// `temperature` is a cost; `radius` is in rows, each `aspect` sites high.
    pub fn new(temperature: f64, radius: f64, aspect: f64, rng: &mut fastrand::Rng) -> Self {
        let allowance = |at: usize| (-temperature * libm::log((at as f64 + 0.5) / 256.0)) as i32;
        let furthest = (4.0 * aspect).clamp(1e3, 3e4);
        let mut bell = || radius * (rng.f64() + rng.f64() - 1.0);
        let sizes: [_; 64] = std::array::from_fn(|_| {
            [bell() * aspect, bell()].map(|v| v.round().clamp(-furthest, furthest) as i16)
        });
        let jitter = |at: usize| [0, 1].map(|axis| sizes[at / 4][axis] * [1, -1][at >> axis & 1]);
        Self {
            allowances: std::array::from_fn(allowance),
            jitters: std::array::from_fn(jitter),
            fee: (params::PUSH_FEE * temperature) as i32,
        }
    }
}

/// What a move must keep to.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// It must cost less than this.
    pub allowance: i32,
    /// Whether its cells may flip.
    pub flips: bool,
}

impl Patch<'_> {
    pub fn anneal(&mut self, sweeps: u32, sampler: &Sampler, rng: &mut fastrand::Rng) {
        self.fee = sampler.fee;
        let mut aims = Vec::new();
        for sweep in 0..sweeps {
            if sweep % params::MEDIAN_SWEEPS == 0 {
                aims = (0..self.cells).map(|cell| self.aim(cell)).collect();
            }
            for at in 0..self.cells {
                let cell = if sweep % 2 == 0 { at } else { self.cells - 1 - at };
                self.visit(cell, aims[cell as usize], sampler, rng);
            }
        }
    }

    /// The column and row of the median of `cell`'s wires.
    fn aim(&self, cell: u32) -> [i32; 2] {
        let ([x, y], item) = (self.nets.median(cell), self.item(cell));
        let ticks = (x - i32::from(item.half[0])) << self.coarseness;
        let column = (ticks + TICKS_PER_SITE / 2) / TICKS_PER_SITE + self.tick_column;
        let row = self.rows.partition_point(|row| i32::from(row.y) <= y) as i32
            - 1
            - i32::from(item.spot.span / 2);
        let [[left, right], [bottom, top]] = item.limits;
        [column.clamp(left, right), row.clamp(bottom, top)]
    }

    #[inline]
    fn visit(&mut self, cell: u32, aim: [i32; 2], sampler: &Sampler, rng: &mut fastrand::Rng) {
        let (dice, item, nobody) = (rng.u64(..), *self.item(cell), self.nets.nobody());
        self.lean = (dice & 1) as i32;
        self.pairs = dice >> 32 & 0xff < params::PAIRED;
        // Beside a typed edge or fixed metal the better flip may be the forbidden one.
        let flips = dice & 2 == 0
            || !self.space.has_edge_rules()
                && (item.plain || !self.space.class(item.id).minds_metal);
        let here = [item.spot.x, item.spot.row];
        let (mut trials, mut targets) = ([Trial::default(); TRIALS], [([0; 2], 0); TRIALS]);
        for (trial, target) in trials.iter_mut().zip(&mut targets) {
            let dice = rng.u64(..);
            let byte = |n: u32| dice >> (8 * n) & 0xff;
            let jitter = sampler.jitters[byte(0) as usize];
            // The share of the way to the aim, in 128ths: often all of it.
            let share = byte(1).min(128) as i32 * i32::from(byte(2) < params::AIMED);
            let along = |axis: usize| {
                let at = here[axis]
                    + (((aim[axis] - here[axis]) * share + 64) >> 7)
                    + i32::from(jitter[axis]);
                at.max(item.limits[axis][0]).min(item.limits[axis][1])
            };
            let (x, row) = (along(0), along(1));
            let owner = self.board.owner(row, x + ((item.object.width - self.lean) >> 1));
            let swaps = (owner < nobody) & (owner != cell) & (byte(3) >= params::INSERTED);
            let partner = select_unpredictable(swaps, owner, nobody);
            // A swapped cell covers its partner's sites, or lies within them.
            let other = self.item(partner);
            let ends = [other.spot.x, other.spot.x + other.object.width - item.object.width];
            let inside = x.max(ends[0].min(ends[1])).min(ends[0].max(ends[1]));
            let to = Spot { x: select_unpredictable(swaps, inside, x), row, ..item.spot };
            let turns = self.rows[row as usize].upside_down != item.spot.upside_down;
            *trial = Trial { at: self.centre(&item, to).at, partner, turns };
            *target = ([x, row], sampler.allowances[byte(4) as usize]);
        }
        if item.pushable {
            let estimates = self.nets.estimates(cell, &trials);
            let mut hopeful = (0..TRIALS)
                .fold(0_u32, |bits, at| bits | u32::from(estimates[at] < targets[at].1) << at);
            while hopeful != 0 {
                let at = hopeful.trailing_zeros() as usize;
                let (partner, (target, allowance)) = (trials[at].partner, targets[at]);
                let budget = Budget { allowance, flips };
                let moved = if partner == nobody {
                    self.insert(cell, target, budget)
                } else {
                    self.item(partner).pushable && self.swap(cell, partner, target[0], budget)
                };
                hopeful = if moved { 0 } else { hopeful & (hopeful - 1) };
            }
        } else {
            let (target, allowance) = targets[0];
            self.move_tall(cell, trials[0].partner, target, Budget { allowance, flips });
        }
        if dice >> 8 & 0xff < params::SHIFTED {
            let allowance = sampler.allowances[(dice >> 16) as usize % 256];
            self.shift(
                cell,
                params::SHIFTS[(dice >> 24) as usize % 16],
                Budget { allowance, flips },
            );
        }
    }

    /// Builds a move with `cells` lifted, and makes it if it can.
    ///
    /// No move pulls back the cells that a push has spread, so pushes that ride on the allowance
    /// would steadily widen every cluster. Each pushed cell therefore takes a fee off it.
    #[inline]
    pub(super) fn with_lifted(
        &mut self,
        cells: &[u32],
        Budget { allowance, flips }: Budget,
        build: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        self.steps.clear();
        cells.iter().for_each(|&cell| self.lift(cell));
        let moved = build(self) && {
            let fees = self.fee.saturating_mul((self.steps.len() - cells.len()) as i32);
            self.attempt((allowance - fees).max(0), flips)
        };
        if !moved {
            cells.iter().for_each(|&cell| self.lower(cell));
        }
        moved
    }

    #[inline]
    fn insert(&mut self, cell: u32, [x, row]: [i32; 2], budget: Budget) -> bool {
        let item = self.item(cell);
        let (width, to) = (item.object.width, Spot { x, row, ..item.spot });
        self.costs.may_carry(item.spot.middle(width), to.middle(width), width)
            && self.with_lifted(&[cell], budget, |this| {
                this.fit(cell, x, row, this.seam(cell, x, row))
            })
    }

    #[inline]
    fn swap(&mut self, a: u32, b: u32, wanted: i32, budget: Budget) -> bool {
        let (first, second) = (self.item(a), self.item(b));
        let (from, to, spare) = (first.spot, second.spot, second.object.width - first.object.width);
        let (narrow, wide) = if spare > 0 { (a, b) } else { (b, a) };
        if spare.abs() > 1
            && self.pairs
            && let Some(mate) = self.mate(narrow, wide, spare.abs())
        {
            return self.swap_pair([narrow, mate], wide, budget);
        }
        self.costs.may_carry(
            from.middle(first.object.width),
            to.middle(second.object.width),
            -spare,
        ) && self.with_lifted(&[a, b], budget, |this| {
            let [(left_x, left), (right_x, right)] =
                if from.x < to.x { [(from.x, a), (to.x, b)] } else { [(to.x, b), (from.x, a)] };
            if from.row == to.row && this.board.busy.next(to.row, left_x) > right_x {
                let end = right_x + this.item(right).object.width;
                return this.step(right, left_x, to.row)
                    && this.step(left, end - this.item(left).object.width, to.row);
            }
            let b_x = from.x - ((spare + this.lean) >> 1);
            this.fit(a, wanted, to.row, to.x) && this.fit(b, b_x, from.row, from.x)
        })
    }

    /// The cell that abuts `narrow` on this visit's side, if it is at most `spare` sites wide.
    #[inline]
    fn mate(&self, narrow: u32, wide: u32, spare: i32) -> Option<u32> {
        let Item { spot, object, .. } = self.item(narrow);
        let mate = self
            .board
            .owner(spot.row, if self.lean == 0 { spot.x - 1 } else { spot.x + object.width });
        let fits = |item: &Item| item.pushable && item.object.width <= spare;
        (mate < self.cells && mate != wide && fits(self.item(mate))).then_some(mate)
    }

    /// Swaps two neighbours for one cell. In a full row this fits where one for one does not.
    fn swap_pair(&mut self, pair: [u32; 2], wide: u32, budget: Budget) -> bool {
        let [left, right] = if self.lean == 0 { [pair[1], pair[0]] } else { pair };
        let (from, to) = (self.item(left).spot, self.item(wide).spot);
        let end = to.x + self.item(wide).object.width;
        self.with_lifted(&[left, right, wide], budget, |this| {
            this.step(left, to.x, to.row)
                && this.step(right, end - this.item(right).object.width, to.row)
                && this.fit(wide, from.x - this.lean, from.row, from.x)
        })
    }

    /// Slides `cell` along its row, pushing what is in its way. By no sites, this is a flip.
    fn shift(&mut self, cell: u32, by: i32, Budget { allowance, flips }: Budget) {
        let from = self.item(cell).spot;
        // Every cell takes its better flip, so a flip in place must gain, or it does nothing.
        let allowance = if by == 0 { 0 } else { allowance };
        self.with_lifted(&[cell], Budget { allowance, flips }, |this| {
            this.step(cell, from.x + by, from.row)
                && from.signed_rows().all(|row| this.part(cell, from.x + by, row, from.x))
        });
    }

    /// Moves a tall cell, parting each row that it enters, or swaps it with another tall one.
    #[cold]
    fn move_tall(&mut self, cell: u32, other: u32, [x, row]: [i32; 2], budget: Budget) {
        let enter = |this: &mut Self, cell: u32, x: i32, row: i32| {
            let mut rows = Spot { row, ..this.item(cell).spot }.signed_rows();
            this.step(cell, x, row)
                && rows.all(|row| this.part(cell, x, row, this.seam(cell, x, row)))
        };
        if other < self.cells && !self.item(other).pushable {
            let (from, to) = (self.item(cell).spot, self.item(other).spot);
            self.with_lifted(&[cell, other], budget, |this| {
                enter(this, cell, to.x, to.row) && enter(this, other, from.x, from.row)
            });
        } else {
            self.with_lifted(&[cell], budget, |this| enter(this, cell, x, row));
        }
    }
}
