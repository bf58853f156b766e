//! rowflip shortens the wires of a placed chip by flipping and moving its cells.
//!
//! Read a [`Layout`] or make one with a [`LayoutBuilder`], run a verb on it with [`Options`] or the
//! words of the command line, and write the [`Finished`] result or pass it on to another run. It
//! breaks no placement rule that the input kept, and by default is never longer.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let output = folder.path().join("shorter.def");
//! let layout = rowflip::Layout::read(&["examples/cells.lef"], "examples/multiplier.def")?;
//! let flipped = layout.run(["flip", "--hold", "p_reg*"])?;
//!
//! let mut options = rowflip::Options::default();
//! options.effort = Some(rowflip::Effort::Fast);
//! let finished = flipped.into_layout().optimize(&options)?;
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
mod plan;
mod progress;
mod report;
mod run;
mod tcl;
#[cfg(test)]
mod testkit;
mod timing;

pub use cli::command_line;
pub use design::{Orientation, Pose};
pub use error::{Error, ErrorKind, Result};
pub use place::settings::Effort;
pub use report::Report;
pub use run::{Fillers, Finished, Layout, LayoutBuilder, Objective, Options, Routing};
