use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::*;
use crate::check::measure::spanning_tree;

fn scatter(rng: &mut fastrand::Rng, count: usize, side: Dbu) -> Vec<Point> {
    (0..count).map(|_| Point::new(rng.i64(-side..side), rng.i64(-side..side))).collect()
}

fn spanning_length(points: &[Point]) -> Dbu {
    let mut length = 0;
    spanning_tree(points, |a, b| length += points[a].distance(points[b]));
    length
}

/// The shortest spanning tree over the pins and any n - 2 crossings of their rows and columns.
fn brute_force(pins: &[Point]) -> Dbu {
    let crossings = pins.iter().cartesian_product(pins).map(|(a, b)| Point::new(a.x, b.y));
    let choices = crossings.combinations(pins.len() - 2);
    choices.map(|extra| spanning_length(&[pins, &extra].concat())).min().unwrap()
}

#[test]
fn small_nets_match_brute_force() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (count, trials) in [(2, 20), (3, 50), (4, 200), (5, 60), (6, 4)] {
        for trial in 0..trials {
            let pins = scatter(&mut rng, count, [3, 1000][trial % 2]);
            assert_eq!(length(&mut pins.clone()), brute_force(&pins), "{pins:?}");
        }
    }
}

#[test]
fn the_heuristic_is_within_a_percent_of_the_optimum() {
    let mut rng = fastrand::Rng::with_seed(2);
    let (mut found, mut least) = (0, 0);
    for _ in 0..60 {
        let pins = scatter(&mut rng, MOST_EXACT + 1, 1000);
        let (tree, optimum) = (SteinerTree::new(&pins).length(), exact::length(&pins));
        assert!(tree >= optimum, "{pins:?}");
        (found, least) = (found + tree, least + optimum);
    }
    assert!(found * 100 < least * 101, "{found} against {least}");
}

#[test]
fn a_tree_joins_all_pins_without_a_loop() {
    let mut rng = fastrand::Rng::with_seed(3);
    for trial in 0..120 {
        let pins = scatter(&mut rng, 1 + trial * trial / 40, [2, 12, 1000][trial % 3]);
        let tree = SteinerTree::new(&pins);
        let mut parts = UnionFind::new(tree.nodes.len());
        assert!(tree.edges().all(|([a, b], _)| parts.union(a, b)));
        assert!((0..pins.len()).all(|pin| parts.equiv(0, pin)));
        assert!(tree.length() <= spanning_length(&pins));

        let swept = tree::large_spanning_tree(&pins);
        assert_eq!(swept.len(), pins.len() - 1);
        let length: Dbu = swept.iter().map(|&[a, b]| pins[a].distance(pins[b])).sum();
        assert_eq!(length, spanning_length(&pins));
    }
}

#[test]
fn a_large_net_saves_a_tenth_of_its_spanning_tree() {
    let pins = scatter(&mut fastrand::Rng::with_seed(4), 3000, 1_000_000);
    let (tree, spanning) = (SteinerTree::new(&pins).length(), spanning_length(&pins));
    assert!(tree * 10 < spanning * 9, "{tree} against {spanning}");
}

#[test]
fn a_rough_length_is_within_a_few_percent() {
    let mut rng = fastrand::Rng::with_seed(5);
    for count in [3, 8, 9, 12, 30, 100, 300] {
        let error = |_| {
            let pins = scatter(&mut rng, count, 10_000);
            let [rough, true_] =
                [rough_tree_length(pins.iter().copied()), tree_length(pins.into_iter())];
            (rough as f64 / true_ as f64 - 1.0).abs()
        };
        let mean = (0..20).map(error).sum::<f64>() / 20.0;
        assert!(mean <= if count > MOST_EXACT { 0.04 } else { 0.0 }, "{count}: {mean}");
    }
}
