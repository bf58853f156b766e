//! One job on one design, from any source.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use super::job::Job;
use super::outcome::Outcome;
use super::source::Source;
use super::{admit, constraints, fillers, floorplan, weights};
use crate::check::check;
use crate::design::{Design, Placement};
use crate::place::legalize::start_from_nets;
use crate::progress::Progress;
use crate::report::{Legality, Report, Routability, write_json};
use crate::{Error, Result};

/// Does `job` to a design from any source.
///
/// `design` takes the weights, the swapped pins and the options for the library. Unplaced cells
/// become placed, old fillers `Status::Removed`, and new ones are added at the end.
/// After an error it must be thrown away.
pub fn run(
    job: &Job,
    design: &mut Design,
    start: &Placement,
    source: &dyn Source,
    progress: &dyn Progress,
) -> Result<Outcome> {
    contained(job, || {
        let clock = Instant::now();
        let mut report = Report::new(job.verb(), design);
        floorplan::admit_packing(job, design, start, source)?;
        let afresh = matches!(job, Job::Optimize(job) if job.method.starts_afresh(source));
        job.library().inspect(|options| options.apply(&mut design.library, &mut report));
        let (mut placement, mut newly_placed) = (start.clone(), Vec::new());
        if job.legalizes() && !afresh {
            newly_placed = start_from_nets(design, &mut placement);
        }
        let fresh_start = (!newly_placed.is_empty()).then(|| placement.clone());
        let start = fresh_start.as_ref().unwrap_or(start);
        if 2 * newly_placed.len() > design.cells.len() {
            report.warn("most cells were unplaced; run global placement for short wires".into());
        }
        if !afresh && !matches!(job, Job::Check(_) | Job::Floorplan(_)) {
            admit::refuse_unplaced(design, source)?;
        }
        let constraints = constraints::requested(job, design, start, source, &mut report)?;
        let mut timer = None;
        if let Some(options) = job.timer_options() {
            options
                .weights
                .iter()
                .try_for_each(|file| weights::apply(file, design, &mut report))?;
            timer = options.start(job, design, start, source, &mut report)?;
        }
        let mut outcome = Outcome {
            placement,
            drop_wiring: false,
            is_legalized: false,
            report,
            constraints,
            newly_placed,
            given: None,
            fresh_start: fresh_start.clone(),
            violations: None,
            timer,
        };
        match (job, job.holds()) {
            (Job::Floorplan(job), _) => job.packing.run(design, source, &mut outcome, progress)?,
            (_, Some(holds)) => outcome.improve(job, holds, design, start, source, progress)?,
            (_, None) => outcome.inspect(job, design, start),
        }
        outcome.finish_timing(design)?;
        outcome.report.seconds.optimize = clock.elapsed().as_secs_f64();
        Ok(outcome)
    })
}

/// Runs `work` on the job's threads, and turns a panic into an error.
pub fn contained<T: Send>(job: &Job, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let threads = job.run_options().threads.map_or(0, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
        Error::input(format!("cannot start threads: {error}"), "give fewer with --threads")
    })?;
    catch_unwind(AssertUnwindSafe(|| pool.install(work))).unwrap_or_else(|panic| {
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        let message = owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::internal(format!("panic: {message}")))
    })
}

impl Outcome {
    fn inspect(&mut self, job: &Job, design: &Design, placement: &Placement) {
        let violations = check(design, placement, &self.constraints);
        self.report.compare(design, placement, placement);
        if let Job::Check(_) = job {
            self.report.legality = Some(Legality::listed(design, placement, &violations));
        } else {
            self.report.legality = Some(Legality::counted(&violations));
            self.report.routability =
                Some(Routability::of(design, [placement; 2], &fillers::find(design, placement)));
        }
        self.violations = Some(violations);
    }

    /// Writes the files of `--json`, `--html` and `--svg`.
    pub fn write_reports(&self, job: &Job, design: &Design, before: &Placement) -> Result<()> {
        let options = job.run_options();
        let before = self.fresh_start.as_ref().unwrap_or(before);
        if let Some(path) = &options.json {
            write_json(path, &self.report)?;
        }
        self.write_pictures(options, design, before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn a_panic_on_any_thread_becomes_an_internal_error() {
        let job = Job::parse(["check", "--threads", "3"]).unwrap();
        let work =
            || Ok(rayon::join(|| (), || assert_eq!(rayon::current_num_threads(), 0, "lost")));
        let error = contained(&job, work).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Internal);
        assert!(error.to_string().contains("lost\n  left: 3"), "{error}");
    }
}
