//! What goes back to Tcl.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::design::{CellId, Change, IdVec, NetId, PinNets, Pose, Reconnection, State, Status};
use crate::report::Account;
use crate::report::tcl::{quoted, spelt};
use crate::run::Outcome;

/// What a job has made of `input`, with the report.
pub fn outcome(input: &State, indices: &IdVec<CellId, usize>, outcome: &Outcome) -> Value {
    let (state, made) = (&outcome.state, Change::between(input, &outcome.state));
    json!({
        "change": change(state, indices, &made),
        "legalized": outcome.is_legalized,
        "undone": outcome.is_refused && made == Change::default(),
        "overflows": input.design().overflows(),
        "account": Account::of(&outcome.report).map(|account| account.to_string()),
        "report": outcome.report,
        "summary": format!("{:#}", outcome.report),
    })
}

/// A change that leads to `state`, in the form that `tcl/change.tcl` takes. Cells go by their index in
/// the snapshot.
pub fn change(state: &State, indices: &IdVec<CellId, usize>, change: &Change) -> Value {
    let design = state.design();
    let (names, listed) = (&design.netlist.names, |cells: &[CellId]| {
        cells.iter().map(|&cell| indices[cell]).collect_vec()
    });
    let moves = change
        .moves
        .iter()
        .flat_map(|&(cell, from, to)| [json!(indices[cell]), pose(from), pose(to)]);
    let fixed = change
        .moves
        .iter()
        .map(|moved| moved.0)
        .filter(|&cell| design.cells[cell].status == Status::Fixed);
    let rewired = change.reconnections.iter().flat_map(|&Reconnection { pin, from, to }| {
        [
            json!(indices[pin.cell]),
            json!(design.master_pin(pin).name),
            json!(&names[from]),
            json!(&names[to]),
        ]
    });

    // A new filler takes its supplies from an old one of its master, if possible in its region.
    let kind = |cell: CellId| (design.cells[cell].master, design.cells[cell].region);
    let models = change.removed.iter().copied().unique_by(|&cell| kind(cell)).collect_vec();
    let added = change.added.iter().filter_map(|&cell| {
        let (master, region) = kind(cell);
        let model = models.iter().min_by_key(|&&m| (kind(m).0 != master, kind(m).1 != region))?;
        let (name, master) = (&design.cell_names[cell], &design.master(cell).name);
        Some([json!(indices[*model]), json!(name), json!(master), pose(state.placement[cell])])
    });
    let resized = change.resized.iter().flat_map(|&(cell, was)| {
        [
            json!(indices[cell]),
            json!(design.library.masters[was].name),
            json!(design.master(cell).name),
        ]
    });
    let nets = (!change.inserted.is_empty()).then(|| PinNets::new(design));
    let inserted = change.inserted.iter().flat_map(|&(cell, origin)| {
        let (master, nets) = (design.master(cell), nets.iter().flat_map(|nets| nets.of(cell)));
        let signals =
            master.pins.iter().zip(nets).filter_map(|(pin, &net)| Some([&*pin.name, &names[net?]]));
        [
            json!(indices[origin]),
            json!(&design.cell_names[cell]),
            json!(master.name),
            pose(state.placement[cell]),
            json!(signals.collect_vec()),
        ]
    });
    let named = |nets: &[NetId]| nets.iter().map(|&net| &names[net]).collect_vec();
    json!({
        "resized": resized.collect_vec(),
        "dropped": listed(&change.dropped),
        "inserted": inserted.collect_vec(),
        "dropped_nets": named(&change.dropped_nets),
        "inserted_nets": named(&change.inserted_nets),
        "moves": moves.collect_vec(),
        "fixed": listed(&fixed.collect_vec()),
        "placed": listed(&change.placed),
        "removed": listed(&change.removed),
        "added": added.flatten().collect_vec(),
        "rewired": rewired.collect_vec(),
        "unwired": named(&change.unwired),
    })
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
