//! Edge spacing between two cells, in the chip's own coordinates.

use std::ops::Range;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::{Candidate, Class, Object, Reach, Rule, RuleSetup};
use crate::design::{CellEdge, CellId, Dbu, Design, EdgeRule, Point, Pose, Rect, Side};
use crate::place::grid::Grid;

type Outline = GeomWithData<Rectangle<[f64; 2]>, (CellId, Pose)>;

/// The edge rules as a table, and the cells that have typed edges but do not move.
pub struct EdgeSpacing {
    table: Vec<Option<EdgeRule>>,
    types: usize,
    /// The largest spacing of any rule.
    pub reach: Dbu,
    /// Whether top and bottom edges couple cells of different rows.
    couples_rows: bool,
    still: RTree<Outline>,
}

impl EdgeSpacing {
    /// `None` if no cell of the design has an edge that a rule names.
    pub fn among(design: &Design, still: impl Iterator<Item = (CellId, Pose)>) -> Option<Self> {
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
            Outline::new(outline, (cell, pose))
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
    pub fn clash(&self, a: Candidate, b: Candidate) -> bool {
        a.master.edges.iter().any(|first| {
            b.master.edges.iter().any(|second| {
                let at = usize::from(first.kind.0) * self.types + usize::from(second.kind.0);
                self.table[at].is_some_and(|rule| {
                    distance(line(first, a), line(second, b)).is_some_and(|distance| {
                        if rule.exact { distance == rule.spacing } else { distance < rule.spacing }
                    })
                })
            })
        })
    }
}

impl Rule for EdgeSpacing {
    const JUDGES_PAIRS: bool = true;

    fn new(setup: &RuleSetup) -> Option<Self> {
        Self::among(setup.design, setup.still.iter().map(|&cell| (cell, setup.placement[cell])))
    }

    fn binds(&self, _: &Class, _: Range<usize>, _: Range<i32>) -> bool {
        true
    }

    fn allows(&self, design: &Design, _: &Class, cell: Candidate) -> bool {
        let around = envelope(cell.master.rect(cell.pose), self.reach);
        let mut near = self.still.locate_in_envelope_intersecting(around).map(|other| other.data);

        cell.master.edges.is_empty()
            || !near.any(|(id, pose)| self.clash(cell, Candidate::new(design, id, pose)))
    }

    fn allows_pair(&self, a: Candidate, b: Candidate) -> bool {
        !self.clash(a, b)
    }

    fn reach(&self, grid: &Grid, _: &[Object]) -> Reach {
        let rows = if self.couples_rows { self.reach / grid.row_height() + 1 } else { 0 };
        Reach { sites: grid.site_before(grid.origin + self.reach) + 1, rows: rows as usize }
    }
}

fn envelope(r: Rect, margin: Dbu) -> AABB<[f64; 2]> {
    let corner = |x: Dbu, y: Dbu| [x as f64, y as f64];
    AABB::from_corners(corner(r.x0 - margin, r.y0 - margin), corner(r.x1 + margin, r.y1 + margin))
}

/// Where `edge` lies on the chip.
fn line(edge: &CellEdge, Candidate { master, pose, .. }: Candidate) -> Rect {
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
