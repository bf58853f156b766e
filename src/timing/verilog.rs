//! The design as one flat Verilog module, under the names that its constraints use.

use std::collections::BTreeMap;
use std::io::{self, Write};

use itertools::Itertools;

use super::naming::{Name, Naming};
use crate::design::{Design, Direction, NetId, Pin};

impl Name {
    fn escaped(&self) -> String {
        self.spelt(format!("\\{} ", self.base))
    }
}

/// The pins of `net` that a timing library knows.
pub fn signal_pins(design: &Design, net: NetId) -> impl Iterator<Item = Pin> {
    let pins = design.netlist.pins(net).iter().copied();
    pins.filter(|&pin| design.master_pin(pin).supply.is_none()).sorted_unstable().dedup()
}

/// The netlist for any other tool.
pub fn write_netlist(design: &Design, out: &mut dyn Write) -> io::Result<()> {
    write(design, &Naming::new(design), out)
}

/// Cells on no signal net are left out, as timing libraries often lack fillers and taps.
pub fn write(design: &Design, naming: &Naming, out: &mut dyn Write) -> io::Result<()> {
    write_ports(design, naming, out)?;
    let nets = || design.netlist.nets.ids().filter(|&net| design.netlist.has(net));
    for net in nets() {
        let name = naming.nets[net].escaped();
        if naming.ports[net].is_empty() {
            writeln!(out, "wire {name};")?;
        }
        for port in naming.ports[net].iter().map(Name::escaped).filter(|port| *port != name) {
            writeln!(out, "assign {port} = {name};")?;
        }
    }
    let links = nets().flat_map(|net| signal_pins(design, net).map(move |pin| (pin, net)));
    let links = links.sorted_unstable().collect_vec();
    for links in links.chunk_by(|a, b| a.0.cell == b.0.cell) {
        let cell = links[0].0.cell;
        let connection = |&(pin, net): &(Pin, NetId)| {
            let pin = Name::split(&design.master_pin(pin).name);
            format!(".{}({})", pin.escaped(), naming.nets[net].escaped())
        };
        let (master, name) =
            (Name::whole(&design.master(cell).name).escaped(), naming.cells[cell].escaped());
        writeln!(out, "{master}{name}({});", links.iter().map(connection).format(", "))?;
    }
    writeln!(out, "endmodule")
}

fn write_ports(design: &Design, naming: &Naming, out: &mut dyn Write) -> io::Result<()> {
    let mut ports: BTreeMap<&str, (Direction, Vec<u32>)> = BTreeMap::new();
    for (net, names) in naming.ports.entries() {
        for (name, port) in names.iter().zip(design.netlist.ports(net)) {
            ports.entry(&name.base).or_insert((port.direction, Vec::new())).1.extend(name.bit);
        }
    }
    let list = ports.keys().map(|name| format!("\\{name} ")).format(",\n");
    writeln!(out, "module \\{} ({list});", module_name(design))?;
    for (name, (direction, bits)) in &ports {
        let keyword = match direction {
            Direction::Input => "input",
            Direction::Output => "output",
            Direction::Both => "inout",
        };
        let range =
            bits.iter().minmax().into_option().map(|(low, high)| format!("[{high}:{low}] "));
        writeln!(out, "{keyword} {}\\{name} ;", range.unwrap_or_default())?;
    }
    Ok(())
}

pub fn module_name(design: &Design) -> String {
    if design.name.is_empty() { "top".to_owned() } else { Name::whole(&design.name).base }
}
