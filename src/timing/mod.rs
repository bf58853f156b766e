//! Setup timing: slacks from OpenSTA or from any other timer, and what they mean for each net.

mod clock;
mod criticality;
mod opensta;
mod spef;
mod table;
#[cfg(test)]
mod tests;
mod verilog;

pub use clock::ClockTree;
pub use criticality::Criticality;
pub use opensta::{Figures, Timer};
pub use spef::WireRc;
pub use table::{NetIndex, Slacks, entries, unknown_names};
