//! Reads the items of a large section on all threads.
//!
//! Where an item starts is known only by reading all that precedes it, as a line that looks like
//! one may lie inside a quoted string. So we guess: the text is cut at lines that start with `-`,
//! and each chunk is read on its own. A chunk counts only if the one before it ended exactly
//! there, between items; otherwise, and after any fault, that stretch is read again from the true
//! position. Results and errors are thus those of one reader going from start to end.

use rayon::prelude::*;

use super::clauses::next_item;
use crate::formats::lefdef::tokens::{Parsed, Tokens};

const CHUNK_BYTES: usize = if cfg!(test) { 1 << 9 } else { 1 << 18 };

/// Chunks for each thread in a round. Rounds bound both the memory that waits to be merged and the
/// work wasted past the section's end.
const CHUNKS_IN_ROUND: usize = 8;

/// Some consecutive items of a section, read with the help of a `K`.
pub trait Items<'a, K>: Default + Send {
    /// Reads from after an item's `-` through its `;`.
    fn read_one(&mut self, t: &mut Tokens<'a>, known: &K) -> Parsed<()>;

    /// Does the work that was put off to the end of a chunk, even one that a fault cut short.
    fn finish(&mut self, _text: &[u8], _known: &K) -> Parsed<()> {
        Ok(())
    }

    fn append(&mut self, later: Self);
}

/// Reads all items up to the section's `END`.
pub fn read_items<'a, K: Sync, T: Items<'a, K>>(t: &mut Tokens<'a>, known: &K) -> Parsed<T> {
    let text = t.text();
    let mut all = T::default();
    let (mut at, mut ended) = (t.span().end, false);
    let mut unmerged = Vec::new();
    while !ended {
        let cuts = cuts(text, at);
        let guess = |cut: &[usize]| read_chunk(&text[..cut[1]], cut[0], cut[1], known).ok();
        let ((), guesses): (_, Vec<_>) = rayon::join(
            || unmerged.drain(..).for_each(|items| all.append(items)),
            || cuts.par_windows(2).with_max_len(1).map(guess).collect(),
        );
        for (cut, guess) in cuts.windows(2).zip(guesses) {
            let chunk = match guess.filter(|_| at == cut[0]) {
                Some(chunk) => chunk,
                None => read_chunk(text, at, cut[1], known)?,
            };
            unmerged.push(chunk.items);
            (at, ended) = (chunk.end, chunk.is_last || chunk.end == text.len());
            if ended {
                break;
            }
        }
    }
    unmerged.into_iter().for_each(|items| all.append(items));
    *t = Tokens::at(text, at);
    Ok(all)
}

/// The borders of a round's chunks, of which the first is `from`.
fn cuts(text: &[u8], from: usize) -> Vec<usize> {
    let mut cuts = vec![from];
    let mut at = from;
    while at < text.len() && cuts.len() <= CHUNKS_IN_ROUND * rayon::current_num_threads() {
        at = item_line(text, text.len().min(at + CHUNK_BYTES));
        cuts.push(at);
    }
    cuts.resize(cuts.len().max(2), at);
    cuts
}

/// The first `-` after `from` that stands alone at the start of a line, or the end of `text`.
fn item_line(text: &[u8], from: usize) -> usize {
    let line_ends = memchr::memchr2_iter(b'\n', b'\r', &text[from..]);
    let mut first_words = line_ends.map(|end| {
        let line = from + end + 1;
        line + text[line..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
    });
    first_words.find(|&at| matches!(text[at..], [b'-', ..=b' ', ..])).unwrap_or(text.len())
}

struct Chunk<T> {
    items: T,
    /// Where the next item or the section's `END` starts.
    end: usize,
    is_last: bool,
}

/// Reads the items that start from `from` on and before `until`.
fn read_chunk<'a, K, T: Items<'a, K>>(
    text: &'a [u8],
    from: usize,
    until: usize,
    known: &K,
) -> Parsed<Chunk<T>> {
    let mut t = Tokens::at(text, from);
    let mut items = T::default();
    let mut read = || loop {
        t = Tokens::at(text, t.next_start());
        if t.span().end >= until {
            return Ok(false);
        } else if !next_item(&mut t)? {
            return Parsed::Ok(true);
        }
        items.read_one(&mut t, known)?;
    };
    let is_last = read();
    // A fault that this finds lies earlier in the file than one that stopped the reading.
    items.finish(text, known)?;
    Ok(Chunk { items, end: t.span().end, is_last: is_last? })
}
