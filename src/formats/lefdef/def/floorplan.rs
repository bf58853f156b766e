//! `ROW`, `TRACKS` and `BLOCKAGES`.

use super::DefReader;
use super::clauses::skip_clauses;
use crate::design::{Blockage, BlockageKind, LayerShape, MetalKind, Point, Pose, Rect, Tracks};
use crate::formats::assemble::{RowArray, polygon_slabs};
use crate::formats::lefdef::tokens::{Parsed, Tokens, Word};

impl DefReader {
    pub(super) fn row(&mut self, t: &mut Tokens) -> Parsed<()> {
        t.name()?;
        let site = t.name()?.text();
        let pose = Pose::new(t.integer()?, t.integer()?, t.orientation()?);
        let (mut counts, mut step) = (Point::new(1, 1), Point::default());
        if t.accept("DO") {
            counts.x = t.integer()?;
            t.expect("BY")?;
            counts.y = t.integer()?;
        }
        if t.accept("STEP") {
            step = Point::new(t.integer()?, t.integer()?);
        }
        t.here(self.draft.add_rows(&site, |site| RowArray { site, pose, counts, step }))?;
        skip_clauses(t)
    }

    pub(super) fn tracks(&mut self, t: &mut Tokens) -> Parsed<()> {
        let horizontal = match t.word()? {
            Word(b"X" | b"x") => false,
            Word(b"Y" | b"y") => true,
            _ => return Err(t.unexpected("X or Y")),
        };
        let start = t.integer()?;
        t.expect("DO")?;
        let count = t.integer()?;
        t.expect("STEP")?;
        let step = t.integer()?;
        while !t.accept(";") {
            let word = t.name()?;
            if word.is_any(&["TRACKS", "ROW"]) {
                return Err(t.unexpected("`;`"));
            }
            let tracks = Tracks { level: 0, horizontal, start, count, step };
            t.here(self.draft.add_tracks(&word.text(), tracks))?;
        }
        Ok(())
    }

    pub(super) fn level(&self, layer: Word) -> Option<u8> {
        self.draft.level(&layer.text())
    }

    pub(super) fn blockage(&mut self, t: &mut Tokens) -> Parsed<()> {
        let is_placement = t.accept("PLACEMENT");
        let mut level = None;
        if !is_placement {
            t.expect("LAYER")?;
            level = self.level(t.name()?);
        }
        let (mut soft, mut percent, mut rects) = (false, 0.0, Vec::new());
        loop {
            let word = t.word()?.upper();
            match word.strip_prefix(b"+").unwrap_or(&word) {
                b";" => break,
                b"RECT" => rects.push(Rect::around([t.point()?, t.point()?])),
                b"POLYGON" => {
                    rects.extend(t.points().and_then(|corners| t.here(polygon_slabs(&corners)))?)
                }
                b"SOFT" => soft = true,
                // These keep out metal fill and slots, not wires.
                b"FILLS" | b"SLOTS" => level = None,
                b"COMPONENT" => drop(t.name()?),
                b"-" | b"(" | b"END" => return Err(t.unexpected("RECT, POLYGON or `;`")),
                b"PARTIAL" => percent = t.number()?,
                b"" | b"PUSHDOWN" => {}
                option if is_placement => {
                    let what = "a placement blockage counts without its unknown option";
                    self.draft.note_once(what, &Word(option).shown());
                }
                _ => {}
            }
        }
        let (rects, kind) = (rects.into_iter(), BlockageKind::of(soft, percent));
        if is_placement {
            self.draft.design.blockages.extend(rects.map(|rect| Blockage { rect, kind }));
        } else if let Some(level) = level {
            for shape in rects.map(|rect| LayerShape { level, rect }) {
                self.draft.design.obstructions.push(shape);
                self.draft.metal.add(shape, None, MetalKind::Blockage);
            }
        }
        Ok(())
    }
}
