//! The benchmarks and methods of the literature: their options, and what the verbs do with them.

mod floorplan;
mod inputs;
mod method;

pub use floorplan::{FloorplanOptions, admit_packing};
pub use inputs::BenchmarkFiles;
pub use method::MethodOptions;
