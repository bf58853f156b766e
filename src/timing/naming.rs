//! What the timer calls each port, instance and net: the design's names where OpenSTA can read
//! them, and never one name for two things.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::design::{CellId, Design, Direction, IdVec, NetId, Port};

/// An ASCII name without DEF's escapes: a whole identifier, or one bit of a bus.
#[derive(Clone, Debug)]
pub struct Name {
    pub base: String,
    pub bit: Option<u32>,
}

impl Name {
    pub fn whole(name: &str) -> Self {
        Self { base: ascii(&name.replace('\\', "").replace(char::is_whitespace, "_")), bit: None }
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
}

/// OpenSTA's readers stop at other characters.
fn ascii(text: &str) -> String {
    let spelt = |c: char| if c.is_ascii() { c.into() } else { format!("_u{:x}", u32::from(c)) };
    if text.is_ascii() { text.into() } else { text.chars().map(spelt).collect() }
}

/// In constraints a slash leads into an instance, so it cannot be part of a port's name.
fn flat(port: &str) -> String {
    port.replace('/', "_u2f")
}

pub struct Naming {
    pub cells: IdVec<CellId, Name>,
    pub nets: IdVec<NetId, Name>,
    pub ports: IdVec<NetId, Vec<Name>>,
}

impl Naming {
    /// Of two things with one name, a port keeps it before an instance, and that before a net.
    pub fn new(design: &Design) -> Self {
        let netlist = &design.netlist;
        // Verilog has no bus whose bits differ in direction, or that is also a single port.
        let kind = |port: &Port| {
            let Name { base, bit } = Name::split(&flat(&port.name));
            (base, (bit.is_some(), port.direction))
        };
        let kinds = all_ports(design).map(kind).into_group_map();
        let wholes = all_ports(design).map(|port| Name::whole(&flat(&port.name)).base);
        let mut taken: FxHashSet<String> = kinds.keys().cloned().chain(wholes).collect();
        let mut unique = |name: &str| {
            let mut name = Name::whole(name);
            while !taken.insert(name.base.clone()) {
                name.base.push('_');
            }
            name
        };

        let mut owners = FxHashMap::default();
        let mut port_name = |net, port: &Port| {
            let name = flat(&port.name);
            let (split, whole) = (Name::split(&name), Name::whole(&name));
            match *owners.entry(whole.base.clone()).or_insert(net) == net {
                false => unique(&name),
                true if kinds[&split.base].iter().all_equal() => split,
                true => whole,
            }
        };
        let of_net = |net| netlist.ports(net).iter().map(|port| port_name(net, port)).collect();
        let ports: IdVec<NetId, Vec<Name>> = netlist.nets.ids().map(of_net).collect_vec().into();
        let cells = design.cells.ids().map(|cell| unique(&design.cell_names[cell])).collect_vec();
        let net_name = |net| {
            // A net is its port in Verilog, and an input cannot be assigned to.
            let own = ports[net].iter().zip(netlist.ports(net));
            let source = own.min_by_key(|(_, port)| port.direction == Direction::Output);
            source.map(|(name, _)| name.clone()).unwrap_or_else(|| unique(&netlist.names[net]))
        };
        let nets = netlist.nets.ids().map(net_name).collect_vec().into();
        Self { cells: cells.into(), nets, ports }
    }

    /// The name of each pin and then of each port, net by net.
    pub fn terminals(&self, design: &Design) -> impl Iterator<Item = String> {
        design.netlist.nets.ids().flat_map(move |net| {
            let pins = design.netlist.pins(net).iter().map(move |&pin| {
                let own = Name::whole(&design.master_pin(pin).name);
                format!("{}/{}", self.cells[pin.cell].base, own.base)
            });
            pins.chain(self.ports[net].iter().map(|port| port.spelt(port.base.clone())))
        })
    }
}

fn all_ports(design: &Design) -> impl Iterator<Item = &Port> {
    design.netlist.nets.ids().flat_map(|net| design.netlist.ports(net))
}

/// The constraints `sdc` with the timer's spelling of the design's names. Other text, such as the
/// name of a file, stays.
pub fn respelt(design: &Design, sdc: &str) -> String {
    let ports = || all_ports(design).map(|port| &*port.name);
    let cells = design.cells.ids().map(|cell| &design.cell_names[cell]);
    let nets = design.netlist.nets.ids().map(|net| &design.netlist.names[net]);
    let foreign = ports().chain(cells).chain(nets).filter(|name| !name.is_ascii());
    let foreign: FxHashSet<&str> =
        foreign.flat_map(|name| name.split(|c: char| c.is_ascii())).collect();
    let sdc = map_runs(sdc, |c| !c.is_ascii(), |run| foreign.contains(run).then(|| ascii(run)));

    let nested: FxHashSet<String> =
        ports().filter(|name| name.contains('/')).map(|name| Name::split(name).base).collect();
    let in_word = |c: char| !c.is_whitespace() && !"{}[]\"*;".contains(c);
    map_runs(&sdc, in_word, |word| {
        let (base, escape) = (Name::whole(word).base, &word[word.trim_end_matches('\\').len()..]);
        nested.contains(&base).then(|| flat(&base) + escape)
    })
}

/// `text` with each longest run of characters that `belong` replaced, if `new` has a text for it.
fn map_runs(
    text: &str,
    belongs: impl Fn(char) -> bool,
    new: impl Fn(&str) -> Option<String>,
) -> String {
    let runs = text.chars().chunk_by(|&c| belongs(c));
    let mapped = |(is_in, run): (bool, String)| is_in.then(|| new(&run)).flatten().unwrap_or(run);
    runs.into_iter().map(|(is_in, run)| mapped((is_in, run.collect()))).collect()
}
