//! Polygons, paths and wires as rectangles.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::design::{Dbu, Point, Rect};
use crate::error::{Error, Result};
use crate::formats::limits;

/// As [`slabs`], within the limit on corners.
pub fn polygon_slabs(corners: &[Point]) -> Result<Vec<Rect>> {
    if corners.len() > limits::POLYGON_POINTS {
        let cause = format!("the polygon is past the limit of {} points", limits::POLYGON_POINTS);
        return Err(Error::input(cause, "cut it into smaller shapes"));
    }
    // Each slab of a simple polygon ends at a corner, and a corner ends at most two.
    let slabs = Some(slabs(corners)).filter(|slabs| slabs.len() <= 2 * corners.len());
    slabs.ok_or_else(|| Error::input("the polygon crosses itself", "correct its points"))
}

/// Cuts a polygon into horizontal slabs, each as tall as its extent stays the same. Only vertical
/// sides bound a slab; a polygon that has none counts as its bounding box.
fn slabs(corners: &[Point]) -> Vec<Rect> {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(a, b)| a.x == b.x);
    let sides = sides.map(|(a, b)| (a.x, a.y.min(b.y)..a.y.max(b.y)));
    let sides = sides.sorted_by_key(|side| side.0).collect_vec();
    let mut done = Vec::new();
    let mut bottoms: BTreeMap<(Dbu, Dbu), Dbu> = BTreeMap::new();
    for y in corners.iter().map(|corner| corner.y).sorted().dedup() {
        let crossings = sides.iter().filter(|side| side.1.contains(&y)).map(|side| side.0);
        let spans = crossings.tuples().map(|span| (span, bottoms.remove(&span).unwrap_or(y)));
        let open = spans.collect();
        done.extend(bottoms.iter().map(|(&(x0, x1), &y0)| Rect::new(x0, y0, x1, y)));
        bottoms = open;
    }
    if done.is_empty() && !corners.is_empty() {
        done.push(Rect::around(corners.iter().copied()));
    }
    done
}

/// The segments of a LEF `PATH`, which reach half their width past each point.
pub fn path_boxes(points: &[Point], width: Dbu) -> Vec<Rect> {
    let half = width / 2;
    let grown = |ends: &[Point]| {
        let r = Rect::around(ends.iter().copied());
        Rect::new(r.x0 - half, r.y0 - half, r.x1 + half, r.y1 + half)
    };
    points.windows(points.len().clamp(1, 2)).map(grown).collect()
}

/// A point of a special wire, and how far the wire reaches past it.
#[derive(Clone, Copy, Debug, Default)]
pub struct PathPoint {
    pub at: Point,
    pub extension: Dbu,
}

/// One segment of a special wire, unless it is diagonal or has no length.
pub fn wire_box(from: PathPoint, to: PathPoint, width: Dbu) -> Option<Rect> {
    let (low, high) = if from.at <= to.at { (from, to) } else { (to, from) };
    let (a, b, half) = (low.at, high.at, width / 2);
    match (a.x == b.x, a.y == b.y) {
        (true, false) => {
            Some(Rect::new(a.x - half, a.y - low.extension, b.x + half, b.y + high.extension))
        }
        (false, true) => {
            Some(Rect::new(a.x - low.extension, a.y - half, b.x + high.extension, b.y + half))
        }
        _ => None,
    }
}
