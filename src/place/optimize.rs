//! The main job, as a list of stages.

use super::cost::heavy_above;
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
    let (demand, heavy_above) = (demand.as_ref(), heavy_above(design));
    let stages: [&dyn Stage; 3] = [
        &Search { name: "heavy nets", settings: *settings, demand },
        &Search { name: "search", settings: Settings { heavy_above, ..*settings }, demand },
        &Flips,
    ];
    // Most designs have no heavy net.
    let stages = &stages[usize::from(heavy_above.is_none())..];
    let mut summary = run_stages(stages, task, settings, placement)?;
    summary.record(Flips.name(), design, placement);
    Ok(summary)
}
