//! rowflip shortens the wires of a placed chip by flipping and moving its cells.

mod cost;
mod design;
mod error;
mod flip;
mod floorplan;
mod formats;
mod pipeline;
mod progress;
mod report;
mod row;
mod rules;
mod search;
#[cfg(test)]
mod testkit;

pub use error::{Error, ErrorKind, Result};
