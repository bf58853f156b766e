//! Liberty's statements, whatever they mean.
//!
//! The crates that read Liberty refuse what the open PDKs ship, such as a value without quotes or
//! a line without its semicolon. So the grammar is stated here.

use winnow::combinator::{alt, cut_err, delimited, fail, not, opt, preceded, repeat, terminated};
use winnow::error::ContextError;
use winnow::token::{any, none_of, take_till, take_until, take_while};
use winnow::{ModalParser, ModalResult, Parser};

use crate::formats::input::line_at;
use crate::formats::limits;
use crate::{Error, Result};

/// Its context is a limit that was passed, and what that counts.
type Failure = ContextError<(usize, &'static str)>;
type Parsed<T> = ModalResult<T, Failure>;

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

    /// Whether it has the attribute `name`, and that is not false.
    pub fn is_set(&self, name: &'static str) -> bool {
        self.get(name).is_some_and(|value| !value.eq_ignore_ascii_case("false"))
    }
}

pub fn parse(text: &str) -> Result<Vec<Statement<'_>>> {
    (|text: &mut _| statements(text, 0)).parse(text).map_err(|error| {
        let rest = &text[error.offset()..];
        let found = rest.lines().next().map_or("the end of the file".into(), |line| {
            format!("`{}`", line.chars().take(40).collect::<String>().trim_end())
        });
        let remedy = "give --liberty a whole timing library in Liberty's text format";
        let cause = match error.inner().context().next() {
            Some((most, what)) => format!("this is past the limit of {most} {what}"),
            None => format!("Liberty's syntax does not allow {found} here"),
        };
        Error::input(cause, remedy).at_line(line_at(text.as_bytes(), error.offset()))
    })
}

/// White space, comments, and the backslashes that join lines.
fn gap(text: &mut &str) -> Parsed<()> {
    let space = take_while(1.., |c: char| c.is_whitespace() || c == '\\');
    let comments =
        (delimited("/*", take_until(0.., "*/"), "*/"), preceded("//", take_till(0.., '\n')));
    repeat(0.., alt((space, comments.0, comments.1))).parse_next(text)
}

fn quoted<'a>(text: &mut &'a str) -> Parsed<&'a str> {
    let part = alt((take_till(1.., ['"', '\\']).void(), ('\\', any).void()));
    let string = delimited('"', repeat::<_, _, (), _, _>(0.., part).take(), '"');
    within(limits::STRING_BYTES, "bytes in a string", string).parse_next(text)
}

/// Text up to one of `ends` or a comment.
fn bare<'a>(text: &mut &'a str, ends: &str) -> Parsed<&'a str> {
    let letter = (not(alt(("/*", "//"))), none_of(|c| ends.contains(c)));
    let word = repeat::<_, _, (), _, _>(1.., letter).take().map(str::trim);
    within(limits::TOKEN_BYTES, "bytes in a name or number", word).parse_next(text)
}

/// What `parser` finds, unless it is longer than `most`.
fn within<'a>(
    most: usize,
    what: &'static str,
    mut parser: impl ModalParser<&'a str, &'a str, Failure>,
) -> impl ModalParser<&'a str, &'a str, Failure> {
    move |text: &mut &'a str| {
        let start = *text;
        let found = parser.parse_next(text)?;
        if found.len() > most {
            *text = start;
            return past(most, what, text);
        }
        Ok(found)
    }
}

fn past<T>(most: usize, what: &'static str, text: &mut &str) -> Parsed<T> {
    cut_err(fail).context((most, what)).parse_next(text)
}

fn statements<'a>(text: &mut &'a str, depth: usize) -> Parsed<Vec<Statement<'a>>> {
    let ends = repeat::<_, _, (), _, _>(0.., (';', gap));
    let one = terminated(|text: &mut _| statement(text, depth), (gap, ends));
    preceded(gap, repeat(0.., one)).parse_next(text)
}

fn statement<'a>(text: &mut &'a str, depth: usize) -> Parsed<Statement<'a>> {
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
    let body = match opt('{').parse_next(text)?.is_some() {
        true if depth == limits::LIBERTY_NESTING => past(depth, "levels of groups", text)?,
        true => {
            terminated(|text: &mut _| statements(text, depth + 1), cut_err('}')).parse_next(text)?
        }
        false => Vec::new(),
    };
    Ok(Statement { name, values, body })
}
