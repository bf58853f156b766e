//! Designs for tests.
