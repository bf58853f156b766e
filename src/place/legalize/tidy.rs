//! The last step: the best sites and flips, in their rows, of the cells that had to change.

use super::{Run, homes};
use crate::design::Placement;
use crate::place::cost::{ANYWHERE, NetBoxes, anchors};
use crate::place::row::{RowCost, Sweeper, joint, reorder};
use crate::place::space::Space;
use crate::place::{access, flip, params};

/// What displacement weighs in the row programme: large, so that a net's share is a whole number.
const DISPLACEMENT: f64 = 256.0;

impl Run<'_> {
    /// Lowers displacement plus a share of the wires' length.
    pub(super) fn tidy(&self, result: &mut Placement, spares_orientations: bool) {
        let (design, mut constraints) = (self.design, self.constraints.clone());
        for (cell, pose) in self.start.entries() {
            constraints.held[cell] |= result[cell] == *pose;
        }
        if spares_orientations {
            access::keep_orientations(design, result, &mut constraints);
        }
        let scale = DISPLACEMENT * params::WIRE_SHARE / f64::from(homes::typical_weight(design));
        for grid in self.grids {
            let (space, mut layout) = Space::new(design, &constraints, grid, result, &[]);
            let mut wires = anchors(&space, self.start);
            wires.append(&NetBoxes::new(design, result, &space.movers));
            let wires = &wires.linked(space.movers.len());
            let weights = |wire: usize| match space.movers.get(wire) {
                Some(cell) => [DISPLACEMENT as u32 * u32::from(self.stiffness[cell.index()]); 2],
                None => {
                    let weight = scale * f64::from(design.netlist.nets[wires.nets[wire]].weight);
                    [weight.min(DISPLACEMENT * f64::from(params::MOST_STIFFNESS)) as u32; 2]
                }
            };
            let cost = RowCost { wires, weights: &weights, confine: &|_| ANYWHERE, unflipped: &[] };
            let mut sweeper = Sweeper::new(&space, &layout, 0..layout.rows.len(), &cost);
            // Reordering comes first, as a row that it changes is then solved within a short leeway.
            sweeper.sweep(&mut layout, &[&reorder, &joint]);
            for _ in 1..params::TIDYING_SWEEPS {
                sweeper.sweep(&mut layout, &[&joint]);
            }
            layout.store(&space, result);
        }
        flip::exact(design, &constraints, result);
    }
}
