//! A short tree for any number of pins: a spanning tree, improved by edge substitution.
//!
//! Joining a node to the nearest point in the box of some edge closes a loop, and the loop's
//! longest edge can then go (Borah, Owens and Irwin). Nearly all such gains lie a few edges away
//! along the tree, so a node looks at a bounded number of edges, and a pass takes linear time.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use crate::check::measure::spanning_tree;
use crate::design::{Dbu, Point};

/// How many edges a node looks at.
const HORIZON: usize = 40;
const PASSES: usize = 4;
/// Up to this many pins, Prim's quadratic method is the quicker one.
const MOST_FOR_PRIM: usize = 200;

type Edge = [usize; 2];

pub struct SteinerTree {
    /// The pins in the order given, then the branchings. Some of those are on no edge.
    pub nodes: Vec<Point>,
    pins: usize,
    neighbours: Vec<SmallVec<[usize; 4]>>,
}

/// Joining a node to `target` at `joint`, in place of `dropped`.
#[derive(Clone, Copy)]
struct Shortcut {
    gain: Dbu,
    target: Edge,
    joint: Point,
    dropped: Edge,
}

impl SteinerTree {
    pub fn new(pins: &[Point]) -> Self {
        let neighbours = vec![SmallVec::new(); pins.len()];
        let mut tree = Self { nodes: pins.to_vec(), pins: pins.len(), neighbours };
        spanning_edges(pins, |edge| tree.link(edge));
        (0..PASSES).all(|_| tree.improve());
        tree
    }

    /// Each edge as two indices into `nodes`, with its length.
    pub fn edges(&self) -> impl Iterator<Item = (Edge, Dbu)> {
        let ends = self.neighbours.iter().enumerate();
        let edges = ends.flat_map(|(a, others)| others.iter().map(move |&b| [a, b]));
        edges.filter(|[a, b]| a < b).map(|edge| (edge, self.span(edge)))
    }

    pub fn length(&self) -> Dbu {
        self.edges().map(|(_, length)| length).sum()
    }

    fn span(&self, [a, b]: Edge) -> Dbu {
        self.nodes[a].distance(self.nodes[b])
    }

    fn link(&mut self, [a, b]: Edge) {
        if a != b {
            self.neighbours[a].push(b);
            self.neighbours[b].push(a);
        }
    }

    fn unlink(&mut self, [a, b]: Edge) {
        self.neighbours[a].retain(|&mut other| other != b);
        self.neighbours[b].retain(|&mut other| other != a);
    }

    /// Takes the shortcuts, the largest first. Returns whether there was one.
    fn improve(&mut self) -> bool {
        let gain = |node| Some((Reverse(self.shortcut(node)?.gain), node));
        let order: Vec<_> = (0..self.nodes.len()).filter_map(gain).sorted_unstable().collect();
        for &(Reverse(promised), node) in &order {
            // One that has shrunk since waits for the next pass, lest it spoil a larger one.
            if let Some(shortcut) = self.shortcut(node).filter(|found| found.gain >= promised) {
                self.take(node, shortcut);
            }
        }
        !order.is_empty()
    }

    fn shortcut(&self, node: usize) -> Option<Shortcut> {
        // Edges that point away from `node`, each with the longest edge on the way to its end.
        let origin = self.nodes[node];
        let first = |&next: &usize| ([node, next], ([node, next], self.span([node, next])));
        let mut walk: SmallVec<[(Edge, (Edge, Dbu)); 64]> = SmallVec::new();
        walk.extend(self.neighbours[node].iter().map(first));
        let (mut best, mut most, mut done) = (None, 0, 0);
        while done < walk.len() && walk.len() < HORIZON {
            let ([from, at], (dropped, saved)) = walk[done];
            for &next in self.neighbours[at].iter().filter(|&&next| next != from) {
                let (target, [a, b]) = ([at, next], [self.nodes[at], self.nodes[next]]);
                let (joint, span) = (nearest(origin, a, b), a.distance(b));
                let gain = saved - joint.distance(origin);
                if gain > most {
                    (best, most) = (Some(Shortcut { gain, target, joint, dropped }), gain);
                }
                walk.push((target, if span > saved { (target, span) } else { (dropped, saved) }));
            }
            done += 1;
        }
        best
    }

    fn take(&mut self, node: usize, Shortcut { target, joint, dropped, .. }: Shortcut) {
        let ends = [node, target[0], target[1]];
        let centre = ends.into_iter().find(|&end| self.nodes[end] == joint).unwrap_or_else(|| {
            self.nodes.push(joint);
            self.neighbours.push(SmallVec::new());
            self.nodes.len() - 1
        });
        self.unlink(target);
        self.unlink(dropped);
        ends.into_iter().for_each(|end| self.link([end, centre]));
        dropped.into_iter().for_each(|end| self.bypass(end));
    }

    /// Removes a branching that no longer branches.
    fn bypass(&mut self, node: usize) {
        if node >= self.pins
            && let [a, b] = self.neighbours[node][..]
        {
            self.unlink([node, a]);
            self.unlink([node, b]);
            self.link([a, b]);
        }
    }
}

/// The point of the box around `a` and `b` that is nearest to `point`.
fn nearest(point: Point, a: Point, b: Point) -> Point {
    let within = |v: Dbu, a: Dbu, b: Dbu| v.clamp(a.min(b), a.max(b));
    Point::new(within(point.x, a.x, b.x), within(point.y, a.y, b.y))
}

/// Calls `visit` for each edge of a minimum spanning tree, found by the quicker method.
pub fn spanning_edges(points: &[Point], mut visit: impl FnMut(Edge)) {
    if points.len() <= MOST_FOR_PRIM {
        spanning_tree(points, |a, b| visit([a, b]));
    } else {
        large_spanning_tree(points).into_iter().for_each(visit);
    }
}

/// A minimum spanning tree in time n log n. It needs only the edges from each point to its
/// nearest one in each of four octants, and one sweep finds those of an octant.
pub fn large_spanning_tree(points: &[Point]) -> Vec<Edge> {
    let mut candidates = Vec::with_capacity(4 * points.len());
    for octant in 0..4 {
        let turned = |at: usize| {
            let Point { x, y } = points[at];
            [(x, y), (y, x), (x, -y), (-y, x)][octant]
        };
        // The points that have met none in their octant yet, by height.
        let mut waiting = BTreeMap::new();
        for at in (0..points.len()).sorted_by_key(|&at| turned(at).0 + turned(at).1) {
            let (x, y) = turned(at);
            while let Some((&height, &other)) = waiting.range(..=y).next_back()
                && y - height <= x - turned(other).0
            {
                candidates.push((points[at].distance(points[other]), [other, at]));
                waiting.remove(&height);
            }
            waiting.insert(y, at);
        }
    }
    candidates.sort_unstable();
    let mut parts = UnionFind::new(points.len());
    candidates.into_iter().map(|(_, edge)| edge).filter(|&[a, b]| parts.union(a, b)).collect()
}
