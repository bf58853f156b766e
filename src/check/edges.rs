//! Spacing between typed cell edges.
//!
//! The chip is cut into strips across the edges' direction. Within a strip the edges are sorted
//! by position, so each needs comparing only with those that follow within the largest spacing.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Rule, Scene, Violation};
use crate::design::{CellId, Dbu, EdgeRule, EdgeType, Point, Rect, Side};

/// How many following edges one edge is compared with, and how many offenders it names. Only a
/// pile of overlapping cells gets near either, and would take quadratic time without them.
const MOST_COMPARED: usize = 1024;
const MOST_NAMED: usize = 8;

/// A typed edge on the chip: it lies `at` some x and runs `from..to` in y, or the other way round.
#[derive(Clone, Copy)]
struct Edge {
    at: Dbu,
    from: Dbu,
    to: Dbu,
    cell: CellId,
    kind: EdgeType,
    vertical: bool,
}

fn edges_of(scene: Scene<'_>, cell: CellId) -> impl Iterator<Item = Edge> {
    let (master, pose) = (scene.design.master(cell), scene.placement[cell]);
    master.edges.iter().map(move |edge| {
        let end = |along| match edge.side {
            Side::Left => Point::new(0, along),
            Side::Right => Point::new(master.width, along),
            Side::Bottom => Point::new(along, 0),
            Side::Top => Point::new(along, master.height),
        };
        let r = Rect::around([edge.from, edge.to].map(|along| {
            let p = pose.orientation.apply(end(along), master.size());
            Point::new(pose.x + p.x, pose.y + p.y)
        }));
        let vertical = r.width() == 0;
        let (at, from, to) = if vertical { (r.x0, r.y0, r.y1) } else { (r.y0, r.x0, r.x1) };
        Edge { at, from, to, cell, kind: edge.kind, vertical }
    })
}

fn run_alongside(a: &Edge, b: &Edge) -> bool {
    a.cell != b.cell && a.vertical == b.vertical && a.from.max(b.from) < a.to.min(b.to)
}

fn breaks(rule: &EdgeRule, a: &Edge, b: &Edge) -> bool {
    let distance = (a.at - b.at).abs();
    (if rule.exact { distance == rule.spacing } else { distance < rule.spacing })
        && (rule.kinds == [a.kind, b.kind] || rule.kinds == [b.kind, a.kind])
}

/// Whether any edges of the two cells break a rule.
pub(super) fn clash(scene: Scene, a: CellId, b: CellId) -> bool {
    let rules = &scene.design.library.edge_rules;
    let offends =
        |a: Edge, b: Edge| run_alongside(&a, &b) && rules.iter().any(|r| breaks(r, &a, &b));
    edges_of(scene, a).any(|a| edges_of(scene, b).any(|b| offends(a, b)))
}

pub(super) fn violations(scene: Scene) -> Vec<Violation> {
    let library = &scene.design.library;
    if library.edge_rules.is_empty() {
        return Vec::new();
    }
    let mut rules = vec![Vec::new(); library.edge_types.len()];
    for rule in &library.edge_rules {
        rule.kinds.iter().for_each(|kind| rules[usize::from(kind.0)].push(*rule));
    }
    let judge = |mut strip: Vec<Edge>| {
        strip.sort_unstable_by_key(|edge| (edge.at, edge.cell, edge.from, edge.kind));
        let mut found = Vec::new();
        for (index, a) in strip.iter().enumerate() {
            let rules = &rules[usize::from(a.kind.0)];
            let reach = a.at + rules.iter().map(|rule| rule.spacing).max().unwrap_or(-1);
            let near = strip[index + 1..].iter().take(MOST_COMPARED).take_while(|b| b.at <= reach);
            let bad = near.filter(|b| run_alongside(a, b) && rules.iter().any(|r| breaks(r, a, b)));
            for b in bad.take(MOST_NAMED) {
                scene.blame_both(Rule::EdgeSpacing, a.cell, b.cell, &mut found);
            }
        }
        found
    };
    strips(scene).into_par_iter().flat_map_iter(judge).collect()
}

/// Groups of parallel edges, such that any two that run alongside each other share a group.
fn strips(scene: Scene) -> Vec<Vec<Edge>> {
    let design = scene.design;
    // A strip is a row high, unless that would cut the largest master into very many pieces.
    let largest = design.library.masters.iter().map(|m| m.width.max(m.height)).max();
    let width = design.row_height().max(largest.unwrap_or(0) / 4096);
    let origin = design.rows.first().map_or(0, |row| row.origin.y);
    let strip = |along: Dbu| (along - origin).div_euclid(width);
    let mut strips: FxHashMap<(bool, Dbu), Vec<Edge>> = FxHashMap::default();
    let cells = scene.placement.ids().filter(|&cell| design.takes_room(cell));
    for edge in cells.flat_map(|cell| edges_of(scene, cell)) {
        for index in strip(edge.from)..=strip(edge.to - 1) {
            strips.entry((edge.vertical, index)).or_default().push(edge);
        }
    }
    strips.into_values().collect()
}
