//! Sequence pairs (Murata et al., 1995), and the module sets that can be rearranged in them.
//!
//! Two orders of the blocks say how every two lie: `a` is left of `b` if it comes first in both,
//! and above `b` if it comes first in the first order only. Blocks that are contiguous in both
//! orders therefore lie alike to every other block, which keeps the others out of their bounding
//! box: whatever happens inside that box, the packing stays legal and no larger.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::design::{Dbu, Point, Rect};

/// Blocks are numbered from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SequencePair(pub [Vec<usize>; 2]);

/// Blocks that are contiguous in both sequences: `len` of them from each of `starts`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModuleSet {
    pub starts: [usize; 2],
    pub len: usize,
}

/// Which axes are reversed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mirror {
    pub x: bool,
    pub y: bool,
}

impl Mirror {
    /// The horizontal, the vertical and the diagonal flip.
    pub const ALL: [Self; 3] =
        [Self { x: true, y: false }, Self { x: false, y: true }, Self { x: true, y: true }];
}

impl SequencePair {
    /// A pair that `rects`, which must not overlap, obey. Blocks that lie diagonally may count as
    /// side by side or as stacked; `stacked` says which is preferred.
    pub fn of_packing(rects: &[Rect], stacked: bool) -> Self {
        let left = |a: usize, b: usize| rects[a].x1 <= rects[b].x0;
        let below = |a: usize, b: usize| rects[a].y1 <= rects[b].y0;
        let first_key = |a: usize| if stacked { -rects[a].y1 } else { rects[a].x0 };
        let second_key = |a: usize| if stacked { rects[a].y0 } else { rects[a].x0 };
        Self([
            order(rects.len(), |a, b| !left(b, a) && !below(a, b), first_key),
            order(rects.len(), |a, b| !left(b, a) && !below(b, a), second_key),
        ])
    }

    /// Where each block stands in one of the sequences.
    fn positions(&self, sequence: usize) -> Vec<usize> {
        let mut positions = vec![0; self.0[sequence].len()];
        for (position, &block) in self.0[sequence].iter().enumerate() {
            positions[block] = position;
        }
        positions
    }

    /// Packs blocks of `sizes` toward the origin in O(n log n), and returns the packing's size.
    pub fn pack(&self, sizes: &[Point], corners: &mut [Point]) -> Point {
        let positions = self.positions(1);
        let mut reach = PrefixMaxima(vec![0; sizes.len() + 1]);
        for &block in &self.0[0] {
            corners[block].x = reach.before(positions[block]);
            reach.raise(positions[block], corners[block].x + sizes[block].x);
        }
        let width = reach.before(sizes.len());
        reach.0.fill(0);
        for &block in self.0[0].iter().rev() {
            corners[block].y = reach.before(positions[block]);
            reach.raise(positions[block], corners[block].y + sizes[block].y);
        }
        Point::new(width, reach.before(sizes.len()))
    }

    /// Every rearrangeable module set, the whole included, in O(n²): a run of the first sequence
    /// is one if its positions in the second span no more than its length.
    pub fn module_sets(&self) -> Vec<ModuleSet> {
        let positions = self.positions(1);
        let mut sets = Vec::new();
        for (start, &first) in self.0[0].iter().enumerate() {
            let (mut low, mut high) = (positions[first], positions[first]);
            for (&block, len) in self.0[0][start + 1..].iter().zip(2..) {
                (low, high) = (low.min(positions[block]), high.max(positions[block]));
                if high - low + 1 == len {
                    sets.push(ModuleSet { starts: [start, low], len });
                }
            }
        }
        sets
    }

    pub fn members(&self, set: ModuleSet) -> &[usize] {
        &self.0[0][set.starts[0]..][..set.len]
    }

    /// The set that `members` form, if they are contiguous in both sequences.
    pub fn set_of(&self, members: &[usize]) -> Option<ModuleSet> {
        let start = |sequence| {
            let positions = self.positions(sequence);
            let at = || members.iter().map(|&block| positions[block]);
            let low = at().min()?;
            (at().max()? - low + 1 == members.len()).then_some(low)
        };
        Some(ModuleSet { starts: [start(0)?, start(1)?], len: members.len() })
    }

    /// Exchanging the two runs turns a set upside down; reversing both turns it by half a circle.
    pub fn mirror(&mut self, set: ModuleSet, mirror: Mirror) {
        let [first, second] = &mut self.0;
        let first = &mut first[set.starts[0]..][..set.len];
        let second = &mut second[set.starts[1]..][..set.len];
        if mirror.x != mirror.y {
            first.swap_with_slice(second);
        }
        if mirror.x {
            first.reverse();
            second.reverse();
        }
    }
}

/// An order of `count` blocks that obeys `must_precede`, and otherwise takes the least key first.
fn order(
    count: usize,
    must_precede: impl Fn(usize, usize) -> bool,
    key: impl Fn(usize) -> Dbu,
) -> Vec<usize> {
    let precedes = |a, b| a != b && must_precede(a, b);
    let mut waiting: Vec<_> =
        (0..count).map(|b| (0..count).filter(|&a| precedes(a, b)).count()).collect();
    let mut ready: BinaryHeap<_> =
        (0..count).filter(|&b| waiting[b] == 0).map(|b| Reverse((key(b), b))).collect();
    let mut order = Vec::with_capacity(count);
    while let Some(Reverse((_, a))) = ready.pop() {
        order.push(a);
        for b in (0..count).filter(|&b| precedes(a, b)) {
            waiting[b] -= 1;
            if waiting[b] == 0 {
                ready.push(Reverse((key(b), b)));
            }
        }
    }
    assert_eq!(order.len(), count, "every packing has a sequence pair");
    order
}

/// A Fenwick tree of maxima.
struct PrefixMaxima(Vec<Dbu>);

impl PrefixMaxima {
    fn before(&self, mut end: usize) -> Dbu {
        let mut most = 0;
        while end > 0 {
            most = most.max(self.0[end]);
            end &= end - 1;
        }
        most
    }

    fn raise(&mut self, position: usize, value: Dbu) {
        let mut at = position + 1;
        while at < self.0.len() {
            self.0[at] = self.0[at].max(value);
            at += at & at.wrapping_neg();
        }
    }
}
