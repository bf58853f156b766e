//! End-to-end tests: each runs the executable as a user would. They share one binary, so that
//! the solver is linked once.

mod bad_input;
mod bench;
mod config;
mod corpus;
mod destinations;
mod example;
mod faults;
mod flip;
mod formats;
mod fuzz;
mod imports;
mod library;
mod manual;
mod options;
mod papers;
mod pictures;
mod regress;
mod resize;
mod routing;
mod rules;
mod search;
mod support;
mod swaps;
mod timing;
