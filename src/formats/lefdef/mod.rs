//! LEF and DEF, read as tools really write them, and DEF written back byte for byte.

mod connections;
mod def;
mod digest;
mod lef;
mod reconnect;
mod refill;
#[cfg(feature = "lefdef")]
mod si2;
mod source;
mod splice;
#[cfg(test)]
pub(super) mod tests;
mod tokens;
mod values;
mod write;

use std::path::{Path, PathBuf};

use super::assemble::{DEFAULT_DBU, DesignDraft, MetalDraft, tidy_nets};
use super::input;
use crate::design::{Dbu, Design, Library, Placement};
use crate::error::Result;

use def::offsets::Offsets;
use def::outline::Section;

pub use connections::connections;
pub use digest::special_wiring_digest;
pub use source::DefSource;

/// Which parser reads the files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Reader {
    /// rowflip's own: fast, and tolerant of what tools really write
    #[default]
    Native,
    /// The Si2 reference parser, in builds with the cargo feature `lefdef`
    Si2,
}

impl Reader {
    /// As [`read`], with this parser.
    pub fn read(self, lefs: &[PathBuf], def: &Path) -> Result<LefDef> {
        match self {
            Self::Native => read(lefs, def),
            #[cfg(feature = "lefdef")]
            Self::Si2 => si2::read(lefs, def),
            #[cfg(not(feature = "lefdef"))]
            Self::Si2 => Err(crate::error::Error::input(
                "this build has no Si2 parser",
                "leave out --reader, or build with `--features lefdef` as docs/formats.md shows",
            )),
        }
    }
}

/// A design, and what it takes to write it back.
pub struct LefDef {
    pub design: Design,
    pub placement: Placement,
    pub source: DefSource,
    /// What the user should know about how the files were understood.
    pub notes: Vec<String>,
}

impl LefDef {
    /// Completes a design of which all `text` has been read.
    fn new(mut draft: DesignDraft, path: &Path, text: Vec<u8>, mut offsets: Offsets) -> Self {
        let fates = tidy_nets(&mut draft.design.netlist, &draft.special_nets);
        if let Some(fates) = fates {
            let kept =
                offsets.nets.iter().map(|&(offset, net)| Some((offset, fates[net.index()]?)));
            offsets.nets = kept.flatten().collect();
        }
        let (design, placement, notes) = draft.finish();
        let source = DefSource::new(path, text, offsets);
        Self { design, placement, source, notes }
    }
}

/// Reads the design `def` with the libraries `lefs`. All lengths are in the DEF's units.
pub fn read(lefs: &[PathBuf], def: &Path) -> Result<LefDef> {
    let text = input::read_file(def)?;
    let dbu = def::outline::units(&text).map_err(|fault| fault.locate(def, &text))?;
    def::read(def, text, DesignDraft::new(dbu, lef::read(lefs, dbu.unwrap_or(DEFAULT_DBU))?))
}

/// Adds to `draft` the wiring of the signal nets in the DEF file `def`.
pub fn read_wiring(
    def: &Path,
    library: &Library,
    draft: &mut MetalDraft,
    notes: &mut Vec<String>,
) -> Result<()> {
    let (text, sections) = (input::read_file(def)?, [Section::WiringRules, Section::Nets]);
    def::read_metal(&text, &sections, library, (draft, notes))
        .map_err(|fault| fault.locate(def, &text))
}

/// Reads the libraries alone, in units of which a micron has `dbu_per_micron`.
pub fn read_library(lefs: &[PathBuf], dbu_per_micron: Dbu) -> Result<Library> {
    Ok(lef::read(lefs, dbu_per_micron)?.library)
}
