use super::*;

type Pins = Vec<Vec<(u32, [i16; 2])>>;

fn total(wires: &[Wire], pins: &Pins, centres: &[Centre]) -> i32 {
    let mut boxes: Vec<Sides> = wires.iter().map(|wire| wire.outside).collect();
    for (pins, centre) in pins.iter().zip(centres) {
        for &(wire, offset) in pins {
            boxes[wire as usize] =
                sides(vector(boxes[wire as usize]).max(vector(centre.pin(offset))));
        }
    }
    let used = wires.iter().zip(boxes).filter(|(wire, _)| wire.pins > 0);
    used.map(|(wire, sides)| vector(sides).dot(vector(wire.weights)).reduce_add()).sum()
}

#[test]
fn changes_and_medians_agree_with_costs_computed_from_nothing() {
    for seed in 0..100 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let place = |rng: &mut fastrand::Rng| Centre {
            at: [rng.i16(0..40), rng.i16(0..40)],
            reversed: [rng.bool(), rng.bool()],
        };
        let mut wires: Vec<Wire> = (0..70)
            .map(|_| Wire { outside: place(rng).pin([0; 2]), weights: [rng.i16(1..9); 4], pins: 0 })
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
        for _ in 0..30 {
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
            assert_eq!(total(&wires, &pins, &centres) - before, change);
            nets.apply(moves.into_iter());
        }
    }
}
