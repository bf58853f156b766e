//! What is legal: free space for the optimisers.
//!
//! The optimisers work on one [`Grid`] of sites at a time. A [`Space`] says where each moving cell
//! may stand on it and how close to others; a [`Layout`] says where they stand now. Where a rule
//! leaves doubt these err on the strict side, and the checker judges the result by its own logic.

mod barrier;
mod grid;
mod layout;
mod seating;
mod space;
mod spacing;
mod stance;

pub use grid::Grid;
pub use layout::{Layout, Piece};
pub use space::{Body, Space, Spot};
pub use spacing::EdgeSpacing;
