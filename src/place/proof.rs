//! What is proven about the flips of a placement.

use serde::Serialize;

use crate::design::Dbu;

/// What exact flipping proved, and what it took. With both axes, a cell counts once for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Proof {
    pub proven_optimal: bool,
    /// If a group hit its work limit: no flips give a weighted HPWL below this.
    #[serde(rename = "bound_dbu", skip_serializing_if = "Option::is_none")]
    pub bound: Option<Dbu>,
    /// The cells that may flip.
    pub candidates: usize,
    /// The candidates that dominance decided.
    pub decided: usize,
    /// The independent groups into which the other candidates fell.
    pub groups: usize,
    pub largest_group: usize,
    /// The groups that needed a MILP.
    pub milp_groups: usize,
}
