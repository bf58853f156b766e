//! One cell of one library as a [`Size`], and the worst of several corners.

use itertools::Itertools;

use super::function;
use super::syntax::Statement;
use super::tables::{Scales, number};
use crate::design::{CellArc, Corner, Master, Size, SizePin};

/// A pin's name, its index in the master, and its group.
pub type Terminal<'a> = (&'a str, u32, &'a Statement<'a>);

/// `None` if a table cannot be read, or an output has no arc. `pins` are the inputs and the outputs.
pub fn size(
    cell: &Statement,
    master: &Master,
    mut pins: [Vec<Terminal>; 2],
    scales: &Scales,
) -> Option<Size> {
    pins.iter_mut().for_each(|pins| pins.sort_by_key(|pin| pin.0));
    let [inputs, outputs] = &pins;
    let corner = corner(cell, inputs, outputs, scales)?;
    let has_arc = |end| corner.arcs.iter().any(|arc| [arc.output, arc.to] == end);
    (0..outputs.len()).all(|output| has_arc([output, 0]) && has_arc([output, 1])).then_some(())?;
    let own = |terminal: &Terminal| pin(terminal, scales);
    let leakages = cell.all("leakage_power").filter_map(|state| number(state.get("value")?));
    let leakages = leakages.collect_vec();
    let mean = leakages.iter().sum::<f32>() / leakages.len().max(1) as f32;
    Some(Size {
        function: format!("{} {}", work(cell, inputs, outputs)?, footing(master)),
        inputs: inputs.iter().map(own).collect(),
        outputs: outputs.iter().map(own).collect(),
        corners: [corner.clone(), corner],
        leakage: cell.get("cell_leakage_power").and_then(number).unwrap_or(mean)
            * scales.milliwatts,
        volts: scales.library.get("nom_voltage").and_then(number).unwrap_or(1.0),
        is_barred: cell.is_set("dont_use"),
    })
}

/// Power is that of the `first`, as the timer reports it. `None` if the two do different work.
pub fn worst(mut first: Size, other: Size) -> Option<Size> {
    (first.function == other.function).then_some(())?;
    let delay = |corner: &Corner| corner.arcs.iter().map(|arc| arc.delay.typical()).sum::<f32>();
    for ((own, theirs), sign) in first.corners.iter_mut().zip(other.corners).zip([1.0, -1.0]) {
        if sign * delay(&theirs) > sign * delay(own) {
            *own = theirs;
        }
    }
    let pins = first.inputs.iter_mut().chain(&mut first.outputs);
    for (own, theirs) in pins.zip(other.inputs.iter().chain(&other.outputs)) {
        own.limits = std::array::from_fn(|kind| own.limits[kind].min(theirs.limits[kind]));
    }
    first.is_barred |= other.is_barred;
    Some(first)
}

/// A gate's truth table, or the text of a register's equations.
fn work(cell: &Statement, inputs: &[Terminal], outputs: &[Terminal]) -> Option<String> {
    let names = inputs.iter().map(|pin| pin.0).collect_vec();
    let state =
        cell.all("ff").flat_map(|ff| &ff.body).map(|rule| (rule.name, rule.values.concat()));
    let state = state.sorted().collect_vec();
    let mut text = format!("{names:?} {state:?}");
    for (name, _, pin) in outputs {
        for function in [pin.get("function")?, pin.get("three_state").unwrap_or("0")] {
            text += &match state.is_empty() {
                true => format!(" {name} {:?}", function::column(function, &names)?),
                false => format!(" {name} {function}"),
            };
        }
    }
    Some(text)
}

/// What a master must share with another to stand in its place, on the same rows and supplies.
fn footing(master: &Master) -> String {
    let Master { class, site, height, symmetry, bottom_rail, top_rail, .. } = master;
    let pins = master.pins.iter().map(|pin| &pin.name).sorted().format(" ");
    format!("{:?} {pins}", (class, site, height, symmetry, bottom_rail, top_rail))
}

fn pin(&(_, index, group): &Terminal, scales: &Scales) -> SizePin {
    let limits = [
        ("max_transition", "default_max_transition", scales.nanoseconds),
        ("max_capacitance", "default_max_capacitance", scales.picofarads),
        ("max_fanout", "default_max_fanout", 1.0),
    ];
    let limit = |(own, usual, scale): (_, _, f32)| {
        let stated = group.get(own).or(scales.library.get(usual)).and_then(number);
        stated.filter(|&limit| limit > 0.0).map_or(f32::INFINITY, |limit| limit * scale)
    };
    let tables = group.all("internal_power").flat_map(|power| &power.body);
    let tables = tables.filter(|table| ["rise_power", "fall_power", "power"].contains(&table.name));
    let energies = tables.filter_map(|table| scales.table(table, scales.picofarads)).collect();
    SizePin { index, energies, limits: limits.map(limit) }
}

fn corner(
    cell: &Statement,
    inputs: &[Terminal],
    outputs: &[Terminal],
    scales: &Scales,
) -> Option<Corner> {
    let time = |timing: &Statement, name| {
        timing.all(name).next().map(|table| scales.table(table, scales.nanoseconds))
    };
    let kind = |timing: &Statement| timing.get("timing_type").unwrap_or("combinational").to_owned();
    let mut corner = Corner::default();
    for (_, _, pin) in inputs {
        let load = |name| pin.get(name).or(pin.get("capacitance")).and_then(number).unwrap_or(0.0);
        corner
            .loads
            .push(["rise_capacitance", "fall_capacitance"].map(|n| load(n) * scales.picofarads));
        let setups = || pin.all("timing").filter(|timing| kind(timing).starts_with("setup"));
        let setup = |name| setups().find_map(|timing| time(timing, name)?);
        corner.setups.push(["rise_constraint", "fall_constraint"].map(setup));
    }
    let is_register = cell.all("ff").next().is_some();
    for (output, (_, _, pin)) in outputs.iter().enumerate() {
        // Timers do not follow a register's set and reset to its output.
        for timing in pin.all("timing").filter(|t| !is_register || kind(t).ends_with("_edge")) {
            let related = timing.get("related_pin")?.split_whitespace();
            let tables = [("cell_rise", "rise_transition"), ("cell_fall", "fall_transition")];
            for (name, (to, (delay, slew))) in
                related.cartesian_product(tables.into_iter().enumerate())
            {
                let Some((delay, slew)) = time(timing, delay).zip(time(timing, slew)) else {
                    continue;
                };
                let (input, delay, slew) =
                    (inputs.iter().position(|pin| pin.0 == name)?, delay?, slew?);
                let is_plain = kind(timing).starts_with("combinational");
                let edges = match timing.get("timing_sense") {
                    _ if is_register => vec![None],
                    Some("positive_unate") if is_plain => vec![Some(to)],
                    Some("negative_unate") if is_plain => vec![Some(1 - to)],
                    _ => vec![Some(0), Some(1)],
                };
                let arc = |from| CellArc {
                    input,
                    output,
                    from,
                    to,
                    delay: delay.clone(),
                    slew: slew.clone(),
                };
                corner.arcs.extend(edges.into_iter().map(arc));
            }
        }
    }
    Some(corner)
}
