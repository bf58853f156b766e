//! The pins of a snapshot's nets, from a DEF that the host has written.
//!
//! Asking the shell for each pin takes several times as long. But a DEF cannot hold every name, and
//! leaves special pins out, so it counts only if it has all the pins that the snapshot counts.

use std::path::Path;

use rayon::prelude::*;

use super::snapshot::Net;
use crate::design::{CellId, Design, Pin};
use crate::formats::assemble::{MasterIndex, NameIndex};
use crate::formats::lefdef::connections;

/// The pins of each of `nets`, on the cells of `design`; or `None` if any is missing.
pub fn from_def(design: &Design, nets: &[Net], path: &Path) -> Option<Vec<Vec<Pin>>> {
    let text = std::fs::read(path).ok()?;
    let (connections, masters) = (connections(&text)?, MasterIndex::new(&design.library));
    let name = |at| &design.cell_names[CellId(at)];
    let (cells, _) = NameIndex::new(design.cells.len(), name);
    let pin = |&[instance, pin]: &[&[u8]; 2]| {
        let cell = CellId(cells.find(instance, name)?);
        Some(Pin { cell, index: masters.pin(design.cells[cell].master, pin).ok()? })
    };
    let pins = |net: &Net| {
        let found = connections.get(net.name.as_bytes()).filter(|pins| pins.len() == net.pin_count);
        found?.iter().map(pin).collect()
    };
    nets.par_iter().map(pins).collect()
}
