//! The placement rules.
