//! Pushing neighbours along a row, for the annealer, the legaliser and force-directed relaxation.

use std::ops::Range;

use super::{Piece, Space};

/// A push under way: each object that it meets moves just far enough, and becomes the pusher.
pub struct Push {
    /// 1 to the right, -1 to the left.
    way: i32,
    pusher: u32,
    /// The pusher's leading edge.
    edge: i32,
}

impl Push {
    #[inline]
    pub fn new(pusher: u32, sites: Range<i32>, way: i32) -> Self {
        Self { way, pusher, edge: if way > 0 { sites.end } else { sites.start } }
    }

    /// The free sites between the pusher and an edge at `near`; negative if they overlap.
    #[inline]
    pub fn gap_to(&self, near: i32) -> i32 {
        self.way * (near - self.edge)
    }

    /// By how many sites `next` must shift; zero if it is clear. `near` is its edge that faces the
    /// pusher. `wanted` gives the least gap from the left object, the right one and their gap now.
    #[inline]
    pub fn meet(
        &mut self,
        next: u32,
        near: i32,
        width: i32,
        wanted: impl FnOnce(u32, u32, i32) -> i32,
    ) -> i32 {
        let (left, right) = if self.way > 0 { (self.pusher, next) } else { (next, self.pusher) };
        let gap = self.gap_to(near);
        let lacking = (wanted(left, right, gap) - gap).max(0);
        (self.pusher, self.edge) = (next, near + self.way * (lacking + width));
        self.way * lacking
    }

    /// Each of a row's `pieces` that must shift, with its shift. The pusher stands before the piece
    /// at index `seam`. The caller stops at a piece that cannot move.
    pub fn along(
        mut self,
        space: &Space,
        pieces: &[Piece],
        seam: usize,
        wanted: impl Fn(u32, u32, i32) -> i32,
    ) -> impl Iterator<Item = (Piece, i32)> {
        (0..).map_while(move |count| {
            let at = if self.way > 0 { seam + count } else { seam.checked_sub(count + 1)? };
            let piece = *pieces.get(at)?;
            let width = space.object(piece.object).width;
            let near = if self.way > 0 { piece.x } else { piece.x + width };
            let shift = self.meet(piece.object, near, width, &wanted);
            (shift != 0).then_some((piece, shift))
        })
    }
}
