//! The rules between a cell and marked areas: blockages, regions and straps.

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::{Rule, Scene, Violation};
use crate::design::{CellId, Design, MasterPin, Rect, RegionId};

type Shape<T> = GeomWithData<Rectangle<[i64; 2]>, (Rect, T)>;

/// Rectangles with a tag each, searched by area.
struct Shapes<T>(RTree<Shape<T>>);

impl<T: Copy> Shapes<T> {
    fn new(shapes: impl Iterator<Item = (Rect, T)>) -> Self {
        let entry = |(r, tag): (Rect, T)| {
            GeomWithData::new(Rectangle::from_corners([r.x0, r.y0], [r.x1, r.y1]), (r, tag))
        };
        Self(RTree::bulk_load(shapes.map(entry).collect()))
    }

    fn overlapping(&self, rect: Rect) -> impl Iterator<Item = (Rect, T)> {
        let envelope = AABB::from_corners([rect.x0, rect.y0], [rect.x1, rect.y1]);
        let touching = self.0.locate_in_envelope_intersecting(envelope).map(|shape| shape.data);
        touching.filter(move |(shape, _)| shape.overlaps(rect))
    }
}

/// The routing levels, as bits, that a wire needs to reach `pin`: its own and the next above.
pub(super) fn strap_levels(pin: &MasterPin) -> u32 {
    (pin.levels | pin.levels << 1) & 0b1100
}

pub(super) struct Areas<'a> {
    design: &'a Design,
    blockages: Shapes<()>,
    regions: Shapes<RegionId>,
    straps: Shapes<u8>,
    /// By cell: the levels that its connected pins need. Empty if there are no straps.
    needed_levels: Vec<u32>,
}

impl<'a> Areas<'a> {
    pub fn new(design: &'a Design) -> Self {
        let mut needed_levels = Vec::new();
        if !design.straps.is_empty() {
            needed_levels.resize(design.cells.len(), 0);
            for &pin in design.netlist.all_pins() {
                needed_levels[pin.cell.index()] |= strap_levels(design.master_pin(pin));
            }
        }
        let hard = design.blockages.iter().filter(|blockage| !blockage.soft);
        let regions = design.regions.entries();
        Self {
            design,
            blockages: Shapes::new(hard.map(|blockage| (blockage.rect, ()))),
            regions: Shapes::new(regions.flat_map(|(id, r)| r.rects.iter().map(move |&r| (r, id)))),
            straps: Shapes::new(design.straps.iter().map(|strap| (strap.rect, strap.level))),
            needed_levels,
        }
    }

    /// Adds the area rules that `cell` breaks if it covers `rect`.
    pub fn judge(&self, cell: CellId, rect: Rect, broken: &mut Vec<Rule>) {
        if self.blockages.overlapping(rect).next().is_some() {
            broken.push(Rule::Blockage);
        }
        let own = self.design.cells[cell].region;
        let mut at_home = own.is_none();
        for (area, region) in self.regions.overlapping(rect) {
            if Some(region) == own {
                at_home |= area.contains(rect);
            } else if self.design.regions[region].fence {
                broken.push(Rule::InsideFence);
            }
        }
        if !at_home {
            broken.push(Rule::OutsideRegion);
        }
        let needed = self.needed_levels.get(cell.index()).copied().unwrap_or(0);
        if needed != 0 && self.straps.overlapping(rect).any(|(_, level)| needed >> level & 1 == 1) {
            broken.push(Rule::UnderStrap);
        }
    }
}

/// The cells that added to a soft blockage which ended up with more cell area in it.
pub(super) fn fuller_soft_blockages(old: Scene, new: Scene) -> Vec<Violation> {
    let design = old.design;
    let soft = design.blockages.iter().enumerate().filter(|(_, blockage)| blockage.soft);
    let soft = &Shapes::new(soft.map(|(index, blockage)| (blockage.rect, index)));
    if soft.0.size() == 0 {
        return Vec::new();
    }
    let shared = |a: Rect, b: Rect| {
        let common = a.intersection(b);
        i128::from(common.width().max(0)) * i128::from(common.height().max(0))
    };
    let moved = old.cells().filter(|&c| design.takes_room(c) && old.rect(c) != new.rect(c));
    let changes: Vec<_> = moved
        .flat_map_iter(|cell| {
            let (from, to) = (old.rect(cell), new.rect(cell));
            let entered = soft.overlapping(to).filter(move |(area, _)| !area.overlaps(from));
            let touched = soft.overlapping(from).chain(entered);
            touched.map(move |(area, index)| (index, cell, shared(area, to) - shared(area, from)))
        })
        .collect();
    let mut growth = vec![0; design.blockages.len()];
    changes.iter().for_each(|&(index, _, added)| growth[index] += added);
    let guilty = changes.into_iter().filter(|&(index, _, added)| added > 0 && growth[index] > 0);
    guilty.map(|(_, cell, _)| Violation::of(Rule::SoftBlockage, cell)).collect()
}
