//! Legalising, as a verb and as the first step of `--legalize`.

use std::borrow::Cow;

use itertools::Itertools;

use super::context::Context;
use super::job::Job;
use super::options::Routing;
use super::outcome::Outcome;
use super::{admit, timer, wiring};
use crate::check::{Metalwork, Violation, check, measure};
use crate::design::{CellId, Constraints, Direction, Latitude, PinNets, State};
use crate::place::cost::{Criticality, weighted};
use crate::place::legalize::{Spares, legalize_priced};
use crate::report::Stage;
use crate::timing::ClockTree;
use crate::{Error, Result};

/// Legalises every free cell. Violations that remain are of cells that are fixed or that the user holds.
pub fn legalize(
    run: &mut Context,
    routing: Option<Routing>,
    clocks: &ClockTree,
    outcome: &mut Outcome,
) -> Result<()> {
    log::info!("legalizing");
    let (given, asked) = (outcome.state.clone(), outcome.constraints.clone());
    let mut design = Cow::Borrowed(given.design());
    if let Job::Legalize(job) = run.job
        && job.slacks.is_on()
    {
        let mut criticality = Criticality::new(clocks.nets.clone());
        criticality.add(&timer::slacks(run, &job.slacks, outcome)?);
        design = Cow::Owned(weighted(&design, &criticality.factors()));
    }
    let Outcome { state, constraints, report, .. } = outcome;
    let rips_up = routing == Some(Routing::Ripup) && wiring::wired_cells(&design).next().is_some();
    if rips_up {
        design.to_mut().metal.retain(|metal| metal.wiring_of().is_none());
    }
    hold_attached(&given, &run.newly_placed, !rips_up, constraints);
    let tracks = matches!(run.job, Job::Optimize(job) if job.search.settings().prices_tracks);
    // Before the clock tree no search has chosen the orientations yet.
    let orientations = run.spares_orientations() && clocks.is_built;
    let spares = Spares { tracks, orientations };
    if legalize_priced(&design, constraints, &mut state.placement, spares)? == Latitude::LastResort
    {
        report.warn(
            "the design fits only with cells in a halo or a partial blockage, or over the \
             border of a region or the end of a rail; DEF allows that, but OpenROAD's check_placement may not"
                .into(),
        );
    }
    if rips_up {
        let after = state.placement.clone();
        let changed = |cell| {
            after[cell] != given.placement[cell] || run.newly_placed.binary_search(&cell).is_ok()
        };
        wiring::rip_up(state, changed, constraints, report);
    }
    let (design, placement) = (state.design(), &state.placement);
    report.stages.push(Stage { name: "legalize", hpwl_dbu: measure::hpwl(design, placement) });

    let left = check(design, placement, constraints);
    let fault_of = |constraints: &Constraints| {
        let is_free = |v: &&Violation| constraints.is_free(design, v.cell);
        left.iter().find(is_free).map(|fault| (fault.cell, fault.describe(design, placement)))
    };
    if let Some((_, fault)) = fault_of(constraints) {
        return Err(Error::internal(format!("after legalising, {fault}")));
    }
    if let Some((cell, fault)) = fault_of(&asked) {
        let cause = format!("{fault}, and wiring keeps it in its place");
        return Err(run.source.at_cell(
            cell,
            Error::input(
                cause,
                "give --routing ripup to drop the wiring of the cells that must move",
            ),
        ));
    }
    if let Some(first) = left.first() {
        let (count, first) =
            (left.iter().map(|v| v.cell).unique().count(), first.describe(design, placement));
        let cause = format!("{count} fixed or held cells still break a rule, such as: {first}");
        if run.source.is_serving() {
            return Err(Error::input(cause, "move them, or free them"));
        }
        report.warn(cause);
    }
    outcome.is_legalized = left.is_empty();
    Ok(())
}

/// Holds the cells that special wiring reaches, and `with_wired` those of wired nets. A cell that
/// breaks a rule stays free unless its own signal wiring has reached it, as a new one of an ECO.
fn hold_attached(
    state: &State,
    newly_placed: &[CellId],
    with_wired: bool,
    constraints: &mut Constraints,
) {
    let (design, placement) = (state.design(), &state.placement);
    let mut wired = wiring::wired_cells(design).filter(|_| with_wired).peekable();
    if design.metal.is_empty() && wired.peek().is_none() {
        return;
    }
    let faults = check(design, placement, constraints);
    let offenders = faults.iter().map(|fault| fault.cell).chain(newly_placed.iter().copied());
    let mut loose = offenders.sorted_unstable().dedup().collect_vec();
    admit::hold_tethered(design, placement, &loose, constraints);
    if wired.peek().is_none() {
        return;
    }
    // Wiring that touches no pin at all is only a sketch. The drivers of its nets then count as reached.
    let work = Metalwork::new(design).filter(|work| {
        wiring::wired_cells(design).any(|cell| work.is_wired(cell, placement[cell]))
    });
    let (netlist, pin_nets) = (&design.netlist, PinNets::new(design));
    let drives_wire = |cell: CellId| {
        let mut pins = design.master(cell).pins.iter().zip(pin_nets.of(cell));
        pins.any(|(pin, net)| {
            pin.direction != Direction::Input && net.is_some_and(|net| netlist.nets[net].is_wired)
        })
    };
    let is_reached = |cell: CellId| {
        let is_touched = || {
            work.as_ref()
                .map_or_else(|| drives_wire(cell), |work| work.is_wired(cell, placement[cell]))
        };
        newly_placed.binary_search(&cell).is_err() && is_touched()
    };
    loose = loose.into_iter().filter(|&cell| !is_reached(cell)).sorted_unstable().collect();
    wired
        .filter(|cell| loose.binary_search(cell).is_err())
        .for_each(|cell| constraints.held[cell] = true);
}
