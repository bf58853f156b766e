//! `report --against`: two placements of one design, whichever tools made them.
//!
//! Another tool may have reordered the components, changed the units, added buffers or removed
//! fillers. So each placement is measured on its own netlist, and cells are paired by name.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::outcome::Outcome;
use crate::check::Violation;
use crate::design::{CellId, Dbu, Pose, Status, unescaped};
use crate::report::{BeforeAfter, text::line};
use crate::{Error, Result};

#[derive(Serialize)]
struct Pairing {
    common: usize,
    removed: usize,
    added: usize,
    violations_before: usize,
}

impl Display for Pairing {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { common, removed, added, violations_before } = self;
        line(f, "violations were", violations_before)?;
        line(f, "compared", format_args!("{common} cells; {removed} removed, {added} added"))
    }
}

/// Turns the `first` report into a comparison with the `second`, in the units of the first.
pub fn merge(first: &mut Outcome, second: Outcome) -> Result<()> {
    let ((design, placement), other) = (first.state.edit(), second.state.design());
    let (ours, theirs) = (i128::from(design.dbu_per_micron), i128::from(other.dbu_per_micron));
    let scale = |length: Dbu| (i128::from(length) * ours / theirs) as Dbu;
    let by_name: FxHashMap<String, CellId> = design
        .cells
        .ids()
        .map(|cell| (unescaped(&design.cell_names[cell]).into_owned(), cell))
        .collect();
    let twin = |cell| by_name.get(&*unescaped(&other.cell_names[cell])).copied();
    let (before, mut paired) = (placement.clone(), vec![false; design.cells.len()]);
    for (cell, at) in
        second.state.placement.entries().filter_map(|(cell, at)| Some((twin(cell)?, at)))
    {
        placement[cell] = Pose::new(scale(at.x), scale(at.y), at.orientation);
        paired[cell.index()] = true;
    }
    let common = paired.iter().filter(|&&paired| paired).count();
    if common == 0 {
        let remedy = "give --against another placement of the same design";
        return Err(Error::input("the two designs have no cell name in common", remedy));
    }
    let (report, other_report) = (&mut first.report, second.report);
    report.compare(design, &before, placement);
    report.set_hpwl(BeforeAfter {
        before: report.hpwl_before_dbu,
        after: scale(other_report.hpwl_after_dbu),
    });
    if let (Some(figures), Some(after)) = (&mut report.routability, other_report.routability) {
        figures.spanning_tree_dbu.after = scale(after.spanning_tree_dbu.after);
        figures.steiner_dbu.after = scale(after.steiner_dbu.after);
        figures.peak_demand_dbu.after = scale(after.peak_demand_dbu.after);
    }
    if let (Some(routing), Some(other)) = (&mut report.routing, &other_report.routing) {
        routing.after = other.after.clone();
    }
    if let (Some(timing), Some(after)) = (&mut report.timing, &other_report.timing) {
        timing.end_with(after);
    }
    let old = std::mem::replace(&mut report.legality, other_report.legality);
    let violations_before = old.iter().flat_map(|old| old.violation_counts.values()).sum();
    let (removed, added) = (design.cells.len() - common, other.cells.len().saturating_sub(common));
    report.add("against", &Pairing { common, removed, added, violations_before });
    report.seconds.read += other_report.seconds.read;
    report.seconds.optimize += other_report.seconds.optimize;
    // The pictures show the cells of the first design, with the faults that the second has.
    for cell in design.cells.ids().filter(|cell| !paired[cell.index()]) {
        design.cells[cell].status = Status::Removed;
    }
    let ours = |v: &Violation| {
        Some(Violation { cell: twin(v.cell)?, other: v.other.and_then(twin), ..*v })
    };
    first.violations = Some(second.violations.iter().flatten().filter_map(ours).collect());
    Ok(())
}
