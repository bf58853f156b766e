//! Finds a run's timer, and puts its figures into the report.

use super::job::{Job, OptimizeJob};
use super::options::timing::{SlackOptions, TimerOptions};
use super::outcome::Outcome;
use super::source::Source;
use crate::design::{Design, Placement};
use crate::formats::input::{label, read_text};
use crate::report::{Report, Timing};
use crate::timing::{NetIndex, OpenSta, Slacks, Timer, WireRc, unknown_names};
use crate::{Error, Result};

/// A middle layer of a recent process, to within a factor of two in capacitance.
const TYPICAL_WIRE: WireRc = WireRc { ohms: 2.0, femtofarads: 0.15 };

impl TimerOptions {
    /// The timer for the files given, or else the source's own. It times `start` at once, so that
    /// a fault shows before any search.
    pub(super) fn start(
        &self,
        job: &Job,
        design: &Design,
        start: &Placement,
        source: &dyn Source,
        report: &mut Report,
    ) -> Result<Option<Timer>> {
        let swaps_pins = matches!(job, Job::Optimize(job) if job.search.swap_pins);
        if !self.liberty.is_empty() && self.sdc.is_none() && !swaps_pins {
            return Err(Error::input("--liberty times nothing by itself", "give --sdc too"));
        }
        let own = self
            .sdc
            .as_ref()
            .map(|sdc| OpenSta::new(design, &self.liberty, sdc, self.wire(report)).map(Timer::new));
        let Some(mut timer) = own.transpose()?.or_else(|| source.timer(design)) else {
            return Ok(None);
        };
        log::info!("timing the input");
        let is_asked = self.sdc.is_some() || job.slack_options().is_some_and(|o| o.timing_driven);
        let analysis = match timer.analyse(design, start) {
            Err(error) if !is_asked => {
                report.warn(format!("timing is left out, as {error}"));
                return Ok(None);
            }
            analysis => analysis?,
        };
        if let Some(first) = analysis.warnings.first() {
            let count = analysis.warnings.len();
            report.warn(format!("OpenSTA gave {count} warnings, the first being: {first}"));
        }
        if timer.backend.follows_placement() {
            report.timing = Some(Timing::of(&analysis, design, start));
        }
        Ok(Some(timer))
    }

    fn wire(&self, report: &mut Report) -> WireRc {
        if let [ohms, femtofarads] = self.wire_rc[..] {
            return WireRc { ohms, femtofarads };
        }
        let WireRc { ohms, femtofarads } = TYPICAL_WIRE;
        report.warn(format!(
            "the slacks are a guess, from {ohms} ohms and {femtofarads} fF for a micron of wire; \
             give your process's with --wire-rc"
        ));
        TYPICAL_WIRE
    }
}

impl Outcome {
    /// Whether the search is to have a delay model that the timer calibrates.
    pub(super) fn models_delay(&self, OptimizeJob { timing, method, .. }: &OptimizeJob) -> bool {
        let is_wanted = !timing.no_timing && timing.source.slacks.is_none();
        is_wanted && self.timer.is_some() && method.is_anneal()
    }

    pub(super) fn is_timing_driven(&self, job: &OptimizeJob) -> bool {
        job.timing.source.is_on() || self.models_delay(job)
    }

    /// The slack of each net: from `--slacks`, or else from the timer.
    pub(super) fn slacks(&mut self, options: &SlackOptions, design: &Design) -> Result<Slacks> {
        let Some(path) = &options.slacks else {
            let remedy = "give --liberty and --sdc, or --slacks";
            let missing = || Error::input("--timing-driven has no slacks", remedy);
            let timer = self.timer.as_mut().ok_or_else(missing)?;
            return Ok(timer.analyse(design, &self.placement)?.net_slacks(design));
        };
        let (text, path) = (read_text(path)?, label(path));
        let (slacks, unknown) =
            Slacks::parse(design, &NetIndex::of(design), &text).map_err(|e| e.in_file(path))?;
        if slacks.constrained().next().is_none() {
            let remedy = "write a net's name in the DEF and then its slack on each line";
            return Err(Error::input("no net of the design has a slack here", remedy).in_file(path));
        }
        unknown_names(path, &unknown).into_iter().for_each(|warning| self.report.warn(warning));
        Ok(slacks)
    }

    /// Times the result, if there is a timer that can.
    pub(super) fn finish_timing(&mut self, design: &Design) -> Result<()> {
        if let (Some(timer), Some(timing)) = (&mut self.timer, &mut self.report.timing) {
            let analysis = timer.analyse(design, &self.placement)?;
            timing.end_with(&Timing::of(&analysis, design, &self.placement));
        }
        Ok(())
    }
}
