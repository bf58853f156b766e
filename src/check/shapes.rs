//! Rectangles with a tag each, searched by area.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::design::Rect;

type Entry<T> = GeomWithData<Rectangle<[i64; 2]>, (Rect, T)>;

pub(super) struct Shapes<T>(RTree<Entry<T>>);

impl<T: Copy> Shapes<T> {
    pub fn new(shapes: impl Iterator<Item = (Rect, T)>) -> Self {
        let entry = |(r, tag): (Rect, T)| {
            GeomWithData::new(Rectangle::from_corners([r.x0, r.y0], [r.x1, r.y1]), (r, tag))
        };
        Self(RTree::bulk_load(shapes.map(entry).collect()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.size() == 0
    }

    pub fn overlapping(&self, rect: Rect) -> impl Iterator<Item = (Rect, T)> {
        let envelope = AABB::from_corners([rect.x0, rect.y0], [rect.x1, rect.y1]);
        let touching = self.0.locate_in_envelope_intersecting(envelope).map(|shape| shape.data);
        touching.filter(move |(shape, _)| shape.overlaps(rect))
    }
}
