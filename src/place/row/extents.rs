//! How far each wire reaches without a given segment, in constant time.
//!
//! Each segment's pins on a wire are one extent, and its still pins are another. Keeping the two
//! furthest extents of each end answers for any segment, and a change that stays behind both
//! needs no second look, so a net of any size costs little.

use super::segment::Segment;
use crate::design::{Dbu, Rect};
use crate::place::wires::{Frame, Wires};

/// The end of a wire that has no pins.
pub const NO_END: Dbu = Rect::EMPTY.x1;

pub struct Extents {
    /// Minus the left end and the right end of each extent, wire by wire.
    ends: Vec<[Dbu; 2]>,
    starts: Vec<usize>,
    /// For each wire and side, the furthest end and the next.
    furthest: Vec<[[Dbu; 2]; 2]>,
}

impl Extents {
    /// Also tells each net of `segments` its slot. `slides` says which movers are in a segment.
    pub fn new(wires: &Wires, frames: &[Frame], slides: &[bool], segments: &mut [Segment]) -> Self {
        let mut starts = vec![1; wires.count() + 1];
        for net in segments.iter().flat_map(|segment| &segment.nets) {
            starts[net.wire] += 1;
        }
        for wire in 0..wires.count() {
            starts[wire + 1] += starts[wire];
        }
        let mut ends = vec![[NO_END; 2]; starts[wires.count()]];
        let mut claim = |wire: usize, extent| {
            starts[wire] -= 1;
            ends[starts[wire]] = extent;
            starts[wire]
        };
        for segment in segments {
            let extents = segment.extents(segment.present());
            for (net, extent) in segment.nets.iter_mut().zip(extents) {
                net.slot = claim(net.wire, extent);
            }
        }
        for wire in 0..wires.count() {
            let still = wires.terminals(wire).iter().filter(|t| !slides[t.mover as usize]);
            let still = still.map(|t| frames[t.mover as usize].position(t));
            let bounds = still.fold(wires.fixed[wire], Rect::including);
            claim(wire, [-bounds.x0, bounds.x1]);
        }
        let mut extents = Self { ends, starts, furthest: Vec::new() };
        extents.furthest = (0..wires.count()).map(|wire| extents.scan(wire)).collect();
        extents
    }

    fn scan(&self, wire: usize) -> [[Dbu; 2]; 2] {
        let mut furthest = [[NO_END; 2]; 2];
        for extent in &self.ends[self.starts[wire]..self.starts[wire + 1]] {
            for ([first, second], &end) in furthest.iter_mut().zip(extent) {
                (*first, *second) = (end.max(*first), end.min(*first).max(*second));
            }
        }
        furthest
    }

    pub fn get(&self, slot: usize) -> [Dbu; 2] {
        self.ends[slot]
    }

    /// The ends of `wire` without the extent in `slot`.
    pub fn outside(&self, wire: usize, slot: usize) -> [Dbu; 2] {
        [0, 1].map(|side| {
            let [first, second] = self.furthest[wire][side];
            if self.ends[slot][side] == first { second } else { first }
        })
    }

    pub fn set(&mut self, wire: usize, slot: usize, extent: [Dbu; 2]) {
        let old = std::mem::replace(&mut self.ends[slot], extent);
        let matters = |side: usize| {
            old[side] != extent[side] && old[side].max(extent[side]) >= self.furthest[wire][side][1]
        };
        if matters(0) || matters(1) {
            self.furthest[wire] = self.scan(wire);
        }
    }
}
