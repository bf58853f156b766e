//! The inputs and methods of the papers.
