//! LEF 5.4 to 5.8: the sites, routing layers, vias, macros and edge rules that placement needs.

mod edges;
mod macros;
mod ports;
mod technology;

use std::path::PathBuf;

use hashbrown::{HashMap, HashSet};

use super::tokens::{Parsed, Tokens, Word};
use crate::design::Dbu;
use crate::error::Result;
use crate::formats::assemble::{LibraryDraft, Technology, note_once, note_version};
use crate::formats::input;

/// Reads `paths` in order, in units of which a micron has `dbu`.
pub fn read(paths: &[PathBuf], dbu: Dbu) -> Result<Technology> {
    let mut reader = LefReader::new(dbu);
    for path in paths {
        let text = input::read_file(path)?;
        reader.file(&text).map_err(|fault| fault.locate(path, &text))?;
    }
    Ok(reader.finish())
}

// Words that start a statement, and so cannot start a line within one that we skip: if one does, a
// `;` is missing. These are of a macro or a site, and of the library.
const STARTERS: &[&str] = &[
    "END",
    "MACRO",
    "PIN",
    "PORT",
    "SITE",
    "SIZE",
    "ORIGIN",
    "CLASS",
    "SYMMETRY",
    "OBS",
    "DENSITY",
    "PROPERTY",
    "FIXEDMASK",
];
const LIBRARY_STARTERS: &[&str] = &[
    "END",
    "MACRO",
    "SITE",
    "LAYER",
    "VIA",
    "VIARULE",
    "NONDEFAULTRULE",
    "UNITS",
    "VERSION",
    "PROPERTYDEFINITIONS",
    "PROPERTY",
    "FIXEDMASK",
];

#[derive(Default)]
pub(super) struct LefReader {
    dbu: Dbu,
    pub draft: LibraryDraft,
    /// Each layer's default width, which its paths have.
    widths: HashMap<String, Dbu>,
    edge_types: HashSet<String>,
    iterated_shapes: u64,
    pub notes: Vec<String>,
}

impl LefReader {
    pub fn new(dbu: Dbu) -> Self {
        Self { dbu, ..Self::default() }
    }

    pub fn finish(mut self) -> Technology {
        let library = self.draft.finish(&mut self.notes);
        let LibraryDraft { pad_sites, vias, .. } = self.draft;
        Technology { library, pad_sites, vias, notes: self.notes }
    }

    /// `END LIBRARY` is optional, and merged files go on after it.
    pub fn file(&mut self, text: &[u8]) -> Parsed<()> {
        let mut t = Tokens::new(text);
        if t.peek().0.is_empty() {
            return Err(t.fault("the file is empty", "give a LEF file"));
        }
        while !t.peek().0.is_empty() {
            self.statement(&mut t)?;
        }
        Ok(())
    }

    fn statement(&mut self, t: &mut Tokens) -> Parsed<()> {
        let keyword = t.word()?;
        match &*keyword.upper() {
            b"MACRO" => self.master(t),
            b"SITE" => self.site(t),
            b"LAYER" => self.layer(t),
            b"VIA" => self.via(t),
            b"PROPERTYDEFINITIONS" => self.property_definitions(t),
            b"PROPERTY" => properties(t, |name, value| self.library_property(name, value)),
            b"NONDEFAULTRULE" => skip_wiring_rule(t),
            b"VIARULE" | b"ARRAY" => t.name().and_then(|n| t.skip_block(n)),
            b"UNITS" if !t.peek().is("DISTANCE") => t.skip_block(keyword),
            b"SPACING" | b"IRDROP" | b"NOISETABLE" | b"CORRECTIONTABLE" => t.skip_block(keyword),
            b"UNITS" | b"DESIGN" | b"DIEAREA" | b"COMPONENTS" => Err(t.fault(
                "this is a DEF file, not a LEF file",
                "give the design with --def and the libraries with --lef",
            )),
            b"VERSION" => {
                note_version(&mut self.notes, "LEF", t.peek().text().parse().unwrap_or(0.0));
                t.skip_statement(LIBRARY_STARTERS)
            }
            b"FIXEDMASK" => {
                self.note_fixed_mask("the whole library");
                t.skip_statement(LIBRARY_STARTERS)
            }
            b"BEGINEXT" => t.skip_text("ENDEXT"),
            b"END" => t.expect("LIBRARY"),
            b";" => Ok(()),
            [b'&', ..] => Err(t.unexpanded()),
            word if is_ignored(word) => t.skip_statement(LIBRARY_STARTERS),
            _ => Err(t.fault(
                format!("{} does not start a LEF statement", keyword.shown()),
                "check that this is a LEF file, and that the block before it is closed",
            )),
        }
    }

    fn property_definitions(&mut self, t: &mut Tokens) -> Parsed<()> {
        while !t.accept("END") {
            let (owner, name) = (t.word()?, t.word()?);
            if owner.is("LIBRARY") && t.accept("STRING") && !t.peek().is_mark(b';') {
                self.library_property(name, quoted(t)?)?;
            }
            t.skip_statement(&["END", "LIBRARY"])?;
        }
        t.expect("PROPERTYDEFINITIONS")
    }

    pub fn note_fixed_mask(&mut self, owner: &str) {
        let what =
            "cells move without regard to the masks of the tracks, though FIXEDMASK is set for";
        note_once(&mut self.notes, what, owner);
    }

    pub fn library_property(&mut self, name: Word, mut value: Tokens) -> Parsed<()> {
        if name.is("LEF58_CELLEDGESPACINGTABLE") {
            self.edge_rules(&mut value)?;
        }
        Ok(())
    }
}

/// Whether `keyword` starts a one-line statement of some LEF version that placement has no use for.
fn is_ignored(keyword: &[u8]) -> bool {
    let known = "NAMESCASESENSITIVE NOWIREEXTENSIONATPIN BUSBITCHARS DIVIDERCHAR \
        MANUFACTURINGGRID USEMINSPACING CLEARANCEMEASURE MAXVIASTACK MINFEATURE \
        DIELECTRIC UNIVERSALNOISEMARGIN EDGERATETHRESHOLD1 EDGERATETHRESHOLD2 EDGERATESCALEFACTOR \
        INPUTPINANTENNASIZE OUTPUTPINANTENNASIZE INOUTPINANTENNASIZE";
    keyword.starts_with(b"ANTENNA") || known.split(' ').any(|word| word.as_bytes() == keyword)
}

/// Skips a `NONDEFAULTRULE`, whose `END` need not repeat its name.
fn skip_wiring_rule(t: &mut Tokens) -> Parsed<()> {
    let name = t.name()?;
    loop {
        let keyword = t.word()?;
        match &*keyword.upper() {
            b"LAYER" | b"VIA" => t.name().and_then(|name| t.skip_block(name))?,
            b"SPACING" => t.skip_block(keyword)?,
            b"END" => break,
            b";" => {}
            _ => t.skip_statement(&["END"])?,
        }
    }
    t.accept(&name.text());
    Ok(())
}

/// The next word without its quotes, to be read as words in turn.
fn quoted<'a>(t: &mut Tokens<'a>) -> Parsed<Tokens<'a>> {
    let quotes = usize::from(t.word()?.0[0] == b'"');
    Ok(Tokens::at(&t.text()[..t.span().end - quotes], t.span().start + quotes))
}

/// Hands `each` the names and values of a `PROPERTY` statement.
fn properties(t: &mut Tokens, mut each: impl FnMut(Word, Tokens) -> Parsed<()>) -> Parsed<()> {
    while !t.accept(";") {
        let name = t.word()?;
        t.refuse_starter(name, STARTERS)?;
        t.refuse_starter(name, LIBRARY_STARTERS)?;
        if !t.peek().is_mark(b';') {
            each(name, quoted(t)?)?;
        }
    }
    Ok(())
}

/// The next keyword in the block `name`, or nothing after its `END name`.
fn next_in_block<'a>(t: &mut Tokens<'a>, name: Word) -> Parsed<Option<Word<'a>>> {
    while t.accept(";") {}
    let keyword = t.word()?;
    if !keyword.is("END") {
        return Ok(Some(keyword));
    }
    let closes = t.word()?.0.eq_ignore_ascii_case(name.0);
    if closes { Ok(None) } else { Err(t.unexpected(&format!("the END of {}", name.shown()))) }
}
