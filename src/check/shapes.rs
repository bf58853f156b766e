//! Rectangles with a tag each, searched by area.

use static_aabb2d_index::{StaticAABB2DIndex, StaticAABB2DIndexBuilder};

use crate::design::{Dbu, Rect};

/// Shapes in a node of the index. Most queries find one or two.
const NODE_SHAPES: usize = 8;

pub(super) struct Shapes<T> {
    all: Vec<(Rect, T)>,
    index: StaticAABB2DIndex<Dbu>,
}

impl<T: Copy> Shapes<T> {
    pub fn new(shapes: impl Iterator<Item = (Rect, T)>) -> Self {
        let all: Vec<_> = shapes.collect();
        let mut index = StaticAABB2DIndexBuilder::new_with_node_size(all.len(), NODE_SHAPES);
        all.iter().for_each(|(r, _)| _ = index.add(r.x0, r.y0, r.x1, r.y1));
        Self { all, index: index.build().expect("it has all shapes, and any length is a number") }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn overlapping(&self, rect: Rect) -> impl Iterator<Item = (Rect, T)> {
        let touching = self.index.query_iter(rect.x0, rect.y0, rect.x1, rect.y1);
        touching.map(|at| self.all[at]).filter(move |(shape, _)| shape.overlaps(rect))
    }
}
