//! The rules on what may happen to a cell between two placements.

use rayon::prelude::*;

use super::rows::Floor;
use super::{Rule, Scene, Violation};
use crate::design::{Constraints, Orientation, Status, Symmetry};

/// Changes to fixed or held cells, mirrorings that a master forbids, and moves beyond a limit.
pub(super) fn forbidden(old: Scene, new: Scene, constraints: &Constraints) -> Vec<Violation> {
    let design = old.design;
    let changed = old.cells().filter(|&cell| {
        old.placement[cell] != new.placement[cell]
            && [old, new].iter().all(|scene| scene.design.cells[cell].status != Status::Removed)
    });
    let judged = changed.flat_map_iter(|cell| {
        let (from, to) = (old.placement[cell], new.placement[cell]);
        let symmetry = design.master(cell).symmetry;
        let moved = from.corner() != to.corner();
        let rules = [
            (Rule::Status, !design.is_movable(cell)),
            (Rule::Hold, constraints.held[cell]),
            (Rule::Symmetry, !allows(symmetry, from.orientation, to.orientation)),
            (Rule::Displacement, moved && !constraints.allows(cell, to.corner())),
        ];
        rules.into_iter().filter(|rule| rule.1).map(move |(rule, _)| Violation::of(rule, cell))
    });
    judged.collect()
}

fn allows(symmetry: Symmetry, from: Orientation, to: Orientation) -> bool {
    if from.is_turned() != to.is_turned() {
        // Standing a turned cell up is part of legalising; nothing turns one.
        return allows(symmetry, Orientation::N, to) && !to.is_turned();
    }
    let (left_right, top_bottom) =
        if from.is_turned() { (symmetry.x, symmetry.y) } else { (symmetry.y, symmetry.x) };
    (left_right || from.is_mirrored() == to.is_mirrored())
        && (top_bottom || from.is_upside_down() == to.is_upside_down())
}

/// Tall cells that left the kind of row they stood on. This keeps their rails even where the LEF
/// does not show which those are. A cell that did not fit its rows has no such place to keep.
pub(super) fn off_their_rails(old: Scene, new: Scene) -> Vec<Violation> {
    let design = old.design;
    let (floor, row_height) = (Floor::new(design), design.row_height());
    let offends = |&cell: &_| {
        let (from, to) = (old.placement[cell], new.placement[cell]);
        let height = old.rect(cell).height();
        if height == row_height || height % row_height != 0 || !design.is_movable(cell) {
            return false;
        }
        let Some((left, entered)) = floor.band_at(from.y).zip(floor.band_at(to.y)) else {
            return false;
        };
        let mut broken = Vec::new();
        floor.judge(design.master(cell), from, &mut broken);
        if broken.iter().any(|&rule| rule != Rule::OffSite) {
            return false;
        }
        let other_parity = left.is_upside_down() != entered.is_upside_down();
        let inverted = from.orientation.is_upside_down() != to.orientation.is_upside_down();
        if height / row_height % 2 == 0 { other_parity } else { other_parity != inverted }
    };
    old.cells().filter(offends).map(|cell| Violation::of(Rule::RowParity, cell)).collect()
}
