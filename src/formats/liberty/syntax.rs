//! Liberty's statements, whatever they mean.
//!
//! The crates that read Liberty refuse what the open PDKs ship, such as a value without quotes or
//! a line without its semicolon. So the grammar is stated here.

use winnow::combinator::{alt, cut_err, delimited, not, opt, preceded, repeat, terminated};
use winnow::token::{none_of, take_till, take_until, take_while};
use winnow::{ModalResult, Parser};

use crate::formats::input::line_at;
use crate::formats::limits;
use crate::{Error, Result};

/// `name : value`, `name (value, ...)`, or that with a body in braces.
pub struct Statement<'a> {
    pub name: &'a str,
    /// Without their quotes.
    pub values: Vec<&'a str>,
    pub body: Vec<Statement<'a>>,
}

impl<'a> Statement<'a> {
    /// Those of the body that have `name`.
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.body.iter().filter(move |inner| inner.name.eq_ignore_ascii_case(name))
    }

    /// The value of the attribute `name`. Of two, the later one counts.
    pub fn get(&self, name: &'static str) -> Option<&'a str> {
        self.all(name).last()?.values.first().copied()
    }
}

pub fn parse(text: &str) -> Result<Vec<Statement<'_>>> {
    (|text: &mut _| statements(text, 0)).parse(text).map_err(|error| {
        let rest = &text[error.offset()..];
        let found = rest.lines().next().map_or("the end of the file".into(), |line| {
            format!("`{}`", line.chars().take(40).collect::<String>().trim_end())
        });
        let remedy = "give --liberty a whole timing library in Liberty's text format";
        Error::input(format!("Liberty's syntax does not allow {found} here"), remedy)
            .at_line(line_at(text.as_bytes(), error.offset()))
    })
}

/// White space, comments, and the backslashes that join lines.
fn gap(text: &mut &str) -> ModalResult<()> {
    let space = take_while(1.., |c: char| c.is_whitespace() || c == '\\');
    let comments =
        (delimited("/*", take_until(0.., "*/"), "*/"), preceded("//", take_till(0.., '\n')));
    repeat(0.., alt((space, comments.0, comments.1))).parse_next(text)
}

fn quoted<'a>(text: &mut &'a str) -> ModalResult<&'a str> {
    delimited('"', take_till(0.., '"'), '"').parse_next(text)
}

/// Text up to one of `ends` or a comment.
fn bare<'a>(text: &mut &'a str, ends: &str) -> ModalResult<&'a str> {
    let letter = (not(alt(("/*", "//"))), none_of(|c| ends.contains(c)));
    repeat::<_, _, (), _, _>(1.., letter).take().map(str::trim).parse_next(text)
}

fn statements<'a>(text: &mut &'a str, depth: usize) -> ModalResult<Vec<Statement<'a>>> {
    let ends = repeat::<_, _, (), _, _>(0.., (';', gap));
    let one = terminated(|text: &mut _| statement(text, depth), (gap, ends));
    preceded(gap, repeat(0.., one)).parse_next(text)
}

fn statement<'a>(text: &mut &'a str, depth: usize) -> ModalResult<Statement<'a>> {
    let name = terminated(|text: &mut _| bare(text, " \t\n\\\"(){}:;,"), gap).parse_next(text)?;
    if opt((':', gap)).parse_next(text)?.is_some() {
        let value = alt((quoted, |text: &mut _| bare(text, "\n\\\"{}:;")));
        return Ok(Statement {
            name,
            values: vec![cut_err(value).parse_next(text)?],
            body: Vec::new(),
        });
    }
    let value = alt((quoted, |text: &mut _| bare(text, " \t\n\\\"(){};,")));
    let values = repeat(0.., terminated(value, (gap, opt(','), gap)));
    let values = cut_err(delimited(('(', gap), values, (')', gap))).parse_next(text)?;
    let has_body = depth < limits::LIBERTY_NESTING && opt('{').parse_next(text)?.is_some();
    let body = match has_body {
        true => {
            terminated(|text: &mut _| statements(text, depth + 1), cut_err('}')).parse_next(text)?
        }
        false => Vec::new(),
    };
    Ok(Statement { name, values, body })
}
