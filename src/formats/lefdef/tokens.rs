//! The words of a LEF or DEF file, as slices of its bytes.
//!
//! Words are parted by white space. A `#` that starts a word starts a comment, a quoted string is
//! one word, and a `;` that ends a word is a word of its own. Nothing is copied and no lines are
//! counted: a [`Fault`] holds a byte offset, which becomes a line only if the user is to see it.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;

use smallvec::SmallVec;

use crate::error::Error;
use crate::formats::input;
use crate::formats::limits;

/// An error at a byte offset. Boxed, so that results fit in registers.
#[derive(Debug)]
pub struct Fault(Box<(usize, Error)>);

pub type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub fn new(offset: usize, error: Error) -> Self {
        Self(Box::new((offset, error)))
    }

    /// The error alone, for a text that is no file.
    #[cfg(feature = "lefdef")]
    pub fn into_error(self) -> Error {
        self.0.1
    }

    pub fn locate(self, path: &Path, text: &[u8]) -> Error {
        let (offset, error) = *self.0;
        error.in_file(input::label(path)).at_line(input::line_at(text, offset))
    }
}

/// One word; empty at the end of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word<'a>(pub &'a [u8]);

impl<'a> Word<'a> {
    /// Whether this is `keyword`, in any case.
    #[inline(always)]
    pub fn is(self, keyword: &str) -> bool {
        self.0 == keyword.as_bytes() || self.0.eq_ignore_ascii_case(keyword.as_bytes())
    }

    pub fn is_any(self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is(keyword))
    }

    /// Whether this is the punctuation `mark`.
    #[inline(always)]
    pub fn is_mark(self, mark: u8) -> bool {
        self.0 == [mark]
    }

    /// In upper case, to match against keywords.
    pub fn upper(self) -> SmallVec<[u8; 32]> {
        self.0.iter().map(u8::to_ascii_uppercase).collect()
    }

    pub fn text(self) -> Cow<'a, str> {
        input::decode(self.0)
    }

    /// Where it starts in `text`, of which it is a slice.
    pub fn offset_in(self, text: &[u8]) -> usize {
        self.0.as_ptr().addr() - text.as_ptr().addr()
    }

    /// Short and printable, for a message.
    pub fn shown(self) -> String {
        const LONGEST: usize = 60;
        let start = input::decode(&self.0[..self.0.len().min(LONGEST)]);
        let start: String = start.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        format!("`{start}{}`", if self.0.len() > LONGEST { "..." } else { "" })
    }
}

/// A position in a file, and the word last read.
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    text: &'a [u8],
    start: usize,
    end: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self::at(text, input::text_start(text))
    }

    pub fn at(text: &'a [u8], offset: usize) -> Self {
        Self { text, start: offset, end: offset }
    }

    pub fn text(&self) -> &'a [u8] {
        self.text
    }

    /// Where the last word lies.
    #[inline]
    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The next word, which is empty at the end of the file.
    #[inline(always)]
    pub fn advance(&mut self) -> Word<'a> {
        let (text, mut at) = (self.text, self.end);
        let end = loop {
            match text.get(at) {
                None => break at,
                Some(..=b' ') => at += 1,
                Some(b'#') => at = line_end(text, at),
                Some(b'"') => break string_end(text, at),
                Some(b';') => break at + 1,
                Some(_) => break word_end(text, at + 1),
            }
        };
        (self.start, self.end) = (at, end);
        Word(&text[at..end])
    }

    pub fn peek(&self) -> Word<'a> {
        { *self }.advance()
    }

    /// Where the next word starts.
    #[inline(always)]
    pub fn next_start(&self) -> usize {
        let mut ahead = *self;
        ahead.advance();
        ahead.start
    }

    /// The next word, which must exist and be within the limits.
    #[inline(always)]
    pub fn word(&mut self) -> Parsed<Word<'a>> {
        let word = self.advance();
        if word.0.is_empty() || word.0.len() > limits::TOKEN_BYTES || word.0[0] == b'"' {
            self.check_unusual(word)?;
        }
        Ok(word)
    }

    #[cold]
    fn check_unusual(&self, word: Word) -> Parsed<()> {
        let limit = match word.0 {
            [] => {
                let last = self.text.iter().rposition(|&byte| byte > b' ').unwrap_or(0);
                let remedy = "it was probably cut short: copy or write it again";
                return Err(Fault::new(last, Error::input("the file ends too early", remedy)));
            }
            [b'"', .., b'"'] => limits::STRING_BYTES,
            [b'"', ..] => {
                return Err(self.fault("this quote is never closed", "add the other `\"`"));
            }
            _ => limits::TOKEN_BYTES,
        };
        if word.0.len() <= limit {
            return Ok(());
        }
        let cause = format!("{} is longer than the limit of {limit} bytes", word.shown());
        Err(self.fault(cause, "check that this is the right file"))
    }

    /// Takes the next word if it is `keyword`.
    #[inline]
    pub fn accept(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        let found = ahead.advance().is(keyword);
        if found {
            *self = ahead;
        }
        found
    }

    pub fn expect(&mut self, keyword: &str) -> Parsed<()> {
        if self.word()?.is(keyword) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{keyword}`")))
        }
    }

    /// Takes the punctuation `mark`, which nearly always stands between single spaces.
    #[inline(always)]
    pub fn mark(&mut self, mark: u8) -> Parsed<()> {
        if let Some(&[b' ', found, ..=b' ']) = self.text.get(self.end..self.end + 3)
            && found == mark
        {
            (self.start, self.end) = (self.end + 1, self.end + 2);
            return Ok(());
        }
        self.expect(char::from(mark).encode_utf8(&mut [0; 4]))
    }

    /// A word that is not punctuation.
    #[inline(always)]
    pub fn name(&mut self) -> Parsed<Word<'a>> {
        match self.word()? {
            Word(b";" | b"+" | b"-" | b"(" | b")") => Err(self.unexpected("a name")),
            name @ Word([b'"', ..]) if name.0.iter().any(|&byte| byte <= b' ') => {
                Err(self.unexpected("a name"))
            }
            name => Ok(name),
        }
    }

    /// A finite decimal number.
    pub fn number(&mut self) -> Parsed<f64> {
        let word = self.word()?;
        self.as_number(word)
    }

    /// `word`, the last one read, as a number.
    pub fn as_number(&self, word: Word) -> Parsed<f64> {
        let number = word.text().parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.unexpected("a number"))
    }

    /// Skips through the next `;`. One of `starters` at the start of a line shows that it is
    /// missing, and that we would swallow a statement that matters.
    pub fn skip_statement(&mut self, starters: &[&str]) -> Parsed<()> {
        loop {
            let word = self.word()?;
            if word.is_mark(b';') {
                return Ok(());
            }
            self.refuse_starter(word, starters)?;
        }
    }

    /// Refuses `word`, the last one read, if it is one of `starters` at the start of a line.
    pub fn refuse_starter(&self, word: Word, starters: &[&str]) -> Parsed<()> {
        if self.starts_line() && word.is_any(starters) {
            Err(self.unexpected("`;`"))
        } else {
            Ok(())
        }
    }

    /// Skips through `END name`.
    pub fn skip_block(&mut self, name: Word) -> Parsed<()> {
        while !(self.word()?.is("END") && self.peek().0.eq_ignore_ascii_case(name.0)) {}
        self.word().map(drop)
    }

    /// Skips free text, in which quotes and `#` mean nothing, through `closer` in any case.
    pub fn skip_text(&mut self, closer: &str) -> Parsed<()> {
        let mut places = self.text[self.end..].windows(closer.len());
        let found = places.position(|place| Word(place).is(closer));
        self.end = found.map_or(self.text.len(), |at| self.end + at + closer.len());
        if found.is_some() { Ok(()) } else { self.word().map(drop) }
    }

    fn starts_line(&self) -> bool {
        let before = self.text[..self.start].iter().rfind(|byte| !matches!(byte, b' ' | b'\t'));
        matches!(before, Some(b'\n' | b'\r'))
    }

    /// `result`, with any error placed at the last word.
    #[inline(always)]
    pub fn here<T>(&self, result: Result<T, Error>) -> Parsed<T> {
        result.map_err(|error| Fault::new(self.start, error))
    }

    #[cold]
    pub fn fault(&self, cause: impl Into<String>, remedy: &str) -> Fault {
        Fault::new(self.start, Error::input(cause, remedy))
    }

    /// The fault that the last word is `&DEFINE`, `&ALIAS` or their kin.
    pub fn unexpanded(&self) -> Fault {
        self.fault("&DEFINE and &ALIAS are not supported", "have a tool write the file out in full")
    }

    /// The fault that the last word is not `wanted`.
    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Fault {
        let found = Word(&self.text[self.span()]).shown();
        let remedy = if self.end == self.text.len() {
            "the file was probably cut short: copy or write it again"
        } else {
            "correct this statement, or the end of the one before it"
        };
        self.fault(format!("expected {wanted} but found {found}"), remedy)
    }
}

fn line_end(text: &[u8], from: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &text[from..]).map_or(text.len(), |length| from + length)
}

fn string_end(text: &[u8], quote: usize) -> usize {
    let mut at = quote + 1;
    while let Some(length) = text.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
        if text[at + length] == b'"' {
            return at + length + 1;
        }
        at += length + 2;
    }
    text.len()
}

/// The end of the word that holds the byte before `from`, found eight bytes at a time.
#[inline(always)]
fn word_end(text: &[u8], from: usize) -> usize {
    const EACH: u64 = u64::MAX / 255;
    let mut at = from;
    while let Some(&bytes) = text[at..].first_chunk() {
        // Subtracting sets the top bit of bytes under `!`. A borrow spoils only later bytes.
        let bytes = u64::from_le_bytes(bytes);
        let blanks = bytes.wrapping_sub(EACH * u64::from(b'!')) & !bytes & (EACH * 0x80);
        let semicolons = bytes ^ (EACH * u64::from(b';'));
        let stops = blanks | semicolons.wrapping_sub(EACH) & !semicolons & (EACH * 0x80);
        if stops != 0 {
            at += stops.trailing_zeros() as usize / 8;
            if stops & stops.wrapping_neg() & blanks != 0 {
                return at;
            }
            break;
        }
        at += 8;
    }
    word_end_bytewise(text, at)
}

/// A `;` ends a word unless it is escaped or the word goes on after it.
#[cold]
fn word_end_bytewise(text: &[u8], from: usize) -> usize {
    let is_last = |at: usize| matches!(text.get(at + 1), None | Some(..=b' ' | b'#'));
    let ends =
        |&at: &usize| text[at] <= b' ' || text[at] == b';' && text[at - 1] != b'\\' && is_last(at);
    (from..text.len()).find(ends).unwrap_or(text.len())
}
