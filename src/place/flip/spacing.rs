//! The rules that a flip can break: fixed metal forbids some flips outright, and edge spacing gives
//! conflicts between the choices of two cells.
//!
//! Edge spacing concerns two cells at a time, and a flip leaves every outline where it is. So the
//! pairs within reach of each other can be found once, by a sweep along each band of the chip,
//! and their four combinations tried. A pair that already breaks the rule is left free: nothing
//! it does is a new violation. Hence keeping every cell is always allowed.

use rayon::prelude::*;

use super::Axis;
use super::problem::{Choice, Conflict};
use crate::design::{CellId, Dbu, Design, Placement, Rect};
use crate::place::params;
use crate::place::rules::{Candidate, EdgeSpacing, Hazards};

/// What edge spacing forbids along one axis.
#[derive(Default)]
pub struct Spacing {
    /// Conflicts between cells that are still free.
    pub conflicts: Vec<Conflict>,
    /// Whether cells were kept for lying in a heap, which may cost the optimum.
    pub gave_up: bool,
}

/// Finds the conflicts, and clears `free` for each cell that can never flip.
pub fn constrain(design: &Design, placement: &Placement, axis: Axis, free: &mut [bool]) -> Spacing {
    if let Some(hazards) = Hazards::of(design) {
        free.par_iter_mut().enumerate().with_min_len(1024).for_each(|(at, free)| {
            let cell = CellId::new(at);
            *free = *free
                && hazards.clear(
                    design,
                    Candidate::new(design, cell, axis.flip(placement[cell])),
                    None,
                );
        });
    }
    let Some(rules) = EdgeSpacing::among(design, std::iter::empty()) else {
        return Spacing::default();
    };
    let sweep = Sweep { design, placement, axis, free, rules, band_height: band_height(design) };
    let members = sweep.members();
    let bands = members.par_chunk_by(|a, b| a.band == b.band);
    let found: Vec<_> = bands.map(|band| sweep.band(band)).collect();
    let mut spacing = Spacing::default();
    for (conflicts, heaped) in found {
        spacing.conflicts.extend(conflicts);
        for cell in heaped {
            spacing.gave_up |= std::mem::take(&mut free[cell.index()]);
        }
    }
    keep_forced(&mut spacing.conflicts, free);
    spacing
}

/// A row's height, but enough for no cell to span more than a few thousand bands.
fn band_height(design: &Design) -> Dbu {
    let longest = design.library.masters.iter().map(|master| master.width.max(master.height));
    let reach = design.library.edge_rules.iter().map(|rule| 1024 * rule.spacing);
    design.row_height().max(longest.chain(reach).max().unwrap_or(0) / 4096)
}

/// A cell that must be kept forbids every flip in conflict with that, and so on.
fn keep_forced(conflicts: &mut Vec<Conflict>, free: &mut [bool]) {
    let both_ways = conflicts.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
    let mut forbids: Vec<_> = both_ways.filter(|(cause, _)| !cause.flips()).collect();
    forbids.sort_unstable();
    let mut kept: Vec<_> = forbids.iter().map(|pair| pair.0).filter(|c| !free[c.cell()]).collect();
    kept.dedup();
    while let Some(cause) = kept.pop() {
        let first = forbids.partition_point(|pair| pair.0 < cause);
        for &(_, flip) in forbids[first..].iter().take_while(|pair| pair.0 == cause) {
            if std::mem::take(&mut free[flip.cell()]) {
                kept.push(!flip);
            }
        }
    }
    conflicts.retain(|pair| pair.iter().all(|choice| free[choice.cell()]));
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    band: Dbu,
    rect: Rect,
    cell: CellId,
}

struct Sweep<'a> {
    design: &'a Design,
    placement: &'a Placement,
    axis: Axis,
    free: &'a [bool],
    rules: EdgeSpacing,
    band_height: Dbu,
}

impl Sweep<'_> {
    /// Each cell with typed edges, in every band from its bottom to within reach of its top.
    fn members(&self) -> Vec<Member> {
        let design = self.design;
        let typed =
            |&cell: &CellId| design.takes_room(cell) && !design.master(cell).edges.is_empty();
        let in_bands = |cell| {
            let rect = design.cell_rect(cell, self.placement[cell]);
            let bands = self.band_at(rect.y0)..=self.band_at(rect.y1 + self.rules.reach);
            bands.map(move |band| Member { band, rect, cell })
        };
        let mut members: Vec<_> = design.cells.ids().filter(typed).flat_map(in_bands).collect();
        members.par_sort_unstable();
        members
    }

    fn band_at(&self, y: Dbu) -> Dbu {
        y.div_euclid(self.band_height)
    }

    /// The conflicts of the pairs whose upper cell starts in this band, and the heaped cells.
    fn band(&self, band: &[Member]) -> (Vec<Conflict>, Vec<CellId>) {
        let (mut conflicts, mut heaped, mut heap_end) = (Vec::new(), Vec::new(), 0);
        for (i, a) in band.iter().enumerate() {
            let end = band.partition_point(|b| b.rect.x0 <= a.rect.x1 + self.rules.reach);
            // A macro has many neighbours without any heap.
            if end > i + params::HEAP_CELLS && self.design.master(a.cell).class.is_in_rows() {
                heaped.extend((i.max(heap_end)..end).map(|member| band[member].cell));
                heap_end = heap_end.max(end);
                continue;
            }
            for b in band.iter().take(end).skip(i + 1) {
                if self.band_at(a.rect.y0.max(b.rect.y0)) == a.band {
                    self.try_pair([a.cell, b.cell], &mut conflicts);
                }
            }
        }
        (conflicts, heaped)
    }

    fn try_pair(&self, cells: [CellId; 2], found: &mut Vec<Conflict>) {
        // A flip that a cell cannot make breaks nothing.
        let placed = |cell: CellId, flips: bool| {
            let pose = self.placement[cell];
            let pose = if flips { self.axis.flip(pose) } else { pose };
            (!flips || self.free[cell.index()]).then_some(Candidate::new(self.design, cell, pose))
        };
        let breaks = |flips: [bool; 2]| {
            let pair = placed(cells[0], flips[0]).zip(placed(cells[1], flips[1]));
            pair.is_some_and(|(a, b)| self.rules.clash(a, b))
        };
        if breaks([false, false]) {
            return;
        }
        for flips in [[true, false], [false, true], [true, true]] {
            if breaks(flips) {
                found.push([0, 1].map(|side| Choice::new(cells[side].index(), flips[side])));
            }
        }
    }
}
