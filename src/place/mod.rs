//! The optimisers. They know nothing of files, Tcl, reports or printing.

pub mod flip;
pub mod legalize;
pub mod row;
pub mod rules;
pub mod search;
pub mod wires;
