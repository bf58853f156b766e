//! Rectilinear minimum spanning trees: closer to a routed net than its bounding box is.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::net_points;
use crate::design::{Dbu, Design, NetId, Placement, Point};

/// Larger nets are clocks and resets that later get a buffer tree, and are left out.
const MOST_PINS: usize = 100;

/// Calls `edge(parent, child)` for each edge of a minimum spanning tree of `points`, by Prim's
/// method. The root is point 0, and a parent is always in the tree before its child.
pub fn spanning_tree(points: &[Point], mut edge: impl FnMut(usize, usize)) {
    // Each point still outside: its distance to the tree, itself, and its nearest point inside.
    let mut outside: SmallVec<[(Dbu, usize, usize); 16]> =
        (1..points.len()).map(|point| (Dbu::MAX, point, 0)).collect();
    let mut newest = 0;
    while !outside.is_empty() {
        let mut nearest = (Dbu::MAX, 0);
        for (at, (distance, point, parent)) in outside.iter_mut().enumerate() {
            let direct = points[*point].distance(points[newest]);
            (*distance, *parent) =
                if direct < *distance { (direct, newest) } else { (*distance, *parent) };
            nearest = if *distance < nearest.0 { (*distance, at) } else { nearest };
        }
        let (_, child, parent) = outside.swap_remove(nearest.1);
        edge(parent, child);
        newest = child;
    }
}

/// The total length of the spanning trees of the nets of up to 100 pins.
pub fn spanning_tree_length(design: &Design, placement: &Placement) -> Dbu {
    let nets = (0..design.netlist.nets.len()).into_par_iter().with_min_len(1024);
    nets.map_init(Vec::new, |points, net| {
        points.clear();
        points.extend(net_points(design, placement, NetId::new(net)).take(MOST_PINS + 1));
        let mut length = 0;
        if points.len() <= MOST_PINS {
            spanning_tree(points, |a, b| length += points[a].distance(points[b]));
        }
        length
    })
    .sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_of_a_cross_joins_each_arm_to_the_centre() {
        let points = [(5, 0), (0, 0), (0, 7), (-3, 0), (0, -2)].map(|(x, y)| Point::new(x, y));
        let mut edges = Vec::new();
        spanning_tree(&points, |a, b| edges.push((a, b)));
        assert_eq!(edges, [(0, 1), (1, 4), (1, 3), (1, 2)]);
    }
}
