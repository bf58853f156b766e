//! The analytic step: all cells move at once, free of rows, and are then legalised.
//!
//! Annealing moves one cell at a time, so it needs very many sweeps to carry a cluster across the
//! chip. Here the wires of the cost pull (`pull`), overfull bins push back (`pressure`), and
//! Nesterov's momentum carries whole clusters along. The annealing that follows restores the detail.

mod pressure;
mod pull;

use rayon::prelude::*;

use crate::design::{Dbu, Point};
use crate::place::cost::{Model, Terms, Transform};
use crate::place::params::{self, knob};
use crate::place::space::{GridLayout, Space};
use pressure::Pressure;
use pull::Pull;

/// Cells or wires that a thread takes at once.
const BATCH: usize = 1024;

/// A point or a force, along x and y. Lengths are in pressure bins.
type Pair = [f32; 2];

/// Turns the chip's units into bins, and back.
#[derive(Clone, Copy)]
struct Frame {
    origin: Point,
    side: Dbu,
}

impl Frame {
    fn bins(self, length: Dbu) -> f32 {
        length as f32 / self.side as f32
    }

    fn inward(self, at: Point) -> Pair {
        [at.x - self.origin.x, at.y - self.origin.y].map(|length| self.bins(length))
    }

    fn outward(self, at: Pair) -> Point {
        let [x, y] = at.map(|bins| (bins * self.side as f32) as Dbu);
        Point::new(self.origin.x + x, self.origin.y + y)
    }
}

/// One movable cell.
#[derive(Clone, Copy)]
struct Particle {
    centre: Pair,
    velocity: Pair,
    /// How its pull and its pressure stiffen as it moves. A step is the force over this.
    mass: f32,
}

/// Where the centre of each movable cell should go, after so many `steps`.
pub fn targets(
    space: &Space,
    layout: &GridLayout,
    model: &mut Model,
    terms: &mut Terms,
    pitch: f64,
    steps: usize,
) -> Vec<Point> {
    let mut transforms = Transform::all(space, layout);
    let mut pressure = Pressure::new(space, layout, terms, pitch);
    let frame = pressure.frame;
    let at_rest = |cell: &Transform| Particle {
        centre: frame.inward(cell.centre()),
        velocity: [0.0; 2],
        mass: 1.0,
    };
    let mut cells: Vec<Particle> = transforms.iter().map(at_rest).collect();
    let every = knob("EVERY", 10.0) as usize;
    let momentum = knob("BETA", 0.93) as f32;
    let (g0, g1) = (knob("G0", 1.0) as f32, knob("G1", 0.4) as f32);
    let (mu0, mu1) = (knob("MU0", 2.0) as f32, knob("MU1", 4.0) as f32);
    let (cw, cd, alpha) = (knob("CW", 0.5) as f32, knob("CD", 2.0) as f32, knob("ALPHA", 0.04) as f32);
    let stress = model.cost(&transforms) as f32 / model.unit / frame.side as f32 / pressure.cell_area() / 2.0;
    let rounds = steps.div_ceil(every);
    for round in 0..rounds {
        let moves = transforms.par_iter_mut().zip(&cells).with_min_len(BATCH);
        moves.for_each(|(transform, cell)| transform.move_to(frame.outward(cell.centre)));
        let rebuild = round % (knob("REB", 8.0) as usize) == 0 || terms.timing.is_some();
        terms.refresh(model, &transforms, rebuild);
        let done = round as f32 / rounds as f32;
        let between = |first: f32, last: f32| first * libm::powf(last / first, done);
        let (smoothing, stiffness) = (between(g0, g1), between(mu0, mu1) * stress);
        let mut pull = Pull::new(model, frame, smoothing);
        cells.par_iter_mut().enumerate().with_min_len(BATCH).for_each(|(mover, cell)| {
            cell.mass = cw * pull.stiffness(mover) + cd * stiffness * pressure.area(mover);
        });
        if knob("LOG", 0.0) > 0.0 {
            eprintln!("{round} cost {:.4} over {:.3}", model.cost(&transforms) as f32 / model.unit / frame.side as f32 / pressure.cell_area() / 2.0 / stress, pressure.overflow());
        }
        for _ in 0..every {
            rayon::join(|| pull.follow(&cells), || pressure.follow(&cells, stiffness, alpha));
            cells.par_iter_mut().enumerate().with_min_len(BATCH).for_each(|(mover, cell)| {
                let forces = [pull.on(mover, cell.centre), pressure.on(mover, cell.centre)];
                for axis in 0..2 {
                    let step = (forces[0][axis] + forces[1][axis]) / cell.mass;
                    cell.velocity[axis] = (momentum * cell.velocity[axis] + step).clamp(-1.0, 1.0);
                    cell.centre[axis] += momentum * cell.velocity[axis] + step;
                }
                cell.centre = pressure.inside(mover, cell.centre);
            });
        }
    }
    let _ = params::BIN_ROWS;
    cells.iter().map(|cell| frame.outward(cell.centre)).collect()
}
