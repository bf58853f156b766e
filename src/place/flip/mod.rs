//! Orientation: which cells to flip where they lie.
//!
//! A flip along one axis leaves the other axis of every pin alone, so each axis is a problem of
//! its own: `terms` and `spacing` state it, `dominance` decides most cells, `groups` splits the
//! rest, and `solve` finds each group's optimum.

pub mod access;
mod axis;
pub mod dominance;
pub mod elimination;
pub mod exact;
pub mod groups;
#[cfg(feature = "highs")]
mod highs;
pub mod limits;
pub mod milp;
pub mod pairwise;
pub mod problem;
pub mod programme;
mod solve;
pub mod spacing;

mod terms;

pub use super::proof::Proof;
pub use axis::Axis;
pub use exact::{exact, exact_both_axes};
