//! The control of `optimize`: one loop that runs passes, has the judge look at the result, revises
//! the prices, and keeps the best state that may stand.
//!
//! `steps` lists the passes for each stage of a flow, `passes` runs them, and `judge` gives the
//! verdict. This file decides what follows from each verdict.

mod brief;
mod judge;
mod passes;
mod steps;
#[cfg(test)]
mod tests;
mod timing;

pub use brief::{Brief, Stage, Swaps, TimingRules};

use crate::design::{Change, State};
use crate::place::params;
use crate::timing::Timer;
use crate::{Error, Result};
use judge::{Harm, Judge, Merit, Verdict};
use passes::{Passes, Trial};
use steps::{Pass, Step};

/// The best state that may stand, which is the input if there is no other.
pub struct Finish {
    pub best: Trial,
    /// Why the last search did not become the best, if it did not.
    pub refusal: Option<Refusal>,
    /// The best's peak routing demand and its limit, as shares of the input's, if it is over that.
    pub congestion: Option<[f64; 2]>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    /// It was no better, or too little better for the stage.
    NoGain,
    /// Nets were still harmed when the budget was spent.
    Harm,
    /// The timer gave no answer. Nothing was tried after that.
    TimerFailed(Error),
}

/// What is left for the revisions of one step.
struct Budget {
    work: f64,
    tightenings: usize,
    /// How many results have been found to do harm.
    harmful: u8,
}

/// Shortens the wires of `input`. An error is one of the timer's on the input itself.
pub fn optimize(brief: &Brief, input: &State, timer: Option<&mut Timer>) -> Result<Finish> {
    let mut judge = Judge::new(brief, input, timer)?;
    let mut passes = Passes::new(brief, input, &judge);
    let (mut best, mut merit, mut refusal) = (Trial::of(input), judge.merit_of_input(), None);
    // A change of the netlist that has found nothing would find nothing again.
    let mut idle = None;
    for step in steps::plan(brief, input, &passes.limits, passes.flips_exactly()) {
        if step.is_only_flips() && best.flips.is_some()
            || step.follows_gain
                && merit.gain_over(&judge.merit_of_input()) < params::WORTH_SEARCHING
            || idle.as_ref() == Some(&step.passes) && !step.passes[0].is_on_grids()
        {
            continue;
        }
        let verdict;
        (verdict, best) = revise(&step, best, &merit, &mut passes, &mut judge);
        log::info!("{}: {verdict:?}", step.name);
        idle = (!matches!(verdict, Verdict::Better(_))).then(|| step.passes.clone());
        match verdict {
            Verdict::Better(new) => (merit, refusal) = (new, None),
            Verdict::TimerFailed(error) => {
                refusal = Some(Refusal::TimerFailed(error));
                break;
            }
            Verdict::TooLittle(share) if step.is_probe && share < params::PROBE_SHARE => {
                refusal = Some(Refusal::NoGain);
                break;
            }
            _ if step.is_probe || step.is_only_flips() => {}
            Verdict::Harms(_) if !step.resizes() => refusal = Some(Refusal::Harm),
            _ => refusal = refusal.or(Some(Refusal::NoGain)),
        }
    }
    let has_moved =
        Change::between(input, &best.state).moves.iter().any(|(_, a, b)| a.corner() != b.corner());
    let limit = passes.prices.peak.as_ref().map(|peak| peak.share);
    let congestion =
        merit.peak_share.zip(limit).filter(|(share, limit)| has_moved && share > limit);
    Ok(Finish { best, refusal, congestion: congestion.map(<[f64; 2]>::from) })
}

/// Runs `step` from `best`, and revises its result until that may stand or the budget is spent.
/// Returns the last verdict, and the best state after it.
fn revise(
    step: &Step,
    best: Trial,
    merit: &Merit,
    passes: &mut Passes,
    judge: &mut Judge,
) -> (Verdict, Trial) {
    let is_revised = !step.is_probe && !step.is_only_flips();
    let mut budget = Budget {
        work: if is_revised { params::STEP_BUDGET } else { 0.0 },
        tightenings: if is_revised { params::TIGHTENINGS } else { 0 },
        harmful: 0,
    };
    let (mut trial, mut next) = (best.clone(), step.passes.clone());
    passes.begin(step, judge, &best.state);
    loop {
        passes.run(step.name, &next, &mut trial, &best.state, judge);
        budget.work -= params::JUDGING_WORK + next.iter().map(Pass::work).sum::<f64>();
        // A peak over its limit is worth some work, but is no reason to give up the result.
        let is_strict = budget.tightenings > 0 && budget.work > 0.0;
        let verdict =
            judge.judge(&trial.state, (&best.state, merit), passes.prices.peak.as_ref(), is_strict);
        let is_swapped = !trial.state.connects_as(&best.state);
        next = match &verdict {
            Verdict::Better(_) => return (verdict, trial),
            // Exact flips that change nothing have proven those of the best.
            _ if !is_swapped
                && trial.state.placement == best.state.placement
                && step.is_only_flips() =>
            {
                return (verdict, trial);
            }
            _ if budget.work <= 0.0 => return (verdict, best),
            &Verdict::Congested(excess) => {
                budget.tightenings -= 1;
                passes.tighten(excess);
                passes.cold_run()
            }
            Verdict::Longer => {
                passes.ease_tracks();
                passes.cool_run()
            }
            Verdict::Harms(harm) if budget.harmful + 1 < judge.rounds() => {
                budget.harmful += 1;
                let rounds_left = judge.rounds() - budget.harmful;
                if is_swapped && step.resizes() {
                    vec![Pass::Resize(budget.harmful)]
                } else if is_swapped {
                    // No place undoes a swap, so the step starts again without those nets.
                    passes.lock(&best.state, &harm.all());
                    trial = best.clone();
                    step.passes.clone()
                } else if is_priced(harm)
                    && budget.harmful <= params::SLOW_REVISIONS
                    && rounds_left > 1
                    && passes.reprice(harm, &trial.state, judge)
                {
                    [vec![Pass::TakeBack(harm.too_short.clone())], passes.cool_run()].concat()
                } else {
                    budget.tightenings = 0;
                    vec![Pass::TakeBack(harm.all())]
                }
            }
            // All that had been gained went with what was taken back.
            Verdict::NoGain if budget.harmful > 0 => {
                return (Verdict::Harms(Harm::default()), best);
            }
            _ => return (verdict, best),
        };
        log::debug!("revising, as the verdict is {verdict:?}");
    }
}

/// Whether higher prices can help. They only ever shorten wire.
fn is_priced(harm: &Harm) -> bool {
    !harm.slow.is_empty() || !harm.overloaded.is_empty()
}
