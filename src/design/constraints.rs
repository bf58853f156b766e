//! What the user asks of a run beyond the design's own rules.

use std::iter::repeat_n;

use super::{CellId, Dbu, Design, IdVec, Placement, Point, Rect};

/// Free sites beside a cell, in the chip's left and right: a flip does not swap them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Padding {
    pub left: u16,
    pub right: u16,
}

/// How far a stage may go where the DEF reference allows more than OpenROAD, or than is wise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Latitude {
    /// Nothing new that either would reject, and no blockage gets fuller.
    #[default]
    Search,
    /// Soft blockages are open.
    Legalizer,
    /// Settled cells give way too.
    Unsettling,
    /// All that the DEF reference allows, for a design that fits no other way.
    LastResort,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constraints {
    pub latitude: Latitude,
    /// Cells that neither move nor flip.
    pub held: IdVec<CellId, bool>,
    /// In order, the cells that the legaliser moves only if they break a rule, or if the design
    /// fits in no other way.
    pub settled: Vec<CellId>,
    /// Cells that may move but not flip. Empty if there are none.
    pub unflipped: IdVec<CellId, bool>,
    /// Each cell's own padding, with the global, master and instance settings resolved.
    pub padding: IdVec<CellId, Padding>,
    /// Where each cell's lower left corner may lie, borders included. Empty if nothing is limited.
    pub windows: IdVec<CellId, Rect>,
}

impl Constraints {
    /// Nothing held, padded or limited.
    pub fn none(design: &Design) -> Self {
        Self {
            held: vec![false; design.cells.len()].into(),
            padding: vec![Padding::default(); design.cells.len()].into(),
            ..Self::default()
        }
    }

    /// Makes room for so many `cells`, of which the further ones are free and have `padding`.
    pub fn grow(&mut self, cells: usize, padding: Padding) {
        let more = cells - self.held.len();
        self.held.extend(repeat_n(false, more));
        self.padding.extend(repeat_n(padding, more));
        if !self.windows.is_empty() {
            self.windows.extend(repeat_n(Rect::EVERYWHERE, more));
        }
    }

    /// Keeps every cell within `x` and `y` of its place in `start`.
    pub fn limit_displacement(&mut self, start: &Placement, x: Dbu, y: Dbu) {
        for (cell, at) in start.entries() {
            self.confine(cell, Rect::new(at.x - x, at.y - y, at.x + x, at.y + y));
        }
    }

    /// Keeps the lower left corner of `cell` in `window`, on top of any earlier limit.
    pub fn confine(&mut self, cell: CellId, window: Rect) {
        if self.windows.is_empty() {
            self.windows = vec![Rect::EVERYWHERE; self.held.len()].into();
        }
        self.windows[cell] = self.windows[cell].intersection(window);
    }

    /// Where the lower left corner of `cell` may lie, borders included.
    pub fn window(&self, cell: CellId) -> Rect {
        self.windows.get(cell.index()).copied().unwrap_or(Rect::EVERYWHERE)
    }

    pub fn allows(&self, cell: CellId, corner: Point) -> bool {
        let window = self.window(cell);
        window.including(corner) == window
    }

    /// Whether `cell` may move or flip: the status rule allows it and it is not held.
    pub fn is_free(&self, design: &Design, cell: CellId) -> bool {
        design.is_movable(cell) && !self.held[cell]
    }

    /// Whether it is free, and has more than one point to stand on.
    pub fn may_move(&self, design: &Design, cell: CellId) -> bool {
        self.is_free(design, cell) && self.window(cell).half_perimeter() > 0
    }

    pub fn keeps_flip(&self, cell: CellId) -> bool {
        self.unflipped.get(cell.index()) == Some(&true)
    }

    /// Whether `cell`, if it is free and stands on a row, may exchange its left and right.
    pub fn may_flip(&self, design: &Design, cell: CellId) -> bool {
        design.master(cell).symmetry.y && !self.keeps_flip(cell)
    }
}
