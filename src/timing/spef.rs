//! Estimated parasitics as SPEF: each net is a Steiner tree, and each of its edges a resistor
//! with half of the edge's capacitance at either end.

use std::io::{self, Write};

use rayon::prelude::*;

use super::naming::{Name, Naming};
use super::verilog::signal_pins;
use crate::check::measure::SteinerTree;
use crate::design::{Design, Direction, NetId, Placement, Point};

/// Keeps a timer from dividing by the resistance between two pins in one place.
const LEAST_OHMS: f64 = 0.001;

const HEADER: &str = r#"*SPEF "IEEE 1481-1998"
*DESIGN "estimate"
*DATE ""
*VENDOR "rowflip"
*PROGRAM "rowflip"
*VERSION "1"
*DESIGN_FLOW "PIN_CAP NONE"
*DIVIDER /
*DELIMITER :
*BUS_DELIMITER [ ]
*T_UNIT 1 NS
*C_UNIT 1 FF
*R_UNIT 1 OHM
*L_UNIT 1 HENRY
"#;

/// One micron of wire.
#[derive(Clone, Copy, Debug)]
pub struct WireRc {
    pub ohms: f64,
    pub femtofarads: f64,
}

struct Terminal {
    /// `*I` for a cell's pin, `*P` for a port.
    keyword: &'static str,
    name: String,
    direction: Direction,
    at: Point,
}

pub fn write(
    design: &Design,
    placement: &Placement,
    nets: &[NetId],
    naming: &Naming,
    wire: WireRc,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(HEADER.as_bytes())?;
    let describe = |net| {
        let terminals = terminals(design, placement, naming, net);
        net_text(design, &escaped(&naming.nets[net]), &terminals, wire)
    };
    for batch in nets.chunks(1 << 14) {
        let texts: Vec<String> = batch.par_iter().copied().map(describe).collect();
        texts.iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
    }
    Ok(())
}

fn escaped(name: &Name) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let escape = |c| (!is_plain(c)).then_some('\\').into_iter().chain([c]);
    name.spelt(name.base.chars().flat_map(escape).collect())
}

fn terminals(design: &Design, placement: &Placement, naming: &Naming, net: NetId) -> Vec<Terminal> {
    let pins = signal_pins(design, net).map(|pin| {
        let own = design.master_pin(pin);
        let cell = escaped(&naming.cells[pin.cell]);
        let name = format!("{cell}:{}", escaped(&Name::split(&own.name)));
        let at = design.pin_position(pin, placement[pin.cell]);
        Terminal { keyword: "*I", name, direction: own.direction, at }
    });
    let mut terminals: Vec<Terminal> = pins.collect();
    for (port, name) in design.netlist.ports(net).iter().zip(&naming.ports[net]) {
        // An unplaced port adds no wire.
        let at = port.points.first().copied().or(terminals.first().map(|first| first.at));
        let (name, at) = (escaped(name), at.unwrap_or_default());
        terminals.push(Terminal { keyword: "*P", name, direction: port.direction, at });
    }
    terminals
}

fn net_text(design: &Design, net: &str, terminals: &[Terminal], wire: WireRc) -> String {
    if terminals.len() < 2 {
        return String::new();
    }
    let tree = SteinerTree::new(&terminals.iter().map(|t| t.at).collect::<Vec<_>>());
    let node =
        |at: usize| terminals.get(at).map_or_else(|| format!("{net}:{at}"), |t| t.name.clone());
    let total = design.microns(tree.length()) * wire.femtofarads;
    let mut lines = vec![format!("\n*D_NET {net} {total:.6}\n*CONN")];
    lines.extend(terminals.iter().map(|Terminal { keyword, name, direction, .. }| {
        let letter = match direction {
            Direction::Input => 'I',
            Direction::Output => 'O',
            Direction::Both => 'B',
        };
        format!("{keyword} {name} {letter}")
    }));
    let mut microns = vec![0.0; tree.nodes.len()];
    for (ends, length) in tree.edges() {
        ends.into_iter().for_each(|end| microns[end] += design.microns(length) / 2.0);
    }
    lines.push("*CAP".into());
    let loaded = (0..).zip(microns).filter(|&(at, share)| at < terminals.len() || share > 0.0);
    lines.extend(
        loaded
            .map(|(at, share)| format!("{} {} {:.6}", at + 1, node(at), share * wire.femtofarads)),
    );
    lines.push("*RES".into());
    lines.extend((1..).zip(tree.edges()).map(|(id, ([a, b], length))| {
        let ohms = (design.microns(length) * wire.ohms).max(LEAST_OHMS);
        format!("{id} {} {} {ohms:.4}", node(a), node(b))
    }));
    lines.push("*END\n".into());
    lines.join("\n")
}
