//! Leaves a clock tree alone once it is built: moving its cells would undo its balance.

use super::job::{Job, OptimizeJob};
use super::options::HoldOptions;
use super::outcome::Outcome;
use crate::Result;
use crate::design::{Dbu, Design, Direction, Rect};
use crate::place::params;
use crate::timing::{ClockTree, DelayModel};

impl Outcome {
    /// Holds the clock's buffers and sinks if that is asked for, or else suggests it. With a timer
    /// the sinks get a budget of skew.
    pub(super) fn settle_clock(
        &mut self,
        job: &Job,
        holds: &HoldOptions,
        design: &Design,
    ) -> Result<()> {
        let search = if let Job::Optimize(job) = job { Some(job) } else { None };
        if !holds.hold_clock && !holds.hold_clock_if_buffered && search.is_none() {
            return Ok(());
        }
        let tree = ClockTree::find(design);
        let cells = tree.cells(design);
        if holds.hold_clock && cells.is_empty() {
            let hint = "mark it USE CLOCK, or name its cells with --hold";
            self.report.warn(format!("--hold-clock found no clock net; {hint}"));
        }
        let timed = search.filter(|job| tree.is_built && self.is_timing_driven(job));
        let must_hold = holds.hold_clock || holds.hold_clock_if_buffered && tree.is_built;
        if let Some(job) = timed
            && !must_hold
            && self.confine_sinks(job, design, &tree)?
        {
            return Ok(());
        }
        if must_hold || timed.is_some() {
            cells.into_iter().for_each(|cell| self.constraints.held[cell] = true);
        } else if tree.is_built && cells.iter().any(|&c| self.constraints.is_free(design, c)) {
            let hint = "--hold-clock keeps them and the sinks in place, and so keeps the skew";
            self.report.warn(format!("the clock nets have {} buffers; {hint}", tree.buffers));
        }
        Ok(())
    }

    /// Holds what drives a clock net, and lets its sinks move so far that the clock's delay keeps to
    /// the budget even if each adds that much wire. Does nothing, and returns false, without a
    /// budget or a timer to judge the result.
    fn confine_sinks(
        &mut self,
        job: &OptimizeJob,
        design: &Design,
        tree: &ClockTree,
    ) -> Result<bool> {
        let percent = job.timing.skew_budget.unwrap_or(params::SKEW_BUDGET) as f32;
        let may_move = percent > 0.0 && self.models_delay(job);
        let timer =
            self.timer.as_mut().filter(|timer| may_move && timer.backend.follows_placement());
        let Some(timer) = timer else { return Ok(false) };
        let analysis = timer.analyse(design, &self.placement)?;
        let points = analysis.terminals.points(design, &self.placement);
        let wire = DelayModel::new(&analysis, &points, &tree.nets);
        for net in tree.nets.ids().filter(|&net| tree.nets[net]) {
            let pins = design.netlist.pins(net);
            let per_unit = analysis.drivers_of(net).first().map_or(f32::INFINITY, |driver| {
                let load = wire.picofarads * (pins.len() - 1).max(1) as f32;
                driver.kilohms[0].max(driver.kilohms[1]) * load + wire.kilohms * driver.picofarads
            });
            // Half of the distance for each axis.
            let reach = (analysis.period * percent / 100.0 / per_unit / 2.0).min(1e9) as Dbu;
            for &pin in pins {
                let at = self.placement[pin.cell];
                self.constraints.held[pin.cell] |=
                    design.master_pin(pin).direction != Direction::Input;
                let window = Rect::new(at.x - reach, at.y - reach, at.x + reach, at.y + reach);
                self.constraints.confine(pin.cell, window);
            }
        }
        Ok(true)
    }
}
