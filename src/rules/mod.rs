//! What is legal: free space for the optimisers, and the independent checker.

pub mod check;
