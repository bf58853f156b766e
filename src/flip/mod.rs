//! Orientation: which cells to flip where they lie.
