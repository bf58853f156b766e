//! Where a design has rails, a cell needs one along each edge of each of its rows.

use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::rows::Floor;
use super::shapes::Shapes;
use super::{Rule, Scene, Violation};
use crate::design::{CellId, Design, MetalKind, Owner, Rect};

pub(super) struct Rails<'a> {
    floor: &'a Floor<'a>,
    shapes: Shapes<Owner>,
    /// Whether the rails are of one net alone, and so lie along every other edge.
    has_one_net: bool,
}

impl<'a> Rails<'a> {
    /// `None` if the design has no rail.
    pub fn new(design: &Design, floor: &'a Floor<'a>) -> Option<Self> {
        let rails = design.metal.iter().filter(|metal| metal.kind == MetalKind::Rail);
        let has_one_net = rails.clone().map(|rail| rail.owner).all_equal();
        let shapes = Shapes::new(rails.map(|rail| (rail.shape.rect, rail.owner)));
        (!shapes.is_empty()).then_some(Self { floor, shapes, has_one_net })
    }

    /// The nets of the rails under a cell that covers `rect`, in order; `None` if one is missing.
    fn nets_under(&self, rect: Rect) -> Option<SmallVec<[Owner; 4]>> {
        let seams =
            self.floor.bands[self.floor.bands_under(rect)].iter().skip(1).map(|band| band.y0);
        let rail_at = |y| {
            let line = Rect { y0: y - 1, y1: y + 1, ..rect };
            self.shapes.overlapping(line).map(|rail| rail.1).min()
        };
        let found: SmallVec<[_; 4]> = seams.chain([rect.y0, rect.y1]).map(rail_at).collect();
        let nets: SmallVec<_> = found.iter().flatten().copied().sorted_unstable().dedup().collect();
        (!found.contains(&None) || self.has_one_net && !nets.is_empty()).then_some(nets)
    }

    /// Fillers and taps draw no current, so they do without.
    pub fn starves(&self, scene: Scene, cell: CellId) -> bool {
        let draws = scene.design.master(cell).signal_pins().next().is_some();
        draws && self.nets_under(scene.rect(cell)).is_none()
    }

    /// The cells that were moved from the rails of one supply to those of another. A cell outside
    /// its voltage domain was on the wrong ones.
    pub fn changed_supplies(&self, old: Scene, new: Scene) -> Vec<Violation> {
        let differs = |&cell: &CellId| {
            let nets = |scene: Scene| self.nets_under(scene.rect(cell));
            old.rect(cell) != new.rect(cell)
                && old.design.is_movable(cell)
                && new.design.is_movable(cell)
                && nets(old).zip(nets(new)).is_some_and(|(was, is)| was != is)
                && !old.design.is_astray(cell, old.rect(cell))
        };
        old.cells().filter(differs).map(|cell| Violation::of(Rule::Contact, cell)).collect()
    }
}
