//! What a term that charges or forbids single moves gets to see of them.

use std::ops::Range;

use crate::place::space::{GridLayout, Space};
use crate::place::spot::Spot;

/// A window at the start of a round. No other window has a cell in the same density bin.
pub struct View<'a> {
    pub space: &'a Space<'a>,
    pub layout: &'a GridLayout,
    /// Its cells, and the sites and rows that they stay in.
    pub movers: &'a [u32],
    pub sites: Range<i32>,
    pub rows: Range<usize>,
    /// The same with a margin. The spots of a [`Move`] count from the start of these.
    pub outer_sites: Range<i32>,
    pub outer_rows: Range<usize>,
    /// What one database unit of a typical net costs.
    pub wire_cost: f32,
}

/// One cell's part in a move.
#[derive(Clone, Copy)]
pub struct Move {
    /// An index into [`View::movers`].
    pub cell: u32,
    /// In sites.
    pub width: i32,
    pub from: Spot,
    pub to: Spot,
}

/// Two are equal if they hold the same state, which is how tests check the bookkeeping.
pub trait MoveCost: PartialEq {
    /// A quick test before a move is built: whether cells of so many `sites` may go from around one
    /// site and row to around another.
    fn may_carry(&self, _from: [i32; 2], _to: [i32; 2], _sites: i32) -> bool {
        true
    }

    /// About what a step would add as it is, and with the other flip, if that makes a difference.
    fn by_flip(&self, _: Move) -> [i32; 2] {
        [0; 2]
    }

    /// Records a step, and returns what it adds to the cost. A move that is not made is entered
    /// again backwards.
    fn enter(&mut self, _: Move) -> i32 {
        0
    }

    /// Whether a step may be made, once all steps of its move are entered.
    fn allows(&self, _: Move) -> bool {
        true
    }
}

impl MoveCost for () {}
