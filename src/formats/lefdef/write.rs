//! Writes a DEF file back: its own bytes, but for the words that have to change.
//!
//! The reader keeps only where each statement starts. The few that change are read again here,
//! which is cheaper than keeping the place of every word of a million cells.

use std::io::{self, Write};

use super::def::clauses::{connection, is_wiring, next_clause, skip_clause};
use super::def::nets::find_subnet_wiring;
use super::refill::Refill;
use super::source::DefSource;
use super::splice::{Patch, Splicer, reread_error};
use super::tokens::{Parsed, Tokens};
use crate::design::{Change, State};

impl DefSource {
    /// Writes the file, which has the state `stated`, as it is in `state`. Cells that have been added
    /// are written like a removed one.
    pub fn write(&self, stated: &State, state: &State, out: &mut dyn Write) -> io::Result<()> {
        let (design, change) = (state.design(), Change::between(stated, state));
        let mut patches =
            Refill::new(self, &stated.placement, design, &change).patches(&state.placement)?;
        if !stated.connects_as(state) {
            patches.extend(self.reconnect(stated.design(), design, &change)?);
        }
        for &(offset, _) in
            self.offsets.nets.iter().filter(|(_, net)| change.unwired.binary_search(net).is_ok())
        {
            cut_wiring(Tokens::at(&self.text, offset), &mut patches).map_err(reread_error)?;
        }
        patches.sort_by_key(|patch| (patch.range.start, patch.range.end));
        let mut patches = patches.iter().peekable();
        let mut splicer = Splicer { text: &self.text, done: 0, out };
        for &(cell, from, to) in &change.moves {
            let offset = self.offsets.cells[cell.index()];
            // A master's name is the only patch within a statement that stays, and precedes the place.
            let mut t = Tokens::at(&self.text, offset + 1);
            t.name().and_then(|_| t.name()).map_err(reread_error)?;
            while let Some(patch) = patches.next_if(|patch| patch.range.start <= t.span().start) {
                splicer.apply(patch)?;
            }
            splicer.set_pose(offset, from, to)?;
        }
        patches.try_for_each(|patch| splicer.apply(patch))?;
        splicer.cut(self.text.len()..self.text.len()).map(drop)
    }
}

/// Cuts each wiring clause of the net at `t`, with the white space before it.
fn cut_wiring(mut t: Tokens, patches: &mut Vec<Patch>) -> Parsed<()> {
    t.mark(b'-')?;
    t.name()?;
    while t.accept("(") {
        connection(&mut t)?;
    }
    let mut in_wiring = false;
    loop {
        let mut from = t.span().end;
        let Some(keyword) = next_clause(&mut t)? else { return Ok(()) };
        in_wiring = is_wiring(keyword) || in_wiring && keyword.is_any(&["SHAPE", "MASK", "STYLE"]);
        if keyword.is("SUBNET") {
            in_wiring = find_subnet_wiring(&mut t)?;
            from = t.span().end;
        }
        skip_clause(&mut t)?;
        if in_wiring {
            patches.push(Patch { range: from..t.span().end, text: Vec::new() });
        }
    }
}
