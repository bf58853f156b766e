//! The dynamic programme over sites: time of the order of cells times free sites.
//!
//! The least cost of the first cells, with the last of them at or before a site, is either that
//! for the site before, or its own cost there plus the least cost of the cells before it. A cell
//! is pushed only toward the minimum of another, which spares most sites of a sparse row.

use super::curve::{Curve, trace_back};

pub fn site_dp(curves: &[Curve], operations: &mut u64) -> Vec<i64> {
    let firsts = trace_back(curves.iter().map(Curve::minimum).collect());
    let mut last = i64::MIN;
    // The least cost so far, for each site from `start` on, and the same beyond its end.
    let (mut least, mut start, mut next) = (vec![0], firsts.first().copied().unwrap_or(0), vec![]);
    let mut best_sites = Vec::with_capacity(curves.len());
    for (curve, first) in curves.iter().zip(firsts) {
        last = last.max(curve.minimum());
        let (mut kinks, mut slope, mut cost) = (curve.kinks.iter().peekable(), curve.slope, 0);
        let mut best = (i128::MAX, first);
        for site in first..=last {
            let before = least[((site - start) as usize).min(least.len() - 1)];
            best = best.min((before + cost, site));
            next.push(best.0);
            while let Some(kink) = kinks.next_if(|kink| kink.site <= site) {
                slope += kink.rise;
            }
            cost += slope;
        }
        *operations += next.len() as u64;
        best_sites.push(best.1);
        start = first;
        std::mem::swap(&mut least, &mut next);
        next.clear();
    }
    trace_back(best_sites)
}
