//! The least LEF with which OpenROAD links the netlist: each master's name and pins.

use std::io::{self, Write};

use super::naming::Name;
use crate::design::{Design, Direction};

pub fn write(design: &Design, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "VERSION 5.8 ;\nUNITS DATABASE MICRONS 1000 ; END UNITS")?;
    writeln!(out, "LAYER m TYPE ROUTING ; DIRECTION HORIZONTAL ; PITCH 1 ; WIDTH 0.5 ; END m")?;
    for master in design.library.masters.iter() {
        let name = Name::whole(&master.name).base;
        writeln!(out, "MACRO {name} CLASS CORE ; SIZE 1 BY 1 ;")?;
        for pin in master.pins.iter().filter(|pin| pin.supply.is_none()) {
            let direction = match pin.direction {
                Direction::Input => "INPUT",
                Direction::Output => "OUTPUT",
                Direction::Both => "INOUT",
            };
            let pin = Name::whole(&pin.name).base;
            writeln!(out, "PIN {pin} DIRECTION {direction} ; END {pin}")?;
        }
        writeln!(out, "END {name}")?;
    }
    writeln!(out, "END LIBRARY")
}
