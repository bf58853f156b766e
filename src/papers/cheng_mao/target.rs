//! Where a cell's nets pull it: the median of the fixed points that they offer, axis by axis.
//!
//! Both ends of every net give the true optimum of one cell, which is FDR's target. IFDR's levels
//! differ for a net that the cell lies outside of. The far end alone drags the cell deep into the
//! net, which moves cells far and lets whole clusters drift; the near end alone moves it least.

use fastrand::Rng;
use smallvec::SmallVec;

use super::board::Board;
use crate::design::{Dbu, Point, Rect};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FixedPoints {
    /// Level 1: the far end of a net that the cell lies outside of.
    Far,
    /// Level 2: the same, seen from FDR's target instead of from the cell.
    FarFromEstimate,
    /// Level 3: the near end.
    Near,
}

/// A net on one axis: its weight and its two ends.
pub type Span = (u32, [Dbu; 2]);
type Spans = SmallVec<[Span; 8]>;

fn spans(board: &Board, mover: u32) -> [Spans; 2] {
    board
        .pulls(mover)
        .map(|(weight, r)| ((weight, [r.x0, r.x1]), (weight, [r.y0, r.y1])))
        .unzip::<_, _, Spans, Spans>()
        .into()
}

/// IFDR's target for the lower left corner of `mover`; any point of a median interval is as good.
pub fn target(board: &Board, mover: u32, points: FixedPoints, rng: &mut Rng) -> Option<Point> {
    let ([xs, ys], at) = (spans(board, mover), board.corner(mover));
    let mut along = |spans: &[Span], at| {
        let [low, high] = interval(spans, at, points)?;
        Some(rng.i64(low..=high))
    };
    Some(Point::new(along(&xs, at.x)?, along(&ys, at.y)?))
}

/// The corners at which the nets of `mover` are shortest.
pub fn optimum(board: &Board, mover: u32) -> Option<Rect> {
    let [xs, ys] = spans(board, mover);
    let ([x0, x1], [y0, y1]) = (median_of_both_ends(&xs)?, median_of_both_ends(&ys)?);
    Some(Rect::new(x0, y0, x1, y1))
}

pub fn interval(spans: &[Span], at: Dbu, points: FixedPoints) -> Option<[Dbu; 2]> {
    let at = match points {
        FixedPoints::FarFromEstimate => median_of_both_ends(spans).map(|[a, b]| a.midpoint(b))?,
        _ => at,
    };
    let far = points != FixedPoints::Near;
    median(spans.iter().flat_map(|&(weight, [low, high])| {
        let (before, after) = (at < low, at > high);
        let (drop_low, drop_high) = if far { (before, after) } else { (after, before) };
        [(!drop_low).then_some((low, weight)), (!drop_high).then_some((high, weight))]
            .into_iter()
            .flatten()
    }))
}

fn median_of_both_ends(spans: &[Span]) -> Option<[Dbu; 2]> {
    median(spans.iter().flat_map(|&(weight, ends)| ends.map(|end| (end, weight))))
}

/// The interval that minimises the weighted distance to `points`; `None` if they weigh nothing.
fn median(points: impl Iterator<Item = (Dbu, u32)>) -> Option<[Dbu; 2]> {
    let mut points: SmallVec<[(Dbu, u32); 16]> = points.filter(|point| point.1 > 0).collect();
    points.sort_unstable();
    let total: u64 = points.iter().map(|point| u64::from(point.1)).sum();
    let mut passed = 0;
    let middle = points.iter().position(|point| {
        passed += u64::from(point.1);
        2 * passed >= total
    })?;
    Some([points[middle].0, points[middle + usize::from(2 * passed == total)].0])
}
