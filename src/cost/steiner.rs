//! Rectilinear Steiner trees: the least wire that joins a net's pins.

mod exact;
#[cfg(test)]
mod tests;
mod tree;

use rayon::prelude::*;

pub use tree::SteinerTree;

use super::net_points;
use crate::design::{Dbu, Design, NetId, Placement, Point, Rect};

/// The most pins for which the length is exact. Each further one would triple the time.
const MOST_EXACT: usize = 8;

/// The total Steiner length of all nets, whatever their weights.
pub fn steiner_length(design: &Design, placement: &Placement) -> Dbu {
    let nets = (0..design.netlist.nets.len()).into_par_iter().with_min_len(256);
    nets.map_init(Vec::new, |points, net| {
        points.clear();
        points.extend(net_points(design, placement, NetId::new(net)));
        length(points)
    })
    .sum()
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
