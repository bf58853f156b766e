//! LEF and DEF, read as tools really write them, and DEF written back byte for byte.

mod def;
mod lef;
mod refill;
mod source;
#[cfg(test)]
pub(super) mod tests;
mod tokens;
mod values;
mod write;

use std::path::{Path, PathBuf};

use super::input;
use crate::design::{Dbu, Design, Library, Placement};
use crate::error::Result;

pub use source::DefSource;
pub use write::Edits;

/// A design, and what it takes to write it back.
pub struct LefDef {
    pub design: Design,
    pub placement: Placement,
    pub source: DefSource,
    /// What the user should know about how the files were understood.
    pub notes: Vec<String>,
}

/// Reads the design `def` with the libraries `lefs`. All lengths are in the DEF's units.
pub fn read(lefs: &[PathBuf], def: &Path) -> Result<LefDef> {
    let text = input::read_file(def)?;
    let dbu = def::units(&text).map_err(|fault| fault.locate(def, &text))?;
    def::read(def, text, dbu, lef::read(lefs, dbu.unwrap_or(def::DEFAULT_DBU))?)
}

/// Reads the libraries alone, in units of which a micron has `dbu_per_micron`.
pub fn read_library(lefs: &[PathBuf], dbu_per_micron: Dbu) -> Result<Library> {
    Ok(lef::read(lefs, dbu_per_micron)?.library)
}
