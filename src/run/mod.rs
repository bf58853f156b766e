//! Options in, checked placement and report out: what every front end calls.

mod admit;
mod against;
mod benchmark;
mod builder;
mod clock;
mod constraints;
mod context;
mod execute;
mod fillers;
pub mod flip;
mod floorplan;
mod improve;
mod job;
mod layout;
mod legalize;
mod method;
mod netlist;
mod optimize;
mod options;
mod outcome;
mod pattern;
mod pictures;

mod resize;
pub mod rows;
mod source;
mod timer;

mod typed;
mod verify;
mod weights;
mod wiring;

pub use benchmark::BenchmarkFiles;
pub use builder::LayoutBuilder;
pub use constraints::held_cells;
pub use execute::{contained, run};
pub use job::{Job, usage_error};
pub use layout::{Finished, Layout};
pub use options::search::Objective;
pub use options::{Fillers, Routing, within};
pub use outcome::Outcome;
pub use pictures::write_reports;
pub use source::Source;
pub use typed::Options;
