//! `REGIONS`, and the `GROUPS` and components that are bound to them.

use super::DefReader;
use super::clauses::{each_item, ends_clause, next_clause, skip_clause};
use super::components::Clause;
use crate::design::{Rect, Region, RegionId};
use crate::formats::assemble::Members;
use crate::formats::lefdef::tokens::{Parsed, Tokens};

impl DefReader {
    pub(super) fn region(&mut self, t: &mut Tokens) -> Parsed<()> {
        let name = t.name()?.text().into_owned();
        if self.regions.contains_key(&name) {
            let cause = format!("a second region is named {name}");
            return Err(t.fault(cause, "list all of its rectangles in one statement"));
        }
        let mut region = Region { name: name.clone(), rects: rects(t)?, fence: false };
        while let Some(keyword) = next_clause(t)? {
            region.fence |= keyword.is("TYPE") && t.accept("FENCE");
            skip_clause(t)?;
        }
        self.regions.insert(name, self.design.regions.push(region));
        Ok(())
    }

    /// What follows `+ REGION`: a name or, in old files, a rectangle, which gets no name.
    fn bound_region(&mut self, t: &mut Tokens) -> Parsed<RegionId> {
        if t.peek().is_mark(b'(') {
            let region = Region { name: String::new(), rects: rects(t)?, fence: false };
            let last = self.design.regions.ids().next_back();
            let same = last.filter(|&last| self.design.regions[last] == region);
            return Ok(same.unwrap_or_else(|| self.design.regions.push(region)));
        }
        let name = t.name()?.text();
        let region = self.regions.get(&*name).copied();
        region.ok_or_else(|| t.fault(format!("unknown region {name}"), "list it in REGIONS"))
    }

    pub(super) fn component_regions(&mut self, text: &[u8]) -> Parsed<()> {
        for Clause { cell, offset } in std::mem::take(&mut self.region_clauses) {
            self.design.cells[cell].region =
                Some(self.bound_region(&mut Tokens::at(text, offset))?);
        }
        Ok(())
    }

    pub(super) fn groups(&mut self, t: &mut Tokens) -> Parsed<()> {
        let mut bound = Vec::new();
        each_item(t, |t| {
            t.name()?;
            let patterns = *t;
            skip_clause(t)?;
            while let Some(keyword) = next_clause(t)? {
                if keyword.is("REGION") {
                    bound.push((patterns, self.bound_region(t)?));
                }
                skip_clause(t)?;
            }
            Ok(())
        })?;
        let cells = &mut self.design.cells;
        let mut members = Members::new(&self.design.cell_names, &self.cells, cells.len());
        let mut unmatched = None;
        for (mut t, region) in bound {
            while !ends_clause(t.peek()) {
                let pattern = t.word()?;
                let matching = t.here(members.matching(&pattern.text()))?;
                unmatched = unmatched.or(matching.is_empty().then_some(pattern));
                matching.into_iter().for_each(|cell| cells[cell].region = Some(region));
            }
        }
        if let Some(pattern) = unmatched {
            self.note_once("no component matches the group member", pattern);
        }
        Ok(())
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
