//! Options in, checked placement and report out: what every front end calls.

pub mod academic;
mod fillers;
