//! What the rules need to know of the things that take sites.

use smallvec::SmallVec;

use super::supply::Supplies;
use crate::design::{Dbu, Padding, Rail, RegionId, SiteId};

/// Whom an object's padding, and its neighbours', holds against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PadsAgainst {
    /// Nobody: spacers, end caps, blockages and missing sites.
    Nobody,
    /// All but other taps.
    AllButTaps,
    All,
}

/// Anything that takes sites: a moving cell, one that stands still, or a blockage.
#[derive(Clone, Copy, Debug)]
pub struct Object {
    /// In sites.
    pub width: i32,
    pub padding: Padding,
    pub pads_against: PadsAgainst,
    /// A mover's index into the classes.
    pub class: u32,
    pub may_flip: bool,
    /// Whether the constraints give it a window.
    pub is_confined: bool,
}

/// What decides where a cell may stand, its width aside. Most designs have only a few classes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    pub site: Option<SiteId>,
    pub height: Dbu,
    /// Whether it is one row high and stands on rows of its own site. Other cells are "tall".
    pub short: bool,
    /// The one way up that it may have, if it lacks X symmetry or must keep its parity.
    pub only_upside_down: Option<bool>,
    /// The supplies at the bottom and top of a tall cell when upright.
    pub rails: [Option<Rail>; 2],
    /// For a tall cell that stood on a row: whether that row and the cell were upside down.
    pub home: Option<[bool; 2]>,
    /// Bit `n` is set if straps on routing level `n` concern it.
    pub straps: u8,
    /// Whether its master could meet fixed metal.
    pub minds_metal: bool,
    /// Whether it needs rails, which fillers and taps do not.
    pub draws_current: bool,
    /// The rails that it stands on, in a design whose rows do not all have the same.
    pub supplies: Option<Supplies>,
    pub region: Option<RegionId>,
    /// The soft blockages that held it wholly. It may move in those and enter no other, so
    /// none gets fuller.
    pub soft: SmallVec<[u32; 2]>,
}
