//! `SITE`, `LAYER` and `VIA`.

use super::{LefReader, STARTERS, next_in_block};
use crate::design::{Layer, Point, Rect, Site};
use crate::formats::assemble::{CutArray, ViaDraft};
use crate::formats::lefdef::tokens::{Parsed, Tokens};

/// Cuts along one side of a generated via, beyond which its box could overflow.
const MOST_CUTS: i64 = 10_000;

impl LefReader {
    pub(super) fn site(&mut self, t: &mut Tokens) -> Parsed<()> {
        let name = t.name()?;
        let mut size = Point::default();
        while let Some(keyword) = next_in_block(t, name)? {
            if keyword.is("SIZE") {
                self.note_rounding(*t, &name.text())?;
                size = self.size(t)?;
            } else if keyword.is("CLASS") && t.accept("PAD") {
                self.pad_sites.push(name.text().into_owned());
            }
            t.skip_statement(STARTERS)?;
        }
        self.draft.sites.push(Site { name: name.text().into(), width: size.x, height: size.y });
        Ok(())
    }

    /// Tells the user if the `SIZE` of a site is finer than the DEF's units.
    fn note_rounding(&mut self, mut t: Tokens, site: &str) -> Parsed<()> {
        let width = t.number()?;
        t.expect("BY")?;
        let units = [width, t.number()?].map(|microns| microns * self.dbu as f64);
        if units.iter().any(|units| (units - units.round()).abs() > 1e-3) {
            let dbu = self.dbu;
            self.notes.push(format!("the size of site {site} was rounded to 1/{dbu} micron"));
        }
        Ok(())
    }

    /// What follows `SIZE`.
    pub(super) fn size(&self, t: &mut Tokens) -> Parsed<Point> {
        let width = t.length(self.dbu)?;
        t.expect("BY")?;
        let height = t.length(self.dbu)?;
        if width.min(height) < 0 {
            return Err(t.fault("the size is negative", "correct the SIZE statement"));
        }
        Ok(Point::new(width, height))
    }

    pub(super) fn layer(&mut self, t: &mut Tokens) -> Parsed<()> {
        let name = t.name()?;
        let (mut is_routing, mut horizontal) = (false, false);
        while let Some(keyword) = next_in_block(t, name)? {
            if keyword.is("TYPE") {
                is_routing = t.accept("ROUTING");
            } else if keyword.is("DIRECTION") {
                horizontal = t.accept("HORIZONTAL");
            } else if keyword.is("WIDTH") {
                // Later ones belong to current density tables.
                let width = t.length(self.dbu)?;
                self.widths.entry(name.text().into()).or_insert(width);
            }
            t.skip_statement(&["END", "TYPE"])?;
        }
        if is_routing {
            self.draft.layers.push(Layer { name: name.text().into(), horizontal });
        }
        Ok(())
    }

    pub(super) fn via(&mut self, t: &mut Tokens) -> Parsed<()> {
        let name = t.name()?;
        let mut via = ViaDraft::new(name.text().into());
        let mut cuts = CutArray::default();
        while let Some(keyword) = next_in_block(t, name)? {
            let pair = |t: &mut Tokens| t.micron_point(self.dbu);
            match &*keyword.upper() {
                b"DEFAULT" | b"GENERATED" | b"TOPOFSTACKONLY" => continue,
                b"LAYER" | b"LAYERS" => {
                    while !t.peek().is_mark(b';') && via.layers.len() < 8 {
                        via.layers.push(t.name()?.text().into());
                    }
                }
                b"RECT" | b"POLYGON" => {
                    via.bounds = via.bounds.union(Rect::around(self.shape_points(t)?));
                }
                b"CUTSIZE" => cuts.cut_size = pair(t)?,
                b"CUTSPACING" => cuts.cut_spacing = pair(t)?,
                b"ORIGIN" => cuts.origin = pair(t)?,
                b"ENCLOSURE" => cuts.enclosures = [pair(t)?, pair(t)?],
                b"OFFSET" => cuts.offsets = [pair(t)?, pair(t)?],
                b"ROWCOL" => {
                    let (rows, columns) = (t.integer()?, t.integer()?);
                    cuts.counts = Point::new(columns.min(MOST_CUTS), rows.min(MOST_CUTS));
                }
                _ => {}
            }
            t.skip_statement(&["END"])?;
        }
        if cuts.cut_size != Point::default() {
            via.bounds = cuts.bounds();
        }
        self.draft.vias.push(via);
        Ok(())
    }
}
