//! Points, rectangles and the eight orientations.

use std::hint::select_unpredictable;

/// A length in database units. Sources keep coordinates within 32 bits, so sums cannot overflow.
pub type Dbu = i64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    pub x: Dbu,
    pub y: Dbu,
}

impl Point {
    pub const fn new(x: Dbu, y: Dbu) -> Self {
        Self { x, y }
    }

    /// The Manhattan distance.
    pub fn distance(self, other: Self) -> Dbu {
        (self.x - other.x).abs() + (self.y - other.y).abs()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rect {
    pub x0: Dbu,
    pub y0: Dbu,
    pub x1: Dbu,
    pub y1: Dbu,
}

const FAR: Dbu = 1 << 40;

impl Rect {
    /// The bounding box of no points: the identity of [`Rect::union`].
    pub const EMPTY: Self = Self::new(FAR, FAR, -FAR, -FAR);
    /// Larger than any die.
    pub const EVERYWHERE: Self = Self::new(-FAR, -FAR, FAR, FAR);

    pub const fn new(x0: Dbu, y0: Dbu, x1: Dbu, y1: Dbu) -> Self {
        Self { x0, y0, x1, y1 }
    }

    /// The bounding box of `points`, or [`Rect::EMPTY`].
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::including)
    }

    pub fn including(self, p: Point) -> Self {
        self.union(Self::new(p.x, p.y, p.x, p.y))
    }

    pub fn union(self, o: Self) -> Self {
        Self::new(self.x0.min(o.x0), self.y0.min(o.y0), self.x1.max(o.x1), self.y1.max(o.y1))
    }

    /// The common part, whose width or height is negative if there is none.
    pub fn intersection(self, o: Self) -> Self {
        Self::new(self.x0.max(o.x0), self.y0.max(o.y0), self.x1.min(o.x1), self.y1.min(o.y1))
    }

    pub fn width(self) -> Dbu {
        self.x1 - self.x0
    }

    pub fn height(self) -> Dbu {
        self.y1 - self.y0
    }

    /// Width plus height; zero for an empty box.
    pub fn half_perimeter(self) -> Dbu {
        (self.width() + self.height()).max(0)
    }

    /// Whether the two share some area; touching is not enough.
    pub fn overlaps(self, o: Self) -> bool {
        let common = self.intersection(o);
        common.width() > 0 && common.height() > 0
    }

    /// Whether the two share at least a point.
    pub fn touches(self, o: Self) -> bool {
        let common = self.intersection(o);
        common.width() >= 0 && common.height() >= 0
    }

    /// How far the two are apart in x and in y; zero along an axis on which they overlap.
    pub fn gaps_to(self, o: Self) -> Point {
        let common = self.intersection(o);
        Point::new((-common.width()).max(0), (-common.height()).max(0))
    }

    /// With `margin` more on every side.
    pub fn grown(self, margin: Dbu) -> Self {
        Self::new(self.x0 - margin, self.y0 - margin, self.x1 + margin, self.y1 + margin)
    }

    pub fn shifted(self, by: Point) -> Self {
        Self::new(self.x0 + by.x, self.y0 + by.y, self.x1 + by.x, self.y1 + by.y)
    }

    pub fn contains(self, o: Self) -> bool {
        self.union(o) == self
    }

    pub fn area(self) -> i128 {
        i128::from(self.width().max(0)) * i128::from(self.height().max(0))
    }

    /// What `holes` leave of it, as rectangles that do not overlap.
    pub fn without(self, holes: &[Self]) -> Vec<Self> {
        holes.iter().filter(|hole| hole.overlaps(self)).fold(vec![self], |parts, &hole| {
            let around = |part: Self| {
                let Self { x0, y0, x1, y1 } = part.intersection(hole);
                let (below, above) = (Self { y1: y0, ..part }, Self { y0: y1, ..part });
                let beside = [Self::new(part.x0, y0, x0, y1), Self::new(x1, y0, part.x1, y1)];
                if part.overlaps(hole) {
                    vec![below, beside[0], beside[1], above]
                } else {
                    vec![part]
                }
            };
            parts.into_iter().flat_map(around).filter(|part| part.area() > 0).collect()
        })
    }

    pub fn centre(self) -> Point {
        Point::new((self.x0 + self.x1) / 2, (self.y0 + self.y1) / 2)
    }
}

/// An orientation by its DEF name. The first four fit a row: `N` is upright, `FN` its mirror
/// image, and `FS` and `S` are those two upside down.
#[expect(missing_docs, reason = "the variants are DEF's own names")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Orientation {
    #[default]
    N,
    FN,
    FS,
    S,
    W,
    E,
    FW,
    FE,
}

impl Orientation {
    pub(crate) const ALL: [Self; 8] =
        [Self::N, Self::FN, Self::FS, Self::S, Self::W, Self::E, Self::FW, Self::FE];

    /// The row orientation that is mirrored left to right, upside down, both or neither.
    pub(crate) fn in_row(mirrored: bool, upside_down: bool) -> Self {
        Self::ALL[usize::from(mirrored) | usize::from(upside_down) << 1]
    }

    /// Whether width and height trade places.
    pub(crate) fn is_turned(self) -> bool {
        self as usize >= 4
    }

    /// Whether the chip's x runs against the master's axis that lies along it.
    pub(crate) fn is_mirrored(self) -> bool {
        matches!(self, Self::FN | Self::S | Self::W | Self::FE)
    }

    /// Whether the chip's y runs against the master's axis that lies along it.
    pub(crate) fn is_upside_down(self) -> bool {
        matches!(self, Self::FS | Self::S | Self::E | Self::FE)
    }

    /// The orientation after a flip of the chip's left and right.
    pub(crate) fn flipped_left_right(self) -> Self {
        use Orientation::*;
        [FN, N, S, FS, FW, FE, W, E][self as usize]
    }

    /// The orientation after a flip of the chip's top and bottom.
    pub(crate) fn flipped_top_bottom(self) -> Self {
        use Orientation::*;
        [FS, S, N, FN, FE, FW, E, W][self as usize]
    }

    pub(crate) fn name(self) -> &'static str {
        ["N", "FN", "FS", "S", "W", "E", "FW", "FE"][self as usize]
    }

    /// Maps `p` in a box of `size` to the same box in this orientation, both measured from the
    /// lower left corner. With a zero size this is the plain rotation about the origin.
    #[inline]
    pub(crate) fn apply(self, p: Point, size: Point) -> Point {
        let (p, size) = if self.is_turned() {
            (Point::new(p.y, p.x), Point::new(size.y, size.x))
        } else {
            (p, size)
        };
        Point::new(
            select_unpredictable(self.is_mirrored(), size.x - p.x, p.x),
            select_unpredictable(self.is_upside_down(), size.y - p.y, p.y),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orientations_turn_as_the_def_reference_draws_them() {
        let turned = Orientation::ALL.map(|o| o.apply(Point::new(1, 2), Point::default()));
        let expected = [(1, 2), (-1, 2), (1, -2), (-1, -2), (-2, 1), (2, -1), (2, 1), (-2, -1)];
        assert_eq!(turned.map(|p| (p.x, p.y)), expected);
    }

    #[test]
    fn a_flip_changes_one_axis_of_the_chip() {
        for o in Orientation::ALL {
            let at = |o: Orientation| o.apply(Point::new(1, 2), Point::default());
            assert_eq!(at(o.flipped_left_right()), Point::new(-at(o).x, at(o).y));
            assert_eq!(at(o.flipped_top_bottom()), Point::new(at(o).x, -at(o).y));
        }
    }
}
