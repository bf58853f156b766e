//! The analytic step: all cells move at once, free of rows, and are then legalised.
//!
//! Annealing moves one cell at a time, so it needs very many sweeps to carry a cluster across the
//! chip. Here the wires of the cost pull (`pull`), overfull bins push back (`pressure`), and
//! Nesterov's momentum carries whole clusters along. The annealing that follows restores the detail.

mod frame;
mod pressure;
mod pull;

use rayon::prelude::*;

use crate::design::{Dbu, Point};
use crate::place::cost::{Model, Term, Terms, Transform};
use crate::place::settings::Settings;
use crate::place::space::{GridLayout, Space};
use crate::place::workspace::Workspace;
use crate::place::{legalize, params};
use frame::{Frame, Pair};
use pressure::Pressure;
use pull::Pull;

/// Cells or wires that a thread takes at once.
const BATCH: usize = 1024;

/// One movable cell.
#[derive(Clone, Copy)]
struct Particle {
    centre: Pair,
    /// The centre at the start, where its anchor is.
    home: Pair,
    velocity: Pair,
    area: f32,
    /// How far a unit of force moves it in a step: less, the faster its forces change as it moves.
    mobility: f32,
    /// The least and the greatest centre that it may have.
    range: [Pair; 2],
}

/// Gives `work` a better start for annealing, if there is room to move and the step finds one.
///
/// Legalising gives back much of the step's gain, and annealing then regains some of that. So unless the
/// result is clearly better, it has to win a race: `probe` gives the cost after a short annealing.
pub fn improve(
    work: &mut Workspace,
    settings: &Settings,
    probe: impl Fn(Workspace) -> i128 + Sync,
) {
    let Some((layout, mut terms, rise)) = new_layout(work, settings) else { return };
    if rise > params::RACED_RISES[1] {
        return;
    }
    let unchanged = (rise > params::RACED_RISES[0]).then(|| work.clone());
    terms.restart(work.space, &layout);
    (work.layout, work.terms, work.is_from_analytic) = (layout, terms, true);
    if let Some(unchanged) = unchanged {
        let (with, without) = rayon::join(|| probe(work.clone()), || probe(unchanged.clone()));
        log::debug!(
            "a short annealing ends at {with} after the analytic step, and at {without} without it"
        );
        if without < with {
            *work = unchanged;
        }
    }
}

/// A legal layout, the prices that go with it, and the share of the wires by which it costs more.
fn new_layout(work: &mut Workspace, settings: &Settings) -> Option<(GridLayout, Terms, f64)> {
    let (pitch, Workspace { space, layout, model, terms, .. }) = (work.pitch(), work);
    let sizes = (0..space.movers.len() as u32).map(|mover| space.size(mover));
    let mean_area =
        sizes.map(|size| size.x as f64 * size.y as f64).sum::<f64>() / model.movers as f64;
    let side = (params::ANALYTIC_BIN * pitch * space.grid.row_height() as f64)
        .min((params::MOST_CELLS_PER_BIN * mean_area).sqrt());
    let frame = Frame::new(space.grid, (side as Dbu).max(1));
    has_room(space, frame).then_some(())?;
    let (cells, mut repriced) = (Transform::all(space, layout), terms.clone());
    repriced.congestion.iter_mut().for_each(|prices| prices.is_cautious = true);
    let (before, wire) = (terms.cost(model, &cells), model.cost(&cells));
    let crowding = crowding_cost(terms, model, &cells);
    let centres = descend((space, layout), settings, frame, model, &mut repriced, cells, wire);
    model.drop_temporary();
    model.link();
    // Pressure keeps a cap only on average, so one that the user has set binds the legaliser too.
    let cap = terms.density.as_ref().filter(|_| settings.max_density.is_some());
    let Some(layout) = legalize::rearrange(space, layout, &centres, cap) else {
        log::debug!("the analytic step finds no legal placement");
        return None;
    };
    let cells = Transform::all(space, &layout);
    // Legalising leaves small clumps of pins, which annealing soon undoes.
    let clumps = (crowding_cost(terms, model, &cells) - crowding).max(0);
    // A timing cost may be negative, so it does not count in the whole.
    let rise = (terms.cost(model, &cells) - clumps - before) as f64 / wire as f64;
    log::debug!("the analytic step changes the cost by {:+.1}%", 100.0 * rise);
    Some((layout, repriced, rise))
}

fn crowding_cost(terms: &Terms, model: &Model, cells: &[Transform]) -> i128 {
    terms.crowding.as_ref().map_or(0, |term| term.cost(model, cells))
}

/// Whether enough cells may go further than annealing carries them, on a die that is not too empty.
fn has_room(space: &Space, frame: Frame) -> bool {
    let (cells, grid) = (space.movers.len(), space.grid);
    let roaming = (0..cells as u32).map(|mover| space.limits(mover)).filter(|(sites, rows)| {
        let span = (Dbu::from(sites.end() - sites.start()) * grid.step)
            .max(rows.len() as Dbu * grid.row_height());
        span >= params::LEAST_ANALYTIC_SPAN * frame.side
    });
    roaming.count() >= params::LEAST_ANALYTIC_CELLS
        && frame.size[0].saturating_mul(frame.size[1]) <= params::MOST_BINS_PER_CELL * cells
}

impl Particle {
    fn at_rest(space: &Space, frame: Frame, mover: u32, centre: Point) -> Self {
        let (size, grid) = (space.size(mover), space.grid);
        let (sites, rows) = space.limits(mover);
        let corners = [(*sites.start(), rows.start), (*sites.end(), rows.end - 1)];
        let range = corners.map(|(site, row)| {
            let centre = Point::new(grid.x(site) + size.x / 2, grid.rows[row].y + size.y / 2);
            frame.inside(frame.inward(centre))
        });
        let (home, area) = (frame.inward(centre), frame.bins(size.x) * frame.bins(size.y));
        Self { centre: frame.inside(home), home, velocity: [0.0; 2], area, mobility: 0.0, range }
    }

    /// One step of Nesterov's method, at no more than the speed `fastest`.
    #[inline]
    fn advance(&mut self, force: Pair, momentum: f32, fastest: f32) {
        for (axis, force) in force.into_iter().enumerate() {
            let step = force * self.mobility;
            self.velocity[axis] =
                (momentum * self.velocity[axis] + step).max(-fastest).min(fastest);
            let next = self.centre[axis] + momentum * self.velocity[axis] + step;
            self.centre[axis] = next.max(self.range[0][axis]).min(self.range[1][axis]);
        }
    }
}

/// Where the centre of each movable cell should go from `transforms`, where the wires cost `wire`.
fn descend(
    (space, layout): (&Space, &GridLayout),
    settings: &Settings,
    frame: Frame,
    model: &mut Model,
    terms: &mut Terms,
    mut transforms: Vec<Transform>,
    wire: i128,
) -> Vec<Point> {
    let at_rest =
        |(mover, cell): (u32, &Transform)| Particle::at_rest(space, frame, mover, cell.centre());
    let mut cells: Vec<Particle> = (0..).zip(&transforms).map(at_rest).collect();
    let (mut pull, mut pressure) =
        rayon::join(|| Pull::new(model), || Pressure::new(space, layout, frame, terms, &cells));
    // The pressure that would balance the wires if it were even.
    let area: f64 = cells.iter().map(|cell| f64::from(cell.area)).sum();
    let length = wire as f32 / model.unit / frame.side as f32;
    let stress = length / (2.0 * area as f32);

    let steps = params::ROUND_STEPS[usize::from(terms.timing.is_some())];
    let rounds = params::ANALYTIC_STEPS[settings.effort.rank()].div_ceil(steps);
    for round in 0..rounds {
        let moves = transforms.par_iter_mut().zip(&cells).with_min_len(BATCH);
        moves.for_each(|(transform, cell)| transform.move_to(frame.outward(cell.centre)));
        // The prices of timing lie on temporary boxes. Tree edges alone are not worth their time here.
        let rebuild = terms.timing.is_some();
        terms.refresh(model, &transforms, rebuild);
        if rebuild {
            pull = Pull::new(model);
        }
        if let Some(densest) = terms.crowding.as_ref().and_then(|term| term.densest(&transforms)) {
            pressure.thin(frame, densest);
        }
        let done = round as f32 / rounds as f32;
        let now = |[first, last]: [f32; 2]| first * libm::powf(last / first, done);
        let (smoothing, fastest) = (now(params::SMOOTHING), now(params::FASTEST));
        let stiffness = now(params::BIN_STIFFNESS) * stress;
        let momentum = 1.0 - now(params::FRICTION);
        pull.weigh(model, frame, smoothing);
        pull.weights(&mut cells, |cell, weight| {
            cell.mobility = 1.0
                / (params::PULL_CURVATURE * weight / smoothing + stiffness * cell.area).max(1e-3);
        });
        for _ in 0..steps {
            rayon::join(|| pull.follow(&cells), || pressure.follow(&cells, stiffness));
            pull.forces(&mut cells, |cell, pull| {
                let push = pressure.on(cell);
                cell.advance([pull[0] + push[0], pull[1] + push[1]], momentum, fastest);
            });
        }
    }
    cells.iter().map(|cell| frame.outward(cell.centre)).collect()
}
