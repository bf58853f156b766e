//! The lexical layer: words up to a semicolon, without `/* comments */`.

use crate::formats::bookshelf::{Text, number, plain_text};
use crate::{Error, Result};

#[derive(Clone)]
pub struct Statement<'a> {
    pub file: &'a Text,
    /// The line of its first word.
    pub line: usize,
    /// Never empty.
    pub words: Vec<&'a str>,
}

impl Statement<'_> {
    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::input(cause, remedy).in_file(&self.file.path).at_line(self.line)
    }

    pub fn malformed(&self, form: &str) -> Error {
        let shown = self.words[..self.words.len().min(8)].join(" ");
        self.error(format!("cannot read `{shown}`"), format!("write `{form};`"))
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.words[0].eq_ignore_ascii_case(keyword)
    }

    pub fn number(&self, index: usize, what: &str) -> Result<f64> {
        let value = number(self.words.get(index).copied(), what);
        value.map_err(|error| error.in_file(&self.file.path).at_line(self.line))
    }
}

pub fn split(file: &Text) -> Result<Vec<Statement<'_>>> {
    let fault = |line, cause: &str, remedy: &str| {
        Err(Error::input(cause, remedy).in_file(&file.path).at_line(line))
    };
    let mut statements = Vec::new();
    let mut open: Option<Statement> = None;
    let mut comment_start = None;
    for (line, _, mut rest) in file.raw_lines() {
        while let [first, tail @ ..] = rest {
            if comment_start.is_some() {
                let Some(end) = memchr::memmem::find(rest, b"*/") else { break };
                (comment_start, rest) = (None, &rest[end + 2..]);
            } else if rest.starts_with(b"/*") {
                (comment_start, rest) = (Some(line), &rest[2..]);
            } else if first.is_ascii_whitespace() || *first == b';' {
                statements.extend(open.take_if(|_| *first == b';'));
                rest = tail;
            } else {
                let ends_word = |&at: &usize| {
                    rest[at].is_ascii_whitespace()
                        || rest[at] == b';'
                        || rest[at..].starts_with(b"/*")
                };
                let word;
                (word, rest) = rest.split_at((0..rest.len()).find(ends_word).unwrap_or(rest.len()));
                let word = plain_text(word).map_err(|e| e.in_file(&file.path).at_line(line))?;
                open.get_or_insert(Statement { file, line, words: Vec::new() }).words.push(word);
            }
        }
    }
    match (comment_start, open) {
        (Some(line), _) => fault(line, "this comment never ends", "close it with `*/`"),
        (_, Some(open)) => fault(open.line, "this statement never ends", "close it with `;`"),
        _ => Ok(statements),
    }
}
