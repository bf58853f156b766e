//! `SPECIALNETS`: their names, which take nets out of the wirelength, and their shapes.

use super::DefReader;
use super::clauses::{connection, ends_clause, next_clause, skip_clause};
use crate::design::{Dbu, LayerShape, Rect};
use crate::formats::assemble::{PathPoint, add_special_shape, add_special_wire, polygon_slabs};
use crate::formats::lefdef::tokens::{Parsed, Tokens, Word};

/// The wire being read. A `+ SHAPE` or `+ STYLE` clause may lie between its width and its points.
#[derive(Default)]
struct Wire {
    level: Option<u8>,
    width: Dbu,
    is_patch: bool,
    last: Option<PathPoint>,
}

impl DefReader {
    pub(super) fn special_net(&mut self, t: &mut Tokens) -> Parsed<()> {
        let name = t.name()?.text();
        self.draft.special_nets.insert(name.to_string());
        while t.accept("(") {
            connection(t)?;
        }
        let mut wire = Wire::default();
        while let Some(keyword) = next_clause(t)? {
            match &*keyword.upper() {
                b"ROUTED" | b"FIXED" | b"COVER" | b"SHIELD" => {
                    if keyword.is("SHIELD") {
                        t.name()?;
                    }
                    wire = if ends_clause(t.peek()) { Wire::default() } else { self.wire(t)? };
                }
                b"USE" => self.draft.note_special_use(&name, &t.name()?.text()),
                b"SHAPE" => wire.is_patch = t.name()?.is("DRCFILL"),
                b"STYLE" | b"MASK" => drop(t.number()?),
                b"RECT" | b"POLYGON" => self.special_shape(t, keyword, wire.is_patch)?,
                _ => skip_clause(t)?,
            }
            self.path(t, &mut wire)?;
        }
        Ok(())
    }

    fn wire(&self, t: &mut Tokens) -> Parsed<Wire> {
        Ok(Wire { level: self.level(t.name()?), width: t.integer()?, ..Wire::default() })
    }

    /// Reads points, vias and `NEW` wires to the end of the clause.
    fn path(&mut self, t: &mut Tokens, wire: &mut Wire) -> Parsed<()> {
        while !ends_clause(t.peek()) {
            let word = t.word()?;
            if word.is("NEW") {
                *wire = self.wire(t)?;
            } else if word.is_mark(b'(') {
                let at = t.coordinates(wire.last.map(|last| last.at))?;
                let extension = if t.peek().is_mark(b')') { 0 } else { t.integer()? };
                t.mark(b')')?;
                let point = PathPoint { at, extension };
                if let Some((level, last)) = wire.level.zip(wire.last.replace(point)) {
                    let design = &mut self.draft.design;
                    add_special_wire(design, level, [last, point], wire.width, wire.is_patch);
                }
            } else if word.0.starts_with(b"(") {
                return Err(t.unexpected("a space after `(`"));
            }
        }
        Ok(())
    }

    fn special_shape(&mut self, t: &mut Tokens, kind: Word, is_patch: bool) -> Parsed<()> {
        let level = self.level(t.name()?);
        if t.accept("+") {
            t.expect("MASK")?;
            t.number()?;
        }
        let corners = t.points()?;
        let rects = if kind.is("RECT") {
            vec![Rect::around(corners)]
        } else {
            t.here(polygon_slabs(&corners))?
        };
        for (level, rect) in rects.into_iter().filter_map(|rect| Some((level?, rect))) {
            add_special_shape(&mut self.draft.design, LayerShape { level, rect }, is_patch);
        }
        Ok(())
    }
}
