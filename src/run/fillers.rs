//! Filler cells: finding them, taking them out, and filling the gaps again afterwards.
//!
//! Gaps are tiled with the masters that the design used. The checker then has the last word, as a
//! filler of class `CORE` is subject to padding and edge rules: what it objects to is dropped,
//! and those gaps get a second try with `SPACER` masters alone.

mod gaps;
mod palette;
#[cfg(test)]
mod tests;
mod trial;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::design::{
    CellId, Constraints, Dbu, Design, Master, MasterClass, MasterId, Placement, Status,
};
use gaps::fits;
use trial::Trial;

/// Words in the names of well taps. Some libraries call theirs fillers too.
const TAP_WORDS: [&str; 5] = ["TAP", "TIE", "WELL", "BIAS", "SUB"];

/// The placed cells that no signal net reaches and that were named by the user, or that are no
/// taps and are spacers or have `FILL` in their master's name.
pub fn find(design: &Design, placement: &Placement) -> Vec<CellId> {
    let fills = |(id, master): (MasterId, &Master)| {
        let name = master.name.to_uppercase();
        let is_tap = master.class == MasterClass::WellTap
            || TAP_WORDS.iter().any(|word| name.contains(word));
        let is_spacer = master.class == MasterClass::Spacer;
        master.is_filler
            || !is_tap
                && (is_spacer || name.contains("FILL") && !stands_in_columns(design, placement, id))
    };
    let mut fills_by_master = vec![false; design.library.masters.len()];
    design.used_masters().for_each(|used| fills_by_master[used.0.index()] = fills(used));
    let mut spare: Vec<_> = design
        .cells
        .iter()
        .map(|c| c.status == Status::Placed && fills_by_master[c.master.index()])
        .collect();
    if spare.contains(&true) {
        design.netlist.all_pins().iter().for_each(|pin| spare[pin.cell.index()] = false);
    }
    design.cells.ids().filter(|cell| spare[cell.index()]).collect()
}

/// Whether the instances of `master` are laid out as taps are, and not as the gaps happened to fall:
/// none abuts another, and each has another straight above or below it, within two rows.
fn stands_in_columns(design: &Design, placement: &Placement, master: MasterId) -> bool {
    let cells = placement.entries().filter(|&(cell, _)| design.cells[cell].master == master);
    let corners: FxHashSet<_> = cells.map(|(_, pose)| (pose.x, pose.y)).collect();
    let Master { width, height, .. } = design.library.masters[master];
    corners.iter().all(|&(x, y)| {
        let mut rows = [-2, -1, 1, 2].into_iter();
        !corners.contains(&(x + width, y))
            && rows.any(|rows| corners.contains(&(x, y + rows * height)))
    })
}

/// Marks the fillers as removed. Those that could not be put back stay: held ones, well taps, and
/// ones that are not as high as any row that could take them.
pub fn take_out(design: &mut Design, placement: &Placement, constraints: &Constraints) -> Fillers {
    let kinds = design.rows.iter().unique_by(|row| (row.site, row.step)).collect_vec();
    let renewable: Vec<_> = (design.library.masters.iter())
        .map(|m| m.class != MasterClass::WellTap && kinds.iter().any(|row| fits(design, m, row)))
        .collect();
    let mut old = find(design, placement);
    old.retain(|&c| constraints.is_free(design, c) && renewable[design.cells[c].master.index()]);
    old.iter().for_each(|&cell| design.cells[cell].status = Status::Removed);
    Fillers { old }
}

/// Fillers that were taken out.
pub struct Fillers {
    old: Vec<CellId>,
}

/// What refilling did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Refilled {
    /// Old fillers that are gone.
    pub removed: usize,
    /// Old fillers that are where they were.
    pub kept: usize,
    pub added: usize,
    /// Sites that should have been filled, but where no filler would be legal.
    pub unfilled_sites: Dbu,
}

impl Fillers {
    /// Fills the gaps of `after` where the design was filled in `before`. Old fillers that still
    /// fit are put back; new ones are appended to the design, `after` and the constraints.
    pub fn refill(
        self,
        design: &mut Design,
        before: &Placement,
        after: &mut Placement,
        constraints: &mut Constraints,
    ) -> Refilled {
        if self.old.is_empty() {
            return Refilled::default();
        }
        let mut trial = Trial::new(design, before, after, constraints, &self.old);
        // Rows of different heights may lie over each other, so they take turns.
        let heights = design.rows.iter().map(|row| design.library.sites[row.site].height);
        for height in heights.sorted().dedup() {
            if trial.fill(height, false) {
                trial.fill(height, true);
            }
        }
        trial.commit(design, after, constraints)
    }
}
