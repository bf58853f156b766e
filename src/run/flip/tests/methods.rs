use fastrand::Rng;

use super::Sketch;
use crate::check::measure::weighted_hpwl;
use crate::design::*;
use crate::papers::sham_young_chu::Classes;
use crate::place::flip::Axis;
use crate::run::flip::options::{Axes, Method, Objective::Hpwl};
use crate::run::flip::{Input, Options, run};

#[test]
fn exact_methods_agree_and_the_others_lie_between_the_optimum_and_the_input() {
    let mut lost = [0; 3];
    for seed in 0..250 {
        let rng = &mut Rng::with_seed(seed);
        let mut sketch = Sketch::random(rng, 7);
        // Spreading some cells out makes them solvable.
        sketch.placement.iter_mut().for_each(|pose| pose.x += 9 * rng.i64(0..3));
        let cost = |placement: &Placement| weighted_hpwl(&sketch.design, placement);
        let best = sketch.reachable(&sketch.all_free(&[Axis::X])).iter().map(cost).min().unwrap();
        for method in [Method::Exact, Method::Milp, Method::ModuleMatrix] {
            let (placement, report) = sketch.run(Hpwl, method, Axes::X);
            assert_eq!(
                (cost(&placement), report.proof.proven_optimal),
                (best, true),
                "{seed} {method:?}"
            );
        }
        for (lost, method) in lost.iter_mut().zip([Method::LpMilp, Method::Lp, Method::Greedy]) {
            let (placement, report) = sketch.run(Hpwl, method, Axes::X);
            assert!(cost(&placement) <= cost(&sketch.placement) && !report.proof.proven_optimal);
            *lost += usize::from(cost(&placement) > best);
        }
    }
    assert!(lost[0] < lost[1] && lost[0] < lost[2], "{lost:?}");
}

#[test]
fn greedy_flips_what_a_recount_of_the_wirelength_would() {
    for seed in 0..300 {
        let sketch = Sketch::random(&mut Rng::with_seed(seed), 8);
        let cost = |placement: &Placement| weighted_hpwl(&sketch.design, placement);
        let mut expected = sketch.placement.clone();
        loop {
            let before = cost(&expected);
            for cell in expected.ids() {
                let mut tried = expected.clone();
                tried[cell] = tried[cell].flipped();
                expected = std::cmp::min_by_key(expected, tried, cost);
            }
            if (before - cost(&expected)) * 5000 <= before {
                break;
            }
        }
        assert_eq!(sketch.run(Hpwl, Method::Greedy, Axes::X).0, expected, "seed {seed}");
    }
}

#[test]
fn the_classes_are_those_of_the_paper() {
    let mut sketch = Sketch::default();
    let [inside, alone, strong, weak, rival] =
        [0, 1, 2, 3, 4].map(|row| sketch.cell(0, 20 * row, 20, 10));
    let port = |x| (x, 0, Direction::Input);
    let mut net = |pins: &[(CellId, Dbu)], ports: &[_]| {
        let pins: Vec<_> = pins.iter().map(|&(cell, x)| sketch.pin(cell, x, 0)).collect();
        sketch.net(&pins, ports);
    };
    net(&[(inside, 3)], &[port(-50), port(50)]);
    net(&[(alone, 3)], &[port(50)]);
    // A flip gains `strong` 16 on its own net, and can lose it at most 4 on the shared one.
    net(&[(strong, 2)], &[port(50)]);
    net(&[(strong, 8), (weak, 8), (rival, 8)], &[port(-50)]);
    let report = sketch.run(Hpwl, Method::Exact, Axes::X).1;
    let classes =
        Classes { independent: 1, strictly_solvable: 1, conditionally_solvable: 1, dependent: 2 };
    assert_eq!((report.classes, report.proof.decided), (Some(classes), 5));
}

#[test]
fn macros_flip_when_asked_and_as_their_symmetry_allows() {
    let mut sketch = Sketch::default();
    let [_, placed, only_x, turned, named, fixed, held] = [0, 1, 2, 3, 4, 5, 6].map(|column| {
        let cell = sketch.cell(100 * column, 0, 50, 50);
        sketch.master(cell).class = if column > 0 { MasterClass::Block } else { MasterClass::Core };
        let pin = sketch.pin(cell, 1, 1);
        sketch.net(&[pin], &[(5000, 5000, Direction::Input)]);
        cell
    });
    [only_x, turned].into_iter().for_each(|cell| sketch.master(cell).symmetry.y = false);
    sketch.placement[turned].orientation = Orientation::FW;
    [named, fixed].into_iter().for_each(|cell| sketch.design.cells[cell].status = Status::Fixed);
    let (design, mut constraints) = (&sketch.design, Constraints::none(&sketch.design));
    constraints.held[held] = true;
    let input =
        Input { design, constraints: &constraints, is_benchmark: false, matches: &|a, b| a == b };
    let flip = |options: Options| {
        let mut placement = sketch.placement.clone();
        let report = run(&options, &input, &mut placement)?;
        Ok::<_, crate::Error>((
            itertools::join(placement.iter().map(|p| p.orientation.name()), " "),
            report,
        ))
    };
    assert_eq!(flip(Options::default()).unwrap().0, "FN N N FW N N N");
    let options = Options { macros: true, fixed_macro: vec!["c4".into()], ..Options::default() };
    let (orientations, report) = flip(options).unwrap();
    assert_eq!(orientations, "FN S FS W S N N");
    assert_eq!(report.asked, [placed, only_x, turned, named]);
    assert!(report.warnings[0].contains("power grid"));
    let refusal = flip(Options { axes: Some(Axes::Both), ..Options::default() }).unwrap_err();
    assert!(refusal.to_string().contains("--macros"));
}
