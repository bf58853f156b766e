//! Flips for the shortest longest signal path (Ahn and Sahni), and the shortest longest net.
//!
//! Unlike a sum, a maximum does not fall apart by axis, so a cell has up to four states here.

mod circuit;
mod heuristic;
mod longest_net;
mod optimum;
mod states;

pub use circuit::{Circuit, Passage};
pub use heuristic::{Refinement, two_phase};
pub use longest_net::{longest_net, shorten_longest_net};
pub use optimum::least_max_delay;
pub use states::Allowed;
