//! What a cost term is.
//!
//! A term that *pulls* cells adds wires to the [`Model`], or changes their weights between rounds;
//! the vector kernel then prices those for every trial. A term that *charges or forbids* a move has
//! a [`MoveCost`], which is asked about each move that the wires alone would accept.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};

use super::bins::Bins;
use super::model::Model;
use super::wires::Transform;
use crate::check::measure::DemandMap;
use crate::design::{Constraints, Design, Placement};
use crate::place::settings::Settings;
use crate::place::space::{GridLayout, Space};
use crate::place::spot::{Placed, Spot};

/// Every first site.
pub const ANYWHERE: RangeInclusive<i32> = 0..=i32::MAX;

/// A grid before the search.
pub struct Start<'a> {
    pub space: &'a Space<'a>,
    pub layout: &'a GridLayout,
    pub placement: &'a Placement,
    pub settings: &'a Settings<'a>,
    /// The input's routing demand, if it is guarded.
    pub demand: Option<&'a DemandMap>,
    pub bins: Bins,
}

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

/// A term overrides what concerns it; every default does nothing.
pub trait Term: Clone + Sync {
    /// What it keeps for one window while moves are tried, or `()`.
    type PerMove: MoveCost;

    /// Narrows where cells may go, once before the search.
    fn limit(_: &Design, _: &Settings, _start: &Placement, _limits: &mut Cow<Constraints>) {}

    /// The term for one grid, or `None` if it has nothing to do there.
    fn new(_: &Start, _: &mut Model) -> Option<Self> {
        None
    }

    /// Follows the cells before each round. `rebuild` is true every few rounds, for dear work;
    /// the model's passing wires have then been dropped.
    fn refresh(&mut self, _: &mut Model, _cells: &[Transform], _rebuild: bool) {}

    /// Takes the layout that the analytic step has left, which knows no [`MoveCost`], as allowed.
    fn restart(&mut self, _: &Start) {}

    /// What it adds to [`Model::cost`] when the results of rival runs are compared.
    fn cost(&self, _: &Model, _cells: &[Transform]) -> i128 {
        0
    }

    fn per_move(&self, _: &View) -> Option<Self::PerMove> {
        None
    }

    /// The first sites to which the row programme may slide `cell`, whatever other cells do. That
    /// programme sees the model's wires but no [`MoveCost`].
    fn confine(&self, _: &Space, _cell: Placed) -> RangeInclusive<i32> {
        ANYWHERE
    }

    /// If `result` passes a limit, says how and raises its prices, so that a repair may mend it.
    fn review(&mut self, _: &Design, _result: &Placement) -> Option<String> {
        None
    }
}

/// Two are equal if they hold the same state, which is how tests check the bookkeeping.
pub trait MoveCost: PartialEq {
    /// A quick test before a move is built: whether cells of so many `sites` may go from around one
    /// site and row to around another.
    fn may_carry(&self, _from: [i32; 2], _to: [i32; 2], _sites: i32) -> bool {
        true
    }

    /// Records a step. A move that is not made is entered again backwards.
    fn enter(&mut self, _: Move) {}

    /// What a step adds to the cost once all steps of its move are entered. `None` forbids it.
    fn price(&self, _: Move) -> Option<i32> {
        Some(0)
    }
}

impl MoveCost for () {}
