//! The search on one grid: rounds of annealing in windows, between updates of the cost.

use rayon::prelude::*;

use super::patch::{Sampler, Snapshot, TICKS_PER_SITE};
use super::schedule::{Generation, Round};
use super::windows::Windows;
use crate::place::cost::Transform;
use crate::place::params;
use crate::place::params::SELF_CHECK;
use crate::place::workspace::Workspace;

#[derive(Clone)]
pub struct Annealer<'a> {
    pub work: Workspace<'a>,
    rng: fastrand::Rng,
}

impl<'a> Annealer<'a> {
    pub fn new(work: Workspace<'a>, seed: u64) -> Self {
        Self { work, rng: fastrand::Rng::with_seed(seed) }
    }

    /// From here on, large nets cost their Steiner trees in place of their bounding boxes.
    pub fn seek_steiner_trees(&mut self) {
        let (cells, Workspace { terms, model, .. }) = (self.work.transforms(), &mut self.work);
        if let Some(edges) = &mut terms.tree_edges {
            edges.replace_boxes(model, &cells);
        }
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
        rivals.min_by_key(|rival| rival.work.cost()).expect("a generation has runs")
    }

    fn round(&mut self, round: &Round) {
        let (transforms, work) = (self.work.transforms(), &mut self.work);
        // The prices of timing lie on temporary boxes, and change with every round.
        let rebuild = round.rebuild || work.terms.timing.is_some();
        work.terms.refresh(&mut work.model, &transforms, rebuild);
        self.anneal(round, &transforms);
        if SELF_CHECK {
            self.work.layout.check(self.work.space);
        }
    }

    fn anneal(&mut self, round: &Round, transforms: &[Transform]) {
        let pitch = self.work.pitch().clamp(params::PITCHES[0], params::PITCHES[1]);
        let Self { work: Workspace { space, layout, model, terms, bins, cells_per_bin, .. }, rng } =
            self;
        let coarse = f64::from(1 << space.grid.coarseness);
        // A row's height in sites.
        let aspect = (space.grid.row_height() as f64 / space.grid.step as f64).min(256.0 * coarse);
        let site_cost = f64::from(TICKS_PER_SITE) * f64::from(model.unit) / coarse;
        let temperature = round.temperature * pitch * aspect * site_cost;
        let sampler = Sampler::new(temperature, round.radius * pitch, aspect, rng);
        let windows = Windows::cut(space, layout, *bins, *cells_per_bin, rng);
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
}
