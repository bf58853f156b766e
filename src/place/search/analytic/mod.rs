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
use crate::place::grid::Grid;
use crate::place::params::knob;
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
    /// The columns and rows of bins: those over the rows, and a rim.
    size: [usize; 2],
}

impl Frame {
    /// Bins on each side of the rows, for the splines of the outermost cells.
    const RIM: Dbu = 3;

    fn new(grid: &Grid, side: Dbu) -> Self {
        let (bottom, top) = (grid.rows[0].y, grid.rows.iter().map(|row| row.y + row.height).max());
        let size = [grid.x(grid.sites) - grid.origin, top.unwrap_or(bottom) - bottom];
        let origin = Point::new(grid.origin - Self::RIM * side, bottom - Self::RIM * side);
        Self { origin, side, size: size.map(|length| (length / side + 1 + 2 * Self::RIM) as usize) }
    }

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
    area: f32,
    /// How far a unit of force moves it in a step: less, the faster its forces change as it moves.
    mobility: f32,
    /// The least and the greatest centre that it may have.
    range: [Pair; 2],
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
    let frame = Frame::new(space.grid, (knob("SIDE", 1.5) * pitch * space.grid.row_height() as f64) as Dbu);
    let mut pressure = Pressure::new(space, layout, frame, terms.density.as_ref());
    let at_rest = |(mover, cell): (u32, &Transform)| {
        let size = space.master(mover).size();
        let area = frame.bins(size.x) * frame.bins(size.y);
        let range = [[Frame::RIM as f32; 2], frame.size.map(|bins| bins as f32 - Frame::RIM as f32)];
        Particle { centre: frame.inward(cell.centre()), velocity: [0.0; 2], area, mobility: 0.0, range }
    };
    let mut cells: Vec<Particle> = (0..).zip(&transforms).map(at_rest).collect();
    let every = knob("EVERY", 10.0) as usize;
    let (g0, g1) = (knob("G0", 0.7) as f32, knob("G1", 0.25) as f32);
    let (mu0, mu1) = (knob("MU0", 2.0) as f32, knob("MU1", 4.0) as f32);
    let (v0, v1) = (knob("V0", 0.5) as f32, knob("V1", 0.5) as f32);
    let (b0, b1) = (knob("B0", 0.07) as f32, knob("B1", 0.07) as f32);
    let (cw, cd, alpha) = (knob("CW", 0.5) as f32, knob("CD", 1.0) as f32, knob("ALPHA", 0.06) as f32);
    let area = cells.iter().map(|cell| f64::from(cell.area)).sum::<f64>() as f32;
    let first_cost = model.cost(&transforms) as f32;
    let stress = first_cost / model.unit / frame.side as f32 / area / 2.0;
    let rounds = steps.div_ceil(every);
    let mut pull = Pull::new(model, cells.len());
    let (reb, warm) = (knob("REB", 0.0) as usize, knob("WARM", 3.0) as f32);
    for round in 0..rounds {
        let moves = transforms.par_iter_mut().zip(&cells).with_min_len(BATCH);
        moves.for_each(|(transform, cell)| transform.move_to(frame.outward(cell.centre)));
        let rebuild = reb > 0 && round % reb == 0 || terms.timing.is_some();
        terms.refresh(model, &transforms, rebuild);
        if rebuild {
            pull = Pull::new(model, cells.len());
        }
        let done = round as f32 / rounds as f32;
        let between = |first: f32, last: f32| first * libm::powf(last / first, done);
        let (smoothing, stiffness) = (between(g0, g1), between(mu0, mu1) * stress);
        let momentum = (1.0 - between(b0, b1)) * ((round as f32 + 1.0) / warm).min(1.0).sqrt();
        let fastest = between(v0, v1);
        pull.weigh(model, frame, smoothing);
        pull.weights(&mut cells, |cell, weight| {
            cell.mobility = 1.0 / (cw * weight / smoothing + cd * stiffness * cell.area);
        });
        if knob("LOG", 0.0) > 0.0 {
            eprintln!("{round} cost {:.4} over {:.3}", model.cost(&transforms) as f32 / first_cost, pressure.overflow());
        }
        for _ in 0..every {
            rayon::join(|| pull.follow(&cells), || pressure.follow(&cells, stiffness, alpha));
            pull.forces(&mut cells, |cell, pull| {
                let push = pressure.on(cell);
                for axis in 0..2 {
                    let step = (pull[axis] + push[axis]) * cell.mobility;
                    cell.velocity[axis] = (momentum * cell.velocity[axis] + step).clamp(-fastest, fastest);
                    let next = cell.centre[axis] + momentum * cell.velocity[axis] + step;
                    cell.centre[axis] = next.max(cell.range[0][axis]).min(cell.range[1][axis]);
                }
            });
        }
    }
    cells.iter().map(|cell| frame.outward(cell.centre)).collect()
}
