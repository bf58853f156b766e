//! The single-row problem at its barest: convex costs, and sites that must not fall.
//!
//! Measure each cell's site less the widths of the cells before it. Then cells keep their order
//! and do not overlap exactly if these sites never fall from one cell to the next.

/// From `site` on, a curve is steeper by `rise`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kink {
    pub site: i64,
    pub rise: i128,
}

/// A cell's cost: convex and piecewise linear, falling at first and rising in the end.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The slope before the first kink.
    pub slope: i128,
    /// From left to right.
    pub kinks: Vec<Kink>,
    /// The first and last site allowed. Neither falls from one curve to the next.
    pub limits: [i64; 2],
}

/// Gives the leftmost of the cheapest sites for all curves, and adds its steps to the count.
pub type Algorithm = fn(&[Curve], &mut u64) -> Vec<i64>;

impl Curve {
    /// The leftmost of the cheapest allowed sites for this curve alone.
    pub fn minimum(&self) -> i64 {
        let mut slope = self.slope;
        let turn = self.kinks.iter().find(|kink| {
            slope += kink.rise;
            slope >= 0
        });
        turn.map_or(i64::MAX, |kink| kink.site).clamp(self.limits[0], self.limits[1])
    }
}

/// Turns the best site of each cell, given only those before it, into the best of all: by
/// convexity, a cell that the next one keeps from its best site abuts it.
pub fn trace_back(mut sites: Vec<i64>) -> Vec<i64> {
    for cell in (1..sites.len()).rev() {
        sites[cell - 1] = sites[cell - 1].min(sites[cell]);
    }
    sites
}
