//! Orientation: which cells to flip where they lie.
//!
//! A flip along one axis leaves the other axis of every pin alone, so each axis is a problem of
//! its own: `terms` and `spacing` state it, `dominance` decides most cells, `groups` splits the
//! rest, and `solve` finds each group's optimum.

mod axis;
mod dominance;
mod elimination;
mod exact;
mod groups;
mod highs;
mod milp;
mod pairwise;
mod problem;
mod solve;
mod spacing;
mod terms;

pub use axis::Axis;
pub use exact::{Outcome, exact, exact_both_axes};
