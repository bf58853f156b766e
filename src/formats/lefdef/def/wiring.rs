//! Wiring as metal: the paths of `SPECIALNETS` and of `NETS`, which share their grammar.

use itertools::iproduct;

use super::DefReader;
use super::clauses::{connection, ends_clause, is_wiring, next_clause, skip_clause};
use super::nets::find_subnet_wiring;
use crate::design::{Dbu, LayerShape, MetalKind, Orientation, Point, Pose, Rect};
use crate::formats::assemble::{NetName, PathPoint, add_special_wire, supply, wire_box};
use crate::formats::lefdef::tokens::{Parsed, Tokens, Word};
use crate::formats::limits;

/// The wire being read. A `+ SHAPE` or `+ STYLE` clause may lie between its width and its points.
#[derive(Clone, Copy)]
pub(super) struct Path<'a> {
    pub net: NetName,
    pub style: Style<'a>,
    /// A `DRCFILL`.
    pub is_patch: bool,
    level: Option<u8>,
    last: Option<PathPoint>,
}

/// Where a wire's width comes from.
#[derive(Clone, Copy)]
pub(super) enum Style<'a> {
    /// It is stated, and the wire ends at its points.
    Special(Dbu),
    /// From the layer, or from the rule of the net or of this wire. It reaches half of its width
    /// past its points.
    Regular { of_net: Option<Word<'a>>, rule: Option<Word<'a>> },
}

impl<'a> Path<'a> {
    pub fn new(net: NetName, style: Style<'a>) -> Self {
        Self { net, style, is_patch: false, level: None, last: None }
    }
}

impl DefReader {
    /// Reads a statement of `NETS` again, from after its `-`, for its wiring alone.
    pub(super) fn net_wiring(&mut self, t: &mut Tokens) -> Parsed<()> {
        let net = self.draft.metal.net(&t.name()?.text());
        while t.accept("(") {
            connection(t)?;
        }
        // The rule may follow the wiring that it is for.
        let (mut rule, mut wirings) = (None, Vec::new());
        while let Some(keyword) = next_clause(t)? {
            if keyword.is("USE") {
                self.draft.metal.set_supply(net, supply(&t.name()?.text()));
            } else if keyword.is("NONDEFAULTRULE") {
                rule = Some(t.name()?);
            } else if is_wiring(keyword) {
                wirings.push(*t);
            } else if keyword.is("SUBNET") && find_subnet_wiring(t)? {
                t.word()?;
                wirings.push(*t);
            }
            skip_clause(t)?;
        }
        for mut t in wirings {
            let mut path = Path::new(net, Style::Regular { of_net: rule, rule });
            if !ends_clause(t.peek()) {
                self.start_path(&mut t, &mut path)?;
            }
            self.path(&mut t, &mut path)?;
        }
        Ok(())
    }

    /// Reads the layer that starts a wire, and the width of a special one.
    pub(super) fn start_path(&self, t: &mut Tokens, path: &mut Path) -> Parsed<()> {
        let level = self.level(t.name()?);
        let style = match path.style {
            Style::Special(_) => Style::Special(t.integer()?),
            Style::Regular { of_net, .. } => Style::Regular { of_net, rule: of_net },
        };
        *path = Path { level, ..Path::new(path.net, style) };
        Ok(())
    }

    /// Reads points, vias and `NEW` wires to the end of the clause.
    pub(super) fn path<'a>(&mut self, t: &mut Tokens<'a>, path: &mut Path<'a>) -> Parsed<()> {
        while !ends_clause(t.peek()) {
            let word = t.word()?;
            match (&*word.upper(), &mut path.style) {
                (b"(", _) => self.go_to_point(t, path)?,
                ([b'(', ..], _) => return Err(t.unexpected("a space after `(`")),
                (b"NEW", _) => self.start_path(t, path)?,
                (b"MASK" | b"STYLE", _) => drop(t.word()?),
                (b"TAPER", Style::Regular { rule, .. }) => *rule = None,
                (b"TAPERRULE", Style::Regular { rule, .. }) => *rule = Some(t.name()?),
                (b"VIRTUAL", _) => {
                    t.mark(b'(')?;
                    let at = t.coordinates(path.last.map(|last| last.at))?;
                    path.last = Some(PathPoint { at, extension: self.width(path) / 2 });
                    t.mark(b')')?;
                }
                (b"RECT", _) => self.patch(t, path)?,
                (_, Style::Regular { .. }) if is_wiring(word) => self.start_path(t, path)?,
                _ => self.vias_at_end(t, word, path)?,
            }
        }
        Ok(())
    }

    fn width(&self, path: &Path) -> Dbu {
        match (path.style, path.level) {
            (Style::Special(width), _) => width,
            (_, None) => 0,
            (Style::Regular { rule, .. }, Some(level)) => {
                let widths = rule.and_then(|rule| self.wiring_rules.get(&*rule.text()));
                let own = widths.into_iter().flatten().find(|width| width.0 == level);
                own.map_or(self.draft.design.library.layer(level).width, |width| width.1)
            }
        }
    }

    /// Reads from after the `(` of a point, and adds the segment that ends there.
    fn go_to_point(&mut self, t: &mut Tokens, path: &mut Path) -> Parsed<()> {
        let (width, is_special) = (self.width(path), matches!(path.style, Style::Special(_)));
        let at = t.coordinates(path.last.map(|last| last.at))?;
        let usual = if is_special { 0 } else { width / 2 };
        let extension = if t.peek().is_mark(b')') { usual } else { t.integer()? };
        t.mark(b')')?;
        let point = PathPoint { at, extension };
        let Some((level, last)) = path.level.zip(path.last.replace(point)) else { return Ok(()) };
        if is_special {
            add_special_wire(&mut self.draft.design, level, [last, point], width, path.is_patch);
        }
        // A diagonal segment counts as its box.
        let slanted = || (last.at != at).then(|| Rect::around([last.at, at]).grown(width / 2));
        if let Some(rect) = wire_box(last, point, width).or_else(slanted) {
            self.draft.metal.add(LayerShape { level, rect }, Some(path.net), MetalKind::Wire);
        }
        Ok(())
    }

    /// Reads the corners of a `RECT`, which count from the last point.
    fn patch(&mut self, t: &mut Tokens, path: &Path) -> Parsed<()> {
        t.mark(b'(')?;
        let rect = Rect::around([t.coordinates(None)?, t.coordinates(None)?]);
        t.mark(b')')?;
        if let Some((level, last)) = path.level.zip(path.last) {
            let shape = LayerShape { level, rect: rect.shifted(last.at) };
            self.draft.metal.add(shape, Some(path.net), MetalKind::Wire);
        }
        Ok(())
    }

    /// Reads what follows the name of a `via` at the last point. The wire goes on on its other layer.
    fn vias_at_end(&mut self, t: &mut Tokens, via: Word, path: &mut Path) -> Parsed<()> {
        let orientation = orientation_or_north(t);
        let (mut counts, mut step) = (Point::new(1, 1), Point::default());
        if t.accept("DO") {
            counts.x = t.integer()?;
            t.expect("BY")?;
            counts.y = t.integer()?;
            t.expect("STEP")?;
            step = t.coordinates(None)?;
            self.arrayed_vias =
                self.arrayed_vias.saturating_add((counts.x * counts.y).unsigned_abs());
            if self.arrayed_vias > limits::ITERATED_SHAPES {
                let cause =
                    format!("the arrays are past the limit of {} vias", limits::ITERATED_SHAPES);
                return Err(t.fault(cause, "correct the DO and BY"));
            }
        }
        let Some(PathPoint { at, .. }) = path.last else { return Ok(()) };
        let mut ends = None;
        for (column, row) in iproduct!(0..counts.x.min(counts.x * counts.y), 0..counts.y) {
            let pose = Pose::new(at.x + column * step.x, at.y + row * step.y, orientation);
            ends = self.place_via(via, pose, path.net);
        }
        if let Some([low, high]) = ends {
            path.level = Some(if path.level == Some(low) { high } else { low });
        }
        Ok(())
    }

    /// As [`MetalDraft::add_via`](crate::formats::assemble::MetalDraft::add_via), with a note on an
    /// unknown via.
    pub(super) fn place_via(&mut self, via: Word, pose: Pose, net: NetName) -> Option<[u8; 2]> {
        let ends = self.draft.metal.add_via(&via.text(), pose, net);
        if ends.is_none() && !self.draft.design.library.layers.is_empty() {
            let what = "cells do not keep clear of a via that no file defines, such as";
            self.draft.note_once(what, &via.shown());
        }
        ends
    }
}

/// The orientation that may follow the name of a via.
pub(super) fn orientation_or_north(t: &mut Tokens) -> Orientation {
    let stated = Orientation::ALL.into_iter().find(|o| t.peek().is(o.name()));
    stated.inspect(|_| _ = t.advance()).unwrap_or_default()
}
