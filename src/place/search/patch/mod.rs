//! One region of the chip as a small problem of its own, sized for a core's cache.
//!
//! `build` copies the region out, `propose` and `matching` suggest moves, and `commit` is the only
//! way that one takes effect: it applies every rule, so a proposal may be careless.

mod board;
mod build;
mod commit;
mod matching;
mod nets;
mod propose;
mod push;

use std::ops::Range;

pub use build::Snapshot;
pub use nets::TICKS_PER_SITE;
pub use propose::Heat;

use crate::place::rules::{Body, Space, Spot};
use crate::place::search::bins::Room;
use board::{Bits, Board};
use nets::{Centre, Nets};

/// An item's place in the patch's own rows and columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Place {
    x: i32,
    row: i32,
    span: u8,
    mirrored: bool,
    upside_down: bool,
}

impl Place {
    fn rows(self) -> Range<i32> {
        self.row..self.row + i32::from(self.span)
    }
}

/// A body in the patch. Only those that come first, the cells, may move.
#[derive(Clone, Copy, Debug)]
struct Item {
    place: Place,
    id: u32,
    body: Body,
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
    /// Its signal pins, where those are capped.
    pins: u8,
}

impl Item {
    #[inline]
    fn sites(&self, place: Place) -> Range<i32> {
        place.x..place.x + self.body.width
    }

    /// The bin of `room` that holds the centre of its bottom edge.
    #[inline]
    fn bin(&self, room: &Room, place: Place) -> usize {
        let column = room.of_column[(place.x + self.body.width / 2) as usize];
        (room.of_level[place.row as usize] + column) as usize
    }

    /// Carries `load` from its bin of `room` to the one at `to`.
    #[inline]
    fn carry(&self, room: &mut Room, to: Place, load: i32) {
        let (from, to) = (self.bin(room, self.place), self.bin(room, to));
        room.left[from] += load;
        room.left[to] -= load;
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
    to: Place,
    centre: Centre,
}

pub struct Patch<'a> {
    space: &'a Space<'a>,
    /// The grid's site and level of column 0 and row 0.
    corner: [i32; 2],
    /// The column at which ticks are zero.
    tick_column: i32,
    items: Vec<Item>,
    cells: u32,
    rows: Vec<Row>,
    board: Board,
    /// For each class of cell that has any, the sites that it must not touch.
    closed: Vec<Bits>,
    nets: Nets,
    /// How many more sites of each bin the cells may cover.
    room: Room,
    /// How many more pins each tile may take, if any is capped.
    pin_room: Option<Room>,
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
    fn centre(&self, item: &Item, place: Place) -> Centre {
        let x = ((place.x - self.tick_column) * TICKS_PER_SITE) as i16;
        Centre {
            at: [x.wrapping_add(item.half[0]), self.rows[place.row as usize].y + item.half[1]],
            reversed: [place.mirrored, place.upside_down],
        }
    }

    fn spot(&self, Place { x, row, span, mirrored, upside_down }: Place) -> Spot {
        Spot {
            x: x + self.corner[0],
            level: (row + self.corner[1]) as u32,
            span,
            mirrored,
            upside_down,
        }
    }

    /// Each cell's mover and spot.
    pub fn spots(&self) -> Vec<(u32, Spot)> {
        self.items[..self.cells as usize]
            .iter()
            .map(|item| (item.id, self.spot(item.place)))
            .collect()
    }
}
