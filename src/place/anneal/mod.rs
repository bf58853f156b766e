//! Simulated annealing in windows: the pass that moves cells between rows.

mod annealer;
mod patch;
mod schedule;
mod windows;

use std::sync::atomic::{AtomicU64, Ordering};

pub use schedule::Heat;

use super::params;
use super::settings::Settings;
use super::workspace::Workspace;
use crate::progress::Progress;
use annealer::Annealer;

/// Anneals from `heat` down. The work is that for a design of so many `cells`.
pub fn anneal<'a>(
    work: Workspace<'a>,
    heat: Heat,
    settings: &Settings,
    cells: usize,
    progress: &dyn Progress,
) -> Workspace<'a> {
    let [boxes, trees] = schedule::phases(settings, heat, cells, work.is_from_analytic);
    let total = boxes.iter().chain(&trees).flatten().flatten().count() as u64;
    log::debug!("annealing {} cells in {total} rounds", work.space.movers.len());
    let done = AtomicU64::new(0);
    let tick = || progress.update("search", done.fetch_add(1, Ordering::Relaxed) + 1, total);
    let (mut annealer, mut or_stay) = (Annealer::new(work, settings.seed), false);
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
            let (cost, enough) =
                (annealer.work.cost() as f64, params::WORTH_ANOTHER_PAIR[settings.effort.rank()]);
            if last.replace(cost).is_some_and(|last| last - cost <= enough * last) {
                break;
            }
        }
    }
    // The rounds that were not needed count as done.
    (done.load(Ordering::Relaxed)..total).for_each(|_| tick());
    annealer.work
}
