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

mod check;
mod cli;
mod design;
mod error;
mod formats;
mod papers;
mod place;
mod progress;
mod report;
mod run;
mod tcl;
#[cfg(test)]
mod testkit;
mod timing;

pub use cli::command_line;
pub use error::{Error, ErrorKind, Result};
pub use report::Report;
pub use run::{Finished, Layout};
