//! Moves between rows.
