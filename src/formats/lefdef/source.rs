//! A DEF file's text, and where its cells and nets lie in it.

use std::path::{Path, PathBuf};

use super::def::offsets::Offsets;
use crate::design::{CellId, NetId};
use crate::formats::input;

pub struct DefSource {
    path: PathBuf,
    pub(super) text: Vec<u8>,
    pub(super) offsets: Offsets,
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
