//! The verbs that change cells: decide what may change, and call the optimiser.

use std::fmt::{self, Display, Formatter};

use super::job::{Job, OptimizeJob};
use super::options::{Fillers, HoldOptions};
use super::outcome::Outcome;
use super::pattern::matches;
use super::source::Source;
use super::verify::Done;
use super::{admit, fillers, flip, rows};
use crate::design::{Design, Placement};
use crate::place::rules::special;
use crate::progress::Progress;
use crate::report::{Routability, text::line};
use crate::{Error, Result};

impl Outcome {
    pub(super) fn improve(
        &mut self,
        job: &Job,
        holds: &HoldOptions,
        design: &mut Design,
        start: &Placement,
        source: &dyn Source,
        progress: &dyn Progress,
    ) -> Result<()> {
        self.drop_wiring =
            admit::settle_wiring(holds.routing, design, source, &mut self.constraints)?;
        if self.drop_wiring {
            design.drop_wiring(|_| true);
        }
        let taken_out = job.moves().and_then(|moves| self.settle_fillers(moves.fillers, design));
        // Unless the user holds the clock, its cells are legalised before timing holds them.
        let is_clock_last = job.legalizes() && !holds.hold_clock && !holds.hold_clock_if_buffered;
        if !is_clock_last {
            self.settle_clock(job, holds, design)?;
        }
        self.newly_placed.iter().for_each(|&cell| self.constraints.held[cell] = false);
        admit::warn_of_no_symmetry(design, source, &mut self.report);
        if let Job::Optimize(job) = job {
            self.choose_start(job, design, source)?;
        }
        if job.moves().is_some() {
            self.make_movable(job, design, source)?;
        }
        let legalizers_holds = is_clock_last.then(|| self.constraints.held.clone());
        if is_clock_last {
            self.settle_clock(job, holds, design)?;
        }
        let held = design.cells.ids().filter(|&c| design.is_movable(c) && self.constraints.held[c]);
        self.report.held = Some(held.count());

        // Against an illegal input, a fault that legalising mended could come back unnoticed.
        let legalized = job.legalizes().then(|| (self.placement.clone(), self.constraints.clone()));

        log::info!("optimizing");
        let done = self.run_verb(job, design, source, progress)?;
        if let Some(held) = legalizers_holds {
            // The result is checked against the input, where the legaliser was free to move them.
            self.constraints.held = held;
        }
        (self.report.proven_optimal, self.report.flip_bound_dbu) =
            (done.flips.proven_optimal, done.flips.bound.filter(|_| done.shortens_hpwl));
        if job.moves().is_some() && !job.legalizes() {
            admit::warn_of_unpadded(design, &self.placement, &self.constraints, &mut self.report);
        }
        // Before refilling, which adds cells that `start` lacks.
        if job.is_for_routing() {
            let start = self.fresh_start.as_ref().unwrap_or(start);
            let (both, fillers) =
                ([start, &self.placement], fillers::find(design, &self.placement));
            self.report.routability = Some(Routability::of(design, both, &fillers));
        }
        if let Some(fillers) = taken_out {
            self.refill(fillers, design, start);
        }

        self.verify(job, design, start, legalized.as_ref(), &done)
    }

    /// Replaces the source's placement if the job starts from one of its own.
    fn choose_start(
        &mut self,
        job: &OptimizeJob,
        design: &mut Design,
        source: &dyn Source,
    ) -> Result<()> {
        let (method, seed) = (&job.method, job.search.seed);
        if method.starts_afresh(source) {
            method.make_start(design, &self.constraints, &mut self.placement, seed)?;
            admit::refuse_unplaced(design, source)?;
            self.fresh_start = Some(self.placement.clone());
        }
        Ok(())
    }

    /// Holds the fillers, or takes them out and returns them.
    fn settle_fillers(&mut self, choice: Fillers, design: &mut Design) -> Option<fillers::Fillers> {
        let taken_out = (choice == Fillers::Refill)
            .then(|| fillers::take_out(design, &self.placement, &self.constraints));
        let staying = fillers::find(design, &self.placement);
        if taken_out.is_none() && !staying.is_empty() {
            let hint = "--fillers refill, or removing them first, gains more";
            self.report.warn(format!("{} filler cells are held; {hint}", staying.len()));
        }
        staying.into_iter().for_each(|cell| self.constraints.held[cell] = true);
        taken_out
    }

    /// Brings the design into the state that the optimisers expect.
    fn make_movable(&mut self, job: &Job, design: &mut Design, source: &dyn Source) -> Result<()> {
        if job.legalizes() {
            self.legalize(job, design)?;
        } else {
            let Self { placement, constraints, report, .. } = self;
            admit::hold_illegal(design, placement, source, constraints, report)?;
        }
        special::confine(design, &self.placement, &mut self.constraints);
        Ok(())
    }

    fn run_verb(
        &mut self,
        job: &Job,
        design: &mut Design,
        source: &dyn Source,
        progress: &dyn Progress,
    ) -> Result<Done> {
        let flips = match job {
            Job::Flip(job) => return self.flip(&job.flipping, design, source),
            Job::Optimize(job) => self.optimize(job, design, source, progress)?,
            Job::Legalize(_) => Default::default(),
            Job::Rows(job) => {
                let Self { constraints, placement, report, .. } = self;
                let (flips, figures) =
                    rows::run(&job.rows, design, constraints, placement, progress);
                figures.inspect(|figures| report.add("row_method", figures));
                flips
            }
            _ => return Err(Error::internal(format!("{} changes no cell", job.verb()))),
        };
        Ok(Done { flips, asked: Vec::new(), shortens_hpwl: !job.is_for_routing() })
    }

    fn flip(
        &mut self,
        options: &flip::Options,
        design: &Design,
        source: &dyn Source,
    ) -> Result<Done> {
        let (constraints, is_benchmark) = (&self.constraints, source.is_benchmark());
        let input = flip::Input { design, constraints, is_benchmark, matches: &matches };
        let flipping = flip::run(options, &input, &mut self.placement)?;
        self.report.add("flipping", &flipping);
        flipping.warnings.into_iter().for_each(|warning| self.report.warn(warning));
        let shortens_hpwl = flipping.objective == flip::Objective::Hpwl;
        Ok(Done { flips: flipping.proof, asked: flipping.asked, shortens_hpwl })
    }

    fn refill(&mut self, fillers: fillers::Fillers, design: &mut Design, start: &Placement) {
        let refilled = fillers.refill(design, start, &mut self.placement, &mut self.constraints);
        if refilled.unfilled_sites > 0 {
            let sites = refilled.unfilled_sites;
            self.report.warn(format!("{sites} sites stay empty, as no filler is legal there"));
        }
        self.report.add("fillers", &refilled);
    }
}

impl Display for fillers::Refilled {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { removed, kept, added, .. } = self;
        line(f, "fillers", format_args!("{kept} kept, {removed} removed, {added} added"))
    }
}
