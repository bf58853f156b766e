//! Edge spacing between two cells, in the chip's own coordinates.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::design::{
    CellEdge, CellId, Dbu, Design, EdgeRule, Master, MasterId, Point, Pose, Rect, Side,
};

type Outline = GeomWithData<Rectangle<[f64; 2]>, (MasterId, Pose)>;

/// The edge rules as a table, and the cells that have typed edges but do not move.
pub struct EdgeSpacing {
    table: Vec<Option<EdgeRule>>,
    types: usize,
    /// The largest spacing of any rule.
    pub reach: Dbu,
    /// Whether top and bottom edges couple cells of different rows.
    pub couples_rows: bool,
    still: RTree<Outline>,
}

impl EdgeSpacing {
    /// `None` if no cell of the design has an edge that a rule names.
    pub fn new(design: &Design, still: impl Iterator<Item = (CellId, Pose)>) -> Option<Self> {
        let library = &design.library;
        let reach = library.edge_rules.iter().map(|rule| rule.spacing).max()?;
        let mut edges = design.cells.ids().flat_map(|cell| &design.master(cell).edges).peekable();
        edges.peek()?;
        let couples_rows = edges.any(|edge| matches!(edge.side, Side::Top | Side::Bottom));
        let types = library.edge_types.len();
        let mut table = vec![None; types * types];
        for &rule in &library.edge_rules {
            let [a, b] = rule.kinds.map(|kind| usize::from(kind.0));
            (table[a * types + b], table[b * types + a]) = (Some(rule), Some(rule));
        }
        let outlines = still.filter(|&(cell, _)| !design.master(cell).edges.is_empty());
        let outlines = outlines.map(|(cell, pose)| {
            let outline = Rectangle::from_aabb(envelope(design.cell_rect(cell, pose), 0));
            Outline::new(outline, (design.cells[cell].master, pose))
        });
        Some(Self {
            table,
            types,
            reach,
            couples_rows,
            still: RTree::bulk_load(outlines.collect()),
        })
    }

    /// Whether some edge of `a` is too close to one of `b`.
    pub fn clash(&self, a: (&Master, Pose), b: (&Master, Pose)) -> bool {
        a.0.edges.iter().any(|first| {
            b.0.edges.iter().any(|second| {
                let at = usize::from(first.kind.0) * self.types + usize::from(second.kind.0);
                self.table[at].is_some_and(|rule| {
                    distance(line(first, a), line(second, b)).is_some_and(|distance| {
                        if rule.exact { distance == rule.spacing } else { distance < rule.spacing }
                    })
                })
            })
        })
    }

    /// Whether `cell` is too close to one that does not move.
    pub fn clash_with_still(&self, design: &Design, cell: (&Master, Pose)) -> bool {
        let near =
            self.still.locate_in_envelope_intersecting(envelope(cell.0.rect(cell.1), self.reach));
        !cell.0.edges.is_empty()
            && near
                .map(|other| other.data)
                .any(|(master, pose)| self.clash(cell, (&design.library.masters[master], pose)))
    }
}

fn envelope(r: Rect, margin: Dbu) -> AABB<[f64; 2]> {
    let corner = |x: Dbu, y: Dbu| [x as f64, y as f64];
    AABB::from_corners(corner(r.x0 - margin, r.y0 - margin), corner(r.x1 + margin, r.y1 + margin))
}

/// Where `edge` lies on the chip.
fn line(edge: &CellEdge, (master, pose): (&Master, Pose)) -> Rect {
    Rect::around([edge.from, edge.to].map(|along| {
        let upright = match edge.side {
            Side::Left => Point::new(0, along),
            Side::Right => Point::new(master.width, along),
            Side::Bottom => Point::new(along, 0),
            Side::Top => Point::new(along, master.height),
        };
        let turned = pose.orientation.apply(upright, master.size());
        Point::new(pose.x + turned.x, pose.y + turned.y)
    }))
}

/// How far apart two lines are, if they are parallel and run alongside each other.
fn distance(a: Rect, b: Rect) -> Option<Dbu> {
    let common = a.intersection(b);
    if common.height() > 0 {
        Some(-common.width())
    } else {
        (common.width() > 0).then_some(-common.height())
    }
}
