//! Which cells the options of the `flip` verb let flip, along which axes.

use super::Input;
use super::Report;
use super::options::{Axes, Options};
use crate::design::{CellId, MasterClass, Placement, Status};
use crate::place::flip::Axis;
use crate::place::flip::exact::{Freedom, cells_where};
use crate::{Error, Result};

/// Also lists in `report` the cells that go beyond the ordinary rules.
pub fn freedom(
    options: &Options,
    input: &Input,
    placement: &Placement,
    report: &mut Report,
) -> Result<Freedom> {
    let Input { design, constraints, is_benchmark, .. } = *input;
    let cell_axes = options.axes.unwrap_or(Axes::X);
    let with_macros = options.macros || !options.fixed_macro.is_empty() || is_benchmark;
    if cell_axes.include(Axis::Y) && !with_macros {
        let cause = "the cells of a DEF cannot flip top to bottom, which would swap their rails";
        return Err(Error::input(cause, "add --macros to flip macros, or leave --axes out"));
    }
    let macros = if with_macros { chosen_macros(options, input, report) } else { Vec::new() };
    let cells_flip = |axis| cell_axes.include(axis) && (axis == Axis::X || is_benchmark);
    let macros_flip = |axis| !macros.is_empty() && options.axes.unwrap_or(Axes::Both).include(axis);
    let axes = Axis::BOTH.into_iter().filter(|&axis| cells_flip(axis) || macros_flip(axis));
    let along = |axis: Axis| {
        let may_flip = |cell| match constraints.is_free(design, cell) {
            true => cells_flip(axis),
            false => macros_flip(axis) && macros.binary_search(&cell).is_ok(),
        };
        let is_symmetric = |cell| axis.is_symmetric(design, cell, placement[cell]);
        (axis, cells_where(design, |cell| may_flip(cell) && is_symmetric(cell)))
    };
    let freedom = axes.map(along).collect();
    report.asked = macros;
    if cells_flip(Axis::Y) {
        report.asked.extend(design.cells.ids().filter(|&cell| constraints.is_free(design, cell)));
        report.asked.sort_unstable();
    }
    Ok(freedom)
}

fn chosen_macros(options: &Options, input: &Input, report: &mut Report) -> Vec<CellId> {
    let design = input.design;
    let is_macro = |&cell: &CellId| design.master(cell).class == MasterClass::Block;
    let macros: Vec<_> =
        design.cells.ids().filter(is_macro).filter(|&c| design.takes_room(c)).collect();
    let is_placed = |cell: &&CellId| design.cells[**cell].status == Status::Placed;
    let all_placed = options.macros || input.is_benchmark;
    let mut chosen: Vec<_> =
        macros.iter().filter(|c| all_placed && is_placed(c)).copied().collect();
    if options.macros && chosen.is_empty() && options.fixed_macro.is_empty() {
        let warning = "--macros found no placed macro; name fixed ones with --fixed-macro";
        report.warnings.push(warning.into());
    }
    for pattern in &options.fixed_macro {
        let before = chosen.len();
        chosen.extend(macros.iter().filter(|&&c| (input.matches)(pattern, &design.cell_names[c])));
        if chosen.len() == before {
            report.warnings.push(format!("--fixed-macro {pattern} matches no macro"));
        }
    }
    chosen.retain(|&cell| !input.constraints.held[cell]);
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}
