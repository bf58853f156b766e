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
    let demand = guarded_demand(task, settings, placement);
    let (demand, heavy_above) = (demand.as_ref(), heavy_above(design));
    let stages: [&dyn Stage; 3] = [
        &Search { name: "heavy nets", settings: *settings, demand },
        &Search { name: "search", settings: Settings { heavy_above, ..*settings }, demand },
        &Flips,
    ];
    // Most designs have no heavy net.
    let stages =
        &stages[usize::from(heavy_above.is_none())..3 - usize::from(!settings.flips_exactly())];
    let mut summary = run_stages(stages, task, settings, placement)?;
    summary.record(Flips.name(), design, placement);
    Ok(summary)
}

/// A short, cool search from a `result` of [`optimize`] for `input`. It follows the cost terms
/// wherever they lead, so the objective may rise.
pub fn refine(
    task: Task,
    settings: &Settings,
    input: &Placement,
    result: &mut Placement,
    summary: &mut Summary,
) -> Result<()> {
    let demand = guarded_demand(task, settings, input);
    let settings = Settings { refining: true, heavy_above: heavy_above(task.design), ..*settings };
    Search { name: "mending", settings, demand: demand.as_ref() }.run(task, result, summary)
}

fn guarded_demand(task: Task, settings: &Settings, input: &Placement) -> Option<DemandMap> {
    (settings.guard || settings.relieves()).then(|| DemandMap::new(task.design, input))
}
