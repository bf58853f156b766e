//! The changes to a DEF file when cells come and go, or get another master.
//!
//! A new filler is written as a copy of a removed one, its model, under its own name and place.
//! It so gets the file's layout, the flow's `SOURCE` and properties, and the model's supplies. A new
//! buffer gets the supplies of the cell whose signal it repeats.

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
    change: &'a Change,
    /// By the name of each cell that goes or is a model: whether it goes, and the new cells that get
    /// its supplies.
    heirs: HashMap<&'a str, (bool, Vec<CellId>)>,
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
        change: &'a Change,
    ) -> Self {
        let removed = [&change.removed[..], &change.dropped].concat();
        // The best model has the same region, which may be a power domain, and the same master.
        let kinds = |cell: CellId| {
            let (region, master) =
                (Some(design.cells[cell].region), Some(design.cells[cell].master));
            [(region, master), (region, None), (None, master), (None, None)]
        };
        let models =
            change.removed.iter().rev().flat_map(|&cell| kinds(cell).map(|kind| (kind, cell)));
        let models: HashMap<_, _> = models.collect();
        let model = |cell| kinds(cell).iter().find_map(|kind| models.get(kind)).copied();
        let added: Vec<_> = change.added.iter().copied().map(|cell| (cell, model(cell))).collect();
        let mut heirs: HashMap<_, _> =
            removed.iter().map(|&cell| (&design.cell_names[cell], (true, Vec::new()))).collect();
        let modelled = added.iter().filter_map(|&(cell, model)| Some((cell, model?)));
        for (cell, model) in modelled.chain(change.inserted.iter().copied()) {
            heirs.entry(&design.cell_names[model]).or_default().1.push(cell);
        }
        Self { source, stated, design, removed, added, change, heirs }
    }

    pub fn patches(&self, placement: &Placement) -> io::Result<Vec<Patch>> {
        let mut patches = Vec::new();
        for &(cell, _) in &self.change.resized {
            let text = self.design.master(cell).name.clone().into();
            patches.push(Patch { range: self.statement(cell)?.master, text });
        }
        if self.heirs.is_empty() && self.added.is_empty() {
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
            let count = old - self.removed.len() + self.added.len() + self.change.inserted.len();
            patches.push(Patch { range: t.span(), text: count.to_string().into() });
            t.advance();
        }
        for &cell in &self.removed {
            patches.push(self.source.cut_statement(self.statement(cell)?.span));
        }
        let last = self.stated.ids().next_back().map(|cell| self.statement(cell));
        let end = last.transpose()?.map_or(t.span().end, |last| last.span.end);
        let mut text = Vec::new();
        for &(cell, model) in &self.added {
            self.write_cell(cell, model, to[cell], &mut text)?;
        }
        for &(cell, origin) in &self.change.inserted {
            let start = self.source.offsets.cells[origin.index()];
            let indent = &self.source.text[self.source.line_start(start)..start];
            text.extend(if indent.is_empty() { b" " } else { indent });
            self.write_plain(cell, " + SOURCE TIMING", to[cell], &mut text)?;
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
        let Some((model, statement)) = model else {
            out.push(b'\n');
            return self.write_plain(cell, "", pose, out);
        };
        let Statement { span, clauses_end, .. } = statement;
        let mut copy =
            Splicer { text: &self.source.text, done: self.source.line_start(span.start), out };
        if copy.done == span.start {
            copy.out.write_all(b" ")?;
        }
        copy.cut(statement.name)?.write_all(name.as_bytes())?;
        copy.cut(statement.master)?.write_all(master.as_bytes())?;
        copy.set_pose(span.start, self.stated[model], pose)?;
        if !statement.has_region {
            copy.cut(clauses_end..clauses_end)?.write_all(self.region_clause(cell).as_bytes())?;
        }
        copy.cut(span.end..span.end).map(drop)
    }

    fn write_plain(
        &self,
        cell: CellId,
        source: &str,
        pose: Pose,
        out: &mut Vec<u8>,
    ) -> io::Result<()> {
        let (name, master) = (&self.design.cell_names[cell], &self.design.master(cell).name);
        let (Pose { x, y, .. }, orientation, region) =
            (pose, pose.orientation.name(), self.region_clause(cell));
        write!(out, "- {name} {master}{source} + PLACED ( {x} {y} ) {orientation}{region} ;")
    }

    fn region_clause(&self, cell: CellId) -> String {
        let name = self.design.cells[cell].region.map(|region| &self.design.regions[region].name);
        name.filter(|name| !name.is_empty())
            .map_or(String::new(), |name| format!(" + REGION {name}"))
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

    /// The patch that takes out the words from `start` through the last one read, with the white
    /// space before them, unless that ends a comment.
    fn cut(&self, previous_end: usize, start: usize, t: &Tokens) -> Patch {
        let has_comment = self.source.text[previous_end..start].contains(&b'#');
        Patch { range: if has_comment { start } else { previous_end }..t.span().end, text: vec![] }
    }

    /// Hands each supply of a model to its heirs. The signal nets are written apart.
    fn net(&self, t: &mut Tokens, patches: &mut Vec<Patch>) -> Parsed<()> {
        let is_signal =
            self.source.offsets.nets.binary_search_by_key(&t.span().start, |net| net.0).is_ok();
        t.name()?;
        while let (previous_end, true) = (t.span().end, !is_signal && t.accept("(")) {
            let (start, [owner, pin]) = (t.span().start, connection(t)?);
            if let Some((goes, heirs)) = self.heirs.get(&*owner.text()) {
                let end = t.span().end;
                let range = if *goes { self.cut(previous_end, start, t).range } else { end..end };
                patches.push(Patch { range, text: self.connections(heirs, pin) });
            }
        }
        t.skip_statement(&[])
    }

    fn connections(&self, cells: &[CellId], pin: Word) -> Vec<u8> {
        const ON_A_LINE: usize = 8;
        let pin = pin.text();
        let has_pin = |cell: &&CellId| {
            let is_filler = self.change.added.binary_search(cell).is_ok();
            let mut pins = self.design.master(**cell).pins.iter();
            pins.any(|p| p.name == pin && (is_filler || p.supply.is_some() || p.is_well))
        };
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
            if self.heirs.get(&*member.text()).is_some_and(|heirs| heirs.0) {
                patches.push(self.cut(previous_end, t.span().start, t));
            }
        }
        t.skip_statement(&[])
    }
}
