//! Moves between rows: annealing in regions, the exact row programme, and exact flips at the end.

mod anneal;
mod bins;
mod field;
mod model;
mod patch;
mod pins;
mod prices;
mod regions;
mod schedule;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicU64, Ordering};

use crate::check::measure::{DemandMap, hpwl, weighted_hpwl, weighted_steiner_length};
use crate::design::{Constraints, Dbu, Design, Placement};
use crate::place::flip;
use crate::place::rules::{Grid, Space};
use crate::progress::Progress;
use anneal::Annealer;

/// How long the search runs.
#[derive(clap::ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    Fast,
    #[default]
    Default,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub effort: Effort,
    pub seed: u64,
    /// The share of a bin's free sites that cells may cover, unless it starts fuller.
    pub max_density: Option<f64>,
    /// Whether density, routing demand and the inner pins of large nets count beside HPWL.
    pub guard: bool,
    /// Whether to shorten Steiner trees in place of bounding boxes.
    pub steiner: bool,
    /// Whether to lower the peak routing demand, and not only hold it.
    pub relieve_congestion: bool,
    /// Whether the placement is random, so that nothing of it is worth keeping.
    pub from_scratch: bool,
}

impl Settings {
    const DEFAULT: Self = Self {
        effort: Effort::Default,
        seed: 1,
        max_density: None,
        guard: true,
        steiner: false,
        relieve_congestion: false,
        from_scratch: false,
    };

    /// What the search lowers: under relief the peak demand, and then the weighted length.
    pub fn objective(&self, design: &Design, placement: &Placement) -> (Dbu, i128) {
        let peak = self.relieve_congestion.then(|| DemandMap::new(design, placement).peak());
        let length = if self.steiner { weighted_steiner_length } else { weighted_hpwl };
        (peak.unwrap_or(0), length(design, placement))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::DEFAULT
    }
}

#[derive(Clone, Debug)]
pub struct Outcome {
    /// The exact flipping that ended the search.
    pub flips: flip::Outcome,
    /// The HPWL after each stage.
    pub stages: Vec<(&'static str, Dbu)>,
}

/// The guard lets the peak routing demand rise by this factor at most.
const HELD_LIMIT: f64 = 1.009;
/// Relief wants it down to this share.
const RELIEVED_LIMIT: f64 = 0.895;
/// How often the search tries again to get under its limit.
const REPAIRS: usize = 6;

/// Shortens the wires by every kind of move. [`Settings::objective`] never rises.
pub fn optimize(
    design: &Design,
    constraints: &Constraints,
    placement: &mut Placement,
    settings: &Settings,
    progress: &dyn Progress,
) -> Outcome {
    let (start, grids) = (placement.clone(), Grid::all(design));
    let guarded = settings.guard || settings.relieve_congestion;
    let demand = guarded.then(|| DemandMap::new(design, placement));
    let search = Search { design, constraints, settings, demand: demand.as_ref(), progress };
    let searched = grids.iter().fold(None, |last, grid| search.on(grid, placement).or(last));
    let before = settings.objective(design, &start);
    let gainful = searched.filter(|_| settings.objective(design, placement) < before);
    let mut outcome = gainful.unwrap_or_else(|| {
        // Annealing found nothing better, and no cell may move without a gain.
        placement.clone_from(&start);
        let mut flips = flip::exact(design, constraints, placement);
        // Flips go by HPWL, which another objective may not agree with.
        if settings.objective(design, placement) > before {
            (*placement, flips) = (start, flip::Outcome::default());
        }
        Outcome { flips, stages: Vec::new() }
    });
    outcome.stages.push(("flips", hpwl(design, placement)));
    outcome
}

struct Search<'a> {
    design: &'a Design,
    constraints: &'a Constraints,
    settings: &'a Settings,
    /// The input's routing demand, if it is guarded.
    demand: Option<&'a DemandMap>,
    progress: &'a dyn Progress,
}

impl Search<'_> {
    /// Searches among the cells of `grid`, then flips all cells exactly. `None` if it has none.
    fn on(&self, grid: &Grid, placement: &mut Placement) -> Option<Outcome> {
        let Self { design, constraints, settings, .. } = *self;
        let (space, layout) = Space::new(design, constraints, grid, placement, &[]);
        if space.movers.is_empty() {
            return None;
        }
        let mut annealer = Annealer::new((&space, layout), placement, settings, self.demand);
        let mut generations = schedule::generations(settings, space.movers.len());
        let ordinary = generations.len();
        if settings.steiner {
            generations.extend(schedule::for_steiner_trees(&generations));
        }
        let (done, total) =
            (AtomicU64::new(0), generations.iter().flatten().flatten().count() as u64);
        let tick =
            || self.progress.update("search", done.fetch_add(1, Ordering::Relaxed) + 1, total);
        for (age, generation) in generations.iter().enumerate() {
            if age == ordinary {
                annealer.seek_steiner_trees();
            }
            annealer = annealer.evolve(generation, age > 0, tick);
        }
        Some(self.finish(annealer, placement))
    }

    /// Stores and flips the result, after repairs for as long as its peak demand is too high.
    fn finish(&self, mut annealer: Annealer, placement: &mut Placement) -> Outcome {
        let Self { design, constraints, settings, .. } = *self;
        let limit = if settings.relieve_congestion { RELIEVED_LIMIT } else { HELD_LIMIT };
        let mut repairs_left = REPAIRS;
        loop {
            let mut result = placement.clone();
            annealer.store(&mut result);
            let stages = vec![("search", hpwl(design, &result))];
            let flips = flip::exact(design, constraints, &mut result);
            let rise = |start: &DemandMap| {
                DemandMap::new(design, &result).peak() as f64 / start.peak().max(1) as f64
            };
            let rise = self.demand.map_or(0.0, rise);
            let Some(prices) =
                annealer.prices.as_mut().filter(|_| rise > limit && repairs_left > 0)
            else {
                *placement = result;
                return Outcome { flips, stages };
            };
            log::debug!("peak demand is {rise:.3} of the input's: repairing");
            prices.tighten(0.99 * limit / rise);
            schedule::repair(settings).iter().for_each(|round| annealer.round(round));
            repairs_left -= 1;
        }
    }
}
