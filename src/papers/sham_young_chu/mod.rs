//! Sham, Young and Chu (2006): cell flipping by orientation fixing and a MILP, with its baselines.

mod greedy;
mod programmes;
mod solvable;

pub use greedy::greedy;
pub use programmes::{Relaxation, by_programme};
pub use solvable::{Classes, classify};
