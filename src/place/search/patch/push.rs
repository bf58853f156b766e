//! Makes room for a cell in a row by pushing its new neighbours aside.

use super::Patch;
use super::board::FREE;

/// How many cells a move may push to each side.
const LONGEST_PUSH: u32 = 5;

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
            let at = self.spot(super::Place { row, upside_down, ..left.place });
            return self.space.least_gap((left.id, at), (right.id, right.place.mirrored));
        }
        left.body.padding_to(&right.body)
    }

    /// Pushes the cells right of column `from` until they clear `pusher`, which ends at `end`.
    #[inline]
    fn push_right(&mut self, row: i32, mut from: i32, (mut pusher, mut end): (u32, i32)) -> bool {
        for pushed in 0.. {
            let start = self.board.busy.next(row, from);
            if start >= end + self.space.reach {
                break;
            }
            let next = self.board.owner(row, start);
            let x = end + self.gap(pusher, next, row);
            if start >= x {
                break;
            }
            let item = *self.item(next);
            if pushed == LONGEST_PUSH || !item.pushable || !self.step(next, x, row) {
                return false;
            }
            (from, pusher, end) = (start + item.body.width, next, x + item.body.width);
        }
        true
    }

    /// Pushes the cells left of column `from` until they clear `pusher`, which starts at `start`.
    #[inline]
    fn push_left(&mut self, row: i32, mut from: i32, (mut pusher, mut start): (u32, i32)) -> bool {
        for pushed in 0.. {
            let end = self.board.busy.previous_end(row, from);
            if end <= start - self.space.reach {
                break;
            }
            let next = self.board.owner(row, end - 1);
            let limit = start - self.gap(next, pusher, row);
            if end <= limit {
                break;
            }
            let item = *self.item(next);
            if pushed == LONGEST_PUSH
                || !item.pushable
                || !self.step(next, limit - item.body.width, row)
            {
                return false;
            }
            (from, pusher, start) = (end - item.body.width, next, limit - item.body.width);
        }
        true
    }

    /// The column of `row` that is inside no item and nearest to the middle of `item` at `x`.
    #[inline]
    pub(super) fn seam(&self, item: u32, x: i32, row: i32) -> i32 {
        let site = x + ((self.item(item).body.width - self.lean) >> 1);
        let owner = self.board.owner(row, site);
        if owner == FREE || !self.board.busy.any(row, site..site + 1) {
            return site;
        }
        let sites = self.item(owner).sites(self.item(owner).place);
        let seam = if 2 * site + 1 - self.lean < sites.start + sites.end {
            sites.start
        } else {
            sites.end
        };
        seam.clamp(1, self.board.columns - 1)
    }

    /// Pushes both sides of `seam` in `row` clear of the lifted `item` at column `x`.
    #[inline]
    pub(super) fn part(&mut self, item: u32, x: i32, (row, seam): (i32, i32)) -> bool {
        let end = x + self.item(item).body.width;
        self.push_right(row, seam, (item, end)) && self.push_left(row, seam, (item, x))
    }

    /// Adds steps that put the lifted `item` in the opening at `seam` of `row`, as near to column
    /// `wanted` as it can go with the least pushing.
    #[inline]
    pub(super) fn fit(&mut self, item: u32, wanted: i32, (row, seam): (i32, i32)) -> bool {
        let (mut first, mut end) =
            (self.board.busy.previous_end(row, seam), self.board.busy.next(row, seam));
        if self.space.reach > 0 {
            first += self.gap(self.board.owner(row, first - 1), item, row);
            end -= self.gap(item, self.board.owner(row, end), row);
        }
        let last = end - self.item(item).body.width;
        if first <= last {
            let mut x = wanted.clamp(first, last);
            if self.space.forbids_one_site_gaps {
                x += if x == first + 1 { -1 } else { i32::from(x == last - 1) };
            }
            return self.step(item, x, row);
        }
        let (x, mark) = (wanted.clamp(last, first), self.steps.len());
        let width = self.item(item).body.width;
        // If one side will not give way, the other takes the whole push.
        let retry = if !self.push_right(row, seam, (item, x + width)) {
            last
        } else if !self.push_left(row, seam, (item, x)) {
            first
        } else {
            return self.step(item, x, row);
        };
        self.steps.truncate(mark);
        self.part(item, retry, (row, seam)) && self.step(item, retry, row)
    }
}
