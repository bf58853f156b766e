//! The verbs that change cells: decide what may change, and call the optimiser.

use std::fmt::{self, Display, Formatter};

use super::context::Context;
use super::job::{Job, RowsJob};
use super::options::{Fillers, HoldOptions};
use super::outcome::Outcome;
use super::pattern::matches;
use super::verify::{Done, Step, verify};
use super::{admit, clock, fillers, flip, legalize, optimize, rows, timer, wiring};

use crate::place::params;
use crate::place::rules::{Growth, special};
use crate::plan::Stage;
use crate::report::{Routability, text::line};
use crate::timing::ClockTree;
use crate::{Error, Result};

pub fn improve(run: &mut Context, holds: &HoldOptions, outcome: &mut Outcome) -> Result<()> {
    let (job, source) = (run.job, run.source);
    wiring::admit(holds.routing, &mut outcome.state, source)?;
    let taken_out = job.moves().and_then(|moves| settle_fillers(moves.fillers, outcome));
    let needs_clocks = job.moves().is_some() || holds.hold_clock || holds.hold_clock_if_buffered;
    let clocks =
        if needs_clocks { ClockTree::find(outcome.state.design()) } else { ClockTree::default() };
    clock::settle(&clocks, holds, job.keeps_clock_tree() && clocks.is_built, outcome);
    run.newly_placed.iter().for_each(|&cell| outcome.constraints.held[cell] = false);
    admit::warn_of_no_symmetry(outcome.state.design(), source, &mut outcome.report);
    if let Job::Optimize(job) = job
        && job.method.starts_afresh(source)
    {
        job.method.make_start(&mut outcome.state, &outcome.constraints, job.search.seed)?;
        admit::refuse_unplaced(outcome.state.design(), source)?;
        outcome.start = outcome.state.clone();
    }

    // Against an illegal input, a fault that legalising removed could come back unnoticed.
    let mut legalizing = None;
    if job.legalizes() {
        legalize::legalize(run, holds.routing, &clocks, outcome)?;
        legalizing = Some(Step {
            constraints: outcome.constraints.clone(),
            result: outcome.state.placement.clone(),
        });
    }
    if source.is_serving() {
        timer::start(run, outcome)?;
    }
    if !matches!(job, Job::Legalize(_)) {
        restrain(run, outcome)?;
    }
    log::info!("optimizing");
    let done = match job {
        Job::Flip(job) => flip(&job.flipping, source.is_benchmark(), outcome)?,
        Job::Optimize(job) => optimize::optimize(run, job, &clocks, outcome)?,
        Job::Rows(job) => rows(run, job, &clocks, outcome),
        Job::Legalize(_) => Done { shortens_hpwl: true, ..Done::default() },
        _ => return Err(Error::internal(format!("{} changes no cell", job.verb()))),
    };

    let Outcome { start, state, constraints, report, .. } = outcome;
    let (design, placement) = (state.design(), &state.placement);
    report.held =
        Some(design.cells.ids().filter(|&c| design.is_movable(c) && constraints.held[c]).count());
    (report.proven_optimal, report.flip_bound_dbu) =
        (done.flips.proven_optimal, done.flips.bound.filter(|_| done.shortens_hpwl));
    if job.moves().is_some() && !job.legalizes() {
        admit::warn_of_unpadded(design, placement, constraints, report);
    }
    // Before refilling, which adds cells that `start` lacks.
    if job.is_for_routing() {
        report.routability = Some(Routability::of(
            design,
            [&start.placement, placement],
            &fillers::find(design, placement),
        ));
    }
    if let Some(fillers) = taken_out {
        let (design, placement) = state.edit();
        let refilled = fillers.refill(design, &start.placement, placement, constraints);
        if refilled.unfilled_sites > 0 {
            report.warn(format!(
                "{} sites stay empty, as no filler is legal there",
                refilled.unfilled_sites
            ));
        }
        report.add("fillers", &refilled);
    }
    verify(run, legalizing.as_ref(), &done, outcome)
}

/// Holds the fillers, or takes them out and returns them.
fn settle_fillers(choice: Fillers, outcome: &mut Outcome) -> Option<fillers::Fillers> {
    let Outcome { state, constraints, report, .. } = outcome;
    let take_out =
        |(design, placement): (&mut _, &mut _)| fillers::take_out(design, placement, constraints);
    let taken_out = (choice == Fillers::Refill).then(|| take_out(state.edit()));
    let staying = fillers::find(state.design(), &state.placement);
    if taken_out.is_none() && !staying.is_empty() {
        report.warn(format!(
            "{} filler cells are held; --fillers refill, or removing them first, gains more",
            staying.len()
        ));
    }
    staying.into_iter().for_each(|cell| constraints.held[cell] = true);
    taken_out
}

/// Holds or confines the cells that are where they are for a reason which wirelength cannot see.
fn restrain(run: &Context, outcome: &mut Outcome) -> Result<()> {
    let Outcome { state, constraints, report, .. } = outcome;
    let (design, placement) = (state.design(), &state.placement);
    wiring::wired_cells(design)
        .chain(run.source.held())
        .for_each(|cell| constraints.held[cell] = true);
    admit::hold_tethered(design, placement, &[], constraints);
    if run.job.moves().is_some() {
        if !run.job.legalizes() {
            admit::hold_illegal(design, placement, run.source, constraints, report)?;
        }
        special::confine(design, placement, constraints);
    }
    Ok(())
}

fn rows(run: &Context, job: &RowsJob, clocks: &ClockTree, outcome: &mut Outcome) -> Done {
    let Outcome { state, constraints, report, .. } = outcome;
    if clocks.is_built && !job.moves.move_clock {
        clock::hold(clocks, state, constraints);
    }
    let ((design, placement), mut limits) = (state.parts(), constraints.clone());
    if !job.no_timing && Stage::of(design, clocks) >= Stage::Clocked {
        Growth::new(design, placement, params::CRITICAL_MARGIN_ROWS * design.row_height()).confine(
            design,
            placement,
            &mut limits,
        );
    }
    let (flips, figures) = rows::run(&job.rows, design, &limits, placement, run.progress);
    figures.inspect(|figures| report.add("row_method", figures));
    Done { flips, shortens_hpwl: true, ..Done::default() }
}

fn flip(options: &flip::Options, is_benchmark: bool, outcome: &mut Outcome) -> Result<Done> {
    let ((design, placement), constraints) = (outcome.state.parts(), &outcome.constraints);
    let flipping = flip::run(
        options,
        &flip::Input { design, constraints, is_benchmark, matches: &matches },
        placement,
    )?;
    outcome.report.add("flipping", &flipping);
    flipping.warnings.into_iter().for_each(|warning| outcome.report.warn(warning));
    Ok(Done {
        flips: flipping.proof,
        asked: flipping.asked,
        shortens_hpwl: flipping.objective == flip::Objective::Hpwl,
        given: None,
    })
}

impl Display for fillers::Refilled {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { removed, kept, added, .. } = self;
        line(f, "fillers", format_args!("{kept} kept, {removed} removed, {added} added"))
    }
}
