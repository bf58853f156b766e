//! What a cost term is.
//!
//! A term that *pulls* cells adds wires to the [`Model`], or changes their weights between rounds;
//! the vector kernel then prices those for every trial. A term that *charges or forbids* a move has
//! a [`MoveCost`], which is asked about each move that the wires alone would accept.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::model::Model;
use super::moves::{MoveCost, View};
use super::start::Start;
use super::wires::Transform;
use crate::design::{Constraints, Design, Placement};
use crate::place::prices::Prices;
use crate::place::space::{GridLayout, Space};
use crate::place::spot::Placed;

/// Every first site.
pub const ANYWHERE: RangeInclusive<i32> = 0..=i32::MAX;

/// A term overrides what concerns it; every default does nothing.
pub trait Term: Clone + Sync {
    /// What it keeps for one window while moves are tried, or `()`.
    type PerMove: MoveCost;

    /// Narrows where cells may go, before the passes that start from the second of `placements`.
    /// The first is the input.
    fn limit(_: &Design, _: &Prices, _placements: [&Placement; 2], _limits: &mut Cow<Constraints>) {
    }

    /// The term for one grid, or `None` if it has nothing to do there.
    fn new(_: &Start, _: &mut Model) -> Option<Self> {
        None
    }

    /// Follows the cells before each round. `rebuild` is true every few rounds, for dear work;
    /// the model's temporary boxes have then been dropped.
    fn refresh(&mut self, _: &mut Model, _cells: &[Transform], _rebuild: bool) {}

    /// Takes a layout as allowed that was made without regard to any [`MoveCost`].
    fn restart(&mut self, _: &Space, _: &GridLayout) {}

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
}
