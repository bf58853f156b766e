//! Tests of packings, against brute force and the examples of the paper.

use fastrand::Rng;

use super::sequence_pair::{Mirror, SequencePair};
use super::*;
use crate::design::{Direction, Point, UNIT_WEIGHT};
use crate::formats::bookshelf::{
    Circuit, CircuitNet, CircuitPin, Node, NodeKind, PinModel, Place, Xy,
};
use crate::progress::Silent;

fn random_packing(rng: &mut Rng, count: usize) -> (SequencePair, Vec<Point>) {
    let mut pair = SequencePair([(0..count).collect(), (0..count).collect()]);
    pair.0.iter_mut().for_each(|sequence| rng.shuffle(sequence));
    (pair, (0..count).map(|_| Point::new(rng.i64(1..9), rng.i64(1..9))).collect())
}

fn packed(pair: &SequencePair, sizes: &[Point]) -> (Point, Vec<Rect>) {
    let mut corners = sizes.to_vec();
    let size = pair.pack(sizes, &mut corners);
    let rects = corners.iter().zip(sizes).map(|(c, s)| Rect::new(c.x, c.y, c.x + s.x, c.y + s.y));
    (size, rects.collect())
}

fn obeys(pair: &SequencePair, rects: &[Rect]) -> bool {
    let second = |block| pair.0[1].iter().position(|&b| b == block);
    pair.0[0].iter().array_combinations().all(|[&a, &b]| {
        if second(a) < second(b) { rects[a].x1 <= rects[b].x0 } else { rects[b].y1 <= rects[a].y0 }
    })
}

/// Blocks at `rects`, of which empty ones are pads, and nets of nodes with offsets.
fn design(rects: &[Rect], nets: &[Vec<(usize, Xy)>]) -> (Design, Placement) {
    let mut circuit = Circuit::default();
    for (index, r) in rects.iter().enumerate() {
        let kind = if r.width() == 0 { NodeKind::Terminal } else { NodeKind::Block };
        let node = Node::new(&index.to_string(), [r.width() as f64, r.height() as f64], kind, 1);
        let place = Some(Place::at([r.x0 as f64, r.y0 as f64]));
        circuit.add_node(Node { place, ..node }).unwrap();
    }
    circuit.nets.extend(nets.iter().map(|pins| {
        let pin = |&(node, offset)| CircuitPin { node, direction: Direction::Both, offset };
        let pins = pins.iter().map(pin).collect();
        CircuitNet { name: String::new(), weight: UNIT_WEIGHT, pins, line: 1 }
    }));
    let read = circuit.build(PinModel::Given).unwrap();
    (read.design, read.placement)
}

fn random_design(seed: u64) -> (Design, Placement) {
    let mut rng = Rng::with_seed(seed);
    let (pair, sizes) = random_packing(&mut rng, 1 + seed as usize % 14);
    let mut rects = packed(&pair, &sizes).1;
    rects.extend([Rect::new(0, 30, 0, 30), Rect::new(30, 0, 30, 0)]);
    let mut pin = || {
        let node = rng.usize(..rects.len());
        (node, [rects[node].width(), rects[node].height()].map(|most| rng.i64(0..=most) as f64))
    };
    let nets: Vec<_> =
        (0..2 * sizes.len()).map(|n| (0..2 + n % 3).map(|_| pin()).collect()).collect();
    design(&rects, &nets)
}

#[test]
fn the_papers_examples_have_their_sets() {
    let pair = SequencePair([vec![0, 1, 5, 3, 6, 4, 2], vec![3, 4, 5, 6, 0, 2, 1]]);
    assert!(pair.module_sets().iter().any(|&set| pair.members(set) == [5, 3, 6, 4]));
    // (abcdefg, fcbdgae) has bc and bcd.
    let pair = SequencePair([(0..7).collect(), vec![5, 2, 1, 3, 6, 0, 4]]);
    let sets: Vec<_> = pair.module_sets().into_iter().map(|set| pair.members(set)).collect();
    assert_eq!(sets, [&pair.0[0][..], &[1, 2], &[1, 2, 3]]);
}

#[test]
fn module_sets_are_all_the_subsets_that_are_contiguous_twice() {
    for seed in 0..200 {
        let (pair, _) = random_packing(&mut Rng::with_seed(seed), 2 + seed as usize % 7);
        let subsets = (0..pair.0[0].len()).powerset().filter(|subset| subset.len() > 1);
        let expected = subsets.filter_map(|subset| pair.set_of(&subset));
        let expected = expected.sorted_by_key(|set| (set.starts[0], set.len)).collect_vec();
        assert_eq!(pair.module_sets(), expected);
    }
}

#[test]
fn a_packing_obeys_its_pair_and_those_found_for_it() {
    for seed in 0..500 {
        let (pair, sizes) = random_packing(&mut Rng::with_seed(seed), 1 + seed as usize % 30);
        let (size, rects) = packed(&pair, &sizes);
        assert!(obeys(&pair, &rects));
        assert_eq!(
            rects.iter().copied().reduce(Rect::union),
            Some(Rect::new(0, 0, size.x, size.y))
        );
        assert!([false, true].iter().all(|&s| obeys(&SequencePair::of_packing(&rects, s), &rects)));
    }
}

#[test]
fn a_mirrored_set_packs_to_the_same_size_and_mirrors_its_relations() {
    for seed in 0..200 {
        let (pair, sizes) = random_packing(&mut Rng::with_seed(seed), 7);
        let (size, rects) = packed(&pair, &sizes);
        for (set, mirror) in pair.module_sets().into_iter().cartesian_product(Mirror::ALL) {
            let (mut other, mut moved) = (pair.clone(), rects.clone());
            other.mirror(set, mirror);
            assert_eq!(packed(&other, &sizes).0, size);
            let f = pair.members(set).iter().fold(Rect::EMPTY, |f, &m| f.union(rects[m]));
            for &member in pair.members(set) {
                let r = &mut moved[member];
                if mirror.x {
                    (r.x0, r.x1) = (f.x0 + f.x1 - r.x1, f.x0 + f.x1 - r.x0);
                }
                if mirror.y {
                    (r.y0, r.y1) = (f.y0 + f.y1 - r.y1, f.y0 + f.y1 - r.y0);
                }
            }
            assert!(obeys(&other, &moved));
        }
    }
}

#[test]
fn every_method_keeps_the_outline_and_both_beat_either() {
    let mut strictly = 0;
    for seed in 0..80 {
        let (mut design, start) = random_design(seed);
        if seed % 4 == 3 {
            design.cells[CellId(0)].status = Status::Fixed;
        }
        let [both, flip, packings, none] =
            [Method::Both, Method::Flip, Method::Packings, Method::None].map(|method| {
                let mut placement = start.clone();
                improve(&design, &mut placement, method);
                assert_eq!(overlap(&design, &placement), None);
                assert_eq!(outline(&design, &placement), outline(&design, &start));
                assert!(
                    design.cells.ids().all(|c| is_free(&design, c) || placement[c] == start[c])
                );
                measure::hpwl(&design, &placement)
            });
        assert!(both <= flip.min(packings) && flip.max(packings) <= none, "seed {seed}");
        strictly += usize::from(both < flip.min(packings));
    }
    assert!(strictly > 40, "{strictly}");
}

/// Either stack, flipped alone, lengthens the two wires between them by more than it gains.
#[test]
fn flips_that_gain_only_together_are_found() {
    let stacks = [(0, 0), (0, 2), (10, 0), (10, 2)].map(|(x, y)| Rect::new(x, y, x + 2, y + 2));
    let rects = [&stacks[..], &[Rect::new(20, 0, 22, 4), Rect::new(0, 9, 0, 9)]].concat();
    let net = |a, b| vec![(a, [0.0; 2]), (b, [0.0; 2])];
    let (mut design, mut placement) = design(&rects, &[net(0, 2), net(1, 3), net(0, 5)]);
    design.cells[CellId(4)].status = Status::Fixed;
    improve(&design, &mut placement, Method::Packings);
    assert_eq!([0, 2].map(|block| placement[CellId(block)].y), [2, 2]);
}

#[test]
fn annealing_finds_the_perfect_packing_of_a_cut_square() {
    let rects = [(3, 10), (7, 2), (8, 4), (3, 5), (3, 3)].map(|(w, h)| Rect::new(0, 0, w, h));
    let (design, mut placement) = design(&rects, &[]);
    let how = Annealing { seed: 1, moves_per_block: 4000, wire_weight: 0.0, turn: true };
    anneal(&design, &mut placement, how, &Silent);
    let frame = outline(&design, &placement);
    assert_eq!((frame.width() * frame.height(), overlap(&design, &placement)), (100, None));
}

#[test]
fn the_router_detours_around_full_borders_and_counts_the_rest() {
    let pads = [(0, 1), (9, 1), (0, 0), (0, 2)].map(|(x, y)| Rect::new(x, y, x, y));
    let route = |nets: usize| {
        let (design, placement) = design(&pads, &vec![vec![(0, [0.0; 2]), (1, [0.0; 2])]; nets]);
        Router::new(&design, &placement, 10, Some(1)).route(&design, &placement)
    };
    assert_eq!(route(1), Routed { length_dbu: 9, overflow: 0, overflow_tiles: 0 });
    assert_eq!(route(3), Routed { length_dbu: 9 + 11 + 11, overflow: 0, overflow_tiles: 0 });
    assert_eq!(route(4), Routed { length_dbu: 40, overflow: 9, overflow_tiles: 9 });
}
