//! The optimisers. They know nothing of files, Tcl, reports or printing.
//!
//! `docs/architecture.md` has the order of these modules and a glossary.

pub mod cost;
pub mod flip;
pub mod grid;
pub mod legalize;
pub mod optimize;
pub mod params;
mod proof;
pub mod row;
pub mod rules;
pub mod search;
pub mod settings;
pub mod space;
pub mod spot;
pub mod stage;
pub mod swap;
