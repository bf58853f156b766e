//! The shape that all DEF sections share: `- name ... + KEYWORD ... + KEYWORD ... ;` items.

use super::outline::{Section, skip_count};
use crate::formats::lefdef::tokens::{Parsed, Tokens, Word};

/// Takes the `-` of the next item, or stops before the section's `END`.
#[inline(always)]
pub fn next_item(t: &mut Tokens) -> Parsed<bool> {
    loop {
        let before = *t;
        match t.word()? {
            Word(b"-") => return Ok(true),
            Word(b";") => {}
            word if word.is("END") => {
                *t = before;
                return Ok(false);
            }
            _ => return Err(t.unexpected("`-` or the END of the section")),
        }
    }
}

/// Calls `item` after the `-` of each item. It must read through the `;`.
pub fn each_item<'a>(
    t: &mut Tokens<'a>,
    mut item: impl FnMut(&mut Tokens<'a>) -> Parsed<()>,
) -> Parsed<()> {
    while next_item(t)? {
        item(t)?;
    }
    Ok(())
}

pub fn end_section(t: &mut Tokens, section: Section) -> Parsed<()> {
    t.expect("END")?;
    t.expect(section.keyword())
}

/// Skips from a section's count through its `END`, and tells `found` where each item starts.
pub fn skip_section(t: &mut Tokens, section: Section, mut found: impl FnMut(usize)) -> Parsed<()> {
    skip_count(t)?;
    each_item(t, |t| {
        found(t.span().start);
        t.skip_statement(&["-"])
    })?;
    end_section(t, section)
}

/// The keyword of the next clause, or nothing after the item's `;`.
#[inline(always)]
pub fn next_clause<'a>(t: &mut Tokens<'a>) -> Parsed<Option<Word<'a>>> {
    let word = t.word()?;
    clause_at(t, word)
}

/// As [`next_clause`], when `word` has just been read.
#[inline(always)]
pub fn clause_at<'a>(t: &mut Tokens<'a>, word: Word<'a>) -> Parsed<Option<Word<'a>>> {
    match word.0 {
        b";" => Ok(None),
        b"+" => t.name().map(Some),
        [b'+', keyword @ ..] => Ok(Some(Word(keyword))),
        _ => Err(t.unexpected("`+` or `;`")),
    }
}

/// Whether `word` ends a clause. `-` and `END` do, so that a missing `;` swallows nothing.
#[inline(always)]
pub fn ends_clause(word: Word) -> bool {
    matches!(word.0, b"" | b";" | b"+" | b"-" | b"END" | [b'+', b'A'..=b'Z' | b'a'..=b'z', ..])
}

/// Skips the rest of a clause, so that its last word is the last one read.
#[inline]
pub fn skip_clause(t: &mut Tokens) -> Parsed<()> {
    let mut ahead = *t;
    while !ends_clause(ahead.word()?) {
        *t = ahead;
    }
    Ok(())
}

/// Skips the remaining clauses of an item, through its `;`.
pub fn skip_clauses(t: &mut Tokens) -> Parsed<()> {
    while next_clause(t)?.is_some() {
        skip_clause(t)?;
    }
    Ok(())
}

/// Reads from after the `(` of a connection through its `)`, and returns its owner and pin.
#[inline(always)]
pub fn connection<'a>(t: &mut Tokens<'a>) -> Parsed<[Word<'a>; 2]> {
    let names = [t.name()?, t.name()?];
    match t.word()? {
        Word(b")") => {}
        Word(b"+") => t.expect("SYNTHESIZED").and_then(|()| t.mark(b')'))?,
        word if word.is("+SYNTHESIZED") => t.mark(b')')?,
        _ => return Err(t.unexpected("`)`")),
    }
    Ok(names)
}

/// Whether `keyword` is followed by a location and an orientation.
#[inline(always)]
pub fn is_placement(keyword: Word) -> bool {
    keyword.is("PLACED") || keyword.is("FIXED") || keyword.is("COVER")
}

/// Whether `keyword` starts the wiring of a signal net.
pub fn is_wiring(keyword: Word) -> bool {
    keyword.is_any(&["ROUTED", "FIXED", "COVER", "NOSHIELD"])
}
