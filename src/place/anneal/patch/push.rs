//! Makes room for a cell in a row by pushing its new neighbours aside.

use super::board::FREE;
use super::{Item, Patch};
use crate::place::params;
use crate::place::space::Push;
use crate::place::spot::{Placed, Spot};

impl Patch<'_> {
    /// The free sites to leave between two items of `row`.
    #[inline]
    fn gap(&self, left: u32, right: u32, row: i32) -> i32 {
        if self.space.reach == 0 {
            return 0;
        }
        let (left, right) = (self.item(left), self.item(right));
        if self.space.has_edge_rules() && left.pushable && right.pushable {
            let upside_down = self.rows[row as usize].upside_down;
            let spot = self.on_grid(Spot { row, upside_down, ..left.spot });
            return self.space.least_gap(
                Placed { mover: left.id, spot },
                right.id,
                right.spot.mirrored,
            );
        }
        left.object.padding_to(&right.object)
    }

    /// Pushes the cells on one side of column `from` clear of the lifted `item` at column `x`.
    /// `WAY` is 1 for the right and -1 for the left.
    #[inline]
    fn push<const WAY: i32>(&mut self, item: u32, x: i32, row: i32, mut from: i32) -> bool {
        let mut push = Push::new(item, x..x + self.item(item).object.width, WAY);
        for pushed in 0.. {
            let busy = &self.board.busy;
            let near = if WAY > 0 { busy.next(row, from) } else { busy.previous_end(row, from) };
            if push.gap_to(near) >= self.space.reach {
                break;
            }
            let next = self.board.owner(row, near + WAY.min(0));
            let Item { spot, object, pushable, .. } = *self.item(next);
            let shift = push.meet(next, near, object.width, |a, b, _| self.gap(a, b, row));
            if shift == 0 {
                break;
            }
            if pushed == params::LONGEST_PUSH || !pushable || !self.step(next, spot.x + shift, row)
            {
                return false;
            }
            from = near + WAY * object.width;
        }
        true
    }

    /// The column of `row` that is inside no item and nearest to the middle of `item` at `x`.
    #[inline]
    pub(super) fn seam(&self, item: u32, x: i32, row: i32) -> i32 {
        let site = x + ((self.item(item).object.width - self.lean) >> 1);
        let owner = self.board.owner(row, site);
        if owner == FREE || !self.board.busy.any(row, site..site + 1) {
            return site;
        }
        let sites = self.item(owner).sites(self.item(owner).spot);
        let seam = if 2 * site + 1 - self.lean < sites.start + sites.end {
            sites.start
        } else {
            sites.end
        };
        seam.clamp(1, self.board.columns - 1)
    }

    /// Pushes both sides of `seam` in `row` clear of the lifted `item` at column `x`.
    #[inline]
    pub(super) fn part(&mut self, item: u32, x: i32, row: i32, seam: i32) -> bool {
        self.push::<1>(item, x, row, seam) && self.push::<-1>(item, x, row, seam)
    }

    /// Adds steps that put the lifted `item` in the opening at `seam` of `row`, as near to column
    /// `wanted` as it can go with the least pushing.
    #[inline]
    pub(super) fn fit(&mut self, item: u32, wanted: i32, row: i32, seam: i32) -> bool {
        let (mut first, mut end) =
            (self.board.busy.previous_end(row, seam), self.board.busy.next(row, seam));
        if self.space.reach > 0 {
            first += self.gap(self.board.owner(row, first - 1), item, row);
            end -= self.gap(item, self.board.owner(row, end), row);
        }
        let last = end - self.item(item).object.width;
        if first <= last {
            let mut x = wanted.clamp(first, last);
            if self.space.forbids_one_site_gaps() {
                x += if x == first + 1 { -1 } else { i32::from(x == last - 1) };
            }
            return self.step(item, x, row);
        }
        let (x, mark) = (wanted.clamp(last, first), self.steps.len());
        // If one side will not give way, the other takes the whole push.
        let retry = if !self.push::<1>(item, x, row, seam) {
            last
        } else if !self.push::<-1>(item, x, row, seam) {
            first
        } else {
            return self.step(item, x, row);
        };
        self.steps.truncate(mark);
        self.part(item, retry, row, seam) && self.step(item, retry, row)
    }
}
