//! The search on one grid: rounds of annealing in windows, between updates of the cost.

use rayon::prelude::*;

use super::analytic;
use super::patch::{Sampler, Snapshot, TICKS_PER_SITE};
use super::schedule::{Generation, Round};
use super::windows::Windows;
use crate::check::measure::DemandMap;
use crate::design::Placement;
use crate::place::cost::{Bins, Model, Start, Terms, Transform};
use crate::place::params;
use crate::place::params::SELF_CHECK;
use crate::place::row::{RowCost, Solver, Sweeper, joint, reorder};
use crate::place::settings::Settings;
use crate::place::space::{GridLayout, Space};

#[derive(Clone)]
pub struct Annealer<'a> {
    space: &'a Space<'a>,
    layout: GridLayout,
    model: Model,
    pub terms: Terms,
    bins: Bins,
    /// How many cells a cell shared its bin with at the start, on average.
    cells_per_bin: f64,
    /// Whether it started from the result of the analytic step.
    pub is_rough: bool,
    rng: fastrand::Rng,
}

/// The typical distance between neighbouring cells, in rows.
fn pitch(cells_per_bin: f64) -> f64 {
    params::BIN_ROWS as f64 / cells_per_bin.sqrt()
}

impl<'a> Annealer<'a> {
    /// `demand` is the routing demand to stay under, if any.
    pub fn new(
        space: &'a Space<'a>,
        layout: GridLayout,
        placement: &Placement,
        settings: &Settings,
        demand: Option<&DemandMap>,
    ) -> Self {
        let (bins, rng) = (Bins::new(space.grid), fastrand::Rng::with_seed(settings.seed));
        let start = Start { space, layout: &layout, placement, settings, demand, bins };
        let mut model = Model::new(&start);
        let mut terms = Terms::new(&start, &mut model);
        let squares = bins.totals(&start, |_| 1).into_values().map(|count| i64::from(count).pow(2));
        let cells_per_bin = squares.sum::<i64>() as f64 / layout.spots.len() as f64;
        let moved = analytic::improve(&start, &mut model, &mut terms, pitch(cells_per_bin));
        let (is_rough, layout) = (moved.is_some(), moved.unwrap_or(layout));
        Self { space, layout, model, terms, bins, cells_per_bin, is_rough, rng }
    }

    /// From here on, large nets cost their Steiner trees in place of their bounding boxes.
    pub fn seek_steiner_trees(&mut self) {
        if let Some(edges) = &mut self.terms.tree_edges {
            edges.replace_boxes(&mut self.model, &Transform::all(self.space, &self.layout));
        }
    }

    pub fn store(&self, placement: &mut Placement) {
        self.layout.store(self.space, placement);
    }

    /// Makes each run of `generation` from here, side by side, and goes on from the best result.
    /// With `or_stay` the present placement competes too. `tick` is called after each round.
    pub fn evolve(
        mut self,
        generation: &Generation,
        or_stay: bool,
        tick: impl Fn() + Sync,
    ) -> Self {
        let run = |mut annealer: Self, rounds: &Vec<Round>| {
            for round in rounds {
                annealer.round(round);
                tick();
            }
            annealer
        };
        if let [only] = &generation[..] {
            return run(self, only);
        }
        let starts: Vec<Self> =
            generation.iter().map(|_| Self { rng: self.rng.fork(), ..self.clone() }).collect();
        let results: Vec<Self> = starts
            .into_par_iter()
            .zip(generation)
            .map(|(start, rounds)| run(start, rounds))
            .collect();
        let rivals = or_stay.then_some(self).into_iter().chain(results);
        rivals.min_by_key(Self::cost).expect("a generation has runs")
    }

    pub fn cost(&self) -> i128 {
        self.terms.cost(&self.model, &Transform::all(self.space, &self.layout))
    }

    pub fn round(&mut self, round: &Round) {
        let transforms = Transform::all(self.space, &self.layout);
        // The prices of timing lie on passing wires, and change with every round.
        let rebuild = round.rebuild || self.terms.timing.is_some();
        self.terms.refresh(&mut self.model, &transforms, rebuild);
        self.anneal(round, &transforms);
        if round.polish > 0 {
            self.polish(round);
        }
        if SELF_CHECK {
            self.layout.check(self.space);
        }
    }

    fn anneal(&mut self, round: &Round, transforms: &[Transform]) {
        let Self { space, layout, model, terms, rng, .. } = self;
        let pitch = pitch(self.cells_per_bin).clamp(params::PITCHES[0], params::PITCHES[1]);
        let coarse = f64::from(1 << space.grid.coarseness);
        // A row's height in sites.
        let aspect = (space.grid.row_height() as f64 / space.grid.step as f64).min(256.0 * coarse);
        let site_cost = f64::from(TICKS_PER_SITE) * f64::from(model.unit) / coarse;
        let temperature = round.temperature * pitch * aspect * site_cost;
        let sampler = Sampler::new(temperature, round.radius * pitch, aspect, rng);
        let windows = Windows::cut(space, layout, self.bins, self.cells_per_bin, rng);
        let snapshot = Snapshot::new(space, layout, transforms, model, terms, &windows);
        let jobs: Vec<_> = windows.all.iter().map(|window| (window, rng.fork())).collect();
        let work = |(window, mut rng)| {
            let mut patch = snapshot.patch(window);
            patch.anneal(round.sweeps, &sampler, &mut rng);
            if round.thorough {
                patch.match_sets(aspect.ceil() as i32);
            }
            if SELF_CHECK {
                snapshot.check(window, &patch);
            }
            patch.placed()
        };
        let results: Vec<_> = jobs.into_iter().par_bridge().map(work).collect();
        results.iter().flatten().for_each(|cell| layout.spots[cell.mover as usize] = cell.spot);
        layout.restack();
    }

    /// Runs the exact row programme on the model's wires.
    fn polish(&mut self, round: &Round) {
        let Self { space, layout, model, terms, .. } = self;
        let cost = RowCost {
            wires: &model.wires,
            weights: &|wire| [0, 1].map(|side| model.weights[wire][side] as u32),
            confine: &|cell| terms.confine(space, cell),
        };
        let solvers: &[&Solver] = if round.thorough { &[&reorder, &joint] } else { &[&joint] };
        let rows = layout.rows.len();
        let height = rows.div_ceil(space.movers.len().div_ceil(params::STRIP_CELLS));
        for first in (0..rows).step_by(height) {
            let mut sweeper = Sweeper::new(space, layout, first..rows.min(first + height), &cost);
            for _ in 0..round.polish {
                sweeper.sweep(layout, solvers);
            }
        }
    }
}
