//! Where the cells lie.

use super::{CellId, Dbu, IdVec, Orientation, Point};

/// A cell's lower left corner, as DEF gives it, and its orientation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pose {
    pub x: Dbu,
    pub y: Dbu,
    pub orientation: Orientation,
}

impl Pose {
    pub const fn new(x: Dbu, y: Dbu, orientation: Orientation) -> Self {
        Self { x, y, orientation }
    }

    pub fn corner(self) -> Point {
        Point::new(self.x, self.y)
    }

    /// The same place with left and right exchanged.
    pub fn flipped(self) -> Self {
        Self::new(self.x, self.y, self.orientation.flipped_left_right())
    }
}

/// One pose for each cell of a design.
pub type Placement = IdVec<CellId, Pose>;
