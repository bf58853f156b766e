//! What a run may change.

use std::sync::Arc;

use super::{Design, NetId, Placement};

/// A chip at one moment: which cells exist, how they are connected and wired, and where they stand.
///
/// States share their design until one of them changes more than poses, so they are cheap to keep.
#[derive(Clone, Debug, Default)]
pub struct State {
    design: Arc<Design>,
    pub placement: Placement,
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

    /// Whether a cell on `net` has another pose than in `earlier`.
    pub fn has_moved_on(&self, net: NetId, earlier: &Self) -> bool {
        let mut cells = self.design.netlist.pins(net).iter().map(|pin| pin.cell);
        cells.any(|cell| self.placement[cell] != earlier.placement[cell])
    }

    /// Whether every net has the same pins in both, and every cell the same master.
    pub fn connects_as(&self, other: &Self) -> bool {
        let mut cells = self.design.cells.iter().zip(other.design.cells.iter());
        Arc::ptr_eq(&self.design, &other.design)
            || self.design.netlist.joins_as(&other.design.netlist)
                && cells.all(|(own, theirs)| own.master == theirs.master)
    }
}
