//! The clumping algorithm: time of the order of `m log m` for `m` nets.
//!
//! Each cell in turn slides in from the right for as long as that costs nothing. When it meets
//! the clump before it, the two abut in an optimum, by convexity, so they collapse and slide on
//! as one. A clump only ever moves left, so it needs only the kinks to its left, and those of all
//! clumps can share one heap: a collapse moves no kink, and each kink is pushed and popped once.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::curve::{Curve, Kink};

struct Clump {
    site: i64,
    cells: usize,
}

pub fn clumping(curves: &[Curve], operations: &mut u64) -> Vec<i64> {
    let comparisons = Cell::from_mut(operations);
    let (mut heap, mut clumps) = (BinaryHeap::new(), Vec::<Clump>::new());
    for curve in curves {
        heap.extend(curve.kinks.iter().map(|&kink| Counted(kink, comparisons)));
        let [first, mut site] = curve.limits;
        // The slope of the sliding clump just left of `site`.
        let mut slope = curve.slope + curve.kinks.iter().map(|kink| kink.rise).sum::<i128>();
        while let Some(&Counted(kink, _)) = heap.peek() {
            if kink.site < site && slope < 0 {
                break;
            }
            site = site.min(kink.site);
            slope -= kink.rise;
            heap.pop();
        }
        // At rest, the clump resists a push to the left and pulls nothing to the right.
        heap.push(Counted(Kink { site, rise: -slope }, comparisons));
        let mut clump = Clump { site: site.max(first), cells: 1 };
        while let Some(met) = clumps.pop_if(|before| before.site >= clump.site) {
            clump.cells += met.cells;
        }
        clumps.push(clump);
    }
    clumps.iter().flat_map(|clump| std::iter::repeat_n(clump.site, clump.cells)).collect()
}

/// A kink ordered by its site, which counts each comparison.
struct Counted<'a>(Kink, &'a Cell<u64>);

impl Ord for Counted<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.1.set(self.1.get() + 1);
        self.0.site.cmp(&other.0.site)
    }
}

impl PartialOrd for Counted<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Counted<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Counted<'_> {}
