//! The optimisers. They know nothing of files, Tcl, reports or printing.
//!
//! `docs/architecture.md` has the order of these modules and a glossary.

pub mod access;
pub mod analytic;
pub mod anneal;
pub mod cost;
pub mod flip;
pub mod grid;
pub mod legalize;
pub mod params;
pub mod prices;
mod proof;
pub mod resize;
pub mod row;
pub mod rules;
pub mod settings;
pub mod space;
pub mod spot;
pub mod swap;
pub mod task;
pub mod workspace;
