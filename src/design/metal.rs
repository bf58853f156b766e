//! The metal that stays where it is while cells move.

use super::{LayerShape, NetId, Rail, SpecialNetId};

/// A fixed shape on a routing layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Metal {
    pub shape: LayerShape,
    pub owner: Owner,
    pub kind: MetalKind,
}

/// The net that a shape belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Owner {
    /// A routing blockage.
    Nobody,
    Signal(NetId),
    Special(SpecialNetId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum MetalKind {
    /// A special wire along the edge of a row, from which the cells take their supply.
    Rail,
    Wire,
    Via,
    Port,
    Blockage,
}

/// A net that is not in the netlist: a supply, or any other net of `SPECIALNETS`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpecialNet {
    pub name: String,
    /// `USE POWER` or `USE GROUND`.
    pub supply: Option<Rail>,
}

impl Metal {
    /// The signal net that it is wiring of. Such metal goes when that wiring is dropped.
    pub fn wiring_of(&self) -> Option<NetId> {
        match self.owner {
            Owner::Signal(net) if self.kind != MetalKind::Port => Some(net),
            _ => None,
        }
    }
}
