//! `REGIONS`, and the `GROUPS` and components that are bound to them.

use super::DefReader;
use super::clauses::{ends_clause, next_clause, skip_clause};
use super::components::Clause;
use crate::design::{Rect, Region, RegionId, RegionKind};
use crate::formats::lefdef::tokens::{Parsed, Tokens};

impl DefReader {
    pub(super) fn region(&mut self, t: &mut Tokens) -> Parsed<()> {
        let (name, start) = (t.name()?.text().into_owned(), *t);
        let mut region = Region { name, rects: rects(t)?, kind: RegionKind::Untyped };
        while let Some(keyword) = next_clause(t)? {
            if keyword.is("TYPE") {
                region.kind = region_kind(t)?;
            }
            skip_clause(t)?;
        }
        start.here(self.draft.add_region(region))
    }

    /// What follows `+ REGION`: a name or, in old files, a rectangle.
    fn bound_region(&mut self, t: &mut Tokens) -> Parsed<RegionId> {
        if t.peek().is_mark(b'(') {
            return Ok(self.draft.unnamed_region(rects(t)?));
        }
        let name = t.name()?;
        t.here(self.draft.region(&name.text()))
    }

    pub(super) fn component_regions(&mut self, text: &[u8]) -> Parsed<()> {
        for Clause { cell, offset } in std::mem::take(&mut self.region_clauses) {
            let region = self.bound_region(&mut Tokens::at(text, offset))?;
            self.draft.design.cells[cell].region = Some(region);
        }
        Ok(())
    }

    pub(super) fn group(&mut self, t: &mut Tokens) -> Parsed<()> {
        t.name()?;
        let mut members = *t;
        skip_clause(t)?;
        while let Some(keyword) = next_clause(t)? {
            if keyword.is("REGION") {
                let region = self.bound_region(t)?;
                while !ends_clause(members.peek()) {
                    let pattern = members.name()?;
                    members.here(self.draft.bind(&pattern.text(), region))?;
                }
            }
            skip_clause(t)?;
        }
        Ok(())
    }
}

fn region_kind(t: &mut Tokens) -> Parsed<RegionKind> {
    match &*t.word()?.upper() {
        b"FENCE" => Ok(RegionKind::Fence),
        b"GUIDE" => Ok(RegionKind::Guide),
        _ => Err(t.unexpected("FENCE or GUIDE")),
    }
}

/// One or more rectangles, each given by two corners.
fn rects(t: &mut Tokens) -> Parsed<Vec<Rect>> {
    let mut rects = Vec::new();
    while rects.is_empty() || t.peek().is_mark(b'(') {
        rects.push(Rect::around([t.point()?, t.point()?]));
    }
    Ok(rects)
}
