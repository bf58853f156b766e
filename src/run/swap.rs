//! `--swap-pins`: what may be swapped, and the proof that the logic is still the input's.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::context::Context;
use super::job::OptimizeJob;
use super::outcome::Outcome;
use crate::check::changed_function;
use crate::design::{NetId, State};
use crate::formats::liberty;
use crate::place::cost::Criticality;
use crate::place::rules::special::is_diode;
use crate::plan::Swaps;
use crate::report::{Report, text::line};
use crate::timing::ClockTree;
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

/// `None`, after a warning, if nothing can be swapped. The nets that are `critical` keep their pins.
pub fn scope(
    run: &Context,
    job: &OptimizeJob,
    has_model: bool,
    clocks: &ClockTree,
    critical: Option<&Criticality>,
    outcome: &mut Outcome,
) -> Result<Option<Swaps>> {
    let (libraries, design, report) =
        (&job.change.common.timer.liberty, outcome.state.design(), &mut outcome.report);
    let Some(mut kept) = run.source.locked_nets(design).filter(|_| job.method.is_anneal()) else {
        return Err(Error::input(
            "--swap-pins needs a design from DEF or OpenROAD, and --method anneal",
            "leave it out",
        ));
    };
    if libraries.is_empty() {
        return Err(Error::input(
            "--swap-pins needs the functions of the cells",
            "give their timing libraries with --liberty",
        ));
    }
    let mut unread = Vec::new();
    let logics = liberty::read(libraries, design, &mut unread)?;
    unread.into_iter().for_each(|note| report.warn(note));
    if logics.iter().all(Option::is_none) {
        report.warn("no pin is swapped, as the timing libraries have no function for any cell of the design".into());
        return Ok(None);
    }
    if run.has_lost_timer
        || has_model && run.timer.iter().any(|timer| !timer.backend.follows_placement())
    {
        if !run.source.is_serving() {
            let cause =
                if run.has_lost_timer { "has failed" } else { "has the parasitics of routes" };
            report
                .warn(format!("no pin is swapped, as the timer {cause}, and so cannot judge that"));
        }
        return Ok(None);
    }
    // A diode protects the pins that were on its net.
    let has_diode =
        |&net: &NetId| design.netlist.pins(net).iter().any(|pin| is_diode(design.master(pin.cell)));
    kept.extend(
        clocks
            .nets
            .ids()
            .filter(has_diode)
            .chain(critical.into_iter().flat_map(Criticality::critical)),
    );
    kept.extend(run.timer.iter().flat_map(|timer| timer.backend.named_nets(design)));
    let mut locked = clocks.nets.clone();
    kept.into_iter().for_each(|net| locked[net] = true);
    Ok(Some(Swaps { logics, locked }))
}

/// Has the checker confirm that the logic is the input's, and reports the swaps.
pub fn confirm(swaps: &Swaps, input: &State, result: &State, report: &mut Report) -> Result<()> {
    let (given, design) = (input.design(), result.design());
    if let Some(cell) = changed_function(given, design, &swaps.logics) {
        return Err(Error::internal(format!(
            "a pin swap has changed what {} computes",
            &design.cell_names[cell]
        )));
    }
    report.add(
        "swapped",
        &Swapped { pins: design.netlist.reconnections(given.netlist.all_pins()).len() },
    );
    Ok(())
}
