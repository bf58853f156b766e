//! Setup timing: slacks from OpenSTA or from any other timer.

mod clock;
mod opensta;
mod spef;
mod table;
#[cfg(test)]
mod tests;
mod verilog;

pub use clock::ClockTree;
pub use opensta::{Figures, Timer};
pub use spef::WireRc;
pub use table::{NetIndex, Slacks, entries, unknown_names};
