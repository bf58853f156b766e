//! `--swap-pins` and `--resize`: whether the netlist may change, and the proof that its logic has not.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::context::Context;
use super::job::OptimizeJob;
use super::outcome::Outcome;
use super::resize::{self, Locks};
use crate::check::changed_function;
use crate::design::{CellId, Change, Design, NetId, State};
use crate::formats::liberty::{self, Cells};
use crate::place::cost::Criticality;
use crate::place::resize::Resizing;
use crate::place::rules::special::is_diode;
use crate::plan::{Stage, Swaps};
use crate::report::{Report, text::line};
use crate::timing::{ClockTree, Named};
use crate::{Error, Result};

#[derive(Serialize)]
struct Swapped {
    /// Those that are on another net than in the input.
    pins: usize,
}

impl Display for Swapped {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        line(f, "swapped", format_args!("{} pins", self.pins))
    }
}

/// The changes that a search may make to the netlist.
#[derive(Default)]
pub struct Edits {
    pub swaps: Option<Swaps>,
    pub resizing: Option<Resizing>,
}

/// Whether `--resize` is given and can be done at this `stage`. If it cannot, this says why.
pub fn can_resize(
    run: &Context,
    job: &OptimizeJob,
    has_model: bool,
    stage: Stage,
    report: &mut Report,
) -> Result<bool> {
    let follows = run.timer.iter().all(|timer| timer.backend.follows_placement());
    let cause = match (has_model, stage) {
        _ if !job.search.resize => return Ok(false),
        (true, Stage::Placed | Stage::Clocked) if follows => return Ok(true),
        (false, _) if run.has_lost_timer => "the timer has failed",
        (false, _) if !run.source.is_serving() => {
            let remedy = "give --liberty and --sdc, or in OpenROAD a clock and set_wire_rc; and neither --no-timing, --slacks nor --method";
            return Err(Error::input("--resize needs a timer", remedy));
        }
        (false, _) => "the search has no timer",
        // That is the usual end of a flow, and no fault.
        _ if run.source.is_serving() => return Ok(false),
        _ => "the timer cannot judge that once there are global routes",
    };
    report.warn(format!("no cell is resized, as {cause}"));
    Ok(false)
}

/// The nets that are `critical` keep their pins. Cells are resized if there is a `reserve`.
pub fn edits(
    run: &Context,
    job: &OptimizeJob,
    has_model: bool,
    clocks: &ClockTree,
    critical: Option<&Criticality>,
    reserve: Option<&[(CellId, NetId)]>,
    outcome: &mut Outcome,
) -> Result<Edits> {
    let (design, report, mut edits) =
        (outcome.state.design(), &mut outcome.report, Edits::default());
    let reserve = reserve.filter(|_| has_model);
    if !job.search.swap_pins && reserve.is_none() {
        return Ok(edits);
    }
    let (flag, libraries) = (
        if job.search.swap_pins { "--swap-pins" } else { "--resize" },
        &job.change.common.timer.liberty,
    );
    let Some(mut locks) = locks(run, design, clocks).filter(|_| job.method.is_anneal()) else {
        return Err(Error::input(
            format!("{flag} needs a design from DEF or OpenROAD, and --method anneal"),
            "leave it out",
        ));
    };
    if libraries.is_empty() {
        return Err(Error::input(
            format!("{flag} needs the functions of the cells"),
            "give their timing libraries with --liberty",
        ));
    }
    let mut unread = Vec::new();
    let cells = liberty::read(libraries, design, &mut unread)?;
    unread.into_iter().for_each(|note| report.warn(note));
    critical.into_iter().flat_map(Criticality::critical).for_each(|net| locks.pinned[net] = true);
    if job.search.swap_pins && can_swap(run, has_model, design, &cells, report) {
        edits.swaps = Some(Swaps { logics: cells.logics.clone(), locked: locks.pinned.clone() });
    }
    edits.resizing =
        reserve.map(|reserve| resize::scope(run, job, design, cells, &locks, reserve.to_vec()));
    Ok(edits)
}

/// `None` if no net of the source can change.
fn locks(run: &Context, design: &Design, clocks: &ClockTree) -> Option<Locks> {
    let (netlist, mut pinned) = (&design.netlist, clocks.nets.clone());
    let Named { nets: mut untouchable, limits } =
        run.timer.as_ref().map_or_else(Named::default, |timer| timer.backend.named(design));
    let (marked, intricate) = (run.source.marked_nets(design), run.source.intricate_nets(design)?);
    untouchable.extend(marked);
    // A diode protects the pins that were on its net.
    let stays = |&net: &NetId| {
        netlist.nets[net].is_wired
            || netlist.pins(net).iter().any(|pin| is_diode(design.master(pin.cell)))
    };
    netlist
        .nets
        .ids()
        .filter(stays)
        .chain(intricate)
        .chain(untouchable.iter().copied())
        .for_each(|net| pinned[net] = true);
    Some(Locks { pinned, untouchable, limits })
}

fn can_swap(
    run: &Context,
    has_model: bool,
    design: &Design,
    cells: &Cells,
    report: &mut Report,
) -> bool {
    if design.used_masters().all(|(master, _)| cells.logics[master].is_none()) {
        report.warn("no pin is swapped, as the timing libraries have no function for any cell of the design".into());
        return false;
    }
    let is_blind = run.has_lost_timer
        || has_model && run.timer.iter().any(|timer| !timer.backend.follows_placement());
    if is_blind && !run.source.is_serving() {
        let cause = if run.has_lost_timer { "has failed" } else { "has the parasitics of routes" };
        report.warn(format!("no pin is swapped, as the timer {cause}, and so cannot judge that"));
    }
    !is_blind
}

/// Has the checker confirm that the logic is the input's, and reports the changes.
pub fn confirm(edits: &Edits, input: &State, result: &State, report: &mut Report) -> Result<()> {
    let unknown = vec![None; input.design().library.masters.len()].into();
    let (logics, sizes) = match edits {
        Edits { resizing: Some(resizing), .. } => (&resizing.logics, &resizing.sizes),
        Edits { swaps: Some(swaps), .. } => (&swaps.logics, &unknown),
        _ => return Ok(()),
    };
    if let Some(name) = changed_function(input.design(), result.design(), logics, sizes) {
        return Err(Error::internal(format!(
            "a change of the netlist has changed what {name} computes"
        )));
    }
    if edits.swaps.is_some() {
        report
            .add("swapped", &Swapped { pins: Change::between(input, result).reconnections.len() });
    }
    if edits.resizing.is_some() {
        resize::report(input, result, report);
    }
    Ok(())
}
