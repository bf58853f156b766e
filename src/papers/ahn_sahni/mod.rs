//! Ahn and Sahni: flips for regular layouts, for the longest signal path and for the longest net.
//!
//! Unlike a sum, a maximum does not fall apart by axis, so for those two a cell has four states.

mod circuit;
mod heuristic;
mod longest_net;
mod optimum;
mod states;
mod structured;

pub use circuit::{Circuit, Passage};
pub use heuristic::{Refinement, two_phase};
pub use longest_net::{longest_net, shorten_longest_net};
pub use optimum::least_max_delay;
pub use states::Allowed;
pub use structured::{by_dynamic_programme, single_column};
