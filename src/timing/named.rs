//! What timing constraints name. A false path through a pin means another path once that pin is on
//! another net.

use rustc_hash::FxHashSet;

use super::terminals::Terminals;
use crate::design::{Design, NetId, unescaped};

/// What constraints ask of a netlist that changes.
pub struct Named {
    /// The nets that they name, or one of whose pins or cells they name.
    pub nets: Vec<NetId>,
    /// On the slew, the load and the fanout of every data net: nanoseconds, picofarads and sinks.
    pub limits: [f32; 3],
}

impl Default for Named {
    fn default() -> Self {
        Self { nets: Vec::new(), limits: [f32::INFINITY; 3] }
    }
}

impl Named {
    /// `sdc` is the text of OpenSTA's `write_sdc`, which gives each object by its full name and each
    /// limit on a line. `names` has that of each terminal, and `units` are those of time and load.
    pub fn new(
        sdc: &str,
        design: &Design,
        names: impl Iterator<Item = String>,
        units: [f32; 2],
    ) -> Self {
        let limit = |(command, unit): (&str, f32)| {
            let is_common = |line: &&str| {
                (line.ends_with("[current_design]") || line.contains("[get_clocks"))
                    && !line.contains("-clock_path")
            };
            let lines = sdc.lines().filter(is_common).filter_map(|line| line.strip_prefix(command));
            let values =
                lines.filter_map(|line| line.split(' ').find_map(|word| word.parse::<f32>().ok()));
            unit * values.filter(|&value| value > 0.0).fold(f32::INFINITY, f32::min)
        };
        let limits = [
            ("set_max_transition", units[0]),
            ("set_max_capacitance", units[1]),
            ("set_max_fanout", 1.0),
        ];
        Self { nets: named_nets(sdc, design, names), limits: limits.map(limit) }
    }
}

fn named_nets(sdc: &str, design: &Design, names: impl Iterator<Item = String>) -> Vec<NetId> {
    let named = |command: &'static str| -> FxHashSet<_> {
        let names = sdc.split(command).skip(1).filter_map(|rest| Some(rest.split_once("}]")?.0));
        names.map(unescaped).collect()
    };
    let [pins, cells, nets] = ["[get_pins {", "[get_cells {", "[get_nets {"].map(named);
    let is_named = |name: &str| {
        pins.contains(name) || name.rsplit_once('/').is_some_and(|(cell, _)| cells.contains(cell))
    };
    let terminals = names.zip(Terminals::new(design).nets);
    let by_pin = terminals.filter(|(name, _)| is_named(&unescaped(name))).map(|(_, net)| net);
    let by_name = |&net: &NetId| nets.contains(&unescaped(&design.netlist.names[net]));
    by_pin.chain(design.netlist.nets.ids().filter(by_name)).collect()
}
