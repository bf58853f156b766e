//! DEF 5.4 to 5.8. What placement has no use for is skipped here and copied by the writer.

mod chunks;
pub(super) mod clauses;
mod components;
mod floorplan;
pub(super) mod nets;
pub(super) mod outline;
mod pins;
mod regions;
mod special;

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::LefDef;
use super::lef::Technology;
use super::source::{DefSource, Offsets};
use super::tokens::{Parsed, Tokens, Word};
use crate::design::{Design, Placement, Rect, RegionId, SiteId};
use crate::error::Result;
use crate::formats::assemble::{NameIndex, Ports, complete_floorplan};
use outline::{Part, Section};

pub use outline::{DEFAULT_DBU, units};

/// Reads `text`, whose `UNITS` statement gave `dbu`.
pub fn read(path: &Path, text: Vec<u8>, dbu: Option<i64>, tech: Technology) -> Result<LefDef> {
    let mut reader = DefReader::new(dbu, tech);
    reader.file(&text).map_err(|fault| fault.locate(path, &text))?;
    let DefReader { mut design, placement, offsets, mut notes, .. } = reader;
    complete_floorplan(&mut design, &placement, &mut notes);
    let source = DefSource::new(path, text, offsets, placement.clone());
    Ok(LefDef { design, placement, source, notes })
}

#[derive(Default)]
struct DefReader {
    design: Design,
    placement: Placement,
    offsets: Offsets,
    notes: Vec<String>,
    /// Each site, or nothing for those of pads.
    sites: HashMap<String, Option<SiteId>>,
    levels: HashMap<String, u8>,
    regions: HashMap<String, RegionId>,
    cells: NameIndex,
    ports: Ports,
    special_nets: HashSet<String>,
    /// The `REGION` clauses of components, which wait for the whole file.
    region_clauses: Vec<components::Clause>,
}

impl DefReader {
    fn new(dbu: Option<i64>, technology: Technology) -> Self {
        let Technology { library, pad_sites, mut notes } = technology;
        if dbu.is_none() {
            notes.push(format!("the DEF has no UNITS, so a micron has {DEFAULT_DBU} of its units"));
        }
        if library.layers.is_empty() {
            notes.push(
                "no LEF file defines a routing layer, so straps and rails are unknown".into(),
            );
        }
        let sites = library.sites.entries().map(|(id, site)| (site.name.clone(), Some(id)));
        let sites = sites.chain(pad_sites.into_iter().map(|name| (name, None))).collect();
        let levels = library.layers.iter().map(|l| l.name.clone()).zip(1..=u8::MAX).collect();
        let dbu_per_micron = dbu.unwrap_or(DEFAULT_DBU);
        let design = Design { dbu_per_micron, die: Rect::EMPTY, library, ..Design::default() };
        Self { design, notes, sites, levels, ..Self::default() }
    }

    fn file(&mut self, text: &[u8]) -> Parsed<()> {
        let mut t = Tokens::new(text);
        // Sections that name things which the file has yet to define.
        let mut waiting = Vec::new();
        while let Some(part) = outline::next_part(&mut t)? {
            match part {
                Part::Statement(keyword) => self.statement(&mut t, keyword)?,
                Part::Unknown(word) => self.note_once("skipped the unknown DEF statement", word),
                Part::Section(section) => {
                    self.offsets.enter(section, &t)?;
                    if self.is_ready_for(section) {
                        self.section(&mut t, section)?;
                    } else {
                        waiting.push((section, t));
                        clauses::skip_section(&mut t, section)?;
                    }
                }
            }
        }
        self.component_regions(text)?;
        for (section, mut t) in waiting {
            self.section(&mut t, section)?;
        }
        self.tidy_nets();
        Ok(())
    }

    fn is_ready_for(&self, section: Section) -> bool {
        match section {
            Section::Nets => {
                self.offsets.has(Section::Components) && self.offsets.has(Section::Pins)
            }
            Section::Groups => false,
            _ => true,
        }
    }

    fn statement(&mut self, t: &mut Tokens, keyword: Word) -> Parsed<()> {
        match &*keyword.upper() {
            b"ROW" => return self.row(t),
            b"TRACKS" => return self.tracks(t),
            b"DESIGN" => self.design.name = t.name()?.text().into(),
            b"DIEAREA" => self.design.die = Rect::around(t.points()?),
            _ => {}
        }
        outline::skip_statement(t)
    }

    /// Reads from a section's count through its `END`.
    fn section(&mut self, t: &mut Tokens, section: Section) -> Parsed<()> {
        // The count is often wrong in real files, and decides nothing.
        outline::skip_count(t)?;
        match section {
            Section::Components => self.components(t),
            Section::Nets => self.nets(t),
            Section::Groups => self.groups(t),
            Section::Pins => clauses::each_item(t, |t| self.pin(t)),
            Section::SpecialNets => clauses::each_item(t, |t| self.special_net(t)),
            Section::Blockages => clauses::each_item(t, |t| self.blockage(t)),
            Section::Regions => clauses::each_item(t, |t| self.region(t)),
        }?;
        clauses::end_section(t, section)
    }

    /// Notes `what` about `example`, unless it is noted already about another.
    fn note_once(&mut self, what: &str, example: Word) {
        if !self.notes.iter().any(|note| note.starts_with(what)) {
            self.notes.push(format!("{what} {}", example.shown()));
        }
    }
}
