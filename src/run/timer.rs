//! Finds a run's timer, and puts its figures into the report.

use itertools::Itertools;

use super::context::Context;
use super::job::Job;
use super::options::timing::{SlackOptions, TimerOptions};
use super::outcome::Outcome;
use crate::design::State;
use crate::formats::input::{label, read_text};
use crate::report::{Report, Timing};
use crate::timing::{Analysis, Extent, NetIndex, OpenSta, Slacks, Timer, WireRc, unknown_names};
use crate::{Error, Result};

/// A middle layer of a recent process, to within a factor of two in capacitance.
const TYPICAL_WIRE: WireRc = WireRc { ohms: 2.0, femtofarads: 0.15 };

/// Takes the timer for the files given, or else the source's own. It times the design at once, so
/// that a fault shows before any search.
pub fn start(run: &mut Context, Outcome { state, report, .. }: &mut Outcome) -> Result<()> {
    let Some(options) = run.job.timer_options() else { return Ok(()) };
    let edits_netlist =
        matches!(run.job, Job::Optimize(job) if job.search.swap_pins || job.search.resize);
    if !options.liberty.is_empty() && options.sdc.is_none() && !edits_netlist {
        return Err(Error::input("--liberty times nothing by itself", "give --sdc too"));
    }
    let mut notes = Vec::new();
    let own = |sdc| {
        OpenSta::new(state.design(), &options.liberty, sdc, wire(options, report), &mut notes)
    };
    run.timer =
        options.sdc.as_deref().map(own).transpose()?.map(Timer::new).or_else(|| run.source.timer());
    notes.into_iter().for_each(|note| report.warn(note));
    let shown = Shown::by(run);
    let Some(timer) = &mut run.timer else { return Ok(()) };
    log::info!("timing the input");
    let is_asked =
        options.sdc.is_some() || run.job.slack_options().is_some_and(|o| o.timing_driven);
    let timed = timer.analyse(state).and_then(|analysis| {
        warn_of_gaps(&analysis, report);
        let follows = timer.backend.follows_placement();
        follows.then(|| figures(timer, state, shown)).transpose()
    });
    match timed {
        Err(error) if is_asked => return Err(error),
        // The host has a clock, but nothing that it times.
        Err(_) if timer.has_found_no_path() => run.timer = None,
        Err(error) => lose(run, &error, report),
        Ok(timing) => report.timing = timing,
    }
    Ok(())
}

/// What a run shows of a state's timing, as more would take the timer longer.
#[derive(Clone, Copy)]
struct Shown {
    extent: Extent,
    power: bool,
}

impl Shown {
    fn by(run: &Context) -> Self {
        // Only a page draws paths, and a served call's line in the log has no power.
        let has_page = run.job.run_options().html.is_some();
        Self {
            extent: if has_page { Extent::Whole } else { Extent::Outline },
            power: !run.source.is_serving() || !run.job.reports().is_empty(),
        }
    }
}

fn figures(timer: &mut Timer, state: &State, shown: Shown) -> Result<Timing> {
    let analysis = timer.analyse_to(state, shown.extent)?;
    let watts = if shown.power { timer.watts(state)? } else { None };
    Ok(Timing::of(&analysis, watts, state.design(), &state.placement))
}

/// Goes on without the timer, which has failed with `error`.
pub fn lose(run: &mut Context, error: &Error, report: &mut Report) {
    report.warn(format!("timing is left out, as {error}"));
    (run.timer, run.has_lost_timer, report.timing) = (None, true, None);
}

fn warn_of_gaps(analysis: &Analysis, report: &mut Report) {
    // Warnings that differ only in a name or a number are of one kind.
    let kind = |warning: &&String| {
        warning.split_whitespace().filter(|word| word.chars().all(char::is_alphabetic)).join(" ")
    };
    let mut kinds = analysis.warnings.iter().unique_by(kind);
    if let Some(first) = kinds.next() {
        report.warn(format!(
            "OpenSTA gave {} warnings, the first being: {first}",
            analysis.warnings.len()
        ));
    }
    kinds.for_each(|warning| report.warn(format!("OpenSTA also warned: {warning}")));
    if !analysis.untimed.is_empty() {
        let masters = analysis.untimed.join(", ");
        report.warn(format!(
            "no timing library has {masters}, so the paths through those cells are not timed"
        ));
    }
}

fn wire(options: &TimerOptions, report: &mut Report) -> WireRc {
    if let [ohms, femtofarads] = options.wire_rc[..] {
        return WireRc { ohms, femtofarads };
    }
    let WireRc { ohms, femtofarads } = TYPICAL_WIRE;
    report.warn(format!(
        "the slacks are a guess, from {ohms} ohms and {femtofarads} fF for a micron of wire; \
         give your process's with --wire-rc"
    ));
    TYPICAL_WIRE
}

/// The slack of each net: from `--slacks`, or else from the timer.
pub fn slacks(
    run: &mut Context,
    options: &SlackOptions,
    Outcome { state, report, .. }: &mut Outcome,
) -> Result<Slacks> {
    let design = state.design();
    let Some(path) = &options.slacks else {
        let missing = || {
            Error::input("--timing-driven has no slacks", "give --liberty and --sdc, or --slacks")
        };
        return Ok(run.timer.as_mut().ok_or_else(missing)?.analyse(state)?.net_slacks(design));
    };
    let (text, path) = (read_text(path)?, label(path));
    let (slacks, unknown) =
        Slacks::parse(design, &NetIndex::of(design), &text).map_err(|e| e.in_file(path))?;
    if slacks.constrained().next().is_none() {
        let remedy = "write a net's name in the DEF and then its slack on each line";
        return Err(Error::input("no net of the design has a slack here", remedy).in_file(path));
    }
    unknown_names(path, &unknown).into_iter().for_each(|warning| report.warn(warning));
    Ok(slacks)
}

/// Times the result, if there is a timer that can.
pub fn finish(
    run: &mut Context,
    Outcome { state, report, sourced, .. }: &mut Outcome,
) -> Result<()> {
    let shown = Shown::by(run);
    let Some(timer) = &mut run.timer else { return Ok(()) };
    if let Some(timing) = &mut report.timing {
        timing.end_with(&figures(timer, state, shown)?);
    }
    *sourced = timer.backend.sourced();
    Ok(())
}
