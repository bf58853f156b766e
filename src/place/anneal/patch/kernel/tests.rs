use super::*;
use crate::place::anneal::patch::build::MARGIN;
use crate::place::grid::WINDOW_SITES;

type Pins = Vec<Vec<(u32, [i16; 2])>>;

/// The whole cost, from nothing and in 64 bits.
fn total(wires: &[NetBox], pins: &Pins, centres: &[Centre]) -> i64 {
    let mut boxes: Vec<_> = wires.iter().map(|wire| wire.outside.map(i64::from)).collect();
    for (pins, centre) in pins.iter().zip(centres) {
        for (&(wire, offset), side) in itertools::iproduct!(pins, 0..4) {
            let (axis, reach) = (side / 2, &mut boxes[wire as usize][side]);
            let offset = i64::from(offset[axis]) * if centre.reversed[axis] { -1 } else { 1 };
            *reach = (*reach).max((i64::from(centre.at[axis]) + offset) * [-1, 1][side % 2]);
        }
    }
    let used = wires.iter().zip(boxes).filter(|(wire, _)| wire.pins > 0);
    used.flat_map(|(wire, reach)| (0..4).map(move |at| reach[at] * i64::from(wire.weights[at])))
        .sum()
}

#[test]
fn changes_and_medians_agree_with_costs_computed_from_nothing() {
    for seed in 0..100 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let place = |rng: &mut fastrand::Rng| Centre {
            at: [rng.i16(0..40), rng.i16(0..40)],
            reversed: [rng.bool(), rng.bool()],
        };
        let mut wires: Vec<NetBox> = (0..70)
            .map(|_| NetBox {
                outside: place(rng).pin([0; 2]),
                weights: [rng.i16(1..9); 4],
                pins: 0,
            })
            .collect();
        let mut pins: Pins = vec![Vec::new(); 12];
        for (cell, wire) in itertools::iproduct!(0..12, 0..70) {
            if rng.u8(..8) == 0 {
                pins[cell].push((wire as u32, [rng.i16(-4..5), rng.i16(-4..5)]));
                wires[wire].pins += 1;
            }
        }
        for wire in wires.iter_mut().filter(|wire| wire.pins > 1).step_by(2) {
            wire.outside = [NOWHERE; 4];
        }
        let mut centres: Vec<Centre> = (0..12).map(|_| place(rng)).collect();
        let mut nets =
            Nets::new(&wires, centres.iter().copied().zip(pins.iter().map(Vec::as_slice)));
        for step in 0..30 {
            let mut trial =
                |_| Trial { at: place(rng).at, partner: rng.u32(0..=12), turns: rng.bool() };
            let trials = std::array::from_fn(&mut trial);
            let widths = [Width::Narrow, Width::default()];
            let [narrow, widest] = widths.map(|width| {
                nets.width = width;
                nets.estimates(0, &trials)
            });
            assert_eq!(narrow, widest);
            nets.width = widths[step % 2];

            let (first, before) = (rng.u32(0..9), total(&wires, &pins, &centres));
            let cost_at =
                |at: [i16; 2]| nets.change(first, at, centres[first as usize].reversed[1])[0];
            let least = itertools::iproduct!(-9..49, -9..49).map(|(x, y)| cost_at([x, y])).min();
            assert_eq!(Some(cost_at(nets.median(first).map(|v| v as i16))), least);

            let moves: Vec<_> =
                (first..=first + rng.u32(0..4)).map(|cell| (cell, place(rng))).collect();
            let mut change = nets.interplay(moves.iter().copied());
            for &(cell, centre) in &moves {
                let old = std::mem::replace(&mut centres[cell as usize], centre);
                let flips = usize::from(old.reversed[0] != centre.reversed[0]);
                change += nets.change(cell, centre.at, centre.reversed[1])[flips];
            }
            assert_eq!(total(&wires, &pins, &centres) - before, i64::from(change));
            nets.apply(moves.into_iter());
        }
    }
}

/// Cells cross the largest window from corner to corner, with the furthest pins that a patch makes.
#[test]
fn the_edges_of_the_range_are_priced_as_in_64_bits() {
    let (size, margin) = ((WINDOW_SITES * TICKS_PER_SITE) as i16, MARGIN as i16);
    let (places, offsets) = ([0, 1, size, size + margin / 2], [-margin / 2, 0, margin / 2]);
    let outsides = [-margin, size + margin].map(|at| [-at, at, -at, at]);
    let outsides = outsides.into_iter().chain([[NOWHERE; 4]]);
    let cases = itertools::iproduct!(outsides, offsets, places, places, places, [false, true]);
    for (outside, offset, other, from, to, turns) in cases {
        // As many of the heaviest wires as a change across the window leaves within 32 bits.
        let wires = [0; 3].map(|_| NetBox { outside, weights: [8191; 4], pins: 2 });
        let pins: Pins = vec![(0..3).map(|wire| (wire, [offset, -offset])).collect(); 2];
        let at = |at: i16, reversed| Centre { at: [at; 2], reversed };
        let start = [at(from, [false; 2]), at(other, [false; 2])];
        let build = |cells: [Centre; 2]| {
            Nets::new(&wires, cells.into_iter().zip(pins.iter().map(Vec::as_slice)))
        };
        let cost = |moved: Centre| total(&wires, &pins, &[moved, start[1]]);
        let changes = [false, true].map(|flips| cost(at(to, [flips, turns])) - cost(start[0]));
        let mut nets = build(start);
        assert_eq!(nets.change(0, [to; 2], turns).map(i64::from), changes);
        let trials = [Trial { at: [to; 2], partner: nets.nobody(), turns }; TRIALS];
        assert_eq!(i64::from(nets.estimates(0, &trials)[0]), changes[0].min(changes[1]));
        let median = Centre { at: nets.median(0).map(|v| v.try_into().unwrap()), ..start[0] };
        assert!(cost(median) <= cost(start[0]));
        nets.apply([(0, at(to, [true, turns]))].into_iter());
        assert!(nets == build([at(to, [true, turns]), start[1]]));
    }
}
