//! The readers and the writer, on a sample with known values.

mod dialects;
mod fuzz;
mod reading;
mod refusals;
mod writing;

use std::path::Path;

use super::lef::LefReader;
use super::{DefSource, def};
use crate::design::{CellId, Design, Master, Placement, State};
use crate::error::Result;
use crate::formats::assemble::{DEFAULT_DBU, DesignDraft};

pub(in crate::formats) const LEF: &str = include_str!("sample.lef");
pub(in crate::formats) const DEF: &str = include_str!("sample.def");

/// A design that a test may change, and write.
struct LefDef {
    design: Design,
    placement: Placement,
    notes: Vec<String>,
    source: DefSource,
    stated: State,
}

/// As [`super::read`], for files called `in.lef` and `in.def`.
fn parse(lef: impl AsRef<[u8]>, def: impl AsRef<[u8]>) -> Result<LefDef> {
    let (lef, text, path) = (lef.as_ref(), def.as_ref(), Path::new("in.def"));
    let dbu = def::outline::units(text).map_err(|fault| fault.locate(path, text))?;
    let mut reader = LefReader::new(dbu.unwrap_or(DEFAULT_DBU));
    reader.file(lef).map_err(|fault| fault.locate(Path::new("in.lef"), lef))?;
    let super::LefDef { design, placement, source, notes } =
        def::read(path, text.to_vec(), DesignDraft::new(dbu, reader.finish()))?;
    Ok(LefDef {
        stated: State::new(design.clone(), placement.clone()),
        design,
        placement,
        notes,
        source,
    })
}

fn sample() -> LefDef {
    parse(LEF, DEF).unwrap()
}

/// `text` with the first `old`, which must be there, replaced.
#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no {old:?}");
    text.replacen(old, new, 1)
}

/// The part of the sample DEF from `keyword` through its `END`.
fn section(keyword: &str) -> &'static str {
    let (start, end) = (format!("\n{keyword} "), format!("END {keyword}"));
    &DEF[DEF.find(&start).unwrap()..DEF.find(&end).unwrap() + end.len()]
}

impl LefDef {
    fn cell(&self, name: &str) -> CellId {
        self.design.cells.ids().find(|&cell| &self.design.cell_names[cell] == name).unwrap()
    }

    fn master(&self, name: &str) -> &Master {
        self.design.library.masters.iter().find(|master| master.name == name).unwrap()
    }

    /// The file as it is written after the changes that a test has made.
    fn bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.source
            .write(&self.stated, &State::new(self.design.clone(), self.placement.clone()), &mut out)
            .unwrap();
        out
    }

    fn without_wiring(mut self) -> Self {
        self.design.drop_wiring(|_| true);
        self
    }

    fn written(&self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }
}
