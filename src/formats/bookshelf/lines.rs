//! The lexical layer: lines, words, numbers, and the counts that headers announce.

use std::path::{Path, PathBuf};

use crate::formats::input;
use crate::{Error, Result};

/// The largest magnitude of any number, so that a sum of three lengths fits 32 bits.
const LARGEST: f64 = 5e8;

/// A whole file.
#[derive(Clone, Debug, Default)]
pub struct Text {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

/// A line that says something, without its comment and outer blanks.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    path: &'a Path,
    pub number: usize,
    /// Where `text` starts in the file.
    pub start: usize,
    pub text: &'a str,
}

impl Text {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { path: input::label(path).to_owned(), bytes: input::read_file(path)? })
    }

    /// The error for a file that has no `item` at all.
    pub fn lacks(&self, item: &str) -> Error {
        let remedy = "check that it is the right file, and whole";
        Error::input(format!("the file holds no {item}"), remedy).in_file(&self.path).at_line(1)
    }

    /// Every line with its number and its start in the file, whichever way lines end.
    pub fn raw_lines(&self) -> impl Iterator<Item = (usize, usize, &[u8])> {
        let bytes = &self.bytes;
        let mut start = input::text_start(bytes);
        (1..).map_while(move |number| {
            let rest = bytes.get(start..).filter(|rest| !rest.is_empty())?;
            let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            let line = (number, start, &rest[..length]);
            start += length + 1 + usize::from(rest[length..].starts_with(b"\r\n"));
            Some(line)
        })
    }

    /// The lines that say something, after the `UCLA nodes 1.0` that may open the file.
    pub fn lines(&self) -> impl Iterator<Item = Result<Line<'_>>> {
        let lines = self.raw_lines().filter_map(|(number, start, raw)| {
            let code = without_comment(raw);
            let start = start + code.len() - code.trim_ascii_start().len();
            let line = |text| Line { path: &self.path, number, start, text };
            match plain_text(code.trim_ascii()) {
                Ok("") => None,
                Ok(text) => Some(Ok(line(text))),
                Err(error) => Some(Err(line("").locate(error))),
            }
        });
        let is_title = |line: &Line| {
            matches!(line.name(), "UCLA" | "UCSC" | "UMICH")
                && line.fields().next().is_some_and(|word| word.starts_with(char::is_alphabetic))
        };
        lines.skip_while(move |line| line.as_ref().is_ok_and(is_title))
    }
}

/// Refuses endless words, and characters that cannot be seen, which would silently join or change
/// names.
pub fn plain_text(bytes: &[u8]) -> Result<&str> {
    input::check_words(bytes)?;
    let text = str::from_utf8(bytes)
        .map_err(|_| Error::input("this line is not UTF-8", "save the file as UTF-8"))?;
    let is_unseen = |c: &char| (c.is_control() || c.is_whitespace()) && !c.is_ascii_whitespace();
    match text.chars().find(is_unseen).map(u32::from) {
        Some(code) => {
            let cause = format!("this line holds the invisible character U+{code:04X}");
            Err(Error::input(cause, "replace it by a space, or remove it"))
        }
        None => Ok(text),
    }
}

/// A comment starts at a `#` that starts a word.
fn without_comment(raw: &[u8]) -> &[u8] {
    let starts_word = |&at: &usize| at == 0 || raw[at - 1].is_ascii_whitespace();
    &raw[..memchr::memchr_iter(b'#', raw).find(starts_word).unwrap_or(raw.len())]
}

/// The words of `text`; colons only separate.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_ascii_whitespace() || c == ':').filter(|word| !word.is_empty())
}

/// `word` as a number; `what` names it for the error.
pub fn number(word: Option<&str>, what: &str) -> Result<f64> {
    let Some(word) = word else {
        return Err(Error::input(format!("{what} is missing"), "add it"));
    };
    match word.parse::<f64>() {
        Ok(value) if value.abs() <= LARGEST => Ok(value),
        Ok(value) if value.is_finite() => {
            let cause = format!("{what} is {word}, beyond the limit of {LARGEST}");
            Err(Error::input(cause, "use a coarser unit"))
        }
        _ => {
            let cause = format!("expected a number for {what}, found `{word}`");
            Err(Error::input(cause, "write it as in 12 or -0.5"))
        }
    }
}

impl<'a> Line<'a> {
    pub fn locate(&self, error: Error) -> Error {
        error.in_file(self.path).at_line(self.number)
    }

    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.locate(Error::input(cause, remedy))
    }

    pub fn unexpected(&self, word: &str, form: &str) -> Error {
        self.error(format!("unexpected `{word}`"), format!("write the line as `{form}`"))
    }

    /// The first word, which may hold any character but a blank.
    pub fn name(&self) -> &'a str {
        self.text.split_ascii_whitespace().next().unwrap_or_default()
    }

    /// The words after the name.
    pub fn fields(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        words(&self.text[self.name().len()..])
    }

    /// What follows `keyword` and its colon, if the line starts so.
    pub fn after(&self, keyword: &str) -> Option<&'a str> {
        let (head, rest) = self.text.split_at_checked(keyword.len())?;
        rest.trim_ascii_start().strip_prefix(':').filter(|_| head.eq_ignore_ascii_case(keyword))
    }

    pub fn number(&self, word: Option<&str>, what: &str) -> Result<f64> {
        number(word, what).map_err(|error| self.locate(error))
    }

    pub fn count(&self, word: Option<&str>, what: &str) -> Result<usize> {
        let value = self.number(word, what)?;
        if value < 0.0 || value.fract() != 0.0 {
            return Err(self.error(format!("{what} is {value}"), "give a whole number, 0 or more"));
        }
        Ok(value as usize)
    }
}

/// A count that a header may announce. It is only ever compared, never trusted.
pub struct Announced<'a> {
    keyword: &'static str,
    value: Option<(usize, Line<'a>)>,
}

impl<'a> Announced<'a> {
    pub fn new(keyword: &'static str) -> Self {
        Self { keyword, value: None }
    }

    /// Takes `line` if it is this header.
    pub fn take(&mut self, line: Line<'a>) -> Result<bool> {
        let Some(rest) = line.after(self.keyword) else { return Ok(false) };
        let mut words = words(rest);
        let count = line.count(words.next(), self.keyword)?;
        if let Some(word) = words.next() {
            return Err(line.unexpected(word, &format!("{} : COUNT", self.keyword)));
        }
        if self.value.replace((count, line)).is_some() {
            return Err(line.error(format!("{} is given twice", self.keyword), "remove one"));
        }
        Ok(true)
    }

    pub fn check(&self, found: usize) -> Result<()> {
        match self.value {
            Some((count, line)) if count != found => Err(line.error(
                format!("{} is {count}, but the file has {found}", self.keyword),
                "correct the count, or get the whole file if it was cut short",
            )),
            _ => Ok(()),
        }
    }
}
