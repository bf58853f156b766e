//! Options in, checked placement and report out: what every front end calls.
