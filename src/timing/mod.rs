//! Setup timing: slacks from OpenSTA or from any other timer.

mod child;
mod clock;
mod naming;
mod opensta;
mod spef;
mod table;
#[cfg(test)]
mod tests;
mod verilog;

pub use child::stop_timers;
pub use clock::ClockTree;
pub use opensta::{Figures, Timer};
pub use spef::WireRc;
pub use table::{NetIndex, Slacks, unknown_names};
