//! Net weights, timing and routing.
