//! End-to-end tests: each runs the executable as a user would. They share one binary, so that
//! the solver is linked once.

mod flip;
mod formats;
mod papers;
mod pictures;
mod rules;
mod support;
mod timing;
