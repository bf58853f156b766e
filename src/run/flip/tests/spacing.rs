use clap::ValueEnum;
use fastrand::Rng;

use super::Sketch;
use super::exact::{ONLY_ELIMINATION, ONLY_MILP};
use crate::check::measure::weighted_hpwl;
use crate::check::{check, new_faults_among};
use crate::design::*;
use crate::place::flip::exact::exact_along;
use crate::place::flip::limits::Limits;
use crate::place::flip::{Axis, exact, spacing};
use crate::run::flip::Options;
use crate::run::flip::options::{Axes, Method, Objective};
use crate::testkit::{Feature, Recipe, random_design};

/// Two rows of three cells, some of them overlapping, with typed stretches on all four sides.
fn crowded(seed: u64) -> Sketch {
    let rng = &mut Rng::with_seed(seed);
    let mut sketch = Sketch::random(rng, 6);
    sketch.design.dbu_per_micron = 7;
    for (place, cell) in (0..).zip(sketch.design.cells.ids()) {
        let orientation = Orientation::ALL[rng.usize(..4)];
        sketch.placement[cell] =
            Pose::new(place % 3 * 12 - rng.i64(0..3), place / 3 * 13, orientation);
        for side in [Side::Left, Side::Right, Side::Bottom, Side::Top] {
            let (from, kind) = (rng.i64(0..6), EdgeType(rng.u16(..4)));
            sketch.master(cell).edges.push(CellEdge { side, from, to: from + rng.i64(2..5), kind });
        }
    }
    let library = &mut sketch.design.library;
    library.edge_types = ["a", "b", "c", "d"].map(String::from).into();
    for kinds in [[0, 0], [0, 1], [2, 3]] {
        let (spacing, exact) = (rng.i64(0..7), rng.u8(..4) == 0);
        library.edge_rules.push(EdgeRule { kinds: kinds.map(EdgeType), spacing, exact });
    }
    sketch
}

fn is_legal(sketch: &Sketch, after: &Placement) -> bool {
    let (design, all) = (&sketch.design, Vec::from_iter(sketch.design.cells.ids()));
    let free = &Constraints::none(design);
    new_faults_among(
        check(design, after, free),
        (design, &sketch.placement),
        (design, after),
        free,
        &all,
    )
    .is_empty()
}

#[test]
fn flips_are_the_best_that_the_checker_accepts() {
    let (mut coupled, mut constrained) = (0, 0);
    for seed in 0..1200 {
        let sketch = crowded(seed);
        let design = &sketch.design;
        let mut freedom = sketch.all_free(&[Axis::X]);
        freedom[0].1[0] = seed % 2 == 0;
        let rank = |p: &Placement| (weighted_hpwl(design, p), sketch.changed(p));
        let mut reachable = sketch.reachable(&freedom);
        reachable.sort_by_cached_key(rank);
        let best = reachable.iter().position(|p| is_legal(&sketch, p)).unwrap();
        let limits = [Limits::default(), ONLY_ELIMINATION, ONLY_MILP][seed as usize % 3];
        let mut placement = sketch.placement.clone();
        assert!(exact_along(design, &mut placement, freedom.clone(), &limits).proven_optimal);
        assert!(is_legal(&sketch, &placement), "seed {seed}");
        assert_eq!(rank(&placement), rank(&reachable[best]), "seed {seed}");
        let found = spacing::constrain(design, &sketch.placement, Axis::X, &mut freedom[0].1);
        coupled += usize::from(!found.conflicts.is_empty());
        constrained += usize::from(rank(&reachable[best]) != rank(&reachable[0]));
    }
    assert!(coupled > 200 && constrained > 200, "{coupled} {constrained}");
}

#[test]
fn every_method_and_objective_keeps_edge_spacing() {
    let mut runs = 0;
    for seed in 0..60 {
        let mut sketch = crowded(seed);
        for cell in sketch.design.cells.ids() {
            sketch
                .master(cell)
                .pins
                .iter_mut()
                .take(1)
                .for_each(|p| p.direction = Direction::Output);
        }
        let axes = Some([Axes::X, Axes::Y, Axes::Both][seed as usize % 3]);
        for (&objective, &method) in
            itertools::iproduct!(Objective::value_variants(), Method::value_variants())
        {
            let options = Options { objective, method: Some(method), axes, ..Options::default() };
            if let Ok((placement, _)) = sketch.try_run(&options) {
                assert!(is_legal(&sketch, &placement), "seed {seed}: {objective:?} {method:?}");
                runs += 1;
            }
        }
    }
    assert!(runs >= 60 * 13);
}

#[test]
fn random_designs_stay_legal_and_a_second_run_changes_nothing() {
    let recipe = Recipe::mixed(150).with(&[Feature::EdgeSpacing, Feature::TopBottomEdges]);
    for seed in 0..150 {
        let case = random_design(seed, &recipe);
        let mut placement = case.placement.clone();
        assert!(exact(&case.design, &case.constraints, &mut placement).proven_optimal);
        assert_eq!(case.faults(&placement), Vec::<String>::new(), "seed {seed}");
        assert!(
            weighted_hpwl(&case.design, &placement) <= weighted_hpwl(&case.design, &case.placement)
        );
        let mut again = placement.clone();
        exact(&case.design, &case.constraints, &mut again);
        assert_eq!(again, placement, "seed {seed}");
    }
}

#[test]
fn a_heap_of_cells_with_typed_edges_is_kept_and_nothing_is_claimed() {
    let mut sketch = crowded(0);
    for _ in 0..20_000 {
        sketch.design.cells.push(sketch.design.cells[CellId(0)]);
        sketch.placement.push(sketch.placement[CellId(0)]);
    }
    let (design, mut placement) = (&sketch.design, sketch.placement.clone());
    assert!(!exact(design, &Constraints::none(design), &mut placement).proven_optimal);
    assert_eq!(placement[CellId(0)], sketch.placement[CellId(0)]);
}
