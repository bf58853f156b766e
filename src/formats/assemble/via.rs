//! Vias as rectangles, whether drawn or generated.

use crate::design::{Point, Rect};

/// Cuts along one side of a generated via, beyond which its box could overflow.
const MOST_CUTS: i64 = 10_000;

#[derive(Clone, Debug, Default)]
pub struct ViaDraft {
    pub name: String,
    /// Each with its layer, from the via's origin.
    pub shapes: Vec<(String, Rect)>,
}

impl ViaDraft {
    /// The box around its shapes on all layers.
    pub fn bounds(&self) -> Rect {
        self.shapes.iter().map(|shape| shape.1).fold(Rect::EMPTY, Rect::union)
    }
}

/// The parameters of a via that a `VIARULE` generates.
#[derive(Clone, Copy, Debug, Default)]
pub struct CutArray {
    pub cut_size: Point,
    pub cut_spacing: Point,
    /// Columns and rows of cuts; zero stands for one.
    pub counts: Point,
    pub origin: Point,
    /// For the bottom and the top metal.
    pub enclosures: [Point; 2],
    pub offsets: [Point; 2],
}

impl CutArray {
    /// The bottom metal, the box around the cuts and the top metal, on those three `layers`.
    pub fn shapes(&self, layers: Vec<String>) -> Vec<(String, Rect)> {
        let half = |count: i64, size, gap| (count.clamp(1, MOST_CUTS) * (size + gap) - gap) / 2;
        let x = half(self.counts.x, self.cut_size.x, self.cut_spacing.x);
        let y = half(self.counts.y, self.cut_size.y, self.cut_spacing.y);
        let around = |margin: Point, offset: Point| {
            let centre = Point::new(self.origin.x + offset.x, self.origin.y + offset.y);
            let (x, y) = (x + margin.x, y + margin.y);
            Rect::new(centre.x - x, centre.y - y, centre.x + x, centre.y + y)
        };
        let [bottom, top] = [0, 1].map(|metal| around(self.enclosures[metal], self.offsets[metal]));
        layers.into_iter().zip([bottom, around(Point::default(), Point::default()), top]).collect()
    }
}
