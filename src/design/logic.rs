//! What the combinational masters compute.

use super::{IdVec, MasterId};

/// `None` for a master that has a state, or whose function is unknown.
pub type Logics = IdVec<MasterId, Option<Logic>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Logic {
    /// Indices of the master's pins.
    pub inputs: Vec<u32>,
    pub outputs: Vec<u32>,
    /// A typical delay from each input, in nanoseconds.
    pub delays: Vec<f32>,
    /// Bit `k` of a row's number is input `k`. Bit `2 * k` of the row is output `k`, and the next
    /// bit is set where that output floats.
    pub truth_table: Vec<u32>,
}

impl Logic {
    /// `Some(false)` for a buffer, and `Some(true)` for an inverter.
    pub fn inverts(&self) -> Option<bool> {
        match (&self.truth_table[..], self.outputs.len()) {
            ([0, 1], 1) => Some(false),
            ([1, 0], 1) => Some(true),
            _ => None,
        }
    }
}
