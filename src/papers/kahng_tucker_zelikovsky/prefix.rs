//! The prefix algorithm: time of the order of the square of the nets, whatever the free sites.
//!
//! The least cost of the first cells, as a function of the last site that they may use, is
//! piecewise linear and never rises. The next such function is its sum with the next cell's
//! curve for as long as that sum falls, and level from there on: one merge of two sorted lists.

use itertools::Itertools;

use super::curve::{Curve, Kink, trace_back};

pub fn prefix(curves: &[Curve], operations: &mut u64) -> Vec<i64> {
    let (mut first_slope, mut kinks) = (0, Vec::<Kink>::new());
    let mut best_sites = Vec::with_capacity(curves.len());
    for curve in curves {
        first_slope += curve.slope;
        let [first, mut best] = curve.limits;
        let (mut slope, mut sum) =
            (first_slope, Vec::with_capacity(kinks.len() + curve.kinks.len()));
        for &kink in kinks.iter().merge_by(&curve.kinks, |a, b| a.site <= b.site) {
            *operations += 1;
            if kink.site >= best || slope + kink.rise >= 0 {
                best = best.min(kink.site);
                break;
            }
            slope += kink.rise;
            sum.push(kink);
        }
        sum.push(Kink { site: best, rise: -slope });
        kinks = sum;
        best_sites.push(best.max(first));
    }
    trace_back(best_sites)
}
