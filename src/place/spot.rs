//! Where a cell stands, counted in sites and rows. `design::Pose` is the same in database units.

use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spot {
    /// Its first site.
    pub x: i32,
    /// Its lowest row.
    pub row: i32,
    /// How many rows it covers; none while it has no place.
    pub span: u8,
    pub mirrored: bool,
    pub upside_down: bool,
}

impl Spot {
    pub fn rows(self) -> Range<usize> {
        self.row as usize..self.row as usize + usize::from(self.span)
    }

    #[inline]
    pub fn signed_rows(self) -> Range<i32> {
        self.row..self.row + i32::from(self.span)
    }

    /// The site and row under the middle of the bottom edge of a cell `width` sites wide.
    #[inline]
    pub fn middle(self, width: i32) -> [i32; 2] {
        [self.x + width / 2, self.row]
    }
}

/// A movable cell at a spot.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub mover: u32,
    pub spot: Spot,
}
