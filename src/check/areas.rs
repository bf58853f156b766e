//! The rules between a cell and marked areas: blockages, regions and straps.

use rayon::prelude::*;

use super::shapes::Shapes;
use super::{Rule, Scene, Violation};
use crate::design::{
    BlockageKind, CellId, Design, MasterClass, MasterPin, Rect, RegionId, RegionKind,
};

/// The routing levels, as bits, that a wire needs to reach `pin`: its own and the next above.
pub(super) fn strap_levels(pin: &MasterPin) -> u32 {
    (pin.levels | pin.levels << 1) & 0b1100
}

pub(super) struct Areas<'a> {
    design: &'a Design,
    /// The obstacles, and the partial blockages that are too full.
    blockages: Shapes<Rule>,
    regions: Shapes<RegionId>,
    straps: Shapes<u8>,
    /// By cell: the levels that its connected pins need. Empty if there are no straps.
    needed_levels: Vec<u32>,
}

impl<'a> Areas<'a> {
    pub fn new(scene: Scene<'a>) -> Self {
        let design = scene.design;
        let mut needed_levels = Vec::new();
        if !design.straps.is_empty() {
            needed_levels.resize(design.cells.len(), 0);
            for &pin in design.netlist.all_pins() {
                needed_levels[pin.cell.index()] |= strap_levels(design.master_pin(pin));
            }
        }
        let closed = design.blockages.iter().zip(partial_loads(scene)).filter_map(|(b, load)| {
            let rule = match b.kind {
                BlockageKind::Hard => Rule::Blockage,
                BlockageKind::OutsideDie => Rule::OutsideDie,
                BlockageKind::Partial(share)
                    if 10_000 * load > i128::from(share) * b.rect.area() =>
                {
                    Rule::PartialBlockage
                }
                _ => return None,
            };
            Some((b.rect, rule))
        });
        let regions = design.regions.entries();
        Self {
            design,
            blockages: Shapes::new(closed),
            regions: Shapes::new(regions.flat_map(|(id, r)| r.rects.iter().map(move |&r| (r, id)))),
            straps: Shapes::new(design.straps.iter().map(|strap| (strap.rect, strap.level))),
            needed_levels,
        }
    }

    /// Adds the area rules that `cell` breaks if it covers `rect`.
    pub fn judge(&self, cell: CellId, rect: Rect, broken: &mut Vec<Rule>) {
        broken.extend(self.blockages.overlapping(rect).map(|(_, rule)| rule));
        let (own, regions) = (self.design.cells[cell].region, &self.design.regions);
        let mut others = self.regions.overlapping(rect).filter(|&(_, id)| Some(id) != own);
        if others.any(|(_, id)| regions[id].kind == RegionKind::Fence) {
            broken.push(Rule::InsideFence);
        }
        if own.is_some_and(|id| regions[id].kind != RegionKind::Guide && !regions[id].covers(rect))
        {
            broken.push(Rule::OutsideRegion);
        }
        let needed = self.needed_levels.get(cell.index()).copied().unwrap_or(0);
        if needed != 0 && self.straps.overlapping(rect).any(|(_, level)| needed >> level & 1 == 1) {
            broken.push(Rule::UnderStrap);
        }
    }
}

/// By blockage: if it is partial, the area that standard cells other than spacers cover of it.
fn partial_loads(scene: Scene) -> Vec<i128> {
    let (design, mut loads) = (scene.design, vec![0; scene.design.blockages.len()]);
    let all = design.blockages.iter().enumerate();
    let partial = all.filter(|(_, blockage)| matches!(blockage.kind, BlockageKind::Partial(_)));
    let partial = Shapes::new(partial.map(|(index, blockage)| (blockage.rect, index)));
    let counts = |cell| scene.is_in_rows(cell) && design.master(cell).class != MasterClass::Spacer;
    let cells = scene.placement.ids().take_while(|_| !partial.is_empty());
    for rect in cells.filter(|&c| design.takes_room(c) && counts(c)).map(|c| scene.rect(c)) {
        partial
            .overlapping(rect)
            .for_each(|(area, at)| loads[at] += area.intersection(rect).area());
    }
    loads
}

/// The cells that were moved out of their guide, across a seam of their region, or into a region
/// that has no type and is not theirs. DEF allows each; OpenROAD does not.
pub(super) fn against_regions(old: Scene, new: Scene) -> Vec<Violation> {
    let design = old.design;
    let offends = |&cell: &CellId| {
        let (from, to, own) = (old.rect(cell), new.rect(cell), design.cells[cell].region);
        design.regions.entries().any(|(id, region)| match region.kind {
            RegionKind::Guide if !region.covers(from) => false,
            _ if Some(id) == own => !region.has_in_one_piece(to),
            RegionKind::Untyped => region.rects.iter().any(|rect| rect.overlaps(to)),
            _ => false,
        })
    };
    let moved = old.cells().filter(|&c| {
        new.design.takes_room(c) && design.takes_room(c) && old.rect(c) != new.rect(c)
    });
    moved.filter(offends).map(|cell| Violation::of(Rule::RegionChange, cell)).collect()
}

/// The cells that added to a soft blockage, a partial one or a halo, which ended up with more cell area in it.
pub(super) fn fuller_soft_blockages(old: Scene, new: Scene) -> Vec<Violation> {
    let design = old.design;
    let soft = design.blockages.iter().enumerate().filter(|(_, b)| !b.kind.is_obstacle());
    let soft = &Shapes::new(soft.map(|(index, blockage)| (blockage.rect, index)));
    if soft.is_empty() {
        return Vec::new();
    }
    let shared = |a: Rect, b: Rect| a.intersection(b).area();
    let moved = old.cells().filter(|&c| {
        new.design.takes_room(c) && design.takes_room(c) && old.rect(c) != new.rect(c)
    });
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
