//! DEF 5.4 to 5.8. What placement has no use for is skipped here and copied by the writer.

mod chunks;
pub(super) mod clauses;
mod components;
mod floorplan;
pub(super) mod nets;
pub(super) mod offsets;
pub(super) mod outline;
mod pins;
mod regions;
mod special;
mod vias;
mod wiring;

use std::path::Path;

use self::offsets::Offsets;
use super::LefDef;
use super::tokens::{Parsed, Tokens, Word};
use crate::design::Library;
use crate::error::Result;
use crate::formats::assemble::{DesignDraft, MetalDraft, note_version, set_die};
use outline::{Part, Section};

/// Reads `text`, the contents of `path`, into the empty `draft`.
pub fn read(path: &Path, text: Vec<u8>, draft: DesignDraft) -> Result<LefDef> {
    let mut reader = DefReader { draft, ..DefReader::default() };
    reader.file(&text).map_err(|fault| fault.locate(path, &text))?;
    Ok(LefDef::new(reader.draft, path, text, reader.offsets))
}

/// Adds to `draft` the metal of those `sections` of `text`, for a reader that has all else from
/// elsewhere. `library` gives the layers.
pub fn read_metal(
    text: &[u8],
    sections: &[Section],
    library: &Library,
    (draft, notes): (&mut MetalDraft, &mut Vec<String>),
) -> Parsed<()> {
    let (mut t, mut reader) = (Tokens::new(text), DefReader::default());
    reader.draft.design.library.layers.clone_from(&library.layers);
    (reader.draft.metal, reader.draft.notes) = (std::mem::take(draft), std::mem::take(notes));
    while let Some(part) = outline::next_part(&mut t)? {
        match part {
            Part::Statement(_) => outline::skip_statement(&mut t)?,
            Part::Unknown(_) => {}
            Part::Section(section) if !sections.contains(&section) => {
                clauses::skip_section(&mut t, section, |_| ())?;
            }
            Part::Section(Section::Nets) => {
                outline::skip_count(&mut t)?;
                clauses::each_item(&mut t, |t| reader.net_wiring(t))?;
                clauses::end_section(&mut t, Section::Nets)?;
            }
            Part::Section(section) => reader.section(&mut t, section)?,
        }
    }
    (*draft, *notes) = (reader.draft.metal, reader.draft.notes);
    Ok(())
}

#[derive(Default)]
struct DefReader {
    wiring_rules: vias::WiringRules,
    /// How many vias the arrays so far stand for.
    arrayed_vias: u64,
    draft: DesignDraft,
    offsets: Offsets,
    /// The `REGION` clauses of components, which wait for the whole file.
    region_clauses: Vec<components::Clause>,
}

impl DefReader {
    fn file(&mut self, text: &[u8]) -> Parsed<()> {
        let mut t = Tokens::new(text);
        // Sections that name things which the file has yet to define.
        let mut waiting = Vec::new();
        while let Some(part) = outline::next_part(&mut t)? {
            match part {
                Part::Statement(keyword) => self.statement(&mut t, keyword)?,
                Part::Unknown(word) => {
                    self.draft.note_once("skipped the unknown DEF statement", &word.shown());
                }
                Part::Section(section) => {
                    self.offsets.enter(section, &t)?;
                    if self.is_ready_for(section) {
                        self.section(&mut t, section)?;
                    } else {
                        waiting.push((section, t));
                        clauses::skip_section(&mut t, section, |_| ())?;
                    }
                }
            }
        }
        self.component_regions(text)?;
        waiting.into_iter().try_for_each(|(section, mut t)| self.section(&mut t, section))
    }

    fn is_ready_for(&self, section: Section) -> bool {
        match section {
            Section::Nets => {
                [Section::Components, Section::Pins].iter().all(|&s| self.offsets.has(s))
            }
            Section::Groups => false,
            _ => true,
        }
    }

    fn statement(&mut self, t: &mut Tokens, keyword: Word) -> Parsed<()> {
        match &*keyword.upper() {
            b"ROW" => return self.row(t),
            b"TRACKS" => return self.tracks(t),
            b"DESIGN" => self.draft.design.name = t.name()?.text().into(),
            b"DIEAREA" => t.points().and_then(|at| t.here(set_die(&mut self.draft.design, &at)))?,
            b"VERSION" => {
                note_version(&mut self.draft.notes, "DEF", t.peek().text().parse().unwrap_or(0.0))
            }
            _ => {}
        }
        outline::skip_statement(t)
    }

    /// Reads from a section's count through its `END`.
    fn section(&mut self, t: &mut Tokens, section: Section) -> Parsed<()> {
        // The count is often wrong in real files, and decides nothing.
        outline::skip_count(t)?;
        match section {
            Section::Vias => clauses::each_item(t, |t| self.via(t)),
            Section::WiringRules => clauses::each_item(t, |t| self.wiring_rule(t)),
            Section::Components => {
                self.components(t).map(|()| self.draft.metal.narrow_to_cells(&self.draft.design))
            }
            Section::Nets => self.nets(t),
            Section::Groups => clauses::each_item(t, |t| self.group(t)),
            Section::Pins => clauses::each_item(t, |t| self.pin(t)),
            Section::SpecialNets => clauses::each_item(t, |t| self.special_net(t)),
            Section::Blockages => clauses::each_item(t, |t| self.blockage(t)),
            Section::Regions => clauses::each_item(t, |t| self.region(t)),
        }?;
        clauses::end_section(t, section)
    }
}
