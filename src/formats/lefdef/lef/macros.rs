//! `MACRO` and its `PIN`s.

use super::edges::edge_types;

use super::technology::size;
use super::{LefReader, STARTERS, next_in_block, properties};
use crate::design::{MasterClass, MasterPin, Point, Symmetry};
use crate::formats::assemble::{MasterDraft, PinDraft, master_class, note_once};
use crate::formats::lefdef::tokens::{Parsed, Tokens, Word};
use crate::formats::lefdef::values::length;

impl LefReader {
    pub(super) fn master(&mut self, t: &mut Tokens) -> Parsed<()> {
        let name = t.name()?;
        let mut master = MasterDraft { name: name.text().into(), ..MasterDraft::default() };

        while let Some(keyword) = next_in_block(t, name)? {
            match &*keyword.upper() {
                b"PIN" => master.pins.push(self.pin(t)?),
                b"OBS" => self.shapes(t, &mut master.obstructions)?,
                b"DENSITY" => skip_geometry(t)?,
                b"TIMING" => t.skip_block(keyword)?,
                // `LEF58_CLASS` overrides it, wherever that stands.
                b"CLASS" if master.class == MasterClass::EndCap => drop(class(t)?),
                b"CLASS" => master.class = class(t)?,
                b"SYMMETRY" => master.symmetry = symmetry(t)?,
                b"PROPERTY" => {
                    properties(t, |name, value| self.master_property(&mut master, name, value))?;
                }
                b"MACRO" => return Err(t.unexpected(&format!("the END of {}", name.shown()))),
                other => self.master_statement(t, other, &mut master)?,
            }
        }

        self.draft.masters.push(master);
        Ok(())
    }

    pub fn master_property(
        &mut self,
        master: &mut MasterDraft,
        name: Word,
        mut value: Tokens,
    ) -> Parsed<()> {
        if name.is("LEF58_EDGETYPE") {
            master.edges.extend(edge_types(&mut value, self.dbu)?);
        } else if name.is("LEF58_CLASS") && value.accept("CLASS") && value.accept("ENDCAP") {
            master.class = MasterClass::EndCap;
        } else if name.0.starts_with(b"LEF58_") {
            let what = format!("the property {} is not obeyed, as of the master", name.shown());
            note_once(&mut self.notes, &what, &master.name);
        }
        Ok(())
    }

    fn master_statement(
        &mut self,
        t: &mut Tokens,
        key: &[u8],
        master: &mut MasterDraft,
    ) -> Parsed<()> {
        match key {
            b"SIZE" => {
                let [width, height] = size(t)?.map(|microns| t.here(length(microns, self.dbu)));
                master.size = Point::new(width?, height?);
            }
            b"ORIGIN" => master.origin = t.micron_point(self.dbu)?,
            b"FIXEDMASK" => self.note_fixed_mask(&master.name),
            b"SITE" => {
                master.site = Some(t.name()?.text().into());
                return t.skip_statement(STARTERS);
            }
            _ => return t.skip_statement(STARTERS),
        }
        t.mark(b';')
    }

    fn pin(&mut self, t: &mut Tokens) -> Parsed<PinDraft> {
        let name = t.name()?;
        let mut draft = PinDraft::new(MasterPin { name: name.text().into(), ..Default::default() });
        while let Some(keyword) = next_in_block(t, name)? {
            match &*keyword.upper() {
                b"PORT" => {
                    self.shapes(t, &mut draft.geometry)?;
                    continue;
                }
                b"DIRECTION" => draft.pin.direction = t.direction()?,
                b"USE" => draft.set_use(&t.name()?.text()),
                b"PIN" => return Err(t.unexpected(&format!("the END of {}", name.shown()))),
                _ => {}
            }
            t.skip_statement(&["END", "PORT", "USE", "DIRECTION"])?;
        }
        Ok(draft)
    }
}

fn class(t: &mut Tokens) -> Parsed<MasterClass> {
    let mut words = t.name()?.text().into_owned();
    if !t.peek().is_mark(b';') {
        words = format!("{words} {}", t.word()?.text());
    }
    let class = master_class(&words);
    let class = class.ok_or_else(|| t.unexpected("CORE, BLOCK, PAD, ENDCAP, COVER or RING"))?;
    t.mark(b';').map(|()| class)
}

fn symmetry(t: &mut Tokens) -> Parsed<Symmetry> {
    let mut symmetry = Symmetry::default();
    loop {
        match t.word()? {
            Word(b"X" | b"x") => symmetry.x = true,
            Word(b"Y" | b"y") => symmetry.y = true,
            Word(b"R90" | b"r90") => {}
            Word(b";") => return Ok(symmetry),
            _ => return Err(t.unexpected("X, Y, R90 or `;`")),
        }
    }
}

/// Skips statements through a bare `END`.
fn skip_geometry(t: &mut Tokens) -> Parsed<()> {
    while !t.word()?.is("END") {}
    Ok(())
}
