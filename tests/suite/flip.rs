//! Flipping and the row methods.
