//! The changes to a DEF file when filler cells come and go.
//!
//! A new filler is written as a copy of a removed one, its model, under its own name and place.
//! It so gets the file's layout, the flow's `SOURCE` and properties, and the model's supplies.

use std::io::{self, Write};
use std::ops::Range;

use hashbrown::HashMap;

use super::def::clauses::{connection, each_item, ends_clause, next_clause, skip_clause};
use super::def::outline::{Section, skip_count};
use super::source::DefSource;
use super::splice::{Patch, Splicer, reread_error};
use super::tokens::{Parsed, Tokens, Word};
use crate::design::{CellId, Change, Design, Placement, Pose};

pub(super) struct Refill<'a> {
    source: &'a DefSource,
    /// The placement that the text has.
    stated: &'a Placement,
    design: &'a Design,
    removed: Vec<CellId>,
    /// Each new cell with its model.
    added: Vec<(CellId, Option<CellId>)>,
    /// For the name of each removed cell, the new ones modelled on it.
    heirs: HashMap<&'a str, Vec<CellId>>,
}

/// The parts of a component's statement.
struct Statement {
    /// From its `-` through its `;`.
    span: Range<usize>,
    name: Range<usize>,
    master: Range<usize>,
    /// Where the last word before the `;` ends.
    clauses_end: usize,
    has_region: bool,
}

impl<'a> Refill<'a> {
    pub fn new(
        source: &'a DefSource,
        stated: &'a Placement,
        design: &'a Design,
        change: &Change,
    ) -> Self {
        let removed = change.removed.clone();
        // The best model has the same region, which may be a power domain, and the same master.
        let kinds = |cell: CellId| {
            let (region, master) =
                (Some(design.cells[cell].region), Some(design.cells[cell].master));
            [(region, master), (region, None), (None, master), (None, None)]
        };
        let models = removed.iter().rev().flat_map(|&cell| kinds(cell).map(|kind| (kind, cell)));
        let models: HashMap<_, _> = models.collect();
        let model = |cell| kinds(cell).iter().find_map(|kind| models.get(kind)).copied();
        let added: Vec<_> = change.added.iter().copied().map(|cell| (cell, model(cell))).collect();
        let mut heirs: HashMap<_, _> =
            removed.iter().map(|&cell| (&design.cell_names[cell], Vec::new())).collect();
        for (cell, model) in added.iter().filter_map(|&(cell, model)| Some((cell, model?))) {
            heirs.entry(&design.cell_names[model]).or_default().push(cell);
        }
        Self { source, stated, design, removed, added, heirs }
    }

    pub fn patches(&self, placement: &Placement) -> io::Result<Vec<Patch>> {
        let mut patches = Vec::new();
        if self.removed.is_empty() && self.added.is_empty() {
            return Ok(patches);
        }
        for &(section, offset) in &self.source.offsets.sections {
            let mut t = Tokens::at(&self.source.text, offset);
            let mut items = |item: fn(&Self, &mut Tokens, &mut Vec<Patch>) -> Parsed<()>| {
                skip_count(&mut t).and_then(|()| each_item(&mut t, |t| item(self, t, &mut patches)))
            };
            match section {
                Section::SpecialNets | Section::Nets => items(Self::net).map_err(reread_error)?,
                Section::Groups => items(Self::group).map_err(reread_error)?,
                Section::Components => self.components(t, placement, &mut patches)?,
                Section::Regions
                | Section::Pins
                | Section::Blockages
                | Section::Vias
                | Section::WiringRules => {}
            }
        }
        Ok(patches)
    }

    fn components(
        &self,
        mut t: Tokens,
        to: &Placement,
        patches: &mut Vec<Patch>,
    ) -> io::Result<()> {
        let old = self.stated.len();
        if !t.advance().is_mark(b';') {
            let count = old - self.removed.len() + self.added.len();
            patches.push(Patch { range: t.span(), text: count.to_string().into() });
            t.advance();
        }
        for &cell in &self.removed {
            let span = self.statement(cell)?.span;
            let rest = Tokens::at(&self.source.text, span.end).next_start();
            // The line end before it may close a comment, so it goes only if another follows.
            let ends_line = self.source.text[span.end..rest].iter().any(|b| b"\r\n".contains(b));
            let start = if ends_line { self.line_start(span.start) } else { span.start };
            patches.push(Patch { range: start..span.end, text: Vec::new() });
        }
        let last = self.stated.ids().next_back().map(|cell| self.statement(cell));
        let end = last.transpose()?.map_or(t.span().end, |last| last.span.end);
        let mut text = Vec::new();
        for &(cell, model) in &self.added {
            self.write_cell(cell, model, to[cell], &mut text)?;
        }
        patches.push(Patch { range: end..end, text });
        Ok(())
    }

    fn write_cell(
        &self,
        cell: CellId,
        model: Option<CellId>,
        pose: Pose,
        out: &mut Vec<u8>,
    ) -> io::Result<()> {
        let (name, master) = (&self.design.cell_names[cell], &self.design.master(cell).name);
        let region = self.design.cells[cell].region;
        let model = model.map(|model| Ok::<_, io::Error>((model, self.statement(model)?)));
        let model = model.transpose()?.filter(|(model, statement)| {
            !statement.has_region || self.design.cells[*model].region == region
        });
        let region =
            region.map(|region| &self.design.regions[region].name).filter(|n| !n.is_empty());
        let region = region.map_or(String::new(), |name| format!(" + REGION {name}"));
        let Some((model, statement)) = model else {
            let (Pose { x, y, .. }, orientation) = (pose, pose.orientation.name());
            return write!(out, "\n- {name} {master} + PLACED ( {x} {y} ) {orientation}{region} ;");
        };
        let Statement { span, clauses_end, .. } = statement;
        let mut copy = Splicer { text: &self.source.text, done: self.line_start(span.start), out };
        if copy.done == span.start {
            copy.out.write_all(b" ")?;
        }
        copy.cut(statement.name)?.write_all(name.as_bytes())?;
        copy.cut(statement.master)?.write_all(master.as_bytes())?;
        copy.set_pose(span.start, self.stated[model], pose)?;
        if !statement.has_region {
            copy.cut(clauses_end..clauses_end)?.write_all(region.as_bytes())?;
        }
        copy.cut(span.end..span.end).map(drop)
    }

    fn statement(&self, cell: CellId) -> io::Result<Statement> {
        let start = self.source.offsets.cells[cell.index()];
        let mut t = Tokens::at(&self.source.text, start + 1);
        let mut read = || {
            let (name, master) = (t.name().map(|_| t.span())?, t.name().map(|_| t.span())?);
            let mut has_region = false;
            loop {
                skip_clause(&mut t)?;
                let clauses_end = t.span().end;
                let Some(keyword) = next_clause(&mut t)? else {
                    let span = start..t.span().end;
                    return Ok(Statement { span, name, master, clauses_end, has_region });
                };
                has_region |= keyword.is("REGION");
            }
        };
        read().map_err(reread_error)
    }

    /// Where the indent and the line end before `offset` start.
    fn line_start(&self, offset: usize) -> usize {
        let before = &self.source.text[..offset];
        let indent = before.iter().rev().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        let line_end = match before[..offset - indent] {
            [.., b'\r', b'\n'] => 2,
            [.., b'\r' | b'\n'] => 1,
            _ => 0,
        };
        offset - indent - line_end
    }

    /// The patch that takes out the words from `start` through the last one read, with the white
    /// space before them, unless that ends a comment.
    fn cut(&self, previous_end: usize, start: usize, t: &Tokens) -> Patch {
        let has_comment = self.source.text[previous_end..start].contains(&b'#');
        Patch { range: if has_comment { start } else { previous_end }..t.span().end, text: vec![] }
    }

    /// Hands each connection of a removed cell to its heirs.
    fn net(&self, t: &mut Tokens, patches: &mut Vec<Patch>) -> Parsed<()> {
        t.name()?;
        while let (previous_end, true) = (t.span().end, t.accept("(")) {
            let (start, [owner, pin]) = (t.span().start, connection(t)?);
            if let Some(heirs) = self.heirs.get(&*owner.text()) {
                let text = self.connections(heirs, pin);
                patches.push(Patch { text, ..self.cut(previous_end, start, t) });
            }
        }
        t.skip_statement(&[])
    }

    fn connections(&self, cells: &[CellId], pin: Word) -> Vec<u8> {
        const ON_A_LINE: usize = 8;
        let pin = pin.text();
        let has_pin =
            |cell: &&CellId| self.design.master(**cell).pins.iter().any(|p| p.name == pin);
        let line_end = if self.source.text.ends_with(b"\r\n") { "\r\n" } else { "\n" };
        let connections = cells.iter().filter(has_pin).enumerate().map(|(k, &cell)| {
            let gap = if k % ON_A_LINE == ON_A_LINE - 1 { line_end } else { "" };
            format!("{gap} ( {} {pin} )", &self.design.cell_names[cell])
        });
        connections.collect::<String>().into()
    }

    /// Takes removed cells out of a group. New ones state their own region.
    fn group(&self, t: &mut Tokens, patches: &mut Vec<Patch>) -> Parsed<()> {
        t.name()?;
        while !ends_clause(t.peek()) {
            let (previous_end, member) = (t.span().end, t.word()?);
            if self.heirs.contains_key(&*member.text()) {
                patches.push(self.cut(previous_end, t.span().start, t));
            }
        }
        t.skip_statement(&[])
    }
}
