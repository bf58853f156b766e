//! Holds a result to the promises: no new violation, and never worse.

use super::context::Context;
use super::job::Job;
use super::outcome::Outcome;
use crate::check::{check, measure, new_faults_among};
use crate::design::{CellId, Constraints, Placement, State};
use crate::place::flip::Proof;
use crate::report::{KeptViolations, Legality};
use crate::{Error, Result};

/// What an optimiser says about its result.
#[derive(Default)]
pub struct Done {
    pub flips: Proof,
    /// The cells that the user let flip beyond the ordinary rules.
    pub asked: Vec<CellId>,
    /// False if it served another objective, which it has then verified itself.
    pub shortens_hpwl: bool,
    /// The state that it started from, if it has changed sizes or buffers.
    pub given: Option<State>,
}

/// What the legaliser worked under, and what it made.
pub struct Step {
    pub constraints: Constraints,
    pub result: Placement,
}

/// Also reports what the result keeps of the input.
pub fn verify(
    run: &Context,
    legalizing: Option<&Step>,
    done: &Done,
    outcome: &mut Outcome,
) -> Result<()> {
    log::info!("checking the result");
    let (
        Done { flips, asked, .. },
        Outcome { start, state, constraints, report, is_legalized, violations, .. },
    ) = (done, outcome);
    let (design, after, constraints) = (state.design(), &state.placement, &*constraints);
    let (found, optimized) = (
        check(design, after, constraints),
        legalizing.map_or(&start.placement, |step| &step.result),
    );
    let given = done.given.as_ref().map_or(design, State::design);
    let whole = legalizing.map(|step| (&start.placement, &step.constraints, true));
    for (before, constraints, by_legalizer) in
        [(optimized, constraints, false)].into_iter().chain(whole)
    {
        let mut faults =
            new_faults_among(found.clone(), (given, before), (design, after), constraints, asked);
        faults.retain(|fault| !(by_legalizer && fault.rule.binds_only_the_search()));
        if let Some(first) = faults.first() {
            let (count, first) = (faults.len(), first.describe(design, after));
            return Err(Error::internal(format!(
                "the result has {count} new violations, the first being: {first}"
            )));
        }
    }
    // A flip that the user asked for may itself break a rule; all else came with the input.
    let old = (!asked.is_empty()).then(|| check(design, &start.placement, constraints));
    let mut kept = found.clone();
    kept.retain(|violation| old.as_ref().is_none_or(|old| old.binary_search(violation).is_ok()));
    if !kept.is_empty() {
        report.add("violations_kept", &KeptViolations(Legality::counted(&kept)));
    }
    let is_swapped = !state.connects_as(start);
    if *after == start.placement
        && run.newly_placed.is_empty()
        && !is_swapped
        && !run.source.is_serving()
    {
        let any_free = design.cells.ids().any(|cell| constraints.is_free(design, cell));
        report.warn_input_kept(match run.job {
            Job::Legalize(_) if *is_legalized => "it is legal already",
            _ if !any_free && asked.is_empty() => "every cell is fixed or held",
            Job::Flip(_) if flips.candidates == 0 => "no free cell has the SYMMETRY for a flip",
            Job::Flip(_) if flips.proven_optimal => "its flips are already optimal",
            _ => "nothing better was found within the rules and limits",
        });
    }
    report.compare(design, &start.placement, after);
    if is_swapped {
        report.measure_input(start.design(), &start.placement);
    }
    // Measuring costs as much as flipping, so the report's figures serve where they can.
    let longer = match legalizing.is_none() && report.weighted_hpwl_dbu.is_none() {
        true => report.hpwl_after_dbu > report.hpwl_before_dbu,
        false => {
            measure::weighted_hpwl(design, after)
                > measure::weighted_hpwl(start.design(), optimized)
        }
    };
    if done.shortens_hpwl && longer {
        return Err(Error::internal("the result is longer than the input"));
    }
    *violations = Some(found);
    Ok(())
}
