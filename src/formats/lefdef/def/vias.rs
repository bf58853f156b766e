//! `VIAS` and `NONDEFAULTRULES`: what the wiring refers to by name.

use hashbrown::HashMap;

use super::DefReader;
use super::clauses::{next_clause, skip_clause};
use crate::design::{Dbu, Point};
use crate::formats::assemble::{CutArray, ViaDraft, polygon_slabs};
use crate::formats::lefdef::tokens::{Parsed, Tokens};

/// For each rule, the levels on which it sets the width of a wire, and that width.
pub type WiringRules = HashMap<String, Vec<(u8, Dbu)>>;

/// Skips a `+ MASK n`, which may stand between a shape's layer and its points.
pub fn skip_mask(t: &mut Tokens) -> Parsed<()> {
    if t.accept("+") {
        t.expect("MASK")?;
        t.number()?;
    }
    Ok(())
}

impl DefReader {
    pub(super) fn via(&mut self, t: &mut Tokens) -> Parsed<()> {
        let mut via = ViaDraft { name: t.name()?.text().into(), shapes: Vec::new() };
        let (mut cuts, mut layers) = (CutArray::default(), Vec::new());
        let pair = |t: &mut Tokens| Parsed::Ok(Point::new(t.integer()?, t.integer()?));
        while let Some(keyword) = next_clause(t)? {
            match &*keyword.upper() {
                b"RECT" | b"POLYGON" => {
                    let layer = t.name()?.text();
                    skip_mask(t)?;
                    let rects = t.points().and_then(|corners| t.here(polygon_slabs(&corners)))?;
                    via.shapes.extend(rects.into_iter().map(|rect| (layer.to_string(), rect)));
                }
                b"LAYERS" => {
                    layers = [t.name()?, t.name()?, t.name()?].map(|l| l.text().into()).into()
                }
                b"CUTSIZE" => cuts.cut_size = pair(t)?,
                b"CUTSPACING" => cuts.cut_spacing = pair(t)?,
                b"ORIGIN" => cuts.origin = pair(t)?,
                b"ENCLOSURE" => cuts.enclosures = [pair(t)?, pair(t)?],
                b"OFFSET" => cuts.offsets = [pair(t)?, pair(t)?],
                b"ROWCOL" => (cuts.counts.y, cuts.counts.x) = (t.integer()?, t.integer()?),
                _ => {}
            }
            skip_clause(t)?;
        }
        via.shapes.extend(cuts.shapes(layers));
        self.draft.metal.define_via(&via);
        Ok(())
    }

    pub(super) fn wiring_rule(&mut self, t: &mut Tokens) -> Parsed<()> {
        let (name, mut widths) = (t.name()?.text(), Vec::new());
        while let Some(keyword) = next_clause(t)? {
            if keyword.is("LAYER") {
                let level = self.level(t.name()?);
                t.expect("WIDTH")?;
                widths.extend(level.zip(Some(t.integer()?)));
            }
            skip_clause(t)?;
        }
        self.wiring_rules.insert(name.into(), widths);
        Ok(())
    }
}
