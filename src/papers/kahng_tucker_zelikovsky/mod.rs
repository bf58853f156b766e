//! The single-row algorithms of Kahng, Tucker and Zelikovsky, each selectable by name.
//!
//! They move cells and flip none. `line` states a segment as their convex problem, which
//! `site_dp`, `prefix` and `clumping` solve alike, and `swapping` improves its order.

mod clumping;
mod curve;
mod line;
mod prefix;
mod site_dp;
mod swapping;
#[cfg(test)]
mod tests;

pub use clumping::clumping;
pub use curve::Algorithm;
pub use line::Line;
pub use prefix::prefix;
pub use site_dp::site_dp;
pub use swapping::swapping;
