//! What the pipeline asks of the place that a design came from.

use crate::Error;
use crate::design::{CellId, Design, NetId};
use crate::timing::Timer;

/// A file or a live database.
pub trait Source: Sync {
    /// Adds to `error` the file and line that define `cell`.
    fn at_cell(&self, _cell: CellId, error: Error) -> Error {
        error
    }

    /// Adds to `error` the file and line that define `net`.
    fn at_net(&self, _net: NetId, error: Error) -> Error {
        error
    }

    /// Whether the source is Bookshelf or YAL files, which know no rails.
    fn is_benchmark(&self) -> bool {
        false
    }

    /// Whether the source is a netlist that has no placement.
    fn is_bare(&self) -> bool {
        false
    }

    /// Whether the job stands in for a placement command of a flow. It is then usual that nothing
    /// changes, and a legal result counts although its search has failed.
    fn is_serving(&self) -> bool {
        false
    }

    /// The source's own timer, if the job is to use it.
    fn timer(&self) -> Option<Timer> {
        None
    }

    /// The nets whose pins the source could not change, or `None` if it can change no net at all.
    fn intricate_nets(&self, _design: &Design) -> Option<Vec<NetId>> {
        None
    }

    /// The nets that are marked do-not-touch, or have a cell that is.
    fn marked_nets(&self, _design: &Design) -> Vec<NetId> {
        Vec::new()
    }

    /// The cells that a flow has added to repair timing.
    fn timing_cells(&self) -> Vec<CellId> {
        Vec::new()
    }

    /// Patterns of the masters that the flow does not use.
    fn barred_masters(&self) -> Vec<String> {
        Vec::new()
    }

    /// The cells that the source itself forbids to touch.
    fn held(&self) -> Vec<CellId> {
        Vec::new()
    }
}
