//! rowflip shortens the wires of a placed chip by flipping and moving its cells.
//!
//! Read a [`Layout`], run a verb on it with the options of the command line, and write the
//! [`Finished`] result. It breaks no placement rule that the input kept, and by default is never
//! longer.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let output = folder.path().join("shorter.def");
//! let layout = rowflip::Layout::read(&["examples/cells.lef"], "examples/multiplier.def")?;
//! let finished = layout.run(["optimize", "--effort", "fast", "--hold", "p_reg*"])?;
//! finished.write(&output)?;
//!
//! let report = finished.report();
//! assert!(report.hpwl_after_dbu < report.hpwl_before_dbu);
//! print!("{report}");
//! # Ok(())
//! # }
//! ```

#![warn(missing_docs)]

mod bridge;
mod command;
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
mod tcl;
#[cfg(test)]
mod testkit;
mod timing;

pub use command::command_line;
pub use error::{Error, ErrorKind, Result};
pub use pipeline::{Finished, Layout};
pub use report::Report;
