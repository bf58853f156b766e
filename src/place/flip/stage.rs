//! Exact flipping as a stage.

use super::exact::exact;
use crate::Result;
use crate::design::Placement;
use crate::place::stage::{Stage, Summary, Task};

/// Flips every free cell optimally, unless an earlier stage has just done so.
pub struct Flips;

impl Stage for Flips {
    fn name(&self) -> &'static str {
        "flips"
    }

    fn run(&self, task: Task, placement: &mut Placement, summary: &mut Summary) -> Result<()> {
        summary.flips.get_or_insert_with(|| exact(task.design, task.constraints, placement));
        Ok(())
    }
}
