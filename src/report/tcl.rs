//! The changes as OpenROAD `place_inst` commands, for hosts that cannot load the plugin.

use std::io::{self, Write};

use crate::design::{Change, Design, Orientation, Reconnection, Status};

/// Writes one command for each cell that moves, and for each pin that gets another net. `place_inst`
/// resets whatever it is not given, so each names the orientation, and the status if that is not the
/// default.
pub fn write_change(design: &Design, change: &Change, out: &mut dyn Write) -> io::Result<()> {
    for &(cell, _, to) in &change.moves {
        let name = quoted(&design.cell_names[cell]);
        let (x, y, turn) = (design.microns(to.x), design.microns(to.y), spelt(to.orientation));
        let is_fixed = design.cells[cell].status == Status::Fixed;
        if is_fixed {
            // `place_inst` turns a cell before it sets the status, and a fixed one may not turn.
            writeln!(out, "[[ord::get_db_block] findInst {name}] setPlacementStatus PLACED")?;
        }
        let status = if is_fixed { " -status FIRM" } else { "" };
        writeln!(out, "place_inst -name {name} -location {{{x} {y}}} -orientation {turn}{status}")?;
    }
    for &Reconnection { pin, to, .. } in &change.reconnections {
        let [cell, pin, net] =
            [&design.cell_names[pin.cell], &design.master_pin(pin).name, &design.netlist.names[to]]
                .map(quoted);
        let block = "[ord::get_db_block]";
        writeln!(
            out,
            "[[{block} findInst {cell}] findITerm {pin}] connect [{block} findNet {net}]"
        )?;
    }
    Ok(())
}

/// OpenDB's name of an orientation.
pub fn spelt(orientation: Orientation) -> &'static str {
    match orientation {
        Orientation::N => "R0",
        Orientation::FN => "MY",
        Orientation::FS => "MX",
        Orientation::S => "R180",
        Orientation::W => "R90",
        Orientation::E => "R270",
        Orientation::FW => "MXR90",
        Orientation::FE => "MYR90",
    }
}

/// `name` as one Tcl word in which nothing is evaluated. Braces would not do: a name may have
/// unbalanced ones, or end in a backslash.
pub fn quoted(name: &str) -> String {
    let mut word = String::with_capacity(name.len());
    for c in name.chars() {
        if c.is_ascii_control() {
            word += &format!("\\{:03o}", c as u8);
            continue;
        }
        if c.is_ascii() && !c.is_ascii_alphanumeric() && !"_/.-".contains(c) {
            word.push('\\');
        }
        word.push(c);
    }
    word
}
