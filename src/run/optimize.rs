//! The `optimize` verb: its search, with or without the timer.

use super::job::OptimizeJob;
use super::outcome::Outcome;
use super::relief::NearLimit;
use super::source::Source;
use super::swap::Swapper;
use crate::Result;
use crate::design::Design;
use crate::place::settings::Settings;
use crate::place::stage::{Summary, Task};
use crate::place::{flip, params};
use crate::progress::Progress;
use crate::report::Stage;

impl Outcome {
    /// Runs the search on `self.placement`, and returns how the last flipping went.
    pub(super) fn optimize(
        &mut self,
        job: &OptimizeJob,
        design: &mut Design,
        source: &dyn Source,
        progress: &dyn Progress,
    ) -> Result<flip::Proof> {
        self.warn_of_idle_options(job);
        let mut settings = job.search.settings();
        let swapper = job.search.swap_pins.then(|| Swapper::new(self, job, design, source));
        let swapper = swapper.transpose()?.flatten();
        // The guard holds routing demand to the input's, which a fresh start has thrown away.
        settings.from_scratch = job.method.starts_afresh(source);
        settings.guard &= !settings.from_scratch;
        let may_relieve = settings.guard && job.search.may_relieve() && job.method.is_anneal();
        let near_limit = may_relieve.then(|| NearLimit::find(design, &self.placement)).flatten();
        let relieved = near_limit.map(|near| self.relieve(near, job, design, settings, progress));
        let (mut summary, settings) = match relieved.transpose()?.flatten() {
            Some(relieved) => relieved,
            None => (self.search(job, design, settings, progress)?, settings),
        };
        if let Some(mut swapper) = swapper {
            for round in 1..=params::SWAP_ROUNDS {
                if !swapper.swap(self, design, &settings)? {
                    break;
                }
                summary.record("pin swaps", design, &self.placement);
                let settling = swapper.settling(settings, round, design, &self.placement);
                let settled = self.search(job, design, settling, progress)?;
                summary.stages.extend(settled.stages);
                (summary.flips, summary.objections) = (settled.flips, settled.objections);
            }
            swapper.finish(self, design)?;
        }
        let stages = summary.stages.into_iter().map(|(name, hpwl_dbu)| Stage { name, hpwl_dbu });
        self.report.stages.extend(stages);
        summary.warnings.into_iter().for_each(|warning| self.report.warn(warning));
        for objection in summary.objections {
            let (repairs, hint) = (params::REPAIRS, "a higher --effort may meet it");
            self.report.warn(format!("after {repairs} repairs, {objection}; {hint}"));
        }
        Ok(summary.flips.unwrap_or_default())
    }

    /// Returns the summary and the settings of the first search with relief whose result may stand.
    fn relieve<'a>(
        &mut self,
        near_limit: NearLimit,
        job: &OptimizeJob,
        design: &mut Design,
        plain: Settings<'a>,
        progress: &dyn Progress,
    ) -> Result<Option<(Summary, Settings<'a>)>> {
        let input = self.placement.clone();
        self.report.add("near_routing_limit", &near_limit);
        for settings in near_limit.attempts(plain) {
            let summary = self.search(job, design, settings, progress)?;
            // Exact flips alone may have changed the input, after a search that was discarded.
            if input.iter().zip(self.placement.iter()).any(|(a, b)| a.corner() != b.corner()) {
                self.report.warn(near_limit.warning(true));
                return Ok(Some((summary, settings)));
            }
            self.placement.clone_from(&input);
        }
        self.report.warn(near_limit.warning(false));
        Ok(None)
    }

    fn search(
        &mut self,
        job: &OptimizeJob,
        design: &mut Design,
        settings: Settings,
        progress: &dyn Progress,
    ) -> Result<Summary> {
        if self.is_timing_driven(job) {
            return self.drive_timing(job, design, settings, progress);
        }
        let task = Task { design, constraints: &self.constraints, progress };
        job.method.run(task, &settings, &mut self.placement)
    }

    /// These are no error, so that a configuration file may hold them for the runs that need them.
    fn warn_of_idle_options(&mut self, job: &OptimizeJob) {
        let (OptimizeJob { timing, method, .. }, has_model) = (job, self.models_delay(job));
        let idle = [
            (timing.timing_rounds.is_some() && !has_model)
                .then_some("--timing-rounds has no effect without a timer"),
            (timing.timing_weight.is_some() && !has_model)
                .then_some("--timing-weight has no effect without a timer"),
            (timing.skew_budget.is_some() && !has_model)
                .then_some("--skew-budget has no effect without a timer"),
            (timing.critical_margin.is_some() && !self.is_timing_driven(job))
                .then_some("--critical-margin has no effect without --timing-driven"),
            (method.local_optima.is_some() && !method.is_ifdr())
                .then_some("--local-optima has no effect without --method ifdr"),
        ];
        idle.into_iter().flatten().for_each(|warning| self.report.warn(warning.into()));
    }
}
