//! `SPECIALNETS`: their names, which take nets out of the wirelength, and their shapes.

use super::DefReader;
use super::clauses::{connection, ends_clause, next_clause, skip_clause};
use super::vias::skip_mask;
use super::wiring::{Path, Style, orientation_or_north};
use crate::design::{LayerShape, MetalKind, Pose};
use crate::formats::assemble::{add_special_shape, polygon_slabs, supply};
use crate::formats::lefdef::tokens::{Parsed, Tokens};

impl DefReader {
    pub(super) fn special_net(&mut self, t: &mut Tokens) -> Parsed<()> {
        let name = t.name()?.text();
        self.draft.special_nets.insert(name.to_string());
        while t.accept("(") {
            connection(t)?;
        }
        let blank = Path::new(self.draft.metal.net(&name), Style::Special(0));
        let mut path = blank;
        while let Some(keyword) = next_clause(t)? {
            match &*keyword.upper() {
                b"ROUTED" | b"FIXED" | b"COVER" | b"SHIELD" => {
                    if keyword.is("SHIELD") {
                        t.name()?;
                    }
                    path = blank;
                    if !ends_clause(t.peek()) {
                        self.start_path(t, &mut path)?;
                    }
                }
                b"USE" => self.draft.metal.set_supply(path.net, supply(&t.name()?.text())),
                b"SHAPE" => path.is_patch = t.name()?.is("DRCFILL"),
                b"STYLE" | b"MASK" => drop(t.number()?),
                b"RECT" | b"POLYGON" => self.special_shape(t, &path)?,
                b"VIA" => self.special_vias(t, &path)?,
                _ => skip_clause(t)?,
            }
            self.path(t, &mut path)?;
        }
        Ok(())
    }

    fn special_shape(&mut self, t: &mut Tokens, path: &Path) -> Parsed<()> {
        let level = self.level(t.name()?);
        skip_mask(t)?;
        let rects = t.points().and_then(|corners| t.here(polygon_slabs(&corners)))?;
        for shape in rects.into_iter().filter_map(|rect| Some(LayerShape { level: level?, rect })) {
            add_special_shape(&mut self.draft.design, shape, path.is_patch);
            self.draft.metal.add(shape, Some(path.net), MetalKind::Wire);
        }
        Ok(())
    }

    fn special_vias(&mut self, t: &mut Tokens, path: &Path) -> Parsed<()> {
        let via = t.name()?;
        skip_mask(t)?;
        let (orientation, mut last) = (orientation_or_north(t), None);
        while t.accept("(") {
            let at = *last.insert(t.coordinates(last)?);
            t.mark(b')')?;
            self.place_via(via, Pose::new(at.x, at.y, orientation), path.net);
        }
        Ok(())
    }
}
