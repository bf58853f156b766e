//! The benchmarks and methods of the literature: their options, and what the verbs do with them.

mod inputs;

pub use inputs::BenchmarkFiles;
