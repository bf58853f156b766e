//! One segment to be solved while everything else stands still: its costs and its rules.

use std::ops::{Deref, Range};

use smallvec::SmallVec;

use super::extents::NO_END;
use super::segment::{Link, Segment};
use crate::design::Dbu;
use crate::place::space::{GridLayout, Space};
use crate::place::spot::{Placed, Spot};

/// What a solver decides for the cell with index `cell`; the rest of its spot stays. A solution
/// lists all cells from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub cell: usize,
    pub x: i32,
    pub mirrored: bool,
}

/// One end of a net that one cell decides: it costs `weight` times the greater of `outside` and
/// the reach of the cell's pins.
///
/// Cells of a row cannot pass each other's pins, so in a given order only a net's first cell can
/// move its left end and only its last cell its right end. The cost thus falls apart by cell.
#[derive(Clone, Copy, Debug)]
pub struct Hinge {
    pub link: Link,
    /// 0 for the left end, 1 for the right.
    pub side: usize,
    pub outside: Dbu,
    pub weight: i64,
}

pub type Hinges = SmallVec<[Hinge; 8]>;

pub struct Problem<'a> {
    pub space: &'a Space<'a>,
    pub(super) layout: &'a GridLayout,
    pub(super) segment: &'a Segment,
}

impl Deref for Problem<'_> {
    type Target = Segment;
    fn deref(&self) -> &Segment {
        self.segment
    }
}

impl Segment {
    /// The solution that changes nothing.
    pub fn present(&self) -> impl Iterator<Item = Choice> {
        let cells = self.cells.iter().enumerate();
        cells.map(|(cell, c)| Choice { cell, x: c.spot.x, mirrored: c.spot.mirrored })
    }

    pub fn spot(&self, choice: Choice) -> Spot {
        Spot { x: choice.x, mirrored: choice.mirrored, ..self.cells[choice.cell].spot }
    }

    pub fn changes(&self, choice: Choice) -> bool {
        self.spot(choice) != self.cells[choice.cell].spot
    }

    /// How far this segment's pins on each of its nets reach in `solution`.
    pub fn extents(&self, solution: impl IntoIterator<Item = Choice>) -> Vec<[Dbu; 2]> {
        let mut extents = vec![[NO_END; 2]; self.nets.len()];
        for Choice { cell, x, mirrored } in solution {
            for link in self.links(cell) {
                for (side, end) in extents[link.net].iter_mut().enumerate() {
                    *end = self.reach(cell, link, side, x, mirrored).max(*end);
                }
            }
        }
        extents
    }

    pub fn hinge(&self, link: Link, side: usize) -> Hinge {
        let net = &self.nets[link.net];
        Hinge { link, side, outside: net.outside[side], weight: net.weights[side].into() }
    }

    /// The hinges of each cell in the present order.
    pub fn hinges(&self) -> Vec<Hinges> {
        let count = self.cells.len();
        let mut hinges = vec![Hinges::new(); count];
        for side in 0..2 {
            let mut seen = vec![false; self.nets.len()];
            for cell in (0..count).map(|at| if side == 0 { at } else { count - 1 - at }) {
                let links = self.links(cell).iter();
                let deciding = links.filter(|link| !std::mem::replace(&mut seen[link.net], true));
                hinges[cell].extend(deciding.map(|&link| self.hinge(link, side)));
            }
        }
        hinges
    }

    #[inline]
    pub fn hinge_cost(&self, hinge: &Hinge, Choice { cell, x, mirrored }: Choice) -> i64 {
        hinge.weight * self.reach(cell, &hinge.link, hinge.side, x, mirrored).max(hinge.outside)
    }
}

impl Problem<'_> {
    fn placed(&self, choice: Choice) -> Placed {
        Placed { mover: self.cells[choice.cell].mover, spot: self.spot(choice) }
    }

    /// Whether `object` belongs to this segment.
    pub(super) fn holds(&self, object: u32) -> bool {
        let spot = self.layout.spots.get(object as usize);
        spot.is_some_and(|s| s.row as usize == self.row && self.sites.contains(&s.x))
    }

    /// Whether some rule could bar `cell` from part of `sites`, the segment's ends aside.
    pub fn is_restricted(&self, cell: usize, sites: Range<i32>) -> bool {
        let mover = self.cells[cell].mover;
        !self.space.is_plain(mover, self.row..self.row + 1, sites.clone())
            || self.space.closed(mover, self.row, sites).next().is_some()
    }

    /// Whether `choice` keeps every rule but those between this segment's cells. A cell may
    /// always stay where it is.
    pub fn allows(&self, choice: Choice) -> bool {
        let (cell, placed @ Placed { mover, spot }) =
            (&self.cells[choice.cell], self.placed(choice));
        let (space, sites) = (self.space, choice.x..choice.x + cell.width);
        if choice.mirrored != cell.spot.mirrored && !cell.may_flip {
            return false;
        }
        if spot == cell.spot
            || spot.x == cell.spot.x && !space.has_edge_rules() && !space.class(mover).minds_metal
        {
            return true;
        }
        let margin = (sites.start - self.sites.start).min(self.sites.end - sites.end);
        let far_from_others = margin >= space.reach && space.reach_rows == 0;
        margin >= 0
            && (cell.limits[0]..=cell.limits[1]).contains(&choice.x)
            && (!self.is_restricted(choice.cell, sites)
                || space.legal_spot(mover, self.row, spot.x, spot.mirrored).is_some())
            && (far_from_others || !self.layout.clashes(space, placed, |b| !self.holds(b)))
    }

    /// Whether two of this segment's cells may stand so, `left` being the one on the left.
    pub fn allows_pair(&self, left: Choice, right: Choice) -> bool {
        let gap = right.x - left.x - self.cells[left.cell].width;
        let (left, mover) = (self.placed(left), self.cells[right.cell].mover);
        gap >= self.space.reach
            || gap >= 0 && self.space.allows_gap(left, mover, right.mirrored, gap)
    }

    /// The places in `solution` of the first two cells that are too close, looking at pairs whose
    /// left one is among `from`.
    pub fn first_clash(&self, solution: &[Choice], from: Range<usize>) -> Option<[usize; 2]> {
        from.into_iter().find_map(|at| {
            let left = solution[at];
            let clear = left.x + self.cells[left.cell].width + self.space.reach;
            let mut near = solution[at + 1..].iter().take_while(|right| right.x < clear);
            near.position(|&right| !self.allows_pair(left, right)).map(|next| [at, at + 1 + next])
        })
    }

    pub fn is_legal(&self, solution: &[Choice]) -> bool {
        solution.iter().all(|&choice| self.allows(choice))
            && self.first_clash(solution, 0..solution.len()).is_none()
    }
}
