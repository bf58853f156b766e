//! Block packings.
