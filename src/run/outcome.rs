//! What a run has made of a design.

use std::path::PathBuf;

use crate::check::Violation;
use crate::design::{Constraints, State};
use crate::report::Report;

/// A checked result.
pub struct Outcome {
    /// What the result is compared with: the input under the job's options, with a first place for
    /// each cell that had none.
    pub start: State,
    pub state: State,
    pub report: Report,
    /// Whether legalising was asked for, and left no violation at all.
    pub is_legalized: bool,
    /// Whether the search changed nothing because each of its results harmed timing.
    pub is_refused: bool,
    pub(super) constraints: Constraints,
    /// Those of `state`, if the run listed them.
    pub(super) violations: Option<Vec<Violation>>,
    /// The files that the timing constraints have read.
    pub(super) sourced: Vec<PathBuf>,
}

impl Outcome {
    /// That of a run which has changed nothing yet.
    pub(super) fn new(start: State, constraints: Constraints, report: Report) -> Self {
        let (state, (is_legalized, is_refused, violations, sourced)) =
            (start.clone(), Default::default());
        Self { start, state, report, is_legalized, is_refused, constraints, violations, sourced }
    }
}
