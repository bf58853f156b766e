//! The options of the `optimize` verb's search, and the run of it.

use clap::{Args, ValueEnum};

use super::job::OptimizeJob;
use super::{Outcome, Source};
use crate::Result;
use crate::design::{Constraints, Design, Placement};
use crate::place::flip;
use crate::place::search::{self, Effort};
use crate::progress::Progress;
use crate::report::Stage;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Search")]
pub struct SearchOptions {
    /// How long to search, counted in work and never in seconds
    #[arg(long, value_name = "LEVEL", default_value = "default")]
    pub effort: Effort,

    /// The seed of the search; the output depends on it alone
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,

    /// The cap on local cell density, in percent [default: a little above the input's]
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    pub max_density: Option<f64>,

    /// Turn off the guard on routing demand and density
    #[arg(long)]
    pub wirelength_only: bool,

    /// What to shorten
    #[arg(long, value_name = "NAME", default_value = "hpwl")]
    pub objective: Objective,

    /// Spread hot spots of routing demand, even at some cost in length
    #[arg(long, conflicts_with = "wirelength_only")]
    pub congestion_driven: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// The half perimeters of the nets
    Hpwl,
    /// Their Steiner trees, which track routed length better
    Steiner,
}

/// Values up to 1 are refused because they are almost surely meant as fractions.
fn percent(text: &str) -> std::result::Result<f64, &'static str> {
    let value = text.parse().ok().filter(|&value| value > 1.0 && value <= 100.0);
    value.ok_or("expected a percentage above 1 and up to 100, such as 70")
}

impl SearchOptions {
    pub(super) fn is_for_routing(&self) -> bool {
        self.objective == Objective::Steiner || self.congestion_driven
    }

    fn settings(&self) -> search::Settings {
        search::Settings {
            effort: self.effort,
            seed: self.seed,
            max_density: self.max_density.map(|percent| percent / 100.0),
            guard: !self.wirelength_only,
            steiner: self.objective == Objective::Steiner,
            relieve_congestion: self.congestion_driven,
            ..search::Settings::default()
        }
    }
}

impl Outcome {
    /// Runs the search on `self.placement`, and returns how the last flipping went.
    pub(super) fn optimize(
        &mut self,
        job: &OptimizeJob,
        design: &mut Design,
        source: &dyn Source,
        progress: &dyn Progress,
    ) -> Result<flip::Outcome> {
        self.warn_of_idle_options(job);
        let mut settings = job.search.settings();
        // The guard holds routing demand to the input's, which a fresh start has thrown away.
        settings.from_scratch = self.fresh_start.is_some();
        settings.guard &= !settings.from_scratch;
        let search = |design: &Design, constraints: &Constraints, placement: &mut Placement| {
            job.method.run(design, constraints, placement, &settings, progress)
        };
        let (stages, flips) = if job.timing.is_on() {
            // The flips suit weights that the user never sees, so nothing is claimed for them.
            (self.drive_timing(&job.timing, design, source, &search)?, flip::Outcome::default())
        } else {
            let found = search(design, &self.constraints, &mut self.placement)?;
            (found.stages, found.flips)
        };
        let stages = stages.into_iter().map(|(name, hpwl_dbu)| Stage { name, hpwl_dbu });
        self.report.stages.extend(stages);
        Ok(flips)
    }

    /// These are no error, so that a configuration file may hold them for the runs that need them.
    fn warn_of_idle_options(&mut self, OptimizeJob { timing, method, .. }: &OptimizeJob) {
        let has_rounds = timing.is_on() && self.timer.is_some();
        let idle = [
            (timing.timing_rounds.is_some() && !has_rounds)
                .then_some("--timing-rounds has no effect without --timing-driven and --sdc"),
            (timing.critical_margin.is_some() && !timing.is_on())
                .then_some("--critical-margin has no effect without --timing-driven"),
            (method.local_optima.is_some() && !method.is_ifdr())
                .then_some("--local-optima has no effect without --method ifdr"),
        ];
        idle.into_iter().flatten().for_each(|warning| self.report.warn(warning.into()));
    }
}
