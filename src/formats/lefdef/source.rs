//! A DEF file's text, and where its cells and nets lie in it.

use std::path::{Path, PathBuf};

use super::def::outline::Section;
use super::tokens::{Parsed, Tokens};
use crate::design::{CellId, NetId};
use crate::formats::input;

pub struct DefSource {
    path: PathBuf,
    pub(super) text: Vec<u8>,
    pub(super) offsets: Offsets,
}

/// Byte offsets, each list in the order of the file.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Offsets {
    /// Where each section's keyword ends.
    pub sections: Vec<(Section, usize)>,
    /// The `-` of each cell.
    pub cells: Vec<usize>,
    /// The `-` of each statement of a signal net. A net may have several.
    pub nets: Vec<(usize, NetId)>,
}

impl Offsets {
    pub fn has(&self, section: Section) -> bool {
        self.sections.iter().any(|entry| entry.0 == section)
    }

    /// Records the section whose keyword `t` has just read.
    pub fn enter(&mut self, section: Section, t: &Tokens) -> Parsed<()> {
        let is_single = matches!(section, Section::Components | Section::Pins | Section::Nets);
        if is_single && self.has(section) {
            let cause = format!("this is a second {} section", section.keyword());
            return Err(t.fault(cause, "join the two"));
        }
        self.sections.push((section, t.span().end));
        Ok(())
    }
}

impl DefSource {
    pub(super) fn new(path: &Path, text: Vec<u8>, offsets: Offsets) -> Self {
        Self { path: input::label(path).to_owned(), text, offsets }
    }

    /// The file, as messages name it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The line of `cell`, unless it is new. This reads the file up to there.
    pub fn cell_line(&self, cell: CellId) -> Option<usize> {
        self.offsets.cells.get(cell.index()).map(|&offset| input::line_at(&self.text, offset))
    }

    /// The line of `net`. This reads the file up to there.
    pub fn net_line(&self, net: NetId) -> Option<usize> {
        let statement = self.offsets.nets.iter().find(|statement| statement.1 == net);
        statement.map(|&(offset, _)| input::line_at(&self.text, offset))
    }
}
