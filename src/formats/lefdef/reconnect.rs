//! Writes a changed netlist into `NETS`. A connection that changes gets the text of another.

use std::io;
use std::ops::Range;

use itertools::{EitherOrBoth, Itertools};
use rustc_hash::FxHashMap;

use super::def::clauses::{connection, next_clause, skip_clause};
use super::def::outline::Section;
use super::source::DefSource;
use super::splice::{Patch, reread_error};
use super::tokens::{Parsed, Tokens, Word};
use crate::design::{CellId, Change, Design, NetId, Pin};

impl DefSource {
    /// The nets whose statements would not follow a change of their pins: those that list them again
    /// in subnets or by a wildcard, and those with a wiring rule of their own.
    pub fn intricate_nets(&self) -> Vec<NetId> {
        let is_intricate = |mut t: Tokens| -> Parsed<bool> {
            let has_wildcard = connections(&mut t)?.iter().any(|found| found.owner.0 == b"*");
            while let Some(keyword) = next_clause(&mut t)? {
                if keyword.is_any(&["SUBNET", "NONDEFAULTRULE"]) {
                    return Ok(true);
                }
                skip_clause(&mut t)?;
            }
            Ok(has_wildcard)
        };
        let counts = |offset| is_intricate(Tokens::at(&self.text, offset)).unwrap_or(true);
        self.offsets.nets.iter().filter(|net| counts(net.0)).map(|net| net.1).collect()
    }

    /// The cells that have `SOURCE TIMING`, with which a flow marks what its timing repair has added.
    pub fn timing_cells(&self) -> Vec<CellId> {
        let is_marked = |mut t: Tokens| -> Parsed<bool> {
            t.name()?;
            t.name()?;
            skip_clause(&mut t)?;
            while let Some(keyword) = next_clause(&mut t)? {
                if keyword.is("SOURCE") {
                    return Ok(t.accept("TIMING"));
                }
                skip_clause(&mut t)?;
            }
            Ok(false)
        };
        let counts =
            |&offset: &usize| is_marked(Tokens::at(&self.text, offset + 1)).unwrap_or(false);
        self.offsets.cells.iter().positions(counts).map(CellId::new).collect()
    }

    /// What turns the file's nets, which are those of `old`, into those of `new`.
    pub(super) fn reconnect(
        &self,
        old: &Design,
        new: &Design,
        change: &Change,
    ) -> io::Result<Vec<Patch>> {
        let is_kept = |net| {
            let earlier = new.netlist.pins(net).iter().map(|&pin| old.same_pin(new, pin));
            earlier.eq(old.netlist.pins(net).iter().copied().map(Some))
        };
        let (mut patches, mut stated) = (Vec::new(), Vec::new());
        let is_dropped = |net| change.dropped_nets.binary_search(&net).is_ok();
        let mut count = self.offsets.nets.len() + change.inserted_nets.len();
        for &(offset, net) in self.offsets.nets.iter().filter(|(_, net)| !is_kept(*net)) {
            let mut t = Tokens::at(&self.text, offset);
            let found = connections(&mut t).map_err(reread_error)?;
            stated.extend(found.into_iter().filter(|c| c.owner.0 != b"PIN").map(|c| (net, c)));
            if is_dropped(net) {
                t.skip_statement(&[]).map_err(reread_error)?;
                patches.push(self.cut_statement(offset..t.span().end));
                count -= 1;
            }
        }
        let stated = stated.into_iter().into_group_map();
        let mut texts = FxHashMap::default();
        for (&net, found) in &stated {
            if found.len() != old.netlist.pins(net).len() {
                return Err(io::Error::other("the DEF's nets did not read the same again"));
            }
            texts.extend(
                old.netlist.pins(net).iter().zip(found).map(|(&pin, c)| (pin, c.names.clone())),
            );
        }
        let text = |pin: Pin| match old.same_pin(new, pin).and_then(|pin| texts.get(&pin)) {
            Some(names) => self.text[names.clone()].to_vec(),
            None => format!("{} {}", &new.cell_names[pin.cell], new.master_pin(pin).name).into(),
        };
        let listed = |pins: &[Pin]| {
            pins.iter().flat_map(|&pin| [b" ( ", &*text(pin), b" )"].concat()).collect_vec()
        };
        for (&net, found) in stated.iter().filter(|(net, _)| !is_dropped(**net)) {
            let (pins, end) = (new.netlist.pins(net), found[found.len() - 1].whole.end);
            for pair in found.iter().zip_longest(pins) {
                patches.extend(match pair {
                    EitherOrBoth::Both(slot, &pin) => {
                        Some(Patch { range: slot.names.clone(), text: text(pin) })
                    }
                    EitherOrBoth::Left(slot) => {
                        Some(Patch { range: slot.whole.clone(), text: Vec::new() })
                    }
                    EitherOrBoth::Right(_) => None,
                });
            }
            patches.push(Patch {
                range: end..end,
                text: listed(pins.get(found.len()..).unwrap_or_default()),
            });
        }
        if let Some(&(last, _)) = self.offsets.nets.last().filter(|_| change.resizes()) {
            let mut t = Tokens::at(&self.text, last + 1);
            t.skip_statement(&[]).map_err(reread_error)?;
            let (end, indent) = (t.span().end, &self.text[self.line_start(last)..last]);
            let statement = |&net: &NetId| {
                let (name, gap) = (
                    new.netlist.names[net].as_bytes(),
                    if indent.is_empty() { b" " } else { indent },
                );
                [gap, b"- ", name, &listed(new.netlist.pins(net)), b" ;"].concat()
            };
            patches.push(Patch {
                range: end..end,
                text: change.inserted_nets.iter().flat_map(statement).collect(),
            });
            patches.extend(self.recount(count as i64 - self.offsets.nets.len() as i64));
        }
        Ok(patches)
    }

    /// Raises the count after the keyword `NETS`, if there is one, by `more`.
    fn recount(&self, more: i64) -> Option<Patch> {
        let &(_, offset) = self.offsets.sections.iter().find(|entry| entry.0 == Section::Nets)?;
        let mut t = Tokens::at(&self.text, offset);
        let count = t.integer().ok().filter(|_| more != 0)?;
        Some(Patch { range: t.span(), text: (count + more).max(0).to_string().into() })
    }
}

/// A connection in the statement of a net.
struct Connection<'a> {
    owner: Word<'a>,
    /// From there to the end of the pin's name.
    names: Range<usize>,
    /// With its parentheses.
    whole: Range<usize>,
}

/// Reads the start of a net's statement.
fn connections<'a>(t: &mut Tokens<'a>) -> Parsed<Vec<Connection<'a>>> {
    t.mark(b'-')?;
    t.name()?;
    let mut found = Vec::new();
    while t.accept("(") {
        let (start, [owner, pin]) = (t.span().start, connection(t)?);
        let names = owner.offset_in(t.text())..pin.offset_in(t.text()) + pin.0.len();
        let whole = start - usize::from(t.text()[start - 1] == b' ')..t.span().end;
        found.push(Connection { owner, names, whole });
    }
    Ok(found)
}
