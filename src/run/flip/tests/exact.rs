use fastrand::Rng;

use super::Sketch;
use crate::check::measure::{hpwl, weighted_hpwl};
use crate::design::*;
use crate::place::flip::exact::exact_along;
use crate::place::flip::limits::Limits;
use crate::place::flip::{Axis, exact, exact_both_axes};

pub const ONLY_ELIMINATION: Limits = Limits { entries_per_switch: 1 << 20, ..ONLY_MILP };
pub const ONLY_MILP: Limits = Limits {
    enumerated_cells: 0,
    entries_per_switch: 0,
    node_switches: 1 << 30,
    pivot_columns: 1 << 30,
    root_columns: 1 << 30,
};

/// Returns how many groups the instances had, and how many of them went to the MILP.
fn compare_with_brute_force(seeds: std::ops::Range<u64>, limits: &Limits) -> (usize, usize) {
    let (mut groups, mut milp_groups) = (0, 0);
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let cells = rng.usize(2..9);
        let sketch = Sketch::random(rng, cells);
        let free = (0..cells).map(|_| rng.u8(..8) > 0).collect();
        let freedom = vec![(Axis::BOTH[rng.usize(..2)], free)];
        let rank = |p: &Placement| (weighted_hpwl(&sketch.design, p), sketch.changed(p));
        let reachable = sketch.reachable(&freedom);
        let mut placement = sketch.placement.clone();
        let proof = exact_along(&sketch.design, &mut placement, freedom, limits);
        assert!(proof.proven_optimal && reachable.contains(&placement), "seed {seed}");
        assert_eq!(Some(rank(&placement)), reachable.iter().map(rank).min(), "seed {seed}");
        groups += proof.groups;
        milp_groups += proof.milp_groups;
    }
    (groups, milp_groups)
}

#[test]
fn flips_are_the_shortest_and_fewest_that_brute_force_finds() {
    assert!(compare_with_brute_force(0..2000, &Limits::default()).0 > 500);
}

#[test]
fn elimination_alone_agrees_with_brute_force() {
    let (groups, milp_groups) = compare_with_brute_force(2000..4000, &ONLY_ELIMINATION);
    assert!(groups > 500 && milp_groups == 0);
}

#[test]
fn the_milp_alone_agrees_with_brute_force() {
    let (groups, milp_groups) = compare_with_brute_force(4000..6000, &ONLY_MILP);
    assert!(groups > 500 && milp_groups == groups);
}

#[test]
fn a_capped_milp_keeps_its_best_and_gives_a_true_bound() {
    // All pairs of a column joined at random ends: a spin glass, which no relaxation captures.
    let (rng, mut sketch) = (&mut Rng::with_seed(1), Sketch::default());
    let cells: Vec<_> = (0..18).map(|row| sketch.cell(0, 10 * row, 40, 10)).collect();
    for (a, b) in itertools::iproduct!(&cells, &cells).filter(|(a, b)| a < b) {
        let pins = [a, b].map(|&cell| sketch.pin(cell, [0, 40][rng.usize(..2)], 0));
        sketch.net(&pins, &[]);
    }
    let solve = |limits| {
        let (design, mut placement) = (&sketch.design, sketch.placement.clone());
        let proof = exact_along(design, &mut placement, sketch.all_free(&[Axis::X]), &limits);
        (hpwl(design, &placement), proof)
    };
    let (optimum, _) = solve(ONLY_ELIMINATION);
    let (found, proof) = solve(Limits { node_switches: 1, ..ONLY_MILP });
    assert!(!proof.proven_optimal && proof.bound.unwrap() <= optimum);
    let input = hpwl(&sketch.design, &sketch.placement);
    assert!(optimum <= found && found < input);
    let limits =
        [Limits { root_columns: 1, ..ONLY_MILP }, Limits { pivot_columns: 1, ..ONLY_MILP }];
    for (found, proof) in limits.map(solve) {
        assert!(!proof.proven_optimal && proof.bound.unwrap() <= optimum && found <= input);
    }
    let (found, proof) = solve(ONLY_MILP);
    assert!(proof.proven_optimal && found == optimum);
}

#[test]
fn both_axes_solved_apart_reach_the_joint_optimum() {
    for seed in 0..300 {
        let sketch = Sketch::random(&mut Rng::with_seed(seed), 4);
        let cost = |placement: &Placement| weighted_hpwl(&sketch.design, placement);
        let mut placement = sketch.placement.clone();
        assert!(exact_both_axes(&sketch.design, &mut placement, |_, _| true).proven_optimal);
        let best = sketch.reachable(&sketch.all_free(&Axis::BOTH)).iter().map(cost).min();
        assert_eq!(Some(cost(&placement)), best, "seed {seed}");
    }
}

#[test]
fn only_free_symmetric_core_cells_flip() {
    let mut sketch = Sketch::default();
    let [free, held, fixed, asymmetric, block] = [0, 1, 2, 3, 4].map(|row| {
        let cell = sketch.cell(0, 10 * row, 10, 10);
        let pin = sketch.pin(cell, 1, 5);
        sketch.net(&[pin], &[(100, 0, Direction::Input)]);
        cell
    });
    sketch.design.cells[fixed].status = Status::Fixed;
    sketch.master(asymmetric).symmetry.y = false;
    sketch.master(block).class = MasterClass::Block;
    let mut constraints = Constraints::none(&sketch.design);
    constraints.held[held] = true;
    let mut placement = sketch.placement.clone();
    assert_eq!(exact(&sketch.design, &constraints, &mut placement).candidates, 1);
    assert_eq!((placement[free].orientation, sketch.changed(&placement)), (Orientation::FN, 1));
}

/// Each cell gains 2 by a flip, but the first to flip moves a side of the large net by 8.
#[test]
fn a_hundred_thousand_cells_tied_on_one_net_are_one_easy_group() {
    let mut sketch = Sketch::default();
    let mut clock = Vec::new();
    for row in 0..100_000 {
        let cell = sketch.cell(0, 10 * row, 10, 10);
        clock.push(sketch.pin(cell, 1, 5));
        let pin = sketch.pin(cell, 4, 5);
        sketch.net(&[pin], &[(100, 10 * row + 5, Direction::Input)]);
    }
    sketch.net(&clock, &[(-50, 5, Direction::Input)]);
    let (design, mut placement) = (&sketch.design, sketch.placement.clone());
    let proof = exact(design, &Constraints::none(design), &mut placement);
    assert_eq!((proof.largest_group, proof.milp_groups), (100_000, 0));
    assert_eq!(hpwl(design, &sketch.placement) - hpwl(design, &placement), 200_000 - 8);
}
