//! From the timer's pins to the design's nets.
//!
//! Nets cannot go by name, as a hierarchical timer has several for one wire. Pins can, once the
//! backslashes are gone that OpenDB has in its names and the timer has not.

use rustc_hash::FxHashMap;

use crate::design::{Design, NetId, Pin, unescaped};
use crate::{Error, Result};

/// The slack of each constrained net: that of its worst pin.
pub fn of_nets(design: &Design, pins: &[(String, f64)]) -> Result<Vec<(NetId, f64)>> {
    let mut worst = FxHashMap::default();
    for (name, slack) in pins {
        let known = worst.entry(unescaped(name)).or_insert(*slack);
        *known = slack.min(*known);
    }
    let slack = |&pin: &Pin| {
        let name = format!("{}/{}", &design.cell_names[pin.cell], design.master_pin(pin).name);
        worst.get(&*unescaped(&name)).copied()
    };
    let nets = design.netlist.nets.ids().filter_map(|net| {
        Some((net, design.netlist.pins(net).iter().filter_map(slack).reduce(f64::min)?))
    });
    let nets: Vec<_> = nets.collect();
    if nets.is_empty() {
        let cause = "the timer has no slack for any pin of this block";
        return Err(Error::input(cause, "check that it times this design, with read_sdc"));
    }
    Ok(nets)
}
