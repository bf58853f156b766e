//! The published methods for least total wirelength, each selectable by name.

use super::Report;
use super::options::Method;
use crate::Result;
use crate::check::measure::weighted_hpwl;
use crate::design::{Design, Placement};
use crate::papers::ahn_sahni::{by_dynamic_programme, single_column};
use crate::papers::extents::Extent;
use crate::papers::sham_young_chu::{Classes, Relaxation, by_programme, classify, greedy};
use crate::place::flip::dominance;
use crate::place::flip::exact::{Freedom, Run, by_groups};
use crate::place::flip::limits::Limits;

/// Runs the method that `report` names, and counts the cells of each class.
pub fn run(
    design: &Design,
    placement: &mut Placement,
    freedom: Freedom,
    report: &mut Report,
) -> Result<()> {
    let (start, method) = (placement.clone(), report.method);
    let mut run = Run::new(design, &freedom);
    let (mut classes, mut undecided) = (Classes::default(), 0);
    for (axis, mut free) in freedom {
        let problem = run.pose(placement, axis, &mut free);
        let across = |cell: usize| axis.place_across(placement, cell);
        let mut nets = Extent::all(design, placement, axis, &free);
        let fixed = classify(&mut nets, &free, &problem.conflicts, &mut classes);
        let ours = dominance::decide(&mut problem.clone(), &free);
        undecided += ours.iter().filter(|decision| decision.is_none()).count();
        let flips = match method {
            Method::Milp | Method::Lp | Method::LpMilp => {
                let relaxation = match method {
                    Method::Lp => Relaxation::Lp,
                    Method::LpMilp => Relaxation::LpThenMilp,
                    _ => Relaxation::None,
                };
                let solved = by_programme(problem, &nets, &fixed, relaxation);
                run.gather(fixed, solved)
            }
            Method::Greedy => greedy(&problem, &free, weighted_hpwl(design, placement)),
            Method::SingleColumn => single_column(&problem)?,
            Method::ModuleMatrix | Method::StandardCell => {
                let (flips, entries) = by_dynamic_programme(&problem, &free, across)?;
                *report.table_entries.get_or_insert(0) += entries;
                flips
            }
            _ => by_groups(&mut run, problem, &free, across, &Limits::default()),
        };
        axis.apply(placement, &flips);
    }
    // Rounding may lose on a placement that is well flipped already.
    if weighted_hpwl(design, placement) > weighted_hpwl(design, &start) {
        *placement = start;
    }
    run.complete &= !matches!(method, Method::Lp | Method::LpMilp | Method::Greedy);
    report.proof = run.finish(placement);
    report.proof.decided = report.proof.candidates - undecided;
    report.classes = Some(classes);
    Ok(())
}
