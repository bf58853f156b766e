//! The state of a run, which ends as its result.

use crate::check::Violation;
use crate::design::{CellId, Constraints, Design, Placement};
use crate::report::Report;
use crate::timing::Timer;

/// A checked result.
pub struct Outcome {
    pub placement: Placement,
    /// Whether the source must drop the wiring of its signal nets.
    pub drop_wiring: bool,
    pub report: Report,
    /// Whether legalising was asked for, and left no violation at all.
    pub is_legalized: bool,
    /// The cells that were unplaced, in order.
    pub newly_placed: Vec<CellId>,
    /// The design as it was, if pins have been swapped.
    pub given: Option<Design>,
    pub(super) constraints: Constraints,
    /// The placement that the run made to start from, in place of the source's.
    pub(super) fresh_start: Option<Placement>,
    /// Those of `placement`, if the run listed them.
    pub(super) violations: Option<Vec<Violation>>,
    /// Only while the run lasts.
    pub(super) timer: Option<Timer>,
}
