//! What timing constraints name. A false path through a pin means another path once that pin is on
//! another net.

use rustc_hash::FxHashSet;

use super::terminals::Terminals;
use crate::design::{Design, NetId, unescaped};

/// The nets that `sdc` names, or one of whose pins or cells it names. It is the text of OpenSTA's
/// `write_sdc`, which gives each object by its full name. `names` has that of each terminal.
pub fn named_nets(sdc: &str, design: &Design, names: impl Iterator<Item = String>) -> Vec<NetId> {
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
