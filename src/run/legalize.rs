//! Legalising, as a verb and as the first step of `--legalize`.

use itertools::Itertools;

use super::job::Job;
use super::outcome::Outcome;
use crate::check::{check, measure};
use crate::design::{Design, Latitude};
use crate::place::cost::Criticality;
use crate::place::legalize::legalize;
use crate::report::Stage;
use crate::timing::ClockTree;
use crate::{Error, Result};

impl Outcome {
    /// Legalises every free cell. Violations that remain are of cells that may not move.
    pub(super) fn legalize(&mut self, job: &Job, design: &mut Design) -> Result<()> {
        log::info!("legalizing");
        let plain = design.netlist.nets.clone();
        if let Job::Legalize(job) = job
            && job.slacks.is_on()
        {
            let mut criticality = Criticality::new(ClockTree::find(design).nets);
            criticality.add(&self.slacks(&job.slacks, design)?);
            criticality.weigh(&mut design.netlist);
        }
        let Self { placement, constraints, report, .. } = self;
        let latitude = legalize(design, constraints, placement);
        design.netlist.nets = plain;
        if latitude? == Latitude::LastResort {
            report.warn(
                "the design fits only with cells in a halo or a partial blockage, or over the \
                 border of a region; DEF allows that, but OpenROAD's check_placement may not"
                    .into(),
            );
        }
        report.stages.push(Stage { name: "legalize", hpwl_dbu: measure::hpwl(design, placement) });

        let left = check(design, placement, constraints);
        if let Some(fault) = left.iter().find(|v| constraints.is_free(design, v.cell)) {
            let fault = fault.describe(design, placement);
            return Err(Error::internal(format!("after legalising, {fault}")));
        }
        if let Some(first) = left.first() {
            let count = left.iter().map(|v| v.cell).unique().count();
            let first = first.describe(design, placement);
            report
                .warn(format!("{count} fixed or held cells still break a rule, such as: {first}"));
        }
        self.is_legalized = left.is_empty();
        Ok(())
    }
}
