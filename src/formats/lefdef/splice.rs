//! Copies the text of a DEF file with some of its words replaced.

use std::io::{self, Write};
use std::ops::Range;

use super::def::clauses::{is_placement, next_clause, skip_clause};
use super::source::DefSource;
use super::tokens::{Fault, Parsed, Tokens};
use crate::design::Pose;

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

    pub fn apply(&mut self, patch: &Patch) -> io::Result<()> {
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
    /// Where the indent and the line end before `offset` start.
    pub(super) fn line_start(&self, offset: usize) -> usize {
        let before = &self.text[..offset];
        let indent = before.iter().rev().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        let line_end = match before[..offset - indent] {
            [.., b'\r', b'\n'] => 2,
            [.., b'\r' | b'\n'] => 1,
            _ => 0,
        };
        offset - indent - line_end
    }

    /// Takes out the statement at `span`, and its line if it has that to itself.
    pub(super) fn cut_statement(&self, span: Range<usize>) -> Patch {
        let rest = Tokens::at(&self.text, span.end).next_start();
        // The line end before it may close a comment, so it goes only if another follows.
        let ends_line = self.text[span.end..rest].iter().any(|b| b"\r\n".contains(b));
        let start = if ends_line { self.line_start(span.start) } else { span.start };
        Patch { range: start..span.end, text: Vec::new() }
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
