//! What a run may change, and the difference between two such states.

use std::sync::Arc;

use super::{CellId, Design, NetId, Placement, Pose, Reconnection, Status};

/// A chip at one moment: which cells exist, how they are connected and wired, and where they stand.
///
/// States share their design until one of them changes more than poses, so they are cheap to keep.
#[derive(Clone, Debug, Default)]
pub struct State {
    design: Arc<Design>,
    pub placement: Placement,
}

/// All that a source has to write, apply or undo to go from one state to a later one. Each list is
/// in the order of the design.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Change {
    /// Each cell that has another pose or gets its first, with the old pose and the new one.
    pub moves: Vec<(CellId, Pose, Pose)>,
    /// Those of them that were unplaced.
    pub placed: Vec<CellId>,
    pub removed: Vec<CellId>,
    pub added: Vec<CellId>,
    pub reconnections: Vec<Reconnection>,
    /// The nets that lose their wiring.
    pub unwired: Vec<NetId>,
}

impl State {
    pub fn new(design: Design, placement: Placement) -> Self {
        Self { design: design.into(), placement }
    }

    pub fn design(&self) -> &Design {
        &self.design
    }

    /// The design, to be read, and the placement, to be changed.
    pub fn parts(&mut self) -> (&Design, &mut Placement) {
        (&self.design, &mut self.placement)
    }

    /// Both, to be changed. A design that another state has too is copied first, so no design
    /// changes under anyone who holds it.
    pub fn edit(&mut self) -> (&mut Design, &mut Placement) {
        (Arc::make_mut(&mut self.design), &mut self.placement)
    }

    /// Whether every net has the same pins in both.
    pub fn connects_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.design, &other.design)
            || self.design.netlist.all_pins() == other.design.netlist.all_pins()
    }
}

impl Change {
    pub fn between(before: &State, after: &State) -> Self {
        let (old, new, mut change) = (before.design(), after.design(), Self::default());
        for (cell, &to) in after.placement.entries() {
            let was = old.cells.get(cell.index()).map_or(Status::Removed, |cell| cell.status);
            match (was, new.cells[cell].status) {
                (Status::Removed, Status::Removed) => {}
                (Status::Removed, _) => change.added.push(cell),
                (_, Status::Removed) => change.removed.push(cell),
                (Status::Unplaced, Status::Placed) => {
                    change.placed.push(cell);
                    change.moves.push((cell, before.placement[cell], to));
                }
                _ if before.placement[cell] != to => {
                    change.moves.push((cell, before.placement[cell], to))
                }
                _ => {}
            }
        }
        if !before.connects_as(after) {
            change.reconnections = new.netlist.reconnections(old.netlist.all_pins());
        }
        let loses_wiring =
            |&net: &NetId| old.netlist.nets[net].is_wired && !new.netlist.nets[net].is_wired;
        change.unwired = old.netlist.nets.ids().filter(loses_wiring).collect();
        change
    }
}
