//! Tests of force-directed relaxation and of fresh starts.

use super::target::interval;
use super::*;
use crate::check::measure::weighted_hpwl;
use crate::check::new_faults;
use crate::progress::Silent;
use crate::testkit::{Case, Recipe, random_design};

#[test]
fn the_levels_choose_the_fixed_points_of_the_paper() {
    let at = |x, points| interval(&[(1, [10, 20])], x, points).unwrap();
    assert_eq!([0, 15, 30].map(|x| at(x, FixedPoints::Far)), [[20, 20], [10, 20], [10, 10]]);
    assert_eq!([0, 15, 30].map(|x| at(x, FixedPoints::Near)), [[10, 10], [10, 20], [20, 20]]);
    // FDR's estimate is 25, so the far ends are 10 and 40, wherever the cell is.
    let two = [(1, [10, 20]), (1, [30, 40])];
    assert_eq!(interval(&two, 0, FixedPoints::FarFromEstimate), Some([10, 40]));
    assert_eq!(interval(&two, 0, FixedPoints::Far), Some([20, 40]));
    assert_eq!(interval(&[(1, [10, 20]), (3, [30, 40])], 0, FixedPoints::Far), Some([40, 40]));
}

#[test]
fn both_methods_keep_every_rule_and_never_lose() {
    let mut gains = [0, 0];
    for seed in 0..60 {
        let Case { design, placement: start, constraints } =
            random_design(seed, &Recipe::default());
        let (mut improved, mut baseline) = (start.clone(), start.clone());
        let task = Task { design: &design, constraints: &constraints, progress: &Silent };
        ifdr(task, &mut improved, 2, seed);
        fdr(task, &mut baseline);
        for (placement, gains) in [improved, baseline].iter().zip(&mut gains) {
            assert_eq!(new_faults(&design, &start, placement, &constraints), [], "seed {seed}");
            let gain = weighted_hpwl(&design, &start) - weighted_hpwl(&design, placement);
            assert!(gain >= 0, "seed {seed}");
            *gains += usize::from(gain > 0);
        }
    }
    assert!(gains[0] > 45 && gains[1] > 30, "{gains:?}");
}

#[test]
fn a_fresh_start_keeps_every_rule_or_is_refused() {
    let mut made = 0;
    for seed in 0..100 {
        let Case { mut design, placement: start, constraints } =
            random_design(seed, &Recipe::default());
        let mut placement = start.clone();
        if scatter(&mut design, &constraints, &mut placement, Some(seed)).is_ok() {
            assert_eq!(new_faults(&design, &start, &placement, &constraints), [], "seed {seed}");
            made += usize::from(placement != start);
        }
    }
    assert!(made > 40, "{made}");
}
