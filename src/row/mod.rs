//! One row at a time.
