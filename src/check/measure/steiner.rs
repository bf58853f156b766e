//! Rectilinear Steiner trees: the least wire that joins a net's pins.

mod exact;
#[cfg(test)]
mod tests;
mod tree;

use rayon::prelude::*;
use smallvec::SmallVec;

pub use tree::{SteinerTree, large_spanning_tree};

use super::net_points;
use crate::design::{Dbu, Design, NetId, Placement, Point, Rect};

/// The most pins for which the length is exact. Each further one would triple the time.
const MOST_EXACT: usize = 8;
/// The usual length of a Steiner tree over many points, as a share of their spanning tree's.
const STEINER_RATIO: f64 = 0.89;

fn lengths<'a>(
    design: &'a Design,
    placement: &'a Placement,
) -> impl ParallelIterator<Item = (NetId, Dbu)> + 'a {
    let nets = (0..design.netlist.nets.len()).into_par_iter().with_min_len(256).map(NetId::new);
    nets.map_init(Vec::new, |points, net| {
        points.clear();
        points.extend(net_points(design, placement, net));
        (net, length(points))
    })
}

/// The total Steiner length of all nets, whatever their weights.
pub fn steiner_length(design: &Design, placement: &Placement) -> Dbu {
    lengths(design, placement).map(|(_, length)| length).sum()
}

/// The sum of each net's weight times its Steiner length.
pub fn weighted_steiner_length(design: &Design, placement: &Placement) -> i128 {
    let weight = |net| i128::from(design.netlist.nets[net].weight);
    lengths(design, placement).map(|(net, length)| weight(net) * i128::from(length)).sum()
}

/// The length of a short tree over `points`, found quickly.
pub fn tree_length(points: impl Iterator<Item = Point>) -> Dbu {
    let points: SmallVec<[Point; 16]> = points.collect();
    match points.len() {
        0..=3 => Rect::around(points).half_perimeter(),
        _ => SteinerTree::new(&points).length(),
    }
}

/// About that length, in a small part of the time if there are many `points`.
pub fn rough_tree_length(points: impl Iterator<Item = Point>) -> Dbu {
    let points: SmallVec<[Point; 16]> = points.collect();
    if points.len() <= MOST_EXACT {
        return tree_length(points.into_iter());
    }
    let mut spanning = 0;
    tree::spanning_edges(&points, |[a, b]| spanning += points[a].distance(points[b]));
    (STEINER_RATIO * spanning as f64) as Dbu
}

/// Sorts `points`, so that the result does not depend on the order of a net's pins.
fn length(points: &mut Vec<Point>) -> Dbu {
    points.sort_unstable_by_key(|point| (point.x, point.y));
    points.dedup();
    match points.len() {
        0 => 0,
        1..=3 => Rect::around(points.iter().copied()).half_perimeter(),
        4..=MOST_EXACT => exact::length(points),
        _ => SteinerTree::new(points).length(),
    }
}
