//! Timing: OpenSTA's word on a placement, a model calibrated by it, and slacks from other timers.

mod analysis;
mod child;
mod circuit;
mod clock;
mod corners;
mod delay;
pub mod harm;
mod lef;
mod named;
mod naming;
mod opensta;
mod spef;
mod survey;
mod table;
mod terminals;
#[cfg(test)]
mod tests;
mod timer;
mod verilog;

pub use analysis::{Analysis, Figures};
#[cfg(test)]
pub use analysis::{Driver, Sense, TimingArc};
pub use child::stop_timers;
pub use circuit::{Circuit, EARLY, Edit, LATE};
pub use clock::ClockTree;
pub use delay::{DelayModel, Gradient, Prediction};
pub use named::Named;
pub use opensta::OpenSta;
pub use spef::WireRc;
pub use survey::Survey;
pub use table::{NetIndex, Slacks, unknown_names};
pub use terminals::{TerminalIndex, Terminals};
pub use timer::{Backend, Extent, Timer, Watts};
pub use verilog::write_netlist;
