//! The main job, as a list of stages.

use super::flip::Flips;
use super::search::Search;
use super::settings::Settings;
use super::stage::{Stage, Summary, Task, run_stages};
use crate::Result;
use crate::check::measure::DemandMap;
use crate::design::Placement;

/// Shortens the wires by every kind of move. [`Settings::objective`] never rises.
pub fn optimize(task: Task, settings: &Settings, placement: &mut Placement) -> Result<Summary> {
    let design = task.design;
    let is_guarded = settings.guard || settings.relieve_congestion;
    let demand = is_guarded.then(|| DemandMap::new(design, placement));
    let search = Search { name: "search", settings: *settings, demand: demand.as_ref() };
    let stages: [&dyn Stage; 2] = [&search, &Flips];
    let mut summary = run_stages(&stages, task, placement, |p| settings.objective(design, p))?;
    summary.record(Flips.name(), design, placement);
    Ok(summary)
}
