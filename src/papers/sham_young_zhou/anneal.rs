//! A packing from nothing, by annealing a sequence pair.
//!
//! Every pair is a legal packing, so the search needs no penalty for overlap. The cost is a
//! weighted sum of the logarithms of area and wirelength: a weight then prices one percent of
//! either, whatever the units, and one temperature schedule serves every circuit.

use fastrand::Rng;

use super::blocks;
use super::sequence_pair::SequencePair;
use crate::design::{CellId, Design, Orientation, Placement, Point, Pose, Rect};
use crate::progress::Progress;

const STEPS: u64 = 100;
/// The first and last temperatures, times the number of blocks, as each block holds about that
/// share of the cost.
const HOT: f64 = 0.5;
const COLD: f64 = 0.002;

#[derive(Clone, Copy, Debug)]
pub struct Annealing {
    pub seed: u64,
    pub moves_per_block: u64,
    /// The weight of wirelength, from 0 to 1; area has the rest.
    pub wire_weight: f64,
    /// Whether blocks may be turned by a quarter.
    pub turn: bool,
}

#[derive(Clone)]
struct State {
    pair: SequencePair,
    turned: Vec<bool>,
}

/// A net with its pads in one box, and each other pin as a block and two offsets.
struct Wire {
    weight: f64,
    pads: Rect,
    pins: Vec<(usize, [Point; 2])>,
}

/// What the cost needs, in flat arrays, with the packing last made.
struct Model {
    upright: Vec<Point>,
    wires: Vec<Wire>,
    wire_weight: f64,
    sizes: Vec<Point>,
    corners: Vec<Point>,
}

const ORIENTATIONS: [Orientation; 2] = [Orientation::N, Orientation::E];

/// Packs all blocks from the lower left corner of the die.
pub fn anneal(design: &Design, placement: &mut Placement, how: Annealing, progress: &dyn Progress) {
    let blocks = blocks(design);
    let count = blocks.len();
    let mut model = Model::new(design, placement, &blocks, how.wire_weight);
    let mut rng = Rng::with_seed(how.seed);
    let mut pair = SequencePair([(0..count).collect(), (0..count).collect()]);
    pair.0.iter_mut().for_each(|sequence| rng.shuffle(sequence));

    let mut state = State { pair, turned: vec![false; count] };
    let mut cost = model.cost(&state);
    let mut best = (cost, state.clone());
    for step in 0..STEPS {
        let cooled = step as f64 / (STEPS - 1) as f64;
        let temperature = HOT * libm::pow(COLD / HOT, cooled) / count as f64;
        for _ in 0..how.moves_per_block * count as u64 / STEPS {
            let mut next = state.clone();
            next.perturb(&mut rng, how.turn);
            let next_cost = model.cost(&next);
            if next_cost <= cost || rng.f64() < libm::exp((cost - next_cost) / temperature) {
                (state, cost) = (next, next_cost);
                if cost < best.0 {
                    best = (cost, state.clone());
                }
            }
        }
        progress.update("packing", step + 1, STEPS);
    }

    model.cost(&best.1);
    for ((block, corner), turned) in blocks.into_iter().zip(model.corners).zip(best.1.turned) {
        let orientation = ORIENTATIONS[usize::from(turned)];
        placement[block] =
            Pose::new(design.die.x0 + corner.x, design.die.y0 + corner.y, orientation);
    }
}

impl State {
    fn perturb(&mut self, rng: &mut Rng, turn: bool) {
        let count = self.turned.len() as u32;
        let (from, sequence) = (rng.u32(..count), usize::from(rng.bool()));
        // Near places in a sequence are mostly near in the packing, so all scales get their turn.
        let reach = count.div_ceil(1 << rng.u32(..count.ilog2().max(1)));
        let to = rng.u32(from.saturating_sub(reach)..count.min(from + reach + 1));
        let (from, to) = (from as usize, to as usize);
        let (a, b) = (self.pair.0[sequence][from], self.pair.0[sequence][to]);
        match rng.u32(..10) {
            0 if turn => self.turned[a] ^= true,
            1 | 2 => self.pair.0[sequence].swap(from, to),
            3 | 4 => {
                self.pair.0[sequence].remove(from);
                self.pair.0[sequence].insert(to, a);
            }
            _ => {
                for block in self.pair.0.iter_mut().flatten().filter(|x| **x == a || **x == b) {
                    *block = a + b - *block;
                }
                for block in [a, b] {
                    self.turned[block] ^= turn && rng.u32(..4) == 0;
                }
            }
        }
    }
}

impl Model {
    fn new(design: &Design, placement: &Placement, blocks: &[CellId], wire_weight: f64) -> Self {
        let wires = design.netlist.nets.entries().map(|(id, net)| {
            let mut wire = Wire { weight: net.weight.into(), pads: Rect::EMPTY, pins: Vec::new() };
            for &pin in design.netlist.pins(id) {
                if let Ok(block) = blocks.binary_search(&pin.cell) {
                    let offsets =
                        ORIENTATIONS.map(|o| design.pin_position(pin, Pose::new(0, 0, o)));
                    wire.pins.push((block, offsets));
                } else {
                    let Point { x, y } = design.pin_position(pin, placement[pin.cell]);
                    wire.pads =
                        wire.pads.including(Point::new(x - design.die.x0, y - design.die.y0));
                }
            }
            wire
        });
        let upright: Vec<_> = blocks.iter().map(|&block| design.master(block).size()).collect();
        let (sizes, corners) = (upright.clone(), upright.clone());
        Self { upright, wires: wires.collect(), wire_weight, sizes, corners }
    }

    fn cost(&mut self, state: &State) -> f64 {
        for ((size, &upright), &turned) in
            self.sizes.iter_mut().zip(&self.upright).zip(&state.turned)
        {
            *size = if turned { Point::new(upright.y, upright.x) } else { upright };
        }
        let size = state.pair.pack(&self.sizes, &mut self.corners);
        let mut length = 1.0;
        for wire in &self.wires {
            let mut around = wire.pads;
            for &(block, ref offsets) in &wire.pins {
                let (corner, offset) =
                    (self.corners[block], offsets[usize::from(state.turned[block])]);
                around = around.including(Point::new(corner.x + offset.x, corner.y + offset.y));
            }
            length += wire.weight * around.half_perimeter() as f64;
        }
        let area = size.x as f64 * size.y as f64;
        self.wire_weight * libm::log(length) + (1.0 - self.wire_weight) * libm::log(area)
    }
}
