//! The GSRC Bookshelf formats: placements (`.nodes`, `.scl`) and floorplans (`.blocks`).
//!
//! Each file fills its part of a [`Circuit`], which keeps the files' own units. YAL fills one too,
//! so rows, pads, the choice of a unit and the `.pl` writer exist once.

mod build;
mod circuit;
mod files;
mod lines;
mod nets;
mod nodes;
mod pl;
mod rows;
mod scl;
#[cfg(test)]
pub mod tests;

pub use build::{Benchmark, PinModel};
pub use circuit::{Circuit, CircuitNet, CircuitPin, Node, NodeKind, PadSide, Place, Xy};
pub use files::Files;
pub use lines::{Text, number, plain_text};
pub use nets::PinOrigin;
pub use pl::PlSource;
pub use rows::RowPlan;

use crate::Result;

/// Reads all of `files`. Pin offsets are measured from `origin`, or from the one that fits them.
pub fn read(files: &Files, origin: Option<PinOrigin>) -> Result<Circuit> {
    let mut circuit = nodes::read(&Text::read(&files.nodes)?, files.is_floorplan)?;
    circuit.name.clone_from(&files.name);
    let ignored = files.ignored.iter();
    circuit.notes.extend(ignored.map(|path| format!("{} is listed but not read", path.display())));
    nets::read(&Text::read(&files.nets)?, origin, &mut circuit)?;
    if let Some(path) = &files.weights {
        nets::read_weights(&Text::read(path)?, &mut circuit)?;
    }
    if let Some(path) = &files.rows {
        let text = Text::read(path)?;
        circuit.rows = scl::read(&text)?;
        if circuit.rows.is_empty() {
            return Err(text.lacks("row"));
        }
    }
    if let Some(path) = &files.places {
        circuit.read_places(Text::read(path)?)?;
    }
    Ok(circuit)
}
