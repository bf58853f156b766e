//! The design as one flat Verilog module, under the names that its constraints use.

use std::collections::BTreeMap;
use std::io::{self, Write};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::design::{Design, Direction, IdVec, NetId, Pin, Port};

/// A name without DEF's escapes: a whole identifier, or one bit of a bus.
#[derive(Clone, Debug)]
pub struct Name {
    pub base: String,
    pub bit: Option<u32>,
}

impl Name {
    pub fn whole(name: &str) -> Self {
        Self { base: name.replace('\\', "").replace(char::is_whitespace, "_"), bit: None }
    }

    /// Takes a trailing `[3]` for a bit.
    pub fn split(name: &str) -> Self {
        let whole = Self::whole(name);
        let bit = || {
            let (base, bit) = whole.base.strip_suffix(']')?.rsplit_once('[')?;
            Some(Self { base: base.to_owned(), bit: Some(bit.parse::<u16>().ok()?.into()) })
        };
        bit().unwrap_or(whole)
    }

    /// `base`, written by the caller's rules, and then the bit.
    pub fn spelt(&self, base: String) -> String {
        self.bit.into_iter().fold(base, |base, bit| format!("{base}[{bit}]"))
    }

    fn escaped(&self) -> String {
        self.spelt(format!("\\{} ", self.base))
    }
}

/// What the timer calls each net, and each port of each net.
pub struct Naming {
    pub nets: IdVec<NetId, Name>,
    pub ports: IdVec<NetId, Vec<Name>>,
}

impl Naming {
    pub fn new(design: &Design) -> Self {
        let netlist = &design.netlist;
        let all_ports = || netlist.nets.ids().flat_map(|net| netlist.ports(net));
        // Verilog has no bus whose bits differ in direction, or that is also a single port.
        let kind = |port: &Port| {
            let Name { base, bit } = Name::split(&port.name);
            (base, (bit.is_some(), port.direction))
        };
        let kinds = all_ports().map(kind).into_group_map();
        let port_name = |port: &Port| {
            let split = Name::split(&port.name);
            if kinds[&split.base].iter().all_equal() { split } else { Name::whole(&port.name) }
        };
        let ports =
            netlist.nets.ids().map(|net| netlist.ports(net).iter().map(port_name).collect());
        let ports: IdVec<NetId, Vec<Name>> = ports.collect_vec().into();

        let mut taken: FxHashSet<String> = kinds.keys().cloned().collect();
        taken.extend(all_ports().map(|port| Name::whole(&port.name).base));
        let net_name = |net| {
            // A net is its port in Verilog, and an input cannot be assigned to.
            let own = ports[net].iter().zip(netlist.ports(net));
            let source = own.min_by_key(|(_, port)| port.direction == Direction::Output);
            source.map(|(name, _)| name.clone()).unwrap_or_else(|| {
                let mut name = Name::whole(&netlist.names[net]);
                while !taken.insert(name.base.clone()) {
                    name.base.push('_');
                }
                name
            })
        };
        Self { nets: netlist.nets.ids().map(net_name).collect_vec().into(), ports }
    }
}

/// The pins of `net` that a timing library knows.
pub fn signal_pins(design: &Design, net: NetId) -> impl Iterator<Item = Pin> {
    let pins = design.netlist.pins(net).iter().copied();
    pins.filter(|&pin| design.master_pin(pin).supply.is_none()).sorted_unstable().dedup()
}

/// Cells on no signal net are left out, as timing libraries often lack fillers and taps.
pub fn write(design: &Design, naming: &Naming, out: &mut dyn Write) -> io::Result<()> {
    write_ports(design, naming, out)?;
    let nets = || design.netlist.nets.ids();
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
        let [master, name] =
            [&design.master(cell).name, &design.cell_names[cell]].map(|n| Name::whole(n).escaped());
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
