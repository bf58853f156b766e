//! `ROW`, `TRACKS` and `BLOCKAGES`.

use super::DefReader;
use super::clauses::skip_clauses;
use crate::design::{Blockage, LayerShape, Point, Pose, Rect, Tracks};
use crate::formats::assemble::RowArray;
use crate::formats::lefdef::tokens::{Parsed, Tokens, Word};
use crate::formats::limits;

impl DefReader {
    pub(super) fn row(&mut self, t: &mut Tokens) -> Parsed<()> {
        t.name()?;
        let site = t.name()?.text();
        let Some(&site) = self.sites.get(&*site) else {
            let remedy = "add the LEF file that defines it with --lef";
            return Err(t.fault(format!("unknown site {site}"), remedy));
        };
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
        if let Some(site) = site {
            t.here(RowArray { site, pose, counts, step }.add_to(&mut self.design))?;
        }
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
        if count > limits::SITES_PER_ROW {
            let cause = format!("this is past the limit of {} tracks", limits::SITES_PER_ROW);
            return Err(t.fault(cause, "correct the TRACKS statement"));
        }
        t.expect("STEP")?;
        let step = t.integer()?;
        while !t.accept(";") {
            let word = t.name()?;
            if word.is_any(&["TRACKS", "ROW"]) {
                return Err(t.unexpected("`;`"));
            }
            if let Some(level) = self.level(word).filter(|_| count > 0 && step > 0) {
                self.design.tracks.push(Tracks { level, horizontal, start, count, step });
            }
        }
        Ok(())
    }

    /// The level of `layer`, if it is a routing layer.
    pub(super) fn level(&self, layer: Word) -> Option<u8> {
        self.levels.get(&*layer.text()).copied()
    }

    pub(super) fn blockage(&mut self, t: &mut Tokens) -> Parsed<()> {
        let is_placement = t.accept("PLACEMENT");
        let mut level = None;
        if !is_placement {
            t.expect("LAYER")?;
            level = self.level(t.name()?);
        }
        let (mut soft, mut rects) = (false, Vec::new());
        loop {
            let word = t.word()?.upper();
            match word.strip_prefix(b"+").unwrap_or(&word) {
                b";" => break,
                b"RECT" => rects.push(Rect::around([t.point()?, t.point()?])),
                b"POLYGON" => rects.extend(t.points().and_then(|corners| t.polygon(&corners))?),
                b"SOFT" => soft = true,
                // These keep out metal fill and slots, not wires.
                b"FILLS" | b"SLOTS" => level = None,
                b"COMPONENT" => drop(t.name()?),
                b"-" | b"(" | b"END" => return Err(t.unexpected("RECT, POLYGON or `;`")),
                _ => {}
            }
        }
        let rects = rects.into_iter();
        if is_placement {
            self.design.blockages.extend(rects.map(|rect| Blockage { rect, soft }));
        } else if let Some(level) = level {
            self.design.obstructions.extend(rects.map(|rect| LayerShape { level, rect }));
        }
        Ok(())
    }
}
