//! The search between rows: annealing in windows, with the exact row programme between its rounds.

mod analytic;
mod anneal;
mod patch;
mod schedule;
#[cfg(test)]
mod tests;
mod windows;

use std::sync::atomic::{AtomicU64, Ordering};

use super::grid::Grid;
use super::params;
use super::settings::Settings;
use super::space::Space;
use super::stage::{Stage, Summary, Task};
use crate::Result;
use crate::check::measure::DemandMap;
use crate::design::Placement;
use crate::place::{cost, flip};
use crate::progress::Progress;
use anneal::Annealer;

/// The stage that moves cells. It ends with exact flips, as the cost terms must judge those too.
/// Those go by length alone, so under a cost for timing or vias the flips stay as the search has them.
pub struct Search<'a> {
    pub name: &'static str,
    pub settings: Settings<'a>,
    /// The input's routing demand, if it is guarded.
    pub demand: Option<&'a DemandMap>,
}

impl Stage for Search<'_> {
    fn name(&self) -> &'static str {
        self.name
    }

    /// Under a timing cost, the gain may be in slack alone.
    fn must_gain(&self) -> bool {
        self.settings.timing.is_none()
    }

    fn run(&self, task: Task, placement: &mut Placement, summary: &mut Summary) -> Result<()> {
        let (limits, before) = (cost::limits(task, &self.settings, placement), summary.clone());
        let (design, grids) = (task.design, Grid::all(task.design));
        let free = design.cells.ids().filter(|&cell| limits.is_free(design, cell)).count();
        for grid in &grids {
            let (space, layout) = Space::new(design, &limits, grid, placement, &[]);
            if !space.movers.is_empty() {
                let annealer =
                    Annealer::new(&space, layout, placement, &self.settings, self.demand);
                // The extra work of a small design is not for a small part of a large one.
                let cells = if grids.len() == 1 { space.movers.len() } else { free };
                log::debug!("annealing {} cells", space.movers.len());
                let annealer = self.anneal(annealer, cells, task.progress);
                // Each grid's result includes those before it, so the last one speaks for all.
                *summary = self.finish(task, annealer, placement, &before);
            }
        }
        Ok(())
    }
}

impl Search<'_> {
    /// Runs the schedule for a design of so many `cells`.
    fn anneal<'a>(
        &self,
        mut annealer: Annealer<'a>,
        cells: usize,
        progress: &dyn Progress,
    ) -> Annealer<'a> {
        let [boxes, trees] = schedule::phases(&self.settings, cells, annealer.is_rough);
        let total = boxes.iter().chain(&trees).flatten().flatten().count() as u64;
        log::debug!("the schedule has {total} rounds");
        let done = AtomicU64::new(0);
        let tick = || progress.update(self.name, done.fetch_add(1, Ordering::Relaxed) + 1, total);
        let mut or_stay = false;
        for (phase, is_for_trees) in [(boxes, false), (trees, true)] {
            if is_for_trees && !phase.is_empty() {
                annealer.seek_steiner_trees();
            }
            let mut last = None;
            for (generation, left) in phase.iter().zip((0..phase.len()).rev()) {
                annealer = annealer.evolve(generation, or_stay, tick);
                or_stay = true;
                if left == 0 {
                    break;
                }
                let cost = annealer.cost() as f64;
                let levelled = params::LEVELLED[self.settings.effort.rank()];
                if last.replace(cost).is_some_and(|last| last - cost <= levelled * last) {
                    break;
                }
            }
        }
        // The rounds that were not needed count as done.
        (done.load(Ordering::Relaxed)..total).for_each(|_| tick());
        annealer
    }

    /// Stores and flips the result, after repairs for as long as a cost term objects to it.
    fn finish(
        &self,
        task: Task,
        mut annealer: Annealer,
        placement: &mut Placement,
        before: &Summary,
    ) -> Summary {
        let mut repairs_left = params::REPAIRS;
        loop {
            let (mut result, mut summary) = (placement.clone(), before.clone());
            annealer.store(&mut result);
            summary.record(self.name, task.design, &result);
            let flips = || flip::exact(task.design, task.constraints, &mut result);
            summary.flips = self.settings.flips_exactly().then(flips);
            summary.objections = annealer.terms.review(task.design, &result);
            if summary.objections.is_empty() || repairs_left == 0 {
                *placement = result;
                return summary;
            }
            log::debug!("repairing, as {}", summary.objections.join(", and "));
            schedule::repair(&self.settings).iter().for_each(|round| annealer.round(round));
            repairs_left -= 1;
        }
    }
}
