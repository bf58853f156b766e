use fastrand::Rng;

use super::Sketch;
use crate::check::measure::{net_box, net_points};
use crate::design::*;
use crate::place::flip::Axis;
use crate::run::flip::Options;
use crate::run::flip::options::Objective::{LongestNet, MaxDelay};
use crate::run::flip::options::{Axes, Method};

/// Overlapping modules, some of them registers, joined by two-pin nets that form no loop.
fn circuit(seed: u64, modules: usize) -> Sketch {
    let (rng, mut sketch) = (&mut Rng::with_seed(seed), Sketch::default());
    let cells: Vec<_> =
        (0..modules).map(|_| sketch.cell(rng.i64(0..40), rng.i64(0..40), 20, 20)).collect();
    let registers: Vec<_> = cells.iter().map(|_| rng.u8(..4) == 0).collect();
    let point = |rng: &mut Rng| (rng.i64(0..=20), rng.i64(0..=20));
    for _ in 0..3 * modules {
        let (from, to) = (rng.usize(..modules), rng.usize(..modules));
        let [driver, sink] = [from, to].map(|i| sketch.through(cells[i], point(rng), point(rng)));
        match rng.u8(..3) {
            _ if from < to || registers[to] => sketch.net(&[driver[1], sink[0]], &[]),
            0 => sketch.net(&[driver[1]], &[(60, rng.i64(0..60), Direction::Output)]),
            _ => sketch.net(&[sink[0]], &[(0, rng.i64(0..60), Direction::Input)]),
        };
    }
    for (&cell, _) in cells.iter().zip(registers).filter(|pair| pair.1) {
        sketch.master(cell).pins.push(MasterPin { name: "CK".into(), ..MasterPin::default() });
    }
    sketch
}

/// The longest path of a [`circuit`], by walking all of them.
fn walk(design: &Design, placement: &Placement, from: Option<CellId>) -> Dbu {
    let end = |net, direction| {
        let mut pins = design.netlist.pins(net).iter();
        pins.find(|&&pin| design.master_pin(pin).direction == direction).map(|pin| pin.cell)
    };
    let is_logic = |&cell: &CellId| design.master(cell).pins.iter().all(|pin| pin.name != "CK");
    let nets = design.netlist.nets.ids();
    let paths =
        nets.filter(|&net| from.is_none() || end(net, Direction::Output) == from).map(|net| {
            let points: Vec<_> = net_points(design, placement, net).collect();
            let next = end(net, Direction::Input).filter(is_logic);
            points[0].distance(points[1])
                + next.map_or(0, |cell| walk(design, placement, Some(cell)))
        });
    paths.max().unwrap_or(0)
}

#[test]
fn the_milp_reaches_the_least_delay_and_the_heuristics_report_the_truth() {
    let (mut optimal, mut proven) = (0, 0);
    for seed in 0..200 {
        let sketch = circuit(seed, 4);
        let delay = |placement: &Placement| walk(&sketch.design, placement, None);
        let best = sketch.reachable(&sketch.all_free(&Axis::BOTH)).iter().map(delay).min().unwrap();
        for method in [Method::Exact, Method::TwoPhase, Method::Step2Only] {
            let (placement, report) = sketch.run(MaxDelay, method, Axes::Both);
            let (longest, found) = (report.longest.unwrap(), delay(&placement));
            assert_eq!(longest.longest_before_dbu, delay(&sketch.placement), "seed {seed}");
            assert!(longest.longest_after_dbu == found && found <= longest.longest_before_dbu);
            assert!(found == best || !report.proof.proven_optimal, "seed {seed}");
            assert!(method != Method::Exact || report.proof.proven_optimal, "seed {seed}");
            optimal += usize::from(method == Method::TwoPhase && found == best);
            proven += usize::from(method == Method::TwoPhase && report.proof.proven_optimal);
        }
    }
    assert!(optimal > 100 && proven > 20, "{optimal} {proven}");
}

#[test]
fn step_1_finds_what_single_changes_miss() {
    let total = |method| -> Dbu {
        let delay = |seed| circuit(seed, 12).run(MaxDelay, method, Axes::Both).1.longest.unwrap();
        (0..100).map(|seed| delay(seed).longest_after_dbu).sum()
    };
    assert!(total(Method::TwoPhase) < total(Method::Step2Only));
}

#[test]
fn a_loop_is_cut_where_it_feeds_back_unless_a_register_breaks_it() {
    let mut sketch = Sketch::default();
    let [second, first] = [100, 0].map(|x| {
        let cell = sketch.cell(x, 0, 10, 10);
        sketch.master(cell).name = format!("at{x}");
        sketch.through(cell, (0, 0), (10, 0))
    });
    sketch.net(&[first[1], second[0]], &[]);
    sketch.net(&[second[1], first[0]], &[]);
    let start = sketch.pin(first[0].cell, 0, 0);
    sketch.net(&[start], &[(-5, 0, Direction::Input)]);
    let run = |register: &[&str]| {
        let register = register.iter().map(|&name| name.into()).collect();
        let options = Options { objective: MaxDelay, register, ..Options::default() };
        let report = sketch.try_run(&options).unwrap().1;
        (report.longest.unwrap().longest_before_dbu, report.loops_cut, report.warnings.len())
    };
    assert_eq!(run(&[]), (5 + 90, vec!["n1".to_owned()], 1));
    assert_eq!(run(&["at100"]), (110 + 90, vec![], 0));
}

#[test]
fn the_longest_net_is_the_least_that_brute_force_finds() {
    let mut improved = 0;
    for seed in 0..200 {
        let sketch = Sketch::random(&mut Rng::with_seed(seed), 4);
        let longest = |placement: &Placement| {
            let nets = sketch.design.netlist.nets.ids();
            nets.map(|net| net_box(&sketch.design, placement, net).half_perimeter()).max()
        };
        let best =
            sketch.reachable(&sketch.all_free(&Axis::BOTH)).iter().map(longest).min().unwrap();
        let (placement, report) = sketch.run(LongestNet, Method::Exact, Axes::Both);
        assert_eq!((longest(&placement), report.proof.proven_optimal), (best, true), "seed {seed}");
        improved += usize::from(best < longest(&sketch.placement));
    }
    assert!(improved > 100);
}
