//! Holds a result to the promises: no new violation, and never worse.

use super::job::Job;
use super::outcome::Outcome;
use crate::check::{check, measure, new_faults_among};
use crate::design::{CellId, Constraints, Design, Placement};
use crate::place::flip::Proof;
use crate::report::{KeptViolations, Legality};
use crate::{Error, Result};

/// What an optimiser says about its result.
pub struct Done {
    pub flips: Proof,
    /// The cells that the user let flip beyond the ordinary rules.
    pub asked: Vec<CellId>,
    /// False if it served another objective, which it has then verified itself.
    pub shortens_hpwl: bool,
}

impl Outcome {
    /// Also reports what the result keeps of the input. `legalized` is the placement that the
    /// optimiser was given, if the legaliser made it, with the constraints that then held.
    pub(super) fn verify(
        &mut self,
        job: &Job,
        design: &Design,
        start: &Placement,
        legalized: Option<&(Placement, Constraints)>,
        done: &Done,
    ) -> Result<()> {
        let Done { flips, asked, .. } = done;
        log::info!("checking the result");
        let start = self.fresh_start.as_ref().unwrap_or(start);
        let (after, constraints) = (&self.placement, &self.constraints);
        let found = check(design, after, constraints);
        let steps = legalized.map(|(given, constraints)| (given, constraints, false)).into_iter();
        for (before, constraints, by_legalizer) in
            steps.chain([(start, constraints, legalized.is_some())])
        {
            let mut faults =
                new_faults_among(found.clone(), design, before, after, constraints, asked);
            faults.retain(|fault| !(by_legalizer && fault.rule.binds_only_the_search()));
            if let Some(first) = faults.first() {
                let (count, first) = (faults.len(), first.describe(design, after));
                let cause =
                    format!("the result has {count} new violations, the first being: {first}");
                return Err(Error::internal(cause));
            }
        }
        // A flip that the user asked for may itself break a rule; all else came with the input.
        let old = (!asked.is_empty()).then(|| check(design, start, constraints));
        let mut kept = found.clone();
        kept.retain(|violation| {
            old.as_ref().is_none_or(|old| old.binary_search(violation).is_ok())
        });
        if !kept.is_empty() {
            self.report.add("violations_kept", &KeptViolations(Legality::counted(&kept)));
        }
        self.violations = Some(found);
        if after == start && self.newly_placed.is_empty() && self.given.is_none() {
            let any_free = design.cells.ids().any(|cell| constraints.is_free(design, cell));
            self.report.warn_input_kept(match job {
                Job::Legalize(_) if self.is_legalized => "it is legal already",
                _ if !any_free && asked.is_empty() => "every cell is fixed or held",
                Job::Flip(_) if flips.candidates == 0 => "no free cell has the SYMMETRY for a flip",
                Job::Flip(_) if flips.proven_optimal => "its flips are already optimal",
                _ => "nothing better was found within the rules and limits",
            });
        }
        self.report.compare(design, start, &self.placement);
        self.given.iter().for_each(|given| self.report.measure_input(given, start));
        // Measuring costs as much as flipping, so the report's figures serve where they can.
        let longer = if legalized.is_none() && self.report.weighted_hpwl_dbu.is_none() {
            self.report.hpwl_after_dbu > self.report.hpwl_before_dbu
        } else {
            let given = self.given.as_ref().unwrap_or(design);
            measure::weighted_hpwl(design, &self.placement)
                > measure::weighted_hpwl(given, legalized.map_or(start, |legal| &legal.0))
        };
        if done.shortens_hpwl && longer {
            return Err(Error::internal("the result is longer than the input"));
        }
        Ok(())
    }
}
