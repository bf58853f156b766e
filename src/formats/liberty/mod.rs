//! The functions and the tables of gates and registers, from Liberty.

mod function;
mod size;
mod syntax;
mod tables;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::input::{label, line_at, read_text};
use super::limits;
use crate::design::{Design, Direction, Logic, Logics, Master, MasterId, MasterPin, Sizes};
use crate::{Error, Result};
use size::Terminal;
use syntax::Statement;
use tables::Scales;

/// Groups that give a cell a state other than a flip-flop's, or pins that this reader does not follow.
const UNFOLLOWED: [&str; 7] =
    ["ff_bank", "latch", "latch_bank", "statetable", "memory", "bus", "bundle"];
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

/// What the libraries say of each master.
pub struct Cells {
    pub logics: Logics,
    pub sizes: Sizes,
}

/// Of several libraries that have a cell, the first gives its logic, and each is a corner.
/// Functions that cannot be read are told of in `notes`.
pub fn read(paths: &[PathBuf], design: &Design, notes: &mut Vec<String>) -> Result<Cells> {
    let masters = &design.library.masters;
    let used: FxHashSet<MasterId> = design.cells.iter().map(|cell| cell.master).collect();
    // Of two masters with one name, that with instances counts.
    let by_use = masters.ids().sorted_by_key(|id| used.contains(id));
    let named: FxHashMap<&str, MasterId> = by_use.map(|id| (&*masters[id].name, id)).collect();
    let mut cells =
        Cells { logics: vec![None; masters.len()].into(), sizes: vec![None; masters.len()].into() };
    let mut seen = FxHashSet::default();
    for path in paths {
        let (text, in_file) = (read_text(path)?, |error: Error| error.in_file(label(path)));
        for library in &libraries(&text).map_err(in_file)? {
            let scales = Scales::new(library).map_err(in_file)?;
            for cell in library.all("cell") {
                let Some(&id) = cell.values.first().and_then(|name| named.get(name)) else {
                    continue;
                };
                let master = &masters[id];
                let size = terminals(cell, master)
                    .and_then(|pins| size::size(cell, master, pins, &scales));
                if !seen.insert(id) {
                    cells.sizes[id] =
                        cells.sizes[id].take().zip(size).and_then(|(a, b)| size::worst(a, b));
                    continue;
                }
                (cells.logics[id], cells.sizes[id]) =
                    (logic(cell, master, scales.nanoseconds), size);
                let mut functions = cell.all("pin").filter_map(|pin| pin.get("function"));
                let is_missed = cells.logics[id].is_none() && used.contains(&id);
                if let Some(function) =
                    functions.find(|text| is_missed && !function::is_well_formed(text))
                {
                    let line =
                        line_at(text.as_bytes(), function.as_ptr().addr() - text.as_ptr().addr());
                    let (file, name) = (label(path).display(), &master.name);
                    notes.push(format!("{file}:{line}: the function of {name} is no Boolean expression, so its cells keep their pins and sizes"));
                }
            }
        }
    }
    Ok(cells)
}

fn libraries(text: &str) -> Result<Vec<Statement<'_>>> {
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
    Ok(found)
}

/// The inputs and the outputs of a plain gate or flip-flop, if they are those of `master`.
fn terminals<'a>(cell: &'a Statement, master: &Master) -> Option<[Vec<Terminal<'a>>; 2]> {
    let has = |name| cell.all(name).next().is_some();
    (!UNFOLLOWED.into_iter().any(has) && !SPECIAL.into_iter().any(|name| cell.is_set(name)))
        .then_some(())?;
    let (mut inputs, mut outputs) = (Vec::new(), Vec::<Terminal>::new());
    for (pin, &name) in
        cell.all("pin").flat_map(|pin| pin.values.iter().map(move |name| (pin, name)))
    {
        let found = master.pins.iter().zip(0..).find(|(known, _)| known.name == name);
        match (&*pin.get("direction")?.to_lowercase(), found) {
            ("internal", _) => {}
            (_, Some((known, _))) if known.supply.is_some() => {}
            ("input", Some((_, index))) => inputs.push((name, index, pin)),
            ("output", Some((_, index))) => outputs.push((name, index, pin)),
            _ => return None,
        }
    }
    let is_known = |(pin, index): (&MasterPin, u32)| {
        pin.supply.is_some()
            || pin.direction != Direction::Output
            || outputs.iter().any(|output| output.1 == index)
    };
    let fits =
        inputs.len() <= limits::GATE_PINS && (1..=limits::GATE_PINS).contains(&outputs.len());
    (fits && master.pins.iter().zip(0..).all(is_known)).then_some([inputs, outputs])
}

/// `None` unless each output of `master` is a function of its inputs alone.
fn logic(cell: &Statement, master: &Master, nanoseconds: f32) -> Option<Logic> {
    let pins = terminals(cell, master).filter(|_| cell.all("ff").next().is_none())?;
    let [inputs, outputs] = pins.each_ref().map(|pins| pins.iter().map(|pin| pin.1).collect());
    let mut logic = Logic { inputs, outputs, ..Logic::default() };
    let inputs = pins[0].iter().map(|pin| pin.0).collect_vec();
    let outputs = pins[1].iter().map(|pin| pin.2).collect_vec();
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
