//! The design of a changed circuit, and the reserve from which new buffers come.
//!
//! The reserve is made before the search, so that all its states have as many cells and nets.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Start;
use super::site::Sites;
use crate::design::{
    Cell, CellId, Design, IdVec, MasterId, Names, Net, NetId, Orientation, Pin, Pose, State, Status,
};
use crate::place::params;
use crate::timing::Circuit;

/// A number follows each in the name of a new buffer and of its net.
const STEMS: [&str; 2] = ["rowflip_buffer_", "rowflip_net_"];

/// Adds to each of `states`, which have the same cells and nets, some that are not there yet.
pub fn reserve<const N: usize>(states: [&mut State; N]) -> Vec<(CellId, NetId)> {
    let mut added = Vec::new();
    for state in states {
        let (design, placement) = state.edit();
        let cells = design.cells.ids().map(|cell| &design.cell_names[cell]);
        let names = cells.chain(design.netlist.nets.ids().map(|net| &design.netlist.names[net]));
        let number = |name: &str| {
            STEMS.iter().find_map(|stem| name.rsplit_once(stem)?.1.parse::<u32>().ok())
        };
        let first = u64::from(names.filter_map(number).max().unwrap_or(0)) + 1;
        let count =
            (design.cells.len() / params::CELLS_PER_NEW_BUFFER).max(params::LEAST_NEW_BUFFERS);
        let add = |number| {
            design.cell_names.push(&format!("{}{number}", STEMS[0]));
            placement.push(Pose::default());
            let cell = design.cells.push(Cell {
                master: MasterId(0),
                status: Status::Removed,
                region: None,
            });
            (cell, design.netlist.push(&format!("{}{number}", STEMS[1]), Net::default(), [], []))
        };
        added = (first..first + count as u64).map(add).collect();
    }
    added
}

/// The state of `start` with the masters and connections of `circuit`.
pub fn rebuilt(start: Start, circuit: &Circuit, sites: &Sites) -> State {
    let (old, mut state) = (start.state.design(), start.state.clone());
    let (design, placement) = state.edit();
    let had_tables = |cell: CellId| !circuit.gates[cell].outputs.is_empty();
    let mut inserted = Vec::new();
    for (cell, gate) in circuit.gates.entries().filter(|(cell, _)| had_tables(*cell)) {
        match (gate.master, old.takes_room(cell)) {
            (None, _) => design.cells[cell].status = Status::Removed,
            (Some(master), true) if master == old.cells[cell].master => {}
            (Some(master), true) => {
                design.cells[cell].master = master;
                placement[cell] = sites.best(start.state, start.constraints, cell, master).0;
            }
            (Some(master), false) => {
                design.cells[cell] = Cell { master, status: Status::Placed, region: None };
                inserted.extend(gate.outputs[0].map(|net| (cell, net)));
            }
        }
    }

    // Each net keeps the order of the pins that stay on it.
    let own_net = |sink: usize| circuit.sinks[sink].net;
    let fates: FxHashMap<Pin, _> =
        circuit.sinks.iter().filter_map(|sink| Some((sink.pin?, sink.net))).collect();
    let stays = |net, pin: &Pin| fates.get(pin).is_none_or(|&fate| fate == Some(net));
    let kept = |net| old.netlist.pins(net).iter().filter(move |pin| stays(net, pin));
    let mut lists: IdVec<NetId, Vec<Pin>> = old
        .netlist
        .nets
        .ids()
        .map(|net| kept(net).filter_map(|&pin| design.same_pin(old, pin)).collect())
        .collect();
    for (cell, net) in inserted.iter().copied() {
        lists[net]
            .extend(circuit.size(cell).map(|size| Pin { cell, index: size.outputs[0].index }));
    }
    for (at, sink) in circuit.sinks.iter().enumerate() {
        let pin = sink.input.and_then(|(cell, input)| {
            Some(Pin { cell, index: circuit.size(cell)?.inputs[input].index })
        });
        let Some((pin, net)) = pin.zip(own_net(at)) else { continue };
        if sink.pin.is_none_or(|was| sites.net_of(was) != Some(net)) {
            lists[net].push(pin);
        }
    }
    design.netlist.set_pins(&lists);

    let mut prefixes = Vec::new();
    for (cell, net) in inserted {
        let feeder = |&cell: &CellId| {
            Some(circuit.wires[own_net(circuit.gates[cell].inputs[0]?)?].driver?.0)
        };
        let origin = std::iter::successors(Some(cell), feeder)
            .find(|&cell| old.takes_room(cell))
            .unwrap_or(cell);
        let centre = circuit.wires[net].point.unwrap_or_default();
        let size = design.master(cell).size();
        placement[cell] = Pose::new(centre.x - size.x / 2, centre.y - size.y / 2, Orientation::N);
        design.cells[cell].region = old.cells[origin].region;
        prefixes.push((cell, net, module_of(&old.cell_names[origin])));
    }
    rename(design, &prefixes);
    state
}

/// The start of `name` that leads into its module.
fn module_of(name: &str) -> &str {
    let dividers = name.rmatch_indices('/').map(|(at, _)| at);
    dividers.into_iter().find(|&at| !name[..at].ends_with('\\')).map_or("", |at| &name[..=at])
}

/// Puts each new buffer and its net into a module.
fn rename(design: &mut Design, modules: &[(CellId, NetId, &str)]) {
    let own = |name: &str, module: Option<&&str>| match module {
        Some(module) => format!("{module}{}", &name[module_of(name).len()..]),
        None => name.to_owned(),
    };
    let (of_cells, of_nets): (FxHashMap<_, _>, FxHashMap<_, _>) =
        modules.iter().map(|&(cell, net, module)| ((cell, module), (net, module))).multiunzip();
    let (mut cells, mut nets) = (Names::default(), Names::default());
    design
        .cells
        .ids()
        .for_each(|cell| _ = cells.push(&own(&design.cell_names[cell], of_cells.get(&cell))));
    design
        .netlist
        .nets
        .ids()
        .for_each(|net| _ = nets.push(&own(&design.netlist.names[net], of_nets.get(&net))));
    (design.cell_names, design.netlist.names) = (cells, nets);
}
