//! The functions of combinational cells, from Liberty. The timer reads the rest by itself.

mod function;
mod syntax;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::input::{label, line_at, read_text};
use super::limits;
use crate::design::{Design, Direction, Logic, Logics, Master, MasterId, MasterPin};
use crate::{Error, Result};
use syntax::Statement;

/// Groups that give a cell a state, or pins that this reader does not follow.
const NOT_GATES: [&str; 8] =
    ["ff", "ff_bank", "latch", "latch_bank", "statetable", "memory", "bus", "bundle"];
/// Attributes of cells whose pins differ in more than their function shows.
const SPECIAL: [&str; 7] = [
    "is_isolation_cell",
    "is_level_shifter",
    "clock_gating_integrated_cell",
    "switch_cell_type",
    "pad_cell",
    "is_macro_cell",
    "dont_touch",
];

/// What a file holds, as far as telling it from others needs.
#[derive(Default)]
pub struct Contents {
    pub cells: FxHashSet<String>,
    /// Its nominal process, voltage and temperature.
    pub conditions: Vec<String>,
    /// Each unit that it states, by the name of the attribute.
    pub units: Vec<(&'static str, String)>,
}

impl Contents {
    /// Empty for a file that is no library. The timer, which reads it too, says what is wrong.
    pub fn of(text: &str) -> Self {
        let mut contents = Self::default();
        for library in syntax::parse(text).unwrap_or_default() {
            let value = |name| Some((name, plain(&library.all(name).last()?.values.concat())));
            contents.cells.extend(
                library.all("cell").filter_map(|cell| Some(cell.values.first()?.to_string())),
            );
            contents.conditions.extend(
                ["nom_process", "nom_voltage", "nom_temperature"]
                    .map(value)
                    .into_iter()
                    .flatten()
                    .map(|found| found.1),
            );
            contents.units.extend(
                ["time_unit", "capacitive_load_unit", "pulling_resistance_unit"]
                    .map(value)
                    .into_iter()
                    .flatten(),
            );
        }
        contents
    }
}

/// A number and perhaps a unit, spelt in one way: `1.000 PF` as `1pf`.
fn plain(text: &str) -> String {
    let unit = text.trim_start_matches(|c: char| !c.is_alphabetic());
    let number = text[..text.len() - unit.len()].trim();
    number.parse::<f64>().map_or(number.into(), |value| value.to_string()) + &unit.to_lowercase()
}

/// The logic of each master that `design` uses. The first library that has a cell counts.
/// Functions that cannot be read are told of in `notes`.
pub fn read(paths: &[PathBuf], design: &Design, notes: &mut Vec<String>) -> Result<Logics> {
    let masters = &design.library.masters;
    let mut open: FxHashMap<&str, MasterId> =
        design.cells.iter().map(|cell| (&*masters[cell.master].name, cell.master)).collect();
    let mut logics: Logics = vec![None; masters.len()].into();
    for path in paths {
        let text = read_text(path)?;
        let libraries = libraries(&text).map_err(|error| error.in_file(label(path)))?;
        for (library, nanoseconds) in &libraries {
            for cell in library.all("cell") {
                if let Some(master) = cell.values.first().and_then(|&name| open.remove(name)) {
                    logics[master] = logic(cell, &masters[master], *nanoseconds);
                    let mut functions = cell.all("pin").filter_map(|pin| pin.get("function"));
                    if let Some(function) = functions
                        .find(|text| logics[master].is_none() && !function::is_well_formed(text))
                    {
                        let (line, name) = (
                            line_at(
                                text.as_bytes(),
                                function.as_ptr().addr() - text.as_ptr().addr(),
                            ),
                            &masters[master].name,
                        );
                        notes.push(format!("{}:{line}: the function of {name} is no Boolean expression, so its pins are not swapped", label(path).display()));
                    }
                }
            }
        }
    }
    Ok(logics)
}

/// Each with its unit of time, in nanoseconds.
fn libraries(text: &str) -> Result<Vec<(Statement<'_>, f32)>> {
    let mut found = syntax::parse(text)?;
    found.retain(|group| group.name.eq_ignore_ascii_case("library") && !group.body.is_empty());
    if found.is_empty() {
        return Err(Error::input(
            "no `library` group holds anything",
            "give --liberty a Liberty file",
        ));
    }
    let pins =
        found.iter().flat_map(|library| library.all("cell")).flat_map(|cell| cell.all("pin"));
    let functions = pins.flat_map(|pin| [pin.get("function"), pin.get("three_state")]).flatten();
    if let Some(deep) =
        functions.into_iter().find(|text| function::depth(text) > limits::LIBERTY_NESTING)
    {
        let cause = format!(
            "the function is past the limit of {} levels of parentheses",
            limits::LIBERTY_NESTING
        );
        let line = line_at(text.as_bytes(), deep.as_ptr().addr() - text.as_ptr().addr());
        return Err(Error::input(cause, "write it with fewer").at_line(line));
    }
    let unit = |library: &Statement| {
        let text = library.get("time_unit").unwrap_or("1ns").to_lowercase();
        let scaled = |(name, scale): (&str, f32)| {
            Some(text.strip_suffix(name)?.trim().parse::<f32>().ok()? * scale)
        };
        let unknown =
            || Error::input(format!("the time_unit is {text}"), "give one such as 1ns or 10ps");
        [("ps", 1e-3), ("ns", 1.0), ("us", 1e3)].into_iter().find_map(scaled).ok_or_else(unknown)
    };
    found.into_iter().map(|library| unit(&library).map(|unit| (library, unit))).collect()
}

/// `None` unless each output of `master` is a function of its inputs alone.
fn logic(cell: &Statement, master: &Master, nanoseconds: f32) -> Option<Logic> {
    let is_set = |name| cell.get(name).is_some_and(|value| !value.eq_ignore_ascii_case("false"));
    let has = |name| cell.all(name).next().is_some();
    (!NOT_GATES.into_iter().any(has) && !SPECIAL.into_iter().any(is_set)).then_some(())?;

    let (mut logic, mut inputs, mut outputs) = (Logic::default(), Vec::new(), Vec::new());
    for (pin, &name) in
        cell.all("pin").flat_map(|pin| pin.values.iter().map(move |name| (pin, name)))
    {
        let found = master.pins.iter().zip(0..).find(|(known, _)| known.name == name);
        match (&*pin.get("direction")?.to_lowercase(), found) {
            ("internal", _) => {}
            (_, Some((known, _))) if known.supply.is_some() => {}
            ("input", Some((_, index))) => {
                inputs.push(name);
                logic.inputs.push(index);
            }
            ("output", Some((_, index))) => {
                outputs.push(pin);
                logic.outputs.push(index);
            }
            _ => return None,
        }
    }
    let is_known = |(pin, index): (&MasterPin, u32)| {
        pin.supply.is_some() || pin.direction != Direction::Output || logic.outputs.contains(&index)
    };
    let fits =
        inputs.len() <= limits::GATE_PINS && (1..=limits::GATE_PINS).contains(&outputs.len());
    (fits && master.pins.iter().zip(0..).all(is_known)).then_some(())?;

    logic.truth_table = vec![0; 1 << inputs.len()];
    let functions =
        outputs.iter().flat_map(|pin| [pin.get("function"), pin.get("three_state").or(Some("0"))]);
    for (bit, text) in functions.enumerate() {
        let values = logic.truth_table.iter_mut().zip(function::column(text?, &inputs)?);
        values.for_each(|(row, value)| *row |= u32::from(value) << bit);
    }
    logic.delays = inputs.iter().map(|input| delay(&outputs, input) * nanoseconds).collect();
    Some(logic)
}

/// From `input` to the slowest of `outputs`: the mean of rising and falling, in the middle of the
/// tables, which libraries put at a typical slew and load.
fn delay(outputs: &[&Statement], input: &str) -> f32 {
    let is_related = |arc: &&Statement| {
        arc.get("related_pin").is_some_and(|pins| pins.split_whitespace().any(|pin| pin == input))
    };
    let middle = |table: &Statement| {
        let rows = &table.all("values").next()?.values;
        let row: Vec<_> = rows.get(rows.len() / 2)?.split(',').collect();
        row[row.len() / 2].replace('\\', "").trim().parse::<f32>().ok().filter(|ns| ns.is_finite())
    };
    let slowest = |edge| {
        let arcs = outputs.iter().flat_map(|pin| pin.all("timing")).filter(is_related);
        arcs.flat_map(|arc| arc.all(edge)).filter_map(middle).fold(0.0, f32::max)
    };
    (slowest("cell_rise") + slowest("cell_fall")) / 2.0
}
