//! The search on one grid: rounds of annealing in regions, between updates of the model.

use rayon::prelude::*;

use super::bins::Bins;
use super::model::{Model, UNIT};
use super::patch::{Heat, Snapshot, TICKS_PER_SITE};
use super::prices::Prices;
use super::regions::Regions;
use super::schedule::Round;
use super::{Settings, tune};
use crate::cost::{DemandMap, Frame};
use crate::design::{Dbu, Placement, Rect};
use crate::row::{Sweeper, joint, reorder};
use crate::rules::{Layout, Space};

pub struct Annealer<'a> {
    space: &'a Space<'a>,
    pub layout: Layout,
    model: Model,
    bins: Bins,
    prices: Option<Prices>,
    rng: fastrand::Rng,
    /// The length of the moving nets at the start.
    start_length: Dbu,
}

impl<'a> Annealer<'a> {
    /// `demand` is the routing demand to stay under, if any.
    pub fn new(
        (space, layout): (&'a Space<'a>, Layout),
        placement: &Placement,
        settings: &Settings,
        demand: Option<&DemandMap>,
    ) -> Self {
        let leash = if settings.from_scratch { 0.0 } else { tune("LEASH", 0.012) };
        let twigs = if settings.steiner {
            1.0
        } else if settings.guard {
            if settings.effort == super::Effort::Fast { 0.0 } else { tune("TWIG", 0.1) }
        } else {
            0.0
        };
        let model = Model::new(space, placement, placement, leash, twigs);
        let cap = settings.max_density.or((!settings.guard).then_some(1.0));
        let share =
            if settings.relieve_congestion { tune("RELIEF", 0.87) } else { tune("TARGET", 0.995) };
        let moving = &model.wires.nets[..model.nets];
        let prices = demand.map(|start| Prices::new(space.design, placement, start, moving, share));
        let (bins, rng) = (Bins::new(space, &layout, cap), fastrand::Rng::with_seed(settings.seed));
        let mut annealer = Self { space, layout, model, bins, prices, rng, start_length: 0 };
        annealer.start_length = length(&annealer.bounds(&annealer.layout.frames(space)));
        annealer
    }

    fn bounds(&self, frames: &[Frame]) -> Vec<Rect> {
        let nets = (0..self.model.nets).into_par_iter().with_min_len(1024);
        nets.map(|wire| self.model.wires.bounds(wire, frames)).collect()
    }

    pub fn round(&mut self, round: &Round) {
        let (space, frames) = (self.space, self.layout.frames(self.space));
        let bounds = self.bounds(&frames);
        if round.regrow {
            self.model.regrow(&frames);
        }
        let swelling = length(&bounds) as f64 / self.start_length.max(1) as f64;
        if tune("TRACE", 0.0) > 0.0 {
            eprint!("T {:.3} len {swelling:.4}", round.temperature);
            if self.prices.is_none() {
                eprintln!();
            }
        }
        if let Some(prices) = &mut self.prices {
            prices.update(&bounds, 1.0 + tune("SWELL", 0.0) * round.temperature);
        }
        self.model.reprice(&bounds, self.prices.as_ref());

        let aspect = space.grid.level_height() as f64 / space.grid.step as f64;
        let temperature =
            round.temperature * self.bins.pitch() * aspect * f64::from(TICKS_PER_SITE * UNIT);
        let heat = Heat::new(
            round.sweeps,
            temperature,
            round.radius * self.bins.pitch(),
            aspect,
            &mut self.rng,
        );
        let regions = Regions::cut(space, &self.layout, &self.bins, &mut self.rng);
        let snapshot =
            Snapshot::new((space, &self.layout, &frames), &self.model, &self.bins, &regions);
        let jobs: Vec<_> = regions.all.iter().map(|region| (region, self.rng.fork())).collect();
        let work = |(region, mut rng)| {
            let mut patch = snapshot.patch(region);
            patch.anneal(&heat, &mut rng);
            if round.matching {
                patch.match_sets(aspect.ceil() as i32);
            }
            patch.spots()
        };
        let spots: Vec<_> = jobs.into_iter().par_bridge().map(work).collect();
        for (mover, spot) in spots.into_iter().flatten() {
            self.layout.spots[mover as usize] = spot;
        }
        self.layout.restack();
    }

    /// Runs the exact row programme and window reordering on the model's cost.
    pub fn polish(&mut self, sweeps: usize) {
        let (space, bins, model) = (self.space, &self.bins, &self.model);
        let weights = |wire: usize| [0, 1].map(|side| model.weights[wire][side] as u32);
        let confine = |mover, spot| bins.confinement(space, mover, spot);
        let mut sweeper = Sweeper::new(space, &self.layout, &model.wires, &weights, &confine);
        for _ in 0..sweeps {
            if sweeper.sweep(&mut self.layout, &[&reorder, &joint]) == 0 {
                break;
            }
        }
    }
}

fn length(bounds: &[Rect]) -> Dbu {
    bounds.iter().map(|net| net.half_perimeter()).sum()
}
