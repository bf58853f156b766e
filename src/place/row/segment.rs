//! A run of moving cells between two obstacles, with its own small copy of their nets.

use std::ops::{Range, RangeInclusive};

use rustc_hash::FxHashMap;

use crate::design::Dbu;
use crate::place::cost::NetBoxes;
use crate::place::params;
use crate::place::space::{GridLayout, Piece, Space};
use crate::place::spot::{Placed, Spot};

/// What the row programme minimises.
pub struct RowCost<'a> {
    pub wires: &'a NetBoxes,
    /// The weights of a wire's left and right ends.
    pub weights: &'a (dyn Fn(usize) -> [u32; 2] + Sync),
    /// The first sites that the caller leaves to a cell.
    pub confine: &'a (dyn Fn(Placed) -> RangeInclusive<i32> + Sync),
    /// Whether each mover must keep its flip. Empty if none must.
    pub unflipped: &'a [bool],
}

#[derive(Clone, Debug)]
pub struct RowCell {
    pub mover: u32,
    /// In sites.
    pub width: i32,
    pub spot: Spot,
    pub may_flip: bool,
    /// The least and greatest first site that its limits allow.
    pub limits: [i32; 2],
    /// How far the row programme looks from its present site.
    pub(super) leeway: i32,
    /// Its centre at site 0, in half units.
    centre: Dbu,
    pub(super) links: Range<usize>,
}

/// A cell's pins on one net of the segment.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub net: usize,
    /// The leftmost and rightmost of them, in half units from the unmirrored cell's centre.
    offsets: [i32; 2],
}

/// A net's two ends are kept as minus its left end and its right end, so both are maxima.
#[derive(Clone, Copy, Debug)]
pub struct RowNet {
    /// Its index among the wires, and then among those that the extents have.
    pub(super) wire: usize,
    /// Its place among the wire's extents.
    pub(super) slot: usize,
    /// Its ends without this segment's pins.
    pub outside: [Dbu; 2],
    pub weights: [u32; 2],
}

#[derive(Clone, Debug)]
pub struct Segment {
    pub row: usize,
    /// The free sites between its two obstacles.
    pub sites: Range<i32>,
    /// From left to right.
    pub cells: Vec<RowCell>,
    pub(super) links: Vec<Link>,
    pub nets: Vec<RowNet>,
    /// Twice the site pitch.
    stride: Dbu,
}

impl Segment {
    /// The segments of one row. Tall cells part them, and those that are narrower than their
    /// implant may be. So do cells that already crowd a neighbour: those stay, which keeps the
    /// present placement among the allowed ones.
    pub fn of_row(space: &Space, layout: &GridLayout, row: usize, cost: &RowCost) -> Vec<Self> {
        let slides = |piece: &Piece| {
            space.is_short(piece.object)
                && !space.is_narrow(piece.object)
                && !(space.reach > 0 && layout.is_crowded(space, piece.object))
        };
        let (mut segments, mut run, mut start) = (Vec::new(), Vec::new(), 0);
        let mut known = FxHashMap::default();
        for piece in &layout.rows[row] {
            if slides(piece) {
                run.push(piece.object);
                continue;
            }
            if !run.is_empty() {
                let (cells, links, nets) = (Vec::new(), Vec::new(), Vec::new());
                let (sites, stride) = (start..piece.x, 2 * space.grid.step);
                let mut segment = Self { row, sites, cells, links, nets, stride };
                for mover in run.drain(..) {
                    let links = segment.link(cost, mover, &mut known);
                    segment.cells.push(RowCell::new(space, layout.placed(mover), links, cost));
                }
                segments.push(segment);
                known.clear();
            }
            start = piece.x + space.object(piece.object).width;
        }
        segments
    }

    fn link(
        &mut self,
        cost: &RowCost,
        mover: u32,
        known: &mut FxHashMap<usize, usize>,
    ) -> Range<usize> {
        let first = self.links.len();
        for pins in cost.wires.links(mover) {
            let wire = pins[0].0 as usize;
            let net = *known.entry(wire).or_insert_with(|| {
                let weights = (cost.weights)(wire);
                self.nets.push(RowNet { wire, slot: 0, outside: [0; 2], weights });
                self.nets.len() - 1
            });
            let widen = |[low, high]: [i32; 2], x: i32| [low.min(x), high.max(x)];
            let offsets = pins.iter().map(|pin| pin.1[0]).fold([i32::MAX, i32::MIN], widen);
            self.links.push(Link { net, offsets });
        }
        first..self.links.len()
    }

    #[inline]
    pub fn links(&self, cell: usize) -> &[Link] {
        &self.links[self.cells[cell].links.clone()]
    }

    /// How far the pins of `link` reach on `side` (0 left, 1 right) with `cell` at site `x`.
    #[inline]
    pub fn reach(&self, cell: usize, link: &Link, side: usize, x: i32, mirrored: bool) -> Dbu {
        let offset = if mirrored { -link.offsets[1 - side] } else { link.offsets[side] };
        let at = (self.cells[cell].centre + self.stride * Dbu::from(x) + Dbu::from(offset)) / 2;
        if side == 0 { -at } else { at }
    }
}

impl RowCell {
    fn new(space: &Space, cell: Placed, links: Range<usize>, cost: &RowCost) -> Self {
        let (Placed { mover, spot }, object) = (cell, space.object(cell.mover));
        let (window, asked) = (space.limits(mover).0, (cost.confine)(cell));
        let limits = [
            spot.x.min(*window.start().max(asked.start())),
            spot.x.max(*window.end().min(asked.end())),
        ];
        let centre = 2 * space.grid.origin + space.master(mover).width;
        Self {
            mover,
            width: object.width,
            spot,
            may_flip: object.may_flip && cost.unflipped.get(mover as usize) != Some(&true),
            limits,
            leeway: params::LONGEST_SHIFT,
            centre,
            links,
        }
    }
}
