//! The search on one grid: rounds of annealing in regions, between updates of the model.

use rayon::prelude::*;

use super::bins::Bins;
use super::model::{Model, UNIT};
use super::patch::{Heat, Snapshot, TICKS_PER_SITE};
use super::pins::PinCaps;
use super::prices::Prices;
use super::regions::Regions;
use super::schedule::{Generation, Round};
use super::{Effort, Settings};
use crate::check::measure::DemandMap;
use crate::design::Placement;
use crate::place::row::{Sweeper, joint, reorder};
use crate::place::rules::{Layout, Space};
use crate::place::wires::Frame;

/// What displacement costs beside wire.
const LEASH: f64 = 0.012;
/// The share of the input's peak demand that the guard aims at. The last flips, which go by
/// length alone, add a little.
const HELD_PEAK: f64 = 0.995;
/// What relief aims at, for the demand and for the use of each direction's tracks.
const RELIEVED_PEAK: f64 = 0.86;
const RELIEVED_TRACKS: f64 = 0.92;
/// Pins are capped where wire takes this share of the free tracks: by the guard, and by relief.
/// Relief takes in a hot spot's rim too, where the cells that are kept out of it would pile up.
const TIGHT: f64 = 0.6;
const RELIEVED_TIGHT: f64 = 0.2;
/// The share of a large net's weight that its twigs carry. Little is enough: it only has to decide
/// the pins that the bounding box leaves free.
const TWIG_SHARE: f64 = 0.06;
/// The row programme takes a large design in strips of about this many cells, to save memory.
const STRIP_CELLS: usize = 250_000;

#[derive(Clone)]
pub struct Annealer<'a> {
    space: &'a Space<'a>,
    layout: Layout,
    model: Model,
    bins: Bins,
    pub prices: Option<Prices>,
    rng: fastrand::Rng,
}

impl<'a> Annealer<'a> {
    /// `demand` is the routing demand to stay under, if any.
    pub fn new(
        (space, layout): (&'a Space<'a>, Layout),
        placement: &Placement,
        settings: &Settings,
        demand: Option<&DemandMap>,
    ) -> Self {
        let has_twigs = settings.steiner || settings.guard && settings.effort != Effort::Fast;
        let twig_share = if has_twigs { TWIG_SHARE } else { 0.0 };
        let model = Model::new(
            space,
            placement,
            if settings.from_scratch { 0.0 } else { LEASH },
            twig_share,
        );
        let (design, moving) = (space.design, &model.wires.nets[..model.nets]);
        let aims = match settings.relieve_congestion {
            true => (RELIEVED_PEAK, Some(RELIEVED_TRACKS)),
            false => (HELD_PEAK, None),
        };
        let prices = demand.map(|start| Prices::new(design, placement, start, moving, aims));
        let mut bins =
            Bins::new(space, &layout, settings.max_density.or((!settings.guard).then_some(1.0)));
        let tight = if settings.relieve_congestion { RELIEVED_TIGHT } else { TIGHT };
        let chip = (space, &layout, placement);
        bins.pins = demand.and_then(|demand| PinCaps::new(chip, (demand, tight), bins.width));
        Self { space, layout, model, bins, prices, rng: fastrand::Rng::with_seed(settings.seed) }
    }

    /// From here on, the twigs carry the whole weight of their nets.
    pub fn seek_steiner_trees(&mut self) {
        self.model.share_with_twigs(1.0);
        self.model.regrow(&self.layout.frames(self.space));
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
        let cost = |annealer: &Self| annealer.model.cost(&annealer.layout.frames(annealer.space));
        rivals.min_by_key(cost).expect("a generation has runs")
    }

    pub fn round(&mut self, round: &Round) {
        let frames = self.layout.frames(self.space);
        if round.regrow {
            self.model.regrow(&frames);
        }
        if let Some(prices) = &mut self.prices {
            let bounds = self.model.bounds(&frames);
            prices.update(&bounds);
            self.model.reprice(&bounds, prices);
        }
        self.anneal(round, &frames);
        if round.polish > 0 {
            self.polish(round.polish);
        }
    }

    fn anneal(&mut self, round: &Round, frames: &[Frame]) {
        let (space, pitch) = (self.space, self.bins.pitch());
        let aspect = (space.grid.level_height() as f64 / space.grid.step as f64).min(256.0);
        let temperature = round.temperature * pitch * aspect * f64::from(TICKS_PER_SITE * UNIT);
        let heat =
            Heat::new(round.sweeps, temperature, round.radius * pitch, aspect, &mut self.rng);
        let regions = Regions::cut(space, &self.layout, &self.bins, &mut self.rng);
        let snapshot =
            Snapshot::new((space, &self.layout, frames), &self.model, &self.bins, &regions);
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

    /// Runs window reordering and the exact row programme on the model's cost.
    fn polish(&mut self, sweeps: usize) {
        let (space, bins, model) = (self.space, &self.bins, &self.model);
        let weights = |wire: usize| [0, 1].map(|side| model.weights[wire][side] as u32);
        let confine = |mover, spot| bins.confinement(space, mover, spot);
        let levels = self.layout.lanes.len();
        let height = levels.div_ceil(space.movers.len().div_ceil(STRIP_CELLS));
        for first in (0..levels).step_by(height) {
            let strip = first..levels.min(first + height);
            let mut sweeper =
                Sweeper::within(strip, space, &self.layout, (&model.wires, &weights), &confine);
            for _ in 0..sweeps {
                sweeper.sweep(&mut self.layout, &[&reorder, &joint]);
            }
        }
    }
}
