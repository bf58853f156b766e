//! A stage is one step that improves a placement. A run is a list of them, and no stage can leave
//! the placement worse than it found it.

use std::cmp::Ordering;

use super::proof::Proof;
use super::settings::Settings;
use crate::Result;
use crate::check::measure::hpwl;
use crate::design::{Constraints, Dbu, Design, Placement};
use crate::progress::Progress;

/// What a stage works on.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub design: &'a Design,
    pub constraints: &'a Constraints,
    pub progress: &'a dyn Progress,
}

/// What the stages so far have to say about the placement.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The name of each stage, and the HPWL after it.
    pub stages: Vec<(&'static str, Dbu)>,
    /// Present if exact flipping ran after the last move. A stage that moves cells must renew it.
    pub flips: Option<Proof>,
    /// How the placement passes the limits of cost terms. A stage that moves cells renews this too.
    pub objections: Vec<String>,
    pub warnings: Vec<String>,
}

impl Summary {
    pub fn record(&mut self, stage: &'static str, design: &Design, placement: &Placement) {
        self.stages.push((stage, hpwl(design, placement)));
    }
}

pub trait Stage {
    fn name(&self) -> &'static str;

    /// Whether its result is kept only for a gain, and not for a tie: no cell moves for nothing.
    fn must_gain(&self) -> bool {
        false
    }

    /// Changes `placement`, breaking no rule that it kept.
    fn run(&self, task: Task, placement: &mut Placement, summary: &mut Summary) -> Result<()>;
}

/// Runs each stage in turn, and discards the work of one that leaves the objective higher.
pub fn run_stages(
    stages: &[&dyn Stage],
    task: Task,
    settings: &Settings,
    placement: &mut Placement,
) -> Result<Summary> {
    let objective = |placement: &Placement| settings.objective(task.design, placement);
    let (mut summary, mut before) = (Summary::default(), objective(placement));
    for stage in stages {
        let (mut result, mut said) = (placement.clone(), summary.clone());
        stage.run(task, &mut result, &mut said)?;
        let after = (result != *placement).then(|| objective(&result));
        let change = after.as_ref().map_or(Ordering::Equal, |after| after.cmp(&before));
        if change.is_lt() || change.is_eq() && !stage.must_gain() {
            (*placement, summary, before) = (result, said, after.unwrap_or(before));
        } else if after.is_some() {
            let (name, what) = (stage.name(), settings.objective_name());
            let how = if change.is_gt() { "raised" } else { "did not lower" };
            summary
                .warnings
                .push(format!("the stage `{name}` is discarded, as it {how} the {what}"));
        }
    }
    Ok(summary)
}
