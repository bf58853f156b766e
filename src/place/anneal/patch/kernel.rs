//! The wirelength of a patch, laid out so that pricing a move takes a few vector instructions.
//!
//! Every pin keeps, next to its cell's other pins, the bounding box of the *rest* of its wire. The
//! cost of moving a cell is then a maximum and a dot product over one block of memory, with no
//! branch and no look at any other cell. Only an accepted move visits its wires, and only those
//! where it reached one of the two outermost pins.
//!
//! Lengths are 16-bit ticks, a sixteenth of a coarse site. A box is kept as
//! `[-left, right, -bottom, top]`, so that every side is a maximum.

mod block;

use std::hint::select_unpredictable;

use bytemuck::cast;
use smallvec::SmallVec;
use wide::{CmpEq, CmpGt, i16x8, i32x4};

use block::{Axis, Block, Vectors, Width, at_width, both_ways};

pub const TICKS_PER_SITE: i32 = 16;
/// The side of a box that holds no pins.
pub const NOWHERE: i16 = i16::MIN;
const SOLO: u32 = u32::MAX;
/// A median is sought within two to this power of ticks.
const MEDIAN_BITS: u32 = 12;

pub type Sides = [i16; 4];

/// A cell's centre, and whether each axis is reversed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Centre {
    pub at: [i16; 2],
    pub reversed: [bool; 2],
}

/// How many trials are priced at once.
pub const TRIALS: usize = 4;

/// A cell's centre goes to `at`, and `partner` comes to where it was.
#[derive(Clone, Copy, Default)]
pub struct Trial {
    pub at: [i16; 2],
    pub partner: u32,
    /// Whether both cells turn the other way up.
    pub turns: bool,
}

/// A wire with more than one pin in the patch.
#[derive(Clone, Copy, PartialEq)]
struct Net {
    /// The outermost pin of each side, and the next.
    first: Sides,
    second: Sides,
    outside: Sides,
    weights: Sides,
    pins: [u32; 2],
}

#[derive(Clone, Copy, PartialEq)]
struct Cell {
    centre: Centre,
    blocks: [u32; 2],
    links: [u32; 2],
    /// One bit for each of its shared wires, by their number modulo 64.
    signature: u64,
}

/// A cell's pin on a shared wire.
#[derive(Clone, Copy, PartialEq)]
struct Link {
    net: u32,
    pin: u32,
    /// From the upright cell's centre.
    offset: [i16; 2],
}

/// A wire as the patch sees it.
pub struct NetBox {
    pub outside: Sides,
    pub weights: Sides,
    pub pins: u32,
}

#[derive(Default, PartialEq)]
pub struct Nets {
    cells: Vec<Cell>,
    blocks: Vec<Block>,
    links: Vec<Link>,
    nets: Vec<Net>,
    /// Where each shared pin is, net by net, and its slot among the blocks.
    pins: Vec<Sides>,
    slots: Vec<u32>,
    stale: Vec<u32>,
    width: Width,
}

#[inline]
fn vector(sides: Sides) -> i16x8 {
    cast([cast::<Sides, u64>(sides), 0])
}

#[inline]
fn sides(vector: i16x8) -> Sides {
    cast(cast::<i16x8, [u64; 2]>(vector)[0])
}

/// `[-v, v]` in every pair of lanes.
#[inline]
fn spread(v: i16) -> i16x8 {
    cast(i32x4::splat(both_ways(v)))
}

impl Centre {
    #[inline]
    fn pin(self, offset: [i16; 2]) -> Sides {
        let [x, y] =
            [0, 1].map(|a| self.at[a] + if self.reversed[a] { -offset[a] } else { offset[a] });
        [-x, x, -y, y]
    }
}

impl Nets {
    /// `cells` gives each cell's centre and its pins, as an index into `wires` and an offset.
    pub fn new<'a>(
        wires: &[NetBox],
        cells: impl Iterator<Item = (Centre, &'a [(u32, [i16; 2])])>,
    ) -> Self {
        let (mut this, mut shared, mut count) = (Self::default(), vec![SOLO; wires.len()], 0);
        for (wire, net) in wires.iter().zip(&mut shared).filter(|(wire, _)| wire.pins > 1) {
            *net = this.nets.len() as u32;
            let NetBox { outside, weights, .. } = *wire;
            this.nets.push(Net {
                first: outside,
                second: outside,
                outside,
                weights,
                pins: [count; 2],
            });
            count += wire.pins;
        }
        (this.pins, this.slots) = (vec![[0; 4]; count as usize], vec![0; count as usize]);
        for (centre, pins) in cells {
            let (block, link, mut signature) = (this.blocks.len(), this.links.len(), 0);
            this.blocks.resize(block + pins.len().div_ceil(8).max(1), Block::default());
            for (slot, &(wire, offset)) in (8 * block as u32..).zip(pins) {
                let NetBox { outside, weights, .. } = wires[wire as usize];
                this.write(slot, outside, |axis| &mut axis.others);
                this.write(slot, weights, |axis| &mut axis.weights);
                this.write(slot, Centre { at: [0; 2], ..centre }.pin(offset), |axis| {
                    &mut axis.offsets
                });
                let net = shared[wire as usize];
                if let Some(Net { pins: [_, pin], .. }) = this.nets.get_mut(net as usize) {
                    (this.pins[*pin as usize], this.slots[*pin as usize]) =
                        (centre.pin(offset), slot);
                    this.links.push(Link { net, pin: *pin, offset });
                    *pin += 1;
                    signature |= 1 << (net % 64);
                }
            }
            let blocks = [block as u32, this.blocks.len() as u32];
            let links = [link as u32, this.links.len() as u32];
            this.cells.push(Cell { centre, blocks, links, signature });
        }
        let blocks = [0, 1].map(|end| this.blocks.len() as u32 + end);
        this.cells.push(Cell { centre: Centre::default(), blocks, links: [0; 2], signature: 0 });
        this.blocks.push(Block::default());
        (0..this.nets.len()).for_each(|net| this.refresh(net));
        this
    }

    #[inline]
    fn write(&mut self, slot: u32, value: Sides, field: impl Fn(&mut Axis) -> &mut [i16x8; 2]) {
        self.blocks[slot as usize / 8].write(slot as usize % 8, value, field);
    }

    #[inline(always)]
    fn blocks(&self, cell: &Cell) -> &[Block] {
        &self.blocks[cell.blocks[0] as usize..cell.blocks[1] as usize]
    }

    #[inline]
    pub fn signature(&self, cell: u32) -> u64 {
        self.cells[cell as usize].signature
    }

    /// What it costs to move `cell` alone to `at`: keeping its left and right, and exchanging them.
    #[inline]
    pub fn change(&self, cell: u32, at: [i16; 2], upside_down: bool) -> [i32; 2] {
        at_width!(self.width, |vectors| self.change_in(vectors, cell, at, upside_down))
    }

    #[inline(always)]
    fn change_in(
        &self,
        vectors: impl Vectors,
        cell: u32,
        at: [i16; 2],
        upside_down: bool,
    ) -> [i32; 2] {
        let cell = &self.cells[cell as usize];
        let turn = if upside_down == cell.centre.reversed[1] { 1 } else { -1 };
        let [mut kept, mut flipped] = [i32x4::ZERO; 2];
        for block in self.blocks(cell) {
            let now = vectors.costs(block, cell.centre.at, 1)[0];
            let costs = vectors.costs(block, at, turn);
            kept += costs[0] - now;
            flipped += costs[1] - now;
        }
        [kept.reduce_add(), flipped.reduce_add()]
    }

    /// The cell that stands for "nobody" in a [`Trial`]: it has no pins.
    pub fn nobody(&self) -> u32 {
        self.cells.len() as u32 - 1
    }

    /// About what each trial of `cell` costs, with the better flips. It looks at no more than
    /// eight pins of a partner, and takes all cells to share no wire.
    #[inline]
    pub fn estimates(&self, cell: u32, trials: &[Trial; TRIALS]) -> [i32; TRIALS] {
        at_width!(self.width, |vectors| self.estimates_in(vectors, cell, trials))
    }

    #[inline(always)]
    fn estimates_in(
        &self,
        vectors: impl Vectors,
        cell: u32,
        trials: &[Trial; TRIALS],
    ) -> [i32; TRIALS] {
        let cell = &self.cells[cell as usize];
        let mut sums = [[[i32x4::ZERO; TRIALS]; 2]; 2];
        let turns = trials.map(|trial| if trial.turns { -1 } else { 1 });
        let mut present = i32x4::ZERO;
        for block in self.blocks(cell) {
            present += vectors.costs(block, cell.centre.at, 1)[0];
            for (at, trial) in trials.iter().enumerate() {
                let [kept, flipped] = vectors.costs(block, trial.at, turns[at]);
                sums[0][0][at] += kept;
                sums[0][1][at] += flipped;
            }
        }
        for (at, trial) in trials.iter().enumerate() {
            let partner = &self.cells[trial.partner as usize];
            let block = &self.blocks[partner.blocks[0] as usize];
            let now = vectors.costs(block, partner.centre.at, 1)[0] + present;
            let [kept, flipped] = vectors.costs(block, cell.centre.at, turns[at]);
            (sums[1][0][at], sums[1][1][at]) = (kept - now, flipped - now);
        }
        let total = |lanes: [i32x4; TRIALS]| -> i32x4 {
            let [a, b, c, d] = i32x4::transpose(lanes);
            (a + b) + (c + d)
        };
        // Differences decide the minimum, as the sums themselves may wrap.
        let better = |[kept, flipped]: [[i32x4; TRIALS]; 2]| {
            let kept = total(kept);
            let saving = total(flipped) - kept;
            kept + saving.min(i32x4::ZERO)
        };
        let [own, partners]: [i32x4; 2] = sums.map(better);
        (own + partners).to_array()
    }

    /// What the sum of the cells' own changes misses because they share wires.
    #[inline]
    pub fn interplay(&mut self, moves: impl Iterator<Item = (u32, Centre)> + Clone) -> i32 {
        let signatures = moves.clone().map(|(cell, _)| self.signature(cell));
        let shared = signatures.fold((0, 0), |(seen, twice), s| (seen | s, twice | seen & s)).1;
        if shared == 0 {
            return 0;
        }
        let (mut total, mut tried) = (i32x4::ZERO, SmallVec::<[(u32, u32, Sides); 16]>::new());
        for (cell, centre) in moves {
            let [first, end] = self.cells[cell as usize].links;
            for link in self.links[first as usize..end as usize].iter() {
                if shared >> (link.net % 64) & 1 == 1 {
                    let (net, new) = (&self.nets[link.net as usize], centre.pin(link.offset));
                    let old = std::mem::replace(&mut self.pins[link.pin as usize], new);
                    let first = vector(net.first);
                    let others = vector(old).cmp_eq(first).blend(vector(net.second), first);
                    total -= (others.max(vector(new)) - first).dot(vector(net.weights));
                    tried.push((link.net, link.pin, old));
                }
            }
        }
        for (at, &(net, ..)) in tried.iter().enumerate() {
            if tried[..at].iter().all(|earlier| earlier.0 != net) {
                let net = &self.nets[net as usize];
                let pins = self.pins[net.pins[0] as usize..net.pins[1] as usize].iter();
                let first = pins.fold(vector(net.outside), |first, &pin| first.max(vector(pin)));
                total += (first - vector(net.first)).dot(vector(net.weights));
            }
        }
        for &(_, pin, old) in &tried {
            self.pins[pin as usize] = old;
        }
        total.reduce_add()
    }

    #[inline]
    pub fn apply(&mut self, moves: impl Iterator<Item = (u32, Centre)>) {
        for (cell, centre) in moves {
            let cell = &mut self.cells[cell as usize];
            let turn =
                [0, 1].map(|a| if centre.reversed[a] == cell.centre.reversed[a] { 1 } else { -1 });
            for block in &mut self.blocks[cell.blocks[0] as usize..cell.blocks[1] as usize] {
                for (axis, turn) in block.0.iter_mut().zip(turn) {
                    axis.offsets = axis.offsets.map(|half| half * i16x8::splat(turn));
                }
            }
            cell.centre = centre;
            for link in &self.links[cell.links[0] as usize..cell.links[1] as usize] {
                let new = centre.pin(link.offset);
                let old = vector(std::mem::replace(&mut self.pins[link.pin as usize], new));
                let inside =
                    vector(self.nets[link.net as usize].second).cmp_gt(old.max(vector(new)));
                if (inside | old.cmp_eq(vector(new))).move_mask() != 0xff {
                    self.stale.push(link.net);
                }
            }
        }
        while let Some(net) = self.stale.pop() {
            self.refresh(net as usize);
        }
    }

    /// Finds the two outermost pins of `net` again, and tells each pin where the rest lie.
    #[inline]
    fn refresh(&mut self, net: usize) {
        let net = &mut self.nets[net];
        let pins = net.pins[0] as usize..net.pins[1] as usize;
        let [mut first, mut second] = [vector(net.outside); 2];
        for &pin in &self.pins[pins.clone()] {
            second = second.max(first.min(vector(pin)));
            first = first.max(vector(pin));
        }
        (net.first, net.second) = (sides(first), sides(second));
        for pin in pins {
            let others = vector(self.pins[pin]).cmp_eq(first).blend(second, first);
            self.write(self.slots[pin], sides(others), |axis| &mut axis.others);
        }
    }

    /// The centre nearest to its own at which `cell` alone would cost least: a weighted median.
    /// The cost is convex along each axis, so bisection finds where it stops falling.
    pub fn median(&self, cell: u32) -> [i32; 2] {
        let cell = &self.cells[cell as usize];
        // Whether the last tick of a move in `direction` to `at` lowers the cost.
        let falls = |axis: usize, at: i16, direction: i16| {
            let (toward, mut slope) = (spread(direction), i32x4::ZERO);
            // A side that retreats has paid for the tick if it was outermost before it.
            let reach = spread(at) - toward.min(i16x8::ZERO);
            for Axis { others, weights, offsets } in self.blocks(cell).iter().map(|b| &b.0[axis]) {
                for half in 0..2 {
                    slope +=
                        ((reach + offsets[half]).cmp_gt(others[half]) & toward).dot(weights[half]);
                }
            }
            slope.reduce_add() < 0
        };
        let mut at = cell.centre.at;
        let directions = [0, 1].map(|axis| if falls(axis, at[axis] + 1, 1) { 1 } else { -1 });
        for step in (0..MEDIAN_BITS).rev() {
            for (axis, (at, direction)) in at.iter_mut().zip(directions).enumerate() {
                let further = *at + (direction << step);
                *at = select_unpredictable(falls(axis, further, direction), further, *at);
            }
        }
        at.map(i32::from)
    }
}

#[cfg(test)]
mod tests;
