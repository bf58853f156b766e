//! Orientation: which cells to flip where they lie.
//!
//! A flip along one axis leaves the other axis of every pin alone, so each axis is a problem of
//! its own: `terms` and `spacing` state it, `dominance` decides most cells, `groups` splits the
//! rest, and `solve` finds each group's optimum.

mod axis;
mod delay;
mod dominance;
mod elimination;
mod exact;
mod extents;
mod freedom;
mod groups;
mod highs;
mod methods;
mod milp;
mod options;
mod pairwise;
mod problem;
mod report;
mod run;
mod solve;
mod spacing;
mod terms;
#[cfg(test)]
mod tests;

pub use axis::Axis;
pub use exact::{Outcome, exact, exact_both_axes};
pub use options::{Objective, Options};
pub use report::Report;
pub use run::{Input, run};
