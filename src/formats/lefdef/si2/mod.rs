//! The Si2 reference parser as a second reader, for a second opinion on a file.
//!
//! Every value of the design but its fixed metal comes from that parser. It reports no byte
//! positions, so our own tokens find where the statements start, for the writer.

mod bridge;
mod def;
mod lef;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::LefDef;
use super::def::clauses::skip_section;
use super::def::offsets::Offsets;
use super::def::outline::{self, Part, Section};
use super::def::read_metal;
use super::tokens::{Parsed, Tokens};
use crate::design::NetId;
use crate::error::{Error, Result};
use crate::formats::assemble::{DEFAULT_DBU, DesignDraft};
use crate::formats::input;
use bridge::Refusal;

/// As [`super::read`].
pub fn read(lefs: &[PathBuf], def: &Path) -> Result<LefDef> {
    let text = input::read_file(def)?;
    // First, so that the parser meets no file that is cut short or past the limits on tokens.
    let mut offsets = statements(&text).map_err(|fault| fault.locate(def, &text))?;
    let file = bridge::parse_def(&input::clean_text(&text));
    let in_def = |error: Error| error.in_file(input::label(def));
    accepted(&file.refusal).map_err(in_def)?;
    if (offsets.cells.len(), offsets.nets.len()) != (file.components.len(), file.nets.len()) {
        return Err(in_def(refused("it finds other statements than the writer does")));
    }
    let dbu = (file.units != 0.0).then(|| outline::checked_units(file.units as i64));
    let dbu = dbu.transpose().map_err(in_def)?;
    let mut draft = DesignDraft::new(dbu, lef::read(lefs, dbu.unwrap_or(DEFAULT_DBU))?);
    let nets = def::fill(&mut draft, &file).map_err(in_def)?;
    let DesignDraft { design, metal, notes, .. } = &mut draft;
    metal.narrow_to_cells(design);
    let sections = {
        use Section::*;
        [Vias, WiringRules, Pins, Blockages, SpecialNets, Nets]
    };
    read_metal(&text, &sections, &design.library, (metal, notes))
        .map_err(|fault| fault.locate(def, &text))?;
    offsets.nets =
        offsets.nets.iter().zip(nets).filter_map(|(at, net)| Some((at.0, net?))).collect();
    Ok(LefDef::new(draft, def, text, offsets))
}

/// Where the sections, the components and all nets start.
fn statements(text: &[u8]) -> Parsed<Offsets> {
    let (mut t, mut offsets) = (Tokens::new(text), Offsets::default());
    while let Some(part) = outline::next_part(&mut t)? {
        match part {
            Part::Statement(_) => outline::skip_statement(&mut t)?,
            Part::Unknown(_) => {}
            Part::Section(section) => {
                offsets.enter(section, &t)?;
                skip_section(&mut t, section, |offset| match section {
                    Section::Components => offsets.cells.push(offset),
                    Section::Nets => offsets.nets.push((offset, NetId::new(offsets.nets.len()))),
                    _ => {}
                })?;
            }
        }
    }
    Ok(offsets)
}

fn accepted(refusal: &Refusal) -> Result<()> {
    if refusal.message.is_empty() {
        return Ok(());
    }
    let reason = refusal.message.split_whitespace().join(" ");
    Err(refused(reason.trim_end_matches('.')).at_line(refusal.line))
}

fn refused(reason: &str) -> Error {
    let remedy = "correct the file, or leave out --reader si2 for the more tolerant reader";
    Error::input(format!("the Si2 parser refuses the file: {reason}"), remedy)
}
