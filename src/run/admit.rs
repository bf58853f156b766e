//! What a design must be like before cells may change, and which cells must then stay.

use itertools::Itertools;
use rayon::prelude::*;

use super::source::Source;
use crate::check::{Metalwork, Rule, Violation, check};
use crate::design::{CellId, Constraints, Design, Padding, Placement, Symmetry};
use crate::report::Report;
use crate::{Error, Result};

/// Above this share of illegal cells, holding them would leave little to gain: the design is
/// almost surely a global placement.
const MOST_ILLEGAL_PERCENT: usize = 5;

pub fn refuse_unplaced(design: &Design, source: &dyn Source) -> Result<()> {
    let mut unplaced = design.unplaced().filter(|&cell| design.master(cell).class.must_be_placed());
    let Some(first) = unplaced.next() else { return Ok(()) };
    let cause = match (&design.cell_names[first], unplaced.count()) {
        (name, 0) => format!("the cell {name} is unplaced"),
        (name, more) => format!("the cell {name} and {more} more are unplaced"),
    };
    let remedy = match design.master(first).class.is_core() {
        true => "run global placement first, or have legalize or --legalize place a few new cells",
        false => "place the macros first, and then run global placement",
    };
    Err(source.at_cell(first, Error::input(cause, remedy)))
}

/// Holds the cells that have no sites of their own, or refuses the design if they are many.
pub fn hold_illegal(
    design: &Design,
    placement: &Placement,
    source: &dyn Source,
    constraints: &mut Constraints,
    report: &mut Report,
) -> Result<()> {
    let violations = check(design, placement, constraints);
    let is_illegal = |v: &&Violation| v.rule.is_off_grid_or_overlap() && design.is_movable(v.cell);
    let Some(fault) = violations.iter().filter(is_illegal).min_by_key(|v| v.cell) else {
        return Ok(());
    };
    let illegal = violations.iter().filter(is_illegal).map(|v| v.cell).unique().collect_vec();
    let movable = design.cells.ids().filter(|&cell| design.is_movable(cell)).count();
    let (count, first) = (illegal.len(), fault.cell);
    let cause = format!(
        "{count} of {movable} movable cells are off the grid, overlap or are blocked, such as: {}",
        fault.describe(design, placement)
    );
    if count * 100 > movable * MOST_ILLEGAL_PERCENT {
        let remedy = format!(
            "that is over {MOST_ILLEGAL_PERCENT}%, so give --legalize, or legalise the design first"
        );
        return Err(source.at_cell(first, Error::input(cause, remedy)));
    }
    report.warn(format!("{cause}; they are held, and --legalize would place them"));
    illegal.into_iter().for_each(|cell| constraints.held[cell] = true);
    Ok(())
}

/// Holds the cells that special wiring reaches on a pin of their own, as it would not follow them.
/// Those that `must_move` are left free.
pub fn hold_tethered(
    design: &Design,
    placement: &Placement,
    must_move: &[CellId],
    constraints: &mut Constraints,
) {
    let Some(work) = Metalwork::new(design) else { return };
    let held: Vec<CellId> = (0..placement.len())
        .into_par_iter()
        .with_min_len(4096)
        .map(CellId::new)
        .filter(|&cell| {
            constraints.is_free(design, cell) && !work.contacts(cell, placement[cell]).is_empty()
        })
        .collect();
    held.into_iter()
        .for_each(|cell| constraints.held[cell] = must_move.binary_search(&cell).is_err());
}

/// A cell that lacks its padding can move only to a place that has it, and a placement that was made
/// without that padding has few. So little was tried, and nothing is proven.
pub fn warn_of_unpadded(
    design: &Design,
    placement: &Placement,
    constraints: &Constraints,
    report: &mut Report,
) {
    if constraints.padding.iter().all(|&padding| padding == Padding::default()) {
        return;
    }
    let violations = check(design, placement, constraints).into_iter();
    let cells =
        violations.filter(|v| v.rule == Rule::Padding).flat_map(|v| [Some(v.cell), v.other]);
    let count = cells.flatten().filter(|&cell| constraints.is_free(design, cell)).unique().count();
    if count > 0 {
        report.proven_optimal = false;
        report.warn(format!(
            "{count} cells lack their padding, as in the input, and so could hardly move; \
             give --legalize to make room for it"
        ));
    }
}

/// A library that states no symmetry allows no flip, which is seldom meant.
pub fn warn_of_no_symmetry(design: &Design, source: &dyn Source, report: &mut Report) {
    let masters = design.cells.ids().filter(|&c| design.is_movable(c)).map(|c| design.master(c));
    let mut rigid = masters.filter(|m| m.symmetry == Symmetry::default() && !m.has_only_supplies());
    if let Some(first) = rigid.next().filter(|_| !source.is_benchmark()) {
        report.warn(format!(
            "{} cells cannot flip, as their masters, such as {}, state no SYMMETRY; \
             --assume-symmetry lets them",
            1 + rigid.count(),
            first.name
        ));
    }
}
