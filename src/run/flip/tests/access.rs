use fastrand::Rng;

use super::{Axes, Method, Objective, Options, Sketch};
use crate::check::measure::weighted_hpwl;
use crate::design::*;
use crate::place::flip::Axis;
use crate::place::flip::access::Access;

/// Gives the design a second layer with tracks `step` apart, and rows 40 high.
fn add_tracks(design: &mut Design, horizontal: bool, step: Dbu) {
    let layer = |horizontal| Layer { horizontal, ..Layer::default() };
    design.library.layers = vec![layer(!horizontal), layer(horizontal)];
    design.tracks = vec![Tracks { level: 2, horizontal, start: -100, count: 200, step }];
    design.dbu_per_micron = 40;
}

fn flipped_for_access(sketch: &Sketch) -> (Placement, super::Report) {
    sketch.run(Objective::PinAccess, Method::Exact, Axes::X)
}

#[test]
fn flips_for_pin_access_are_the_best_and_fewest_that_brute_force_finds() {
    let mut differs = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let cells = rng.usize(2..8);
        let mut sketch = Sketch::random(rng, cells);
        add_tracks(&mut sketch.design, rng.bool(), rng.i64(2..6));
        for master in sketch.design.library.masters.iter_mut() {
            let mut rect =
                || Rect::around([0; 2].map(|_| Point::new(rng.i64(0..10), rng.i64(0..10))));
            master.obstructions = vec![LayerShape { level: 2, rect: rect() }];
            master.pins.iter_mut().for_each(|pin| {
                pin.shapes = [rect(), rect()].map(|rect| LayerShape { level: 1, rect }).into()
            });
        }
        let access = Access::new(&sketch.design).unwrap();
        let rank =
            |p: &Placement| (weighted_hpwl(&sketch.design, p) + access.cost(p), sketch.changed(p));
        let (placement, report) = flipped_for_access(&sketch);
        let best = sketch.reachable(&sketch.all_free(&[Axis::X])).iter().map(rank).min();
        assert!(report.proof.proven_optimal && Some(rank(&placement)) == best, "seed {seed}");
        differs += usize::from(placement != sketch.run(Objective::Hpwl, Method::Exact, Axes::X).0);
    }
    assert!(differs > 100, "{differs}");
}

#[test]
fn neighbours_turn_their_scarce_pins_apart_unless_these_share_a_net() {
    for (is_one_net, flips, conflicts) in [(false, 1, [2.0, 1.0]), (true, 0, [1.0, 1.0])] {
        let mut sketch = Sketch::default();
        add_tracks(&mut sketch.design, true, 10);
        // Each pin has one way out, on the same track, beside the edge at which the cells abut.
        let pins = [(0, 36), (40, 2)].map(|(left, x)| {
            let cell = sketch.cell(left, 0, 40, 40);
            let pin = sketch.pin(cell, x, 20);
            let master = sketch.master(cell);
            master.pins[0].shapes =
                vec![LayerShape { level: 1, rect: Rect::new(x, 15, x + 2, 35) }];
            master.obstructions = vec![LayerShape { level: 2, rect: Rect::new(0, 28, 40, 32) }];
            pin
        });
        pins.chunks(1 + usize::from(is_one_net)).for_each(|net| _ = sketch.net(net, &[]));
        let (placement, report) = flipped_for_access(&sketch);
        let found = report.pin_conflicts.unwrap();
        assert_eq!((sketch.changed(&placement), [found.before, found.after]), (flips, conflicts));
    }
}

#[test]
fn pin_access_is_refused_without_tracks() {
    let options = Options { objective: Objective::PinAccess, ..Options::default() };
    let error = Sketch::random(&mut Rng::with_seed(1), 3).try_run(&options).unwrap_err();
    assert!(error.to_string().contains("tracks of the second routing layer"), "{error}");
}
