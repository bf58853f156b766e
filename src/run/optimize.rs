//! The `optimize` verb: its options as a brief for the plan, and the plan's result as a report.

use super::constraints::units;
use super::context::Context;
use super::job::OptimizeJob;
use super::outcome::Outcome;
use super::verify::Done;
use super::{clock, netlist, timer};
use crate::design::{CellId, Change, Design, NetId, State};
use crate::place::cost::Criticality;
use crate::place::{params, resize};
use crate::plan::{self, Brief, Finish, Refusal, Stage, TimingRules};
use crate::report::{self, BeforeAfter, Forecast};
use crate::timing::ClockTree;
use crate::{ErrorKind, Result};

pub fn optimize(
    run: &mut Context,
    job: &OptimizeJob,
    clocks: &ClockTree,
    outcome: &mut Outcome,
) -> Result<Done> {
    warn_of_idle_options(run, job, clocks, outcome);
    let stage = stage_of(run, job, clocks, outcome.state.design());
    let resizes =
        netlist::can_resize(run, job, models_delay(run, job), stage, &mut outcome.report)?;
    let reserve = resizes.then(|| reserve(job, outcome));
    let with_reserve = resizes.then(|| ClockTree::find(outcome.state.design()));
    let (clocks, input) = (with_reserve.as_ref().unwrap_or(clocks), outcome.state.clone());
    let finish = match search(run, job, clocks, reserve.as_deref(), outcome) {
        Err(error) if run.source.is_serving() && error.kind() == ErrorKind::Input => {
            outcome.report.warn(format!("the placement is legal, but its search failed: {error}"));
            return Ok(Done::default());
        }
        finish => finish?,
    };
    let (Finish { best, refusal, congestion }, report) = (finish, &mut outcome.report);
    outcome.is_refused = refusal == Some(Refusal::Harm)
        && run.timer.is_some()
        && Change::between(&input, &best.state) == Change::default();
    if outcome.is_refused && !run.source.is_serving() {
        report.warn("timing got worse in every search, so the input is kept".into());
    }
    let settings = job.search.settings();
    if settings.prices_tracks {
        let forecast = |state: &State| Forecast::of(state.design(), &state.placement);
        if let (Some(before), Some(after)) =
            rayon::join(|| forecast(&input), || forecast(&best.state))
        {
            report.set_routing(BeforeAfter { before, after });
        }
    }
    if let Some([share, limit]) = congestion.map(|shares| shares.map(|share| 100.0 * share)) {
        report.warn(format!("the peak routing demand is {share:.2}% of the input's, over the limit of {limit:.2}%; a higher --effort may meet it"));
    }
    report.stages.extend(
        best.summary.stages.into_iter().map(|(name, hpwl_dbu)| report::Stage { name, hpwl_dbu }),
    );
    // A new buffer has not moved.
    for (cell, _) in reserve.into_iter().flatten() {
        outcome.start.placement[cell] = best.state.placement[cell];
    }
    let given = (resizes && !best.state.connects_as(&input)).then_some(input);
    outcome.state = best.state;
    Ok(Done {
        flips: best.flips.unwrap_or_default(),
        asked: Vec::new(),
        shortens_hpwl: !settings.steiner && !settings.congestion_driven && given.is_none(),
        given,
    })
}

/// Makes room for new buffers, which have the global padding.
fn reserve(job: &OptimizeJob, outcome: &mut Outcome) -> Vec<(CellId, NetId)> {
    let reserve = resize::reserve([&mut outcome.start, &mut outcome.state]);
    outcome.constraints.grow(outcome.state.placement.len(), job.change.common.padding.global());
    reserve
}

fn search(
    run: &mut Context,
    job: &OptimizeJob,
    clocks: &ClockTree,
    reserve: Option<&[(CellId, NetId)]>,
    outcome: &mut Outcome,
) -> Result<Finish> {
    let (options, settings, has_model) =
        (&job.timing, job.search.settings(), models_delay(run, job));
    let mut criticality = None;
    let goes_by_slacks =
        if has_model { options.critical_margin.is_some() } else { options.source.is_on() };
    if goes_by_slacks {
        criticality.insert(Criticality::new(clocks.nets.clone())).add(&timer::slacks(
            run,
            &options.source,
            outcome,
        )?);
    }
    let listed = criticality.as_ref().filter(|_| options.source.slacks.is_some());
    let edits = netlist::edits(run, job, has_model, clocks, listed, reserve, outcome)?;

    let Outcome { state, constraints, report, .. } = &mut *outcome;
    let design = state.design();
    let stage = stage_of(run, job, clocks, design);
    let spares_orientations = run.spares_orientations();
    let is_cautious = is_cautious(run, job, stage);
    let mut timer = run.timer.as_mut().filter(|_| has_model || options.source.timing_driven);
    if clocks.is_built && !job.moves.move_clock {
        let percent = options.skew_budget.unwrap_or(params::SKEW_BUDGET) as f32;
        match timer
            .as_mut()
            .filter(|timer| has_model && percent > 0.0 && timer.backend.follows_placement())
        {
            Some(timer) => {
                clock::confine_sinks(clocks, state, &*timer.analyse(state)?, percent, constraints)
            }
            None => clock::hold(clocks, state, constraints),
        }
    }
    let margin = options
        .critical_margin
        .map_or(params::CRITICAL_MARGIN_ROWS * design.row_height(), |microns| {
            units(design, microns)
        });
    let method = job.method.published(&settings)?;
    let brief = Brief {
        settings,
        constraints,
        progress: run.progress,
        stage,
        clocks,
        must_pay_for_routes: run.source.is_serving()
            && stage == Stage::Routed
            && !design.overflows(),
        spares_orientations,
        is_searched: run.source.is_serving() && stage >= Stage::Clocked,
        most_growth: is_cautious.then_some(margin),
        criticality: criticality.as_ref().map(|criticality| (criticality, margin)),
        timing: TimingRules {
            weight: options.timing_weight,
            rounds: options.timing_rounds,
            hold_margin: options.hold_margin,
        },
        swaps: edits.swaps.as_ref(),
        resizing: edits.resizing.as_ref(),
        method: method.as_ref().map(|method| method as _),
    };
    let finish = plan::optimize(&brief, state, timer)?;
    if let Some(Refusal::TimerFailed(error)) = &finish.refusal {
        timer::lose(run, error, report);
        if finish.best.summary.stages.is_empty() && !options.source.timing_driven {
            return search(run, job, clocks, None, outcome);
        }
    }
    netlist::confirm(&edits, state, &finish.best.state, report)?;
    Ok(finish)
}

/// Whether the search is to have a delay model that the timer calibrates.
fn models_delay(run: &Context, OptimizeJob { timing, method, .. }: &OptimizeJob) -> bool {
    !timing.no_timing && timing.source.slacks.is_none() && run.timer.is_some() && method.is_anneal()
}

fn stage_of(run: &Context, job: &OptimizeJob, clocks: &ClockTree, design: &Design) -> Stage {
    if job.method.starts_afresh(run.source) { Stage::Unplaced } else { Stage::of(design, clocks) }
}

/// Whether timing matters, and the search cannot see it.
fn is_cautious(run: &Context, job: &OptimizeJob, stage: Stage) -> bool {
    let is_blind = !job.timing.source.is_on() && !models_delay(run, job);
    !job.timing.no_timing && is_blind && (stage >= Stage::Clocked || run.has_lost_timer)
}

/// These are no error, so that a configuration file may hold them for the runs that need them.
fn warn_of_idle_options(
    run: &Context,
    job: &OptimizeJob,
    clocks: &ClockTree,
    outcome: &mut Outcome,
) {
    let (OptimizeJob { timing, method, .. }, has_model) = (job, models_delay(run, job));
    let has_margin = has_model
        || timing.source.is_on()
        || is_cautious(run, job, stage_of(run, job, clocks, outcome.state.design()));
    let idle = [
        (
            timing.timing_rounds.is_some() && !has_model,
            "--timing-rounds has no effect without a timer",
        ),
        (
            timing.timing_weight.is_some() && !has_model,
            "--timing-weight has no effect without a timer",
        ),
        (timing.skew_budget.is_some() && !has_model, "--skew-budget has no effect without a timer"),
        (
            timing.critical_margin.is_some() && !has_margin,
            "--critical-margin has no effect without --timing-driven",
        ),
        (
            method.local_optima.is_some() && !method.is_ifdr(),
            "--local-optima has no effect without --method ifdr",
        ),
    ];
    idle.into_iter()
        .filter(|idle| idle.0)
        .for_each(|(_, warning)| outcome.report.warn(warning.into()));
}
