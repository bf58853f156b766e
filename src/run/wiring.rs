//! `--routing`: what becomes of the wiring of signal nets, and of the cells on them.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use serde::Serialize;

use super::options::Routing;
use super::source::Source;
use crate::check::check;
use crate::design::{CellId, Constraints, Design, IdVec, NetId, State};
use crate::report::Report;
use crate::report::text::line;
use crate::{Error, Result};

/// The names of the nets that have lost their wiring.
#[derive(Serialize)]
struct RippedUp<'a>(Vec<&'a str>);

impl Display for RippedUp<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        line(f, "ripped up", format_args!("{} nets: {}", self.0.len(), self.0.iter().format(" ")))
    }
}

fn wired_nets(design: &Design) -> impl Iterator<Item = NetId> {
    design.netlist.nets.ids().filter(|&net| design.netlist.nets[net].is_wired)
}

/// The cells of the nets that have wiring, some more than once.
pub fn wired_cells(design: &Design) -> impl Iterator<Item = CellId> {
    wired_nets(design).flat_map(|net| design.netlist.pins(net)).map(|pin| pin.cell)
}

/// Drops all wiring if that is asked, and refuses a wired design for which nothing is.
pub fn admit(routing: Option<Routing>, state: &mut State, source: &dyn Source) -> Result<()> {
    let Some(first) = wired_nets(state.design()).next() else { return Ok(()) };
    match routing {
        Some(Routing::Keep | Routing::Ripup) => {}
        Some(Routing::Discard) => state.edit().0.drop_wiring(|_| true),
        None => {
            let (name, count) =
                (&state.design().netlist.names[first], wired_nets(state.design()).count());
            let cause = format!(
                "the net {name} has wiring ({count} signal nets do), which a changed cell would break"
            );
            let remedy = "give --routing keep to hold the cells of wired nets, --routing ripup to drop \
                the wiring of those that must move, or --routing discard to drop all of it";
            return Err(source.at_net(first, Error::input(cause, remedy)));
        }
    }
    Ok(())
}

/// Drops the wiring of each net that has one of the `changed` cells, or that a movable cell shorts or
/// lies under so that its pin cannot be reached.
pub fn rip_up(
    state: &mut State,
    changed: impl Fn(CellId) -> bool,
    constraints: &Constraints,
    report: &mut Report,
) {
    let design = state.design();
    let has_changed = |net| design.netlist.pins(net).iter().any(|pin| changed(pin.cell));
    let mut goes: IdVec<NetId, bool> = design.netlist.nets.ids().map(has_changed).collect();
    let wired = wired_nets(design).collect_vec();
    // A pin that loses its wiring may lie under that of other nets, which then has to go as well.
    let mut is_clear = false;
    while !is_clear {
        state.edit().0.drop_wiring(|net| goes[net]);
        let design = state.design();
        is_clear = true;
        for fault in check(design, &state.placement, constraints) {
            let metal = fault.metal.filter(|_| design.is_movable(fault.cell));
            if let Some(net) = metal.and_then(|at| design.metal[at as usize].wiring_of()) {
                is_clear &= std::mem::replace(&mut goes[net], true);
            }
        }
    }
    let gone = wired.iter().filter(|&&net| goes[net]);
    report
        .add("ripped_up", &RippedUp(gone.map(|&net| &state.design().netlist.names[net]).collect()));
}
