//! Where the cells lie.

use super::{CellId, IdVec, Orientation, Point};

/// A cell's lower left corner, as DEF gives it, and its orientation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pose {
    /// The left edge, in database units.
    pub x: i64,
    /// The bottom edge.
    pub y: i64,
    /// How the cell is mirrored or turned.
    pub orientation: Orientation,
}

impl Pose {
    /// The pose with these fields.
    pub const fn new(x: i64, y: i64, orientation: Orientation) -> Self {
        Self { x, y, orientation }
    }

    pub(crate) fn corner(self) -> Point {
        Point::new(self.x, self.y)
    }

    /// The same place with left and right exchanged.
    pub(crate) fn flipped(self) -> Self {
        Self::new(self.x, self.y, self.orientation.flipped_left_right())
    }
}

/// One pose for each cell of a design.
pub type Placement = IdVec<CellId, Pose>;
