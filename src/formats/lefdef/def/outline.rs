//! The top level of a DEF file: its statements and sections, and its units.

use crate::design::Dbu;
use crate::error::{Error, Result};
use crate::formats::lefdef::tokens::{Fault, Parsed, Tokens, Word};
use crate::formats::limits;

/// The sections that placement reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Vias,
    WiringRules,
    Regions,
    Components,
    Pins,
    Blockages,
    SpecialNets,
    Nets,
    Groups,
}

impl Section {
    const ALL: [Self; 9] = {
        use Section::*;
        [Vias, WiringRules, Regions, Components, Pins, Blockages, SpecialNets, Nets, Groups]
    };

    pub fn keyword(self) -> &'static str {
        [
            "VIAS",
            "NONDEFAULTRULES",
            "REGIONS",
            "COMPONENTS",
            "PINS",
            "BLOCKAGES",
            "SPECIALNETS",
            "NETS",
            "GROUPS",
        ][self as usize]
    }
}

/// A part of the file, of which the first word has been read.
pub enum Part<'a> {
    Statement(Word<'a>),
    Section(Section),
    /// A statement or section of no DEF version, already skipped.
    Unknown(Word<'a>),
}

/// The next part that placement may need, or nothing after `END DESIGN`.
pub fn next_part<'a>(t: &mut Tokens<'a>) -> Parsed<Option<Part<'a>>> {
    loop {
        let is_first = t.span().is_empty();
        if is_first && t.peek().0.is_empty() {
            return Err(t.fault("the file is empty", "give a placed DEF file"));
        }
        let keyword = t.word()?;
        if let Some(section) = Section::ALL.into_iter().find(|s| keyword.is(s.keyword())) {
            return Ok(Some(Part::Section(section)));
        }
        match &*keyword.upper() {
            b"UNITS" if !t.peek().is("DISTANCE") => return Err(is_lef(t)),
            b"MACRO" | b"LAYER" | b"SITE" | b"VIA" | b"MANUFACTURINGGRID" => return Err(is_lef(t)),
            b"END" => return end_design(t).map(|()| None),
            b"VERSION" | b"DESIGN" | b"UNITS" | b"DIEAREA" | b"ROW" | b"TRACKS" => {
                return Ok(Some(Part::Statement(keyword)));
            }
            b"NAMESCASESENSITIVE"
            | b"DIVIDERCHAR"
            | b"BUSBITCHARS"
            | b"TECHNOLOGY"
            | b"GCELLGRID"
            | b"COMPONENTMASKSHIFT"
            | b"FIXEDMASK" => skip_statement(t)?,
            b"PROPERTYDEFINITIONS"
            | b"STYLES"
            | b"PINPROPERTIES"
            | b"SLOTS"
            | b"FILLS"
            | b"SCANCHAINS" => t.skip_block(keyword)?,
            b"HISTORY" => t.skip_text(";")?,
            b"BEGINEXT" => t.skip_text("ENDEXT")?,
            b";" => {}
            [b'&', ..] => return Err(t.unexpanded()),
            word if is_first || !word.iter().all(u8::is_ascii_uppercase) => {
                return Err(t.fault(
                    format!("{} does not start a DEF statement", keyword.shown()),
                    "check that this is a DEF file, and that the section before it is whole",
                ));
            }
            _ => return skip_unknown(t, keyword).map(|()| Some(Part::Unknown(keyword))),
        }
    }
}

fn is_lef(t: &Tokens) -> Fault {
    t.fault(
        "this is a LEF file, not a DEF file",
        "give the libraries with --lef and the design with --def",
    )
}

fn end_design(t: &mut Tokens) -> Parsed<()> {
    t.expect("DESIGN")?;
    if t.advance().is_any(&["VERSION", "DESIGN"]) {
        return Err(t.fault("a second design starts here", "give one design in each file"));
    }
    Ok(())
}

fn skip_unknown(t: &mut Tokens, keyword: Word) -> Parsed<()> {
    skip_statement(t)?;
    let mut ahead = *t;
    let next = ahead.advance();
    let is_section = next.is_mark(b'-') || next.is("END") && !ahead.accept("DESIGN");
    if is_section { t.skip_block(keyword) } else { Ok(()) }
}

/// Skips the rest of a top-level statement.
pub fn skip_statement(t: &mut Tokens) -> Parsed<()> {
    t.skip_statement(&["END", "ROW", "TRACKS", "UNITS", "DIEAREA", "COMPONENTS", "-"])
}

/// Skips the `count ;` that opens a section.
pub fn skip_count(t: &mut Tokens) -> Parsed<()> {
    if !t.peek().is_mark(b';') {
        t.number()?;
    }
    t.mark(b';')
}

/// The units in a micron, which the LEF files must be read with. They precede the components.
pub fn units(text: &[u8]) -> Parsed<Option<Dbu>> {
    let mut t = Tokens::new(text);
    loop {
        match next_part(&mut t)? {
            None => return Ok(None),
            Some(Part::Statement(keyword)) if keyword.is("UNITS") => break,
            Some(Part::Statement(_)) => skip_statement(&mut t)?,
            Some(Part::Section(section)) => t.skip_block(Word(section.keyword().as_bytes()))?,
            Some(Part::Unknown(_)) => {}
        }
    }
    t.expect("DISTANCE")?;
    t.expect("MICRONS")?;
    let dbu = t.integer()?;
    t.here(checked_units(dbu)).map(Some)
}

pub fn checked_units(dbu: Dbu) -> Result<Dbu> {
    if (1..=limits::DBU_PER_MICRON).contains(&dbu) {
        return Ok(dbu);
    }
    let cause = format!("the units are not within 1 and {}", limits::DBU_PER_MICRON);
    Err(Error::input(cause, "correct the UNITS statement"))
}
