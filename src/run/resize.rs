//! `--resize`: which cells and masters the user and the flow leave to it, and its account.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use serde::Serialize;

use super::context::Context;
use super::job::OptimizeJob;
use super::pattern::Pattern;
use crate::design::{CellId, Change, Design, IdVec, Master, MasterId, NetId, State};
use crate::formats::liberty::Cells;
use crate::place::resize::{Resizing, Role, cell_area};
use crate::report::text::line;
use crate::report::{BeforeAfter, Report};

/// What the source and the timing constraints forbid.
pub struct Locks {
    /// The nets that keep their pins.
    pub pinned: IdVec<NetId, bool>,
    /// Those whose cells keep their masters too.
    pub untouchable: Vec<NetId>,
    /// On every slew, load and fanout.
    pub limits: [f32; 3],
}

#[derive(Serialize)]
struct Resized<'a> {
    area_um2: BeforeAfter<f64>,
    resized: Vec<Entry<'a>>,
    removed: Vec<Entry<'a>>,
    added: Vec<Entry<'a>>,
}

/// A cell with its old master and its new one.
#[derive(Serialize)]
struct Entry<'a> {
    cell: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<&'a str>,
}

impl Display for Resized<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [resized, removed, added] = [&self.resized, &self.removed, &self.added].map(Vec::len);
        line(
            f,
            "netlist",
            format_args!("{resized} cells resized, {removed} removed, {added} added"),
        )?;
        let BeforeAfter { before, after } = self.area_um2;
        line(f, "cell area", format_args!("{before:.1} -> {after:.1} um2"))
    }
}

pub fn scope(
    run: &Context,
    job: &OptimizeJob,
    design: &Design,
    Cells { logics, sizes }: Cells,
    locks: &Locks,
    reserve: Vec<(CellId, NetId)>,
) -> Resizing {
    // Padding is each cell's own, so a master that has its own neither comes nor goes.
    let padded = job
        .change
        .common
        .padding
        .master_padding
        .iter()
        .step_by(3)
        .map(|text| Pattern::new(text))
        .collect_vec();
    let is_padded = |master: &Master| padded.iter().any(|pattern| pattern.matches(&master.name));
    let barred = job
        .search
        .dont_use
        .iter()
        .chain(&run.source.barred_masters())
        .map(|text| Pattern::new(text))
        .collect_vec();
    // The design has the fixed metal of those layers alone that its own masters could meet.
    let top = |master: &Master| master.metal().map(|shape| shape.level).max();
    let highest = design
        .used_masters()
        .filter(|(_, master)| master.class.is_in_rows())
        .map(|(_, master)| top(master))
        .max();
    let is_usable = |(id, master): (MasterId, &Master)| {
        sizes[id].as_ref().is_some_and(|size| !size.is_barred)
            && !is_padded(master)
            && master.signal_pins().all(|pin| !pin.shapes.is_empty())
            && Some(top(master)) <= highest
            && !barred.iter().any(|pattern| pattern.matches(&master.name))
    };

    let role = |cell: CellId| {
        let repeats = logics[design.cells[cell].master]
            .as_ref()
            .is_some_and(|logic| logic.inverts().is_some());
        // Synthesis numbers what it makes. A repeater with another name may be the designer's delay.
        let name = design.cell_names[cell].rsplit('/').next().unwrap_or_default();
        let number = name.strip_prefix('_').and_then(|name| name.strip_suffix('_'));
        if repeats && number.is_none_or(|number| number.parse::<u64>().is_err()) {
            Role::Kept
        } else {
            Role::Resizable
        }
    };
    let mut roles: IdVec<CellId, Role> = design.cells.ids().map(role).collect();
    run.source.timing_cells().into_iter().for_each(|cell| roles[cell] = Role::Removable);
    let padded_cells =
        design.cells.ids().filter(|&cell| !padded.is_empty() && is_padded(design.master(cell)));
    let named =
        locks.untouchable.iter().flat_map(|&net| design.netlist.pins(net)).map(|pin| pin.cell);
    padded_cells.chain(named).for_each(|cell| roles[cell] = Role::Kept);
    reserve.iter().for_each(|&(cell, _)| roles[cell] = Role::Removable);
    Resizing {
        is_usable: design.library.masters.entries().map(is_usable).collect(),
        locked: locks.pinned.clone(),
        limits: locks.limits,
        sizes,
        logics,
        roles,
        reserve,
    }
}

pub fn report(input: &State, result: &State, report: &mut Report) {
    let (old, new, change) = (input.design(), result.design(), Change::between(input, result));
    let entry = |cell: CellId| {
        let [from, to] =
            [old, new].map(|design| design.takes_room(cell).then(|| &*design.master(cell).name));
        Entry { cell: &new.cell_names[cell], from, to }
    };
    let [before, after] = [old, new].map(|design| cell_area(design) * design.microns(1).powi(2));
    let resized = Resized {
        area_um2: BeforeAfter { before, after },
        resized: change.resized.iter().map(|pair| entry(pair.0)).collect(),
        removed: change.dropped.iter().copied().map(entry).collect(),
        added: change.inserted.iter().map(|pair| entry(pair.0)).collect(),
    };
    report.add("resizing", &resized);
}
