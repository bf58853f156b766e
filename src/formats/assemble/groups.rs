//! The cells that a group's member patterns name.
//!
//! Patterns nearly always start with a module's path, so the cells are sorted by name once and a
//! pattern meets only those that share its literal start.

use rayon::prelude::*;
use wildmatch::WildMatch;

use super::index::NameIndex;
use crate::design::{CellId, Design};
use crate::error::{Error, Result};
use crate::formats::limits;

/// `*` stands for any text; `%` and `?` stand for one character.
const WILDCARDS: [char; 3] = ['*', '%', '?'];

#[derive(Default)]
pub struct Members {
    /// Filled for the first wildcard.
    sorted: Vec<CellId>,
    work: u64,
}

impl Members {
    /// The cell named `pattern`, or else all that match it.
    pub fn matching(
        &mut self,
        design: &Design,
        index: &NameIndex,
        pattern: &str,
    ) -> Result<Vec<CellId>> {
        let names = &design.cell_names;
        if let Some(cell) = index.find(pattern.as_bytes(), |at| &names[CellId(at)]) {
            return Ok(vec![CellId(cell)]);
        }
        let Some((start, _)) = pattern.split_once(WILDCARDS) else { return Ok(Vec::new()) };
        if self.sorted.is_empty() {
            self.sorted = design.cells.ids().collect();
            self.sorted.par_sort_unstable_by_key(|&cell| &names[cell]);
        }
        let rest = &self.sorted[self.sorted.partition_point(|&cell| &names[cell] < start)..];
        let candidates = &rest[..rest.partition_point(|&cell| names[cell].starts_with(start))];
        // A match may start over at each character of a name.
        let tries = (pattern.len() - start.len()) as u64;
        self.work += candidates.iter().map(|&c| names[c].len() as u64 * tries + 16).sum::<u64>();
        if self.work > limits::WILDCARD_WORK {
            return Err(Error::input(
                "matching the wildcards of the groups is past the limit on work",
                "start each pattern with its module's path, or list the members",
            ));
        }
        let pattern = WildMatch::new(&pattern.replace('%', "?"));
        Ok(candidates.par_iter().copied().filter(|&cell| pattern.matches(&names[cell])).collect())
    }
}
