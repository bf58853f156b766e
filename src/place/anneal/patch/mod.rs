//! One window of the chip as a small problem of its own, sized for a core's cache.
//!
//! `build` copies the window out, `propose` and `matching` suggest moves, and `commit` is the only
//! way that one takes effect: it applies every rule, so a proposal may be careless.

mod board;
mod build;
mod commit;
mod kernel;
mod matching;
mod propose;
mod push;

use std::ops::Range;

pub use build::Snapshot;
pub use kernel::TICKS_PER_SITE;
pub use propose::Sampler;

use crate::place::cost::MoveCosts;
use crate::place::rules::Object;
use crate::place::space::Space;
use crate::place::spot::{Placed, Spot};
use board::{Bits, Board};
use kernel::{Centre, Nets};

/// An object in the patch. Only those that come first, the cells, may move.
#[derive(Clone, Copy, Debug)]
struct Item {
    /// In the patch's own columns and rows.
    spot: Spot,
    id: u32,
    object: Object,
    /// The least and greatest column, then row, that it may take.
    limits: [[i32; 2]; 2],
    /// Half its size in ticks.
    half: [i16; 2],
    /// Whether it is a short cell that may move, and so may be pushed.
    pushable: bool,
    /// Whether `limits` and `closed` are all its rules, neighbours aside.
    plain: bool,
    /// Its index into the patch's closed sites, if it has any.
    closed: Option<u16>,
}

impl Item {
    #[inline]
    fn sites(&self, spot: Spot) -> Range<i32> {
        spot.x..spot.x + self.object.width
    }
}

#[derive(Clone, Copy)]
struct Row {
    /// In ticks.
    y: i16,
    upside_down: bool,
}

/// One cell's part in a move.
#[derive(Clone, Copy, Debug, Default)]
struct Step {
    item: u32,
    to: Spot,
    centre: Centre,
}

pub struct Patch<'a> {
    space: &'a Space<'a>,
    /// The grid's site and row at column 0 and row 0.
    corner: [i32; 2],
    /// The column at which ticks are zero.
    tick_column: i32,
    /// That of the grid.
    coarseness: u32,
    items: Vec<Item>,
    cells: u32,
    rows: Vec<Row>,
    board: Board,
    /// For each class of cell that has any, the sites that it must not touch.
    closed: Vec<Bits>,
    nets: Nets,
    costs: MoveCosts,
    /// The move being built.
    steps: Vec<Step>,
    /// What each pushed cell takes off a move's allowance.
    fee: i32,
    /// Which way halves of a site are rounded in this visit, 0 or 1. Any steady bias would make
    /// the cells drift to one side.
    lean: i32,
    /// Whether this visit swaps two narrow cells for a wide one where it can.
    pairs: bool,
}

impl Patch<'_> {
    #[inline]
    fn item(&self, item: u32) -> &Item {
        &self.items[item as usize]
    }

    #[inline]
    fn centre(&self, item: &Item, spot: Spot) -> Centre {
        let x = (((spot.x - self.tick_column) * TICKS_PER_SITE) >> self.coarseness) as i16;
        Centre {
            at: [x.wrapping_add(item.half[0]), self.rows[spot.row as usize].y + item.half[1]],
            reversed: [spot.mirrored, spot.upside_down],
        }
    }

    /// A spot of the patch in the grid's sites and rows.
    fn on_grid(&self, spot: Spot) -> Spot {
        Spot { x: spot.x + self.corner[0], row: spot.row + self.corner[1], ..spot }
    }

    /// Where its cells now stand on the grid.
    pub fn placed(&self) -> Vec<Placed> {
        let cells = self.items[..self.cells as usize].iter();
        cells.map(|item| Placed { mover: item.id, spot: self.on_grid(item.spot) }).collect()
    }
}
