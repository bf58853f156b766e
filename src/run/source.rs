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

    /// The nets that must keep their pins, or `None` if no net of the source can change.
    fn locked_nets(&self, _design: &Design) -> Option<Vec<NetId>> {
        None
    }

    /// The cells that the source itself forbids to touch.
    fn held(&self) -> Vec<CellId> {
        Vec::new()
    }
}
