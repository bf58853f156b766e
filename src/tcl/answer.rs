//! What goes back to Tcl.

use itertools::Itertools;
use serde_json::{Value, json};

use super::block::Database;
use crate::design::{CellId, Design, IdVec, Pin, Placement, Pose, Reconnection, Status};
use crate::report::tcl::{quoted, spelt};
use crate::run::Outcome;
use crate::timing::ClockTree;

/// The changes in the form that `tcl/change.tcl` takes, with the report. Cells go by their index
/// in the snapshot.
pub fn changes(design: &Design, before: &Placement, source: &Database, outcome: &Outcome) -> Value {
    let (after, given) = (&outcome.placement, outcome.given.as_ref().unwrap_or(design));
    let (removed, kept): (Vec<CellId>, Vec<CellId>) =
        before.ids().partition(|&cell| design.cells[cell].status == Status::Removed);
    let changed = || kept.iter().copied().filter(|&cell| before[cell] != after[cell]);
    let fixed = changed().filter(|&cell| design.cells[cell].status == Status::Fixed);

    // A new filler takes its supplies from an old one of its master, if possible in its region.
    let kind = |cell: CellId| (design.cells[cell].master, design.cells[cell].region);
    let models = removed.iter().copied().unique_by(|&cell| kind(cell)).collect_vec();
    let added = design.cells.ids().skip(before.len()).filter_map(|cell| {
        let (master, region) = kind(cell);
        let model = models.iter().min_by_key(|&&m| (kind(m).0 != master, kind(m).1 != region))?;
        let (name, master) = (&design.cell_names[cell], &design.master(cell).name);
        Some([json!(source.indices[*model]), json!(name), json!(master), pose(after[cell])])
    });
    json!({
        "moves": moves(&changed().collect_vec(), &source.indices, before, after),
        "fixed": fixed.map(|cell| source.indices[cell]).collect_vec(),
        "placed": outcome.newly_placed.iter().map(|&cell| source.indices[cell]).collect_vec(),
        "removed": removed.iter().map(|&cell| source.indices[cell]).collect_vec(),
        "added": added.flatten().collect_vec(),
        "rewired": reconnections(design, &source.indices, given.netlist.all_pins()),
        "drop_wiring": outcome.drop_wiring,
        "legalized": outcome.is_legalized,
        "has_clock_tree": ClockTree::find(design).is_built,
        "report": outcome.report,
        "summary": format!("{:#}", outcome.report),
    })
}

/// For each of `cells` its index in the snapshot, its old pose and its new one.
pub fn moves(
    cells: &[CellId],
    indices: &IdVec<CellId, usize>,
    old: &Placement,
    new: &Placement,
) -> Value {
    cells
        .iter()
        .flat_map(|&cell| [json!(indices[cell]), pose(old[cell]), pose(new[cell])])
        .collect()
}

/// For each pin that has left the net that it has in `old`: its cell's index in the snapshot, its
/// name, that net and its new one.
pub fn reconnections(design: &Design, indices: &IdVec<CellId, usize>, old: &[Pin]) -> Value {
    let names = &design.netlist.names;
    let words = |Reconnection { pin, from, to }| {
        let name = &design.master_pin(pin).name;
        [json!(indices[pin.cell]), json!(name), json!(&names[from]), json!(&names[to])]
    };
    design.netlist.reconnections(old).into_iter().flat_map(words).collect()
}

fn pose(pose: Pose) -> Value {
    json!([pose.x, pose.y, spelt(pose.orientation)])
}

/// An array as a Tcl list, or an object as a dictionary. Tcl parses it, and never evaluates it.
pub fn to_tcl(value: &Value) -> String {
    match value {
        Value::Array(items) => items.iter().map(element).join(" "),
        Value::Object(map) => map.iter().flat_map(|(k, v)| [word(k), element(v)]).join(" "),
        scalar => element(scalar),
    }
}

fn element(value: &Value) -> String {
    match value {
        Value::Null => word(""),
        Value::Bool(value) => u8::from(*value).to_string(),
        Value::Number(number) => number.to_string(),
        Value::String(text) => word(text),
        // These braces are safe, as every brace and backslash of a word within them is escaped.
        Value::Array(_) | Value::Object(_) => format!("{{{}}}", to_tcl(value)),
    }
}

fn word(text: &str) -> String {
    if text.is_empty() { "{}".to_owned() } else { quoted(text) }
}
