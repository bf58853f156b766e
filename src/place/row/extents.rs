//! How far each wire reaches without a given segment, in constant time.
//!
//! Each segment's pins on a wire are one extent, and its still pins are another. Keeping the two
//! furthest extents of each end answers for any segment, and a change that stays behind both
//! needs no second look, so a net of any size costs little.

use rayon::prelude::*;

use super::segment::Segment;
use crate::design::{Dbu, Rect};
use crate::place::cost::{NetBoxes, Outermost, Transform};

/// The end of a wire that has no pins.
pub const NO_END: Dbu = Rect::EMPTY.x1;

pub struct Extents {
    /// Minus the left end and the right end of each extent, wire by wire.
    ends: Vec<[Dbu; 2]>,
    starts: Vec<usize>,
    /// The two ends of each wire, with the slots as their parts.
    furthest: Vec<[Outermost; 2]>,
}

impl Extents {
    /// Also tells each net of `segments` its number and slot. `slides` says which movers are in a segment.
    pub fn new(
        wires: &NetBoxes,
        transforms: &[Transform],
        slides: &[bool],
        segments: &mut [Segment],
    ) -> Self {
        // Only the wires that the segments touch, which for a strip of the chip are few.
        let (mut numbers, mut touched) = (vec![u32::MAX; wires.count()], Vec::new());
        let mut starts = Vec::new();
        for net in segments.iter_mut().flat_map(|segment| &mut segment.nets) {
            if numbers[net.wire] == u32::MAX {
                numbers[net.wire] = touched.len() as u32;
                touched.push(net.wire);
                starts.push(1);
            }
            net.wire = numbers[net.wire] as usize;
            starts[net.wire] += 1;
        }
        starts.push(0);
        for wire in 0..touched.len() {
            starts[wire + 1] += starts[wire];
        }
        let mut ends = vec![[NO_END; 2]; starts[touched.len()]];
        let mut claim = |wire: usize, extent| {
            starts[wire] -= 1;
            ends[starts[wire]] = extent;
            starts[wire]
        };
        let own: Vec<_> = segments.par_iter().map(|s| s.extents(s.present())).collect();
        for (segment, extents) in segments.iter_mut().zip(own) {
            for (net, extent) in segment.nets.iter_mut().zip(extents) {
                net.slot = claim(net.wire, extent);
            }
        }
        let all = || (0..touched.len()).into_par_iter().with_min_len(4096);
        let still =
            all().map(|wire| wires.bounds_of(touched[wire], transforms, |m| !slides[m as usize]));
        let still: Vec<_> = still.map(|bounds| [-bounds.x0, bounds.x1]).collect();
        still.into_iter().enumerate().for_each(|(wire, extent)| _ = claim(wire, extent));
        let mut extents = Self { ends, starts, furthest: Vec::new() };
        extents.furthest = all().map(|wire| extents.scan(wire)).collect();
        extents
    }

    fn scan(&self, wire: usize) -> [Outermost; 2] {
        let mut furthest = [Outermost::new(NO_END); 2];
        for slot in self.starts[wire]..self.starts[wire + 1] {
            (0..2).for_each(|side| furthest[side].add(slot as u32, self.ends[slot][side]));
        }
        furthest
    }

    /// Panics unless every extent is that of its segment's cells as they stand.
    pub fn check(&self, segments: &[Segment]) {
        for segment in segments {
            let kept = segment.nets.iter().map(|net| self.ends[net.slot]);
            itertools::assert_equal(kept, segment.extents(segment.present()));
        }
        assert!(self.furthest.iter().enumerate().all(|(wire, ends)| *ends == self.scan(wire)));
    }

    pub fn get(&self, slot: usize) -> [Dbu; 2] {
        self.ends[slot]
    }

    /// The ends of `wire` without the extent in `slot`.
    pub fn outside(&self, wire: usize, slot: usize) -> [Dbu; 2] {
        self.furthest[wire].each_ref().map(|end| end.without(slot as u32))
    }

    pub fn set(&mut self, wire: usize, slot: usize, extent: [Dbu; 2]) {
        let old = std::mem::replace(&mut self.ends[slot], extent);
        let matters = |side: usize| {
            old[side] != extent[side]
                && old[side].max(extent[side]) >= self.furthest[wire][side].second
        };
        if matters(0) || matters(1) {
            self.furthest[wire] = self.scan(wire);
        }
    }
}
