//! Leaves a clock tree alone once it is built: moving its cells would undo its balance.

use super::job::Job;
use super::options::HoldOptions;
use super::outcome::Outcome;
use crate::design::Design;
use crate::timing::ClockTree;

impl Outcome {
    /// Holds the clock's buffers and sinks if that is asked for, or else suggests it.
    pub(super) fn settle_clock(&mut self, job: &Job, holds: &HoldOptions, design: &Design) {
        let search = if let Job::Optimize(job) = job { Some(job) } else { None };
        let if_buffered =
            holds.hold_clock_if_buffered || search.is_some_and(|job| job.timing.source.is_on());
        if !holds.hold_clock && !if_buffered && search.is_none() {
            return;
        }
        let tree = ClockTree::find(design);
        let cells = tree.cells(design);
        if holds.hold_clock && cells.is_empty() {
            let hint = "mark it USE CLOCK, or name its cells with --hold";
            self.report.warn(format!("--hold-clock found no clock net; {hint}"));
        }
        if holds.hold_clock || (if_buffered && tree.is_built) {
            cells.into_iter().for_each(|cell| self.constraints.held[cell] = true);
        } else if tree.is_built && cells.iter().any(|&c| self.constraints.is_free(design, c)) {
            let hint = "--hold-clock keeps them and the sinks in place, and so keeps the skew";
            self.report.warn(format!("the clock nets have {} buffers; {hint}", tree.buffers));
        }
    }
}
