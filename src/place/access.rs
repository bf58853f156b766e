//! The detailed router's work on pin access.
//!
//! It works out how to reach a master's pins once for each orientation that the master has in the
//! design, and a flow has it do that twice. On a small design this is up to half of the flow's
//! time. So in a flow each orientation in use has a price.

use super::params;
use crate::design::{Constraints, Design, IdVec, Master, MasterId, Orientation, Placement};

/// How many cells of each master have each orientation, by its [`index`].
#[derive(Clone)]
pub struct Census(pub IdVec<MasterId, [i32; 4]>);

impl Census {
    pub fn of(design: &Design, placement: &Placement) -> Self {
        let mut counts: IdVec<MasterId, _> = vec![[0; 4]; design.library.masters.len()].into();
        for cell in design.cells.ids().filter(|&cell| design.takes_room(cell)) {
            counts[design.cells[cell].master][index_of(placement[cell].orientation)] += 1;
        }
        Self(counts)
    }

    /// That of all orientations in use, under these [`prices`].
    pub fn cost(&self, prices: &IdVec<MasterId, f32>) -> f64 {
        let in_use = self.0.iter().map(|counts| counts.iter().filter(|&&cells| cells > 0).count());
        in_use.zip(prices.iter()).map(|(count, &price)| count as f64 * f64::from(price)).sum()
    }

    /// Whether no cell of `master` has the mirror image of the orientation with this `index`.
    pub fn lacks_flip(&self, master: MasterId, index: usize) -> bool {
        self.0[master][index ^ 1] == 0
    }
}

/// That of one orientation of each master, as a length of a typical net. The router tries points on
/// each shape of a pin, and checks each against all of the master's metal.
pub fn prices(design: &Design) -> IdVec<MasterId, f32> {
    let per_check = params::ACCESS_ROWS * design.row_height() as f32;
    let price = |master: &Master| {
        let shapes: usize = master.signal_pins().map(|pin| pin.shapes.len()).sum();
        per_check * (shapes * master.metal().count()) as f32
    };
    design.library.masters.iter().map(price).collect::<Vec<_>>().into()
}

/// Forbids each flip that would bring a new orientation into use.
pub fn keep_orientations(design: &Design, placement: &Placement, constraints: &mut Constraints) {
    let census = Census::of(design, placement);
    let keeps = |cell| {
        constraints.keeps_flip(cell)
            || census.lacks_flip(design.cells[cell].master, index_of(placement[cell].orientation))
    };
    constraints.unflipped = design.cells.ids().map(keeps).collect();
}

#[inline]
pub fn index(mirrored: bool, upside_down: bool) -> usize {
    usize::from(mirrored) | usize::from(upside_down) << 1
}

pub fn index_of(orientation: Orientation) -> usize {
    index(orientation.is_mirrored(), orientation.is_upside_down())
}
