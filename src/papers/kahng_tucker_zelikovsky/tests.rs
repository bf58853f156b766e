use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use itertools::Itertools;

use super::curve::{Algorithm, Curve, Kink};
use super::line::Line;
use super::*;
use crate::check::measure::weighted_hpwl;
use crate::design::Placement;
use crate::design::Point;
use crate::place::row::tests::{all_solutions, applied, each_problem};
use crate::progress::Silent;
use crate::run::rows::{Method, Options, run};
use crate::testkit::{Case, Feature, ROW, Recipe, SITE, random_design};

const ALGORITHMS: [Algorithm; 3] = [site_dp, prefix, clumping];

fn random_curves(rng: &mut Rng, count: usize, sites: i64) -> Vec<Curve> {
    let mut limits =
        |range: std::ops::Range<i64>| (0..count).map(|_| rng.i64(range.clone())).sorted();
    let limits = limits(-sites / 2..sites / 2).zip(limits(sites / 2..3 * sites / 2)).collect_vec();
    let curve = |(first, last): (i64, i64)| {
        let kinks =
            (0..rng.usize(1..5)).map(|_| Kink { site: rng.i64(0..sites), rise: rng.i128(2..6) });
        let kinks = kinks.sorted_by_key(|kink| kink.site).collect_vec();
        let slope = -rng.i128(1..kinks.iter().map(|kink| kink.rise).sum());
        Curve { slope, kinks, limits: [first.max(0), last.min(sites)] }
    };
    limits.into_iter().map(curve).collect()
}

#[test]
fn each_algorithm_finds_the_leftmost_optimum_of_brute_force() {
    for seed in 0..3000 {
        let curves = random_curves(&mut Rng::with_seed(seed), 1 + seed as usize % 5, 8);
        let cost = |curve: &Curve, site: i64| {
            let kinks =
                curve.kinks.iter().map(|kink| kink.rise * i128::from((site - kink.site).max(0)));
            let allowed = (curve.limits[0]..=curve.limits[1]).contains(&site);
            allowed.then(|| curve.slope * i128::from(site) + kinks.sum::<i128>())
        };
        let priced = (0..=8).combinations_with_replacement(curves.len()).filter_map(|sites| {
            let total: Option<i128> =
                curves.iter().zip(&sites).map(|(c, &site)| cost(c, site)).sum();
            Some((total?, sites))
        });
        let best = priced.min().unwrap().1;
        for (index, algorithm) in ALGORITHMS.iter().enumerate() {
            assert_eq!(algorithm(&curves, &mut 0), best, "seed {seed}, algorithm {index}");
        }
    }
}

/// Cells that all rest apart, which makes the longest prefix functions; cells that all cross,
/// which makes one clump; and random ones.
fn families(cells: i64) -> [Vec<Curve>; 3] {
    let curve = |site| Curve { slope: -1, kinks: vec![Kink { site, rise: 2 }], limits: [0, cells] };
    let random = random_curves(&mut Rng::with_seed(1), cells as usize, 1 << 20);
    [(0..cells).map(curve).collect(), (0..cells).rev().map(curve).collect(), random]
}

#[test]
fn prefix_is_quadratic_and_clumping_is_m_log_m() {
    for cells in [100, 400, 1600, 6400] {
        for (family, curves) in families(cells).iter().enumerate() {
            let m = curves.iter().map(|curve| curve.kinks.len() as u64).sum::<u64>();
            let (mut by_prefix, mut by_clumping) = (0, 0);
            assert_eq!(prefix(curves, &mut by_prefix), clumping(curves, &mut by_clumping));
            assert!(
                by_prefix <= m * m && (family > 0 || by_prefix >= m * m / 2),
                "{by_prefix} for {m}"
            );
            assert!(
                (m..=5 * m * u64::from(m.ilog2())).contains(&by_clumping),
                "{by_clumping} for {m}"
            );
        }
    }
}

#[test]
fn under_convex_rules_each_method_reaches_the_least_row_cost() {
    let compared = AtomicU64::new(0);
    let convex = [Feature::Padding, Feature::Windows, Feature::NetWeights, Feature::FractionalPins];
    let recipe = Recipe::plain(14).utilisation(0.65).with(&convex).with(&[Feature::Ports]);
    for seed in 0..500 {
        let case = random_design(seed, &recipe);
        each_problem(&case, |problem| {
            let free =
                problem.sites.len() as i32 - problem.cells.iter().map(|c| c.width).sum::<i32>();
            if (free + 2).saturating_pow(problem.cells.len() as u32) > 3000 {
                return;
            }
            let cost =
                |solution: &[_]| weighted_hpwl(&case.design, &applied(&case, problem, solution));
            let mut solutions = all_solutions(problem);
            solutions.retain(|all| {
                all.iter().all(|c| c.mirrored == problem.cells[c.cell].spot.mirrored)
            });
            let least =
                solutions.iter().filter(|all| problem.is_legal(all)).map(|all| cost(all)).min();
            for algorithm in ALGORITHMS {
                assert_eq!(
                    Some(cost(&Line::of_segment(problem).solve(algorithm).0)),
                    least,
                    "seed {seed}"
                );
            }
            compared.fetch_add(1, Relaxed);
        });
    }
    assert!(compared.into_inner() > 300);
}

#[test]
fn under_all_rules_every_proposal_is_legal_and_no_longer() {
    for seed in 0..200 {
        let case = random_design(seed, &Recipe::mixed(60));
        let before = weighted_hpwl(&case.design, &case.placement);
        each_problem(&case, |problem| {
            let placed = Line::of_segment(problem).solve(clumping).0;
            for solution in [placed, swapping(problem)] {
                let after = applied(&case, problem, &solution);
                assert_eq!(case.faults(&after), [""; 0], "seed {seed}");
                assert!(weighted_hpwl(&case.design, &after) <= before, "seed {seed}");
            }
        });
    }
}

fn after(case: &Case, method: Method, swap: bool) -> Placement {
    let (options, mut placement) = (Options { method: Some(method), swap }, case.placement.clone());
    run(&options, &case.design, &case.constraints, &mut placement, &Silent);
    placement
}

#[test]
fn the_three_methods_give_one_placement_and_swapping_gains_more() {
    let mut totals = [0; 2];
    for (seed, swap) in (0..60).cartesian_product([false, true]) {
        let case = random_design(seed, &Recipe::mixed(60));
        let placement = after(&case, Method::Clumping, swap);
        assert_eq!(case.faults(&placement), [""; 0], "seed {seed}");
        assert_eq!(after(&case, Method::Prefix, swap), placement, "seed {seed}");
        assert_eq!(after(&case, Method::SiteDp, swap), placement, "seed {seed}");
        totals[usize::from(swap)] += weighted_hpwl(&case.design, &placement);
    }
    assert!(totals[1] < totals[0]);
}

#[test]
fn swapping_reverses_a_row_whose_cells_all_pull_past_each_other() {
    let mut case = Case::rows(1, 12);
    let master = case.master("INV", 3, 1);
    let cells = [0, 3, 6, 9].map(|site| {
        let cell = case.cell(master, site, 0);
        let net = case.net(&[(cell, 0)], &[Point::new((9 - site) * SITE + 5, 5 * ROW)]);
        // With equal weights an outer cell would gain only what it costs the inner one it passes.
        case.design.netlist.nets[net].weight *= if site % 9 == 0 { 2 } else { 1 };
        cell
    });
    assert_eq!(after(&case, Method::Prefix, false), case.placement);
    let placement = after(&case, Method::Prefix, true);
    assert_eq!(cells.map(|cell| placement[cell].x / SITE), [9, 6, 3, 0]);
}
