//! One job on one design, from any source.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use super::context::Context;
use super::job::Job;
use super::outcome::Outcome;
use super::source::Source;
use super::{admit, constraints, fillers, floorplan, improve, timer, weights};
use crate::check::check;
use crate::design::State;
use crate::place::legalize::start_from_nets;
use crate::progress::Progress;
use crate::report::{BeforeAfter, Forecast, Legality, Report, Routability};
use crate::{Error, Result};

/// Does `job` to a design from any source.
pub fn run(
    job: &Job,
    input: &State,
    source: &dyn Source,
    progress: &dyn Progress,
) -> Result<Outcome> {
    contained(job, || {
        let clock = Instant::now();
        let (mut start, mut report) = (input.clone(), Report::new(job.verb(), input.design()));
        floorplan::admit_packing(job, input, source)?;
        job.library().map(|options| options.apply(&mut start, &mut report)).transpose()?;
        let afresh = matches!(job, Job::Optimize(job) if job.method.starts_afresh(source));
        let mut newly_placed = Vec::new();
        if job.legalizes() && !afresh && input.design().unplaced().next().is_some() {
            let (design, placement) = start.edit();
            newly_placed = start_from_nets(design, placement);
        }
        if 2 * newly_placed.len() > start.placement.len() {
            report.warn("most cells were unplaced; run global placement for short wires".into());
        }
        if !afresh && !matches!(job, Job::Check(_) | Job::Floorplan(_)) {
            admit::refuse_unplaced(start.design(), source)?;
        }
        let constraints = constraints::requested(job, &start, source, &mut report)?;
        if let Some(file) = job.timer_options().and_then(|options| options.weights.as_ref()) {
            weights::apply(file, start.edit().0, &mut report)?;
        }
        let mut run =
            Context { job, source, progress, newly_placed, timer: None, has_lost_timer: false };
        let mut outcome = Outcome::new(start, constraints, report);
        // A flow has no use for the timing of a placement that is not legal.
        if !source.is_serving() {
            timer::start(&mut run, &mut outcome)?;
        }
        match (job, job.holds()) {
            (Job::Floorplan(job), _) => job.packing.run(&run, &mut outcome)?,
            (_, Some(holds)) => improve::improve(&mut run, holds, &mut outcome)?,
            (_, None) => inspect(job, &mut outcome),
        }
        timer::finish(&mut run, &mut outcome)?;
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

fn inspect(job: &Job, outcome: &mut Outcome) {
    let (design, placement, report) =
        (outcome.state.design(), &outcome.state.placement, &mut outcome.report);
    let violations = check(design, placement, &outcome.constraints);
    report.compare(design, placement, placement);
    if let Job::Check(_) = job {
        report.legality = Some(Legality::listed(design, placement, &violations));
    } else {
        report.legality = Some(Legality::counted(&violations));
        report.routability =
            Some(Routability::of(design, [placement; 2], &fillers::find(design, placement)));
        report.routing = Forecast::of(design, placement).map(BeforeAfter::same);
    }
    outcome.violations = Some(violations);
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
