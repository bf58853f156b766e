use std::sync::Mutex;

use itertools::Itertools;

use super::problem::Choice;
use super::*;
use crate::check::measure::hpwl;
use crate::design::{Pose, Rect};
use crate::progress::Silent;
use crate::testkit::{Case, Feature, Recipe, random_design};

/// Calls `inspect` on each segment of `case`, all of them in the case's own placement.
pub fn each_problem(case: &Case, inspect: impl Fn(&Problem) + Sync) {
    let solver = |problem: &Problem| {
        inspect(problem);
        problem.present().collect()
    };
    let (grids, mut placement) = (Grid::all(&case.design), case.placement.clone());
    settle(&case.design, &case.constraints, &grids, &mut placement, &[&solver]);
}

pub fn applied(case: &Case, problem: &Problem, solution: &[Choice]) -> Placement {
    let mut placement = case.placement.clone();
    for &choice in solution {
        let cell = problem.space.movers[problem.cells[choice.cell].mover as usize];
        placement[cell] = problem.space.pose(problem.spot(choice));
    }
    placement
}

/// Every way to place the cells in their order, rules aside.
pub fn all_solutions(problem: &Problem) -> Vec<Vec<Choice>> {
    (0..problem.cells.len()).fold(vec![Vec::new()], |partial, cell| {
        let extend = |before: Vec<Choice>| {
            let end = |last: &Choice| last.x + problem.cells[last.cell].width;
            let sites = before.last().map_or(problem.sites.start, end)
                ..=problem.sites.end - problem.cells[cell].width;
            sites.cartesian_product([false, true]).map(move |(x, mirrored)| {
                before.iter().copied().chain([Choice { cell, x, mirrored }]).collect()
            })
        };
        partial.into_iter().flat_map(extend).collect()
    })
}

/// Whether a rule could reach across one of the segment's cells, which the recurrence leaves alone.
fn reaches_across(problem: &Problem) -> bool {
    let mut inner = problem.cells.iter().skip(1).rev().skip(1);
    problem.space.has_edge_rules() && inner.any(|cell| cell.width < problem.space.reach)
}

#[test]
fn the_joint_programme_matches_brute_force_under_the_checkers_rules() {
    let compared = Mutex::new(0);
    for seed in 0..1500 {
        // In these areas the optimisers are stricter than the checker, and so they are with
        // one-site gaps beside obstacles, at the end of a rail, and with narrow implants.
        let areas = [
            Feature::Rails,
            Feature::Implants,
            Feature::SoftBlockages,
            Feature::PartialBlockages,
            Feature::UntypedRegions,
            Feature::Guides,
        ];
        let gaps: &[_] = match seed % 2 {
            0 => &[Feature::NoOneSiteGaps],
            _ => &[Feature::HardBlockages, Feature::PolygonDie, Feature::Outlines],
        };
        let case = random_design(
            seed,
            &Recipe::mixed(14).utilisation(0.65).without(&[&areas, gaps].concat()),
        );
        each_problem(&case, |problem| {
            let free =
                problem.sites.len() as i32 - problem.cells.iter().map(|c| c.width).sum::<i32>();
            if (free + 2).saturating_pow(problem.cells.len() as u32) > 1500
                || reaches_across(problem)
            {
                return;
            }
            let found = applied(&case, problem, &joint(problem));
            assert_eq!(case.faults(&found), [""; 0], "seed {seed}");
            let least = weighted_hpwl(&case.design, &found);
            for solution in all_solutions(problem) {
                let other = applied(&case, problem, &solution);
                let better = weighted_hpwl(&case.design, &other) < least;
                assert!(!better || !case.faults(&other).is_empty(), "seed {seed}: {solution:?}");
            }
            *compared.lock().unwrap() += 1;
        });
    }
    assert!(compared.into_inner().unwrap() > 2000);
}

#[test]
fn a_window_gets_the_best_of_all_its_orders_and_flips() {
    let compared = Mutex::new(0);
    for seed in 0..400 {
        let recipe =
            Recipe::plain(14).with(&[Feature::RepeatedPins, Feature::NetWeights, Feature::Ports]);
        let case = random_design(seed, &recipe);
        each_problem(&case, |problem| {
            let (cells, count) = (&problem.cells, problem.cells.len());
            if count > params::REORDERED_CELLS {
                return;
            }
            let cost = |solution: &[Choice]| {
                weighted_hpwl(&case.design, &applied(&case, problem, solution))
            };
            let arrange = |(order, flips): (Vec<usize>, usize)| {
                let mut ahead = 0;
                let place = |(at, cell): (usize, usize)| {
                    let x = cells[at].spot.x + ahead;
                    ahead += cells[cell].width - cells[at].width;
                    Choice { cell, x, mirrored: flips >> at & 1 == 1 }
                };
                cost(&order.into_iter().enumerate().map(place).collect_vec())
            };
            let least =
                (0..count).permutations(count).cartesian_product(0..1 << count).map(arrange).min();
            assert_eq!(Some(cost(&reorder(problem))), least, "seed {seed}");
            *compared.lock().unwrap() += 1;
        });
    }
    assert!(compared.into_inner().unwrap() > 200);
}

#[test]
fn random_designs_stay_legal_keep_their_rows_and_order_and_beat_flipping() {
    let mut better = 0;
    for seed in 0..300 {
        let case = random_design(seed, &Recipe::mixed(80));
        let (design, start) = (&case.design, &case.placement);
        let (mut flipped, mut after) = (start.clone(), start.clone());
        flip::exact(design, &case.constraints, &mut flipped);
        optimize(design, &case.constraints, &mut after, &Silent);
        assert_eq!(case.faults(&after), [""; 0], "seed {seed}");
        assert!(weighted_hpwl(design, &after) <= weighted_hpwl(design, &flipped), "seed {seed}");
        better += usize::from(weighted_hpwl(design, &after) < weighted_hpwl(design, &flipped));
        let order =
            |p: &Placement| design.cells.ids().sorted_by_key(|&c| (p[c].y, p[c].x)).collect_vec();
        assert_eq!(order(&after), order(start), "seed {seed}");
    }
    assert!(better > 280, "{better}");
}

#[test]
fn a_cell_crosses_a_row_longer_than_one_solution_looks() {
    let mut case = Case::rows(1, 5000);
    let master = case.master("INV", 3, 1);
    let cell = case.cell(master, 0, 0);
    case.net(&[(cell, 0)], &[Rect::centre(Case::area(4000, 0, 1, 1))]);
    let mut after = case.placement.clone();
    optimize(&case.design, &case.constraints, &mut after, &Silent);
    assert_eq!(hpwl(&case.design, &after), 0);
    assert_eq!(after[cell], Pose { x: Case::pose(3998, 0).x, ..case.placement[cell].flipped() });
}
