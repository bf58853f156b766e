//! Writes a DEF file back: its own bytes, but for the words that have to change.
//!
//! The reader keeps only where each statement starts. The few that change are read again here,
//! which is cheaper than keeping the place of every word of a million cells.

use std::io::{self, Write};
use std::ops::Range;

use super::def::clauses::{connection, is_placement, is_wiring, next_clause, skip_clause};
use super::def::nets::find_subnet_wiring;
use super::refill::Refill;
use super::source::DefSource;
use super::tokens::{Fault, Parsed, Tokens};
use crate::design::{Change, Pose, State};

/// Text to put in place of a range of the file.
pub(super) struct Patch {
    pub range: Range<usize>,
    pub text: Vec<u8>,
}

/// Copies a text to `out` from `done` on, with replacements that come in order.
pub(super) struct Splicer<'a> {
    pub text: &'a [u8],
    pub done: usize,
    pub out: &'a mut dyn Write,
}

impl Splicer<'_> {
    /// Copies up to `range` and skips it, so that the caller may write what replaces it.
    pub fn cut(&mut self, range: Range<usize>) -> io::Result<&mut dyn Write> {
        self.out.write_all(&self.text[self.done..range.start.max(self.done)])?;
        self.done = self.done.max(range.end);
        Ok(self.out)
    }

    fn apply(&mut self, patch: &Patch) -> io::Result<()> {
        self.cut(patch.range.clone())?.write_all(&patch.text)
    }

    /// Changes the words in which `new` differs from `old`, in the component at `offset`.
    pub fn set_pose(&mut self, offset: usize, old: Pose, new: Pose) -> io::Result<()> {
        let spans = pose_spans(Tokens::at(self.text, offset)).map_err(reread_error)?;
        let [x, y, orientation] = match spans {
            Location::Stated(spans) => spans,
            Location::Missing(span, plus) => {
                let Pose { x, y, orientation } = new;
                return write!(self.cut(span)?, "{plus}PLACED ( {x} {y} ) {}", orientation.name());
            }
        };
        if old.x != new.x {
            write!(self.cut(x)?, "{}", new.x)?;
        }
        if old.y != new.y {
            write!(self.cut(y)?, "{}", new.y)?;
        }
        if old.orientation != new.orientation {
            self.cut(orientation)?.write_all(new.orientation.name().as_bytes())?;
        }
        Ok(())
    }
}

impl DefSource {
    /// Writes the file, which has the state `stated`, as it is in `state`. Cells that have been added
    /// are written like a removed one.
    pub fn write(&self, stated: &State, state: &State, out: &mut dyn Write) -> io::Result<()> {
        let (design, change) = (state.design(), Change::between(stated, state));
        let mut patches =
            Refill::new(self, &stated.placement, design, &change).patches(&state.placement)?;
        if !change.reconnections.is_empty() {
            patches.extend(self.reconnect(design, stated.design().netlist.all_pins())?);
        }
        for &(offset, _) in
            self.offsets.nets.iter().filter(|(_, net)| change.unwired.binary_search(net).is_ok())
        {
            cut_wiring(Tokens::at(&self.text, offset), &mut patches).map_err(reread_error)?;
        }
        patches.sort_by_key(|patch| (patch.range.start, patch.range.end));
        let mut patches = patches.iter().peekable();
        let mut splicer = Splicer { text: &self.text, done: 0, out };
        for (cell, from, to) in change.moves {
            let offset = self.offsets.cells[cell.index()];
            while let Some(patch) = patches.next_if(|patch| patch.range.start <= offset) {
                splicer.apply(patch)?;
            }
            splicer.set_pose(offset, from, to)?;
        }
        patches.try_for_each(|patch| splicer.apply(patch))?;
        splicer.cut(self.text.len()..self.text.len()).map(drop)
    }
}

/// The text was read once without fault, so this is never the user's doing.
pub(super) fn reread_error(fault: Fault) -> io::Error {
    io::Error::other(format!("the DEF did not read the same again: {fault:?}"))
}

/// Where a component's statement has its place.
enum Location {
    /// The x, the y and the orientation.
    Stated([Range<usize>; 3]),
    /// What a `PLACED` clause must replace, and what it must start with.
    Missing(Range<usize>, &'static str),
}

fn pose_spans(mut t: Tokens) -> Parsed<Location> {
    t.mark(b'-')?;
    t.name()?;
    t.name()?;
    skip_clause(&mut t)?;
    let mut spans = Location::Missing(t.span().end..t.span().end, " + ");
    while let Some(keyword) = next_clause(&mut t)? {
        if is_placement(keyword) {
            let [_, x, y, _, orientation] = [(); 5].map(|()| {
                t.advance();
                t.span()
            });
            spans = Location::Stated([x, y, orientation]);
        } else if keyword.is("UNPLACED") {
            let start = t.span().end - keyword.0.len();
            skip_clause(&mut t)?;
            spans = Location::Missing(start..t.span().end, "");
        }
        skip_clause(&mut t)?;
    }
    Ok(spans)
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
