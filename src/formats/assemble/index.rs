//! Finds a name among millions.
//!
//! Such a table is far larger than the cache, and one look-up after another spends its time
//! waiting for memory. Here names go in batches through short loops whose loads do not depend on
//! each other, so the processor has many of them under way at once. A slot holds part of the hash,
//! so a name is compared only with itself. The hash is seeded at random, so no file can be built
//! to collide; no result depends on it.

use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;

use hashbrown::DefaultHashBuilder;
use rayon::prelude::*;

use crate::formats::input::decode;

const BATCH: usize = 128;

/// Positions in a list of names that is kept elsewhere, and passed as `name`.
pub struct NameIndex {
    /// Zero, or a name's hash and, in the low half, one more than its position. At most two thirds
    /// are taken, and their number is a power of two.
    slots: Vec<u64>,
    hasher: DefaultHashBuilder,
}

impl Default for NameIndex {
    fn default() -> Self {
        Self::new(0, |_| "").0
    }
}

impl NameIndex {
    /// The index of `count` names, and each later position of a repeated name with its first.
    pub fn new<'a>(count: usize, name: impl Fn(u32) -> &'a str + Sync) -> (Self, Vec<[u32; 2]>) {
        let mut index = Self { slots: Vec::new(), hasher: DefaultHashBuilder::default() };
        let positions = (0..count as u32).into_par_iter().with_min_len(1 << 14);
        let hashes: Vec<_> = positions.map(|at| index.hash(name(at).as_bytes())).collect();
        let size = (count + count / 2 + 1).next_power_of_two();
        index.slots = (0..size).into_par_iter().with_min_len(1 << 16).map(|_| 0).collect();
        let mut repeats = Vec::new();
        for (batch, first) in hashes.chunks(BATCH).zip((0..).step_by(BATCH)) {
            index.fetch(batch);
            for (&hash, at) in batch.iter().zip(first..) {
                match index.probe(hash, |other| name(other) == name(at)) {
                    Ok(earlier) => repeats.push([at, earlier]),
                    Err(free) => index.slots[free] = u64::from(hash) << 32 | u64::from(at + 1),
                }
            }
        }
        (index, repeats)
    }

    /// The position of the name that a file spells `wanted`.
    #[inline]
    pub fn find<'a>(&self, wanted: &[u8], name: impl Fn(u32) -> &'a str) -> Option<u32> {
        let find = |bytes: &[u8]| self.probe(self.hash(bytes), |at| name(at).as_bytes() == bytes);
        find(wanted).or_else(|_| find(decode(wanted).as_bytes())).ok()
    }

    /// As [`Self::find`] for each of `wanted`, several times faster.
    pub fn find_all<'a>(
        &self,
        wanted: &[&[u8]],
        name: impl Fn(u32) -> &'a str,
    ) -> Vec<Option<u32>> {
        let mut found = Vec::with_capacity(wanted.len());
        let (mut hashes, mut names) = (Vec::new(), Vec::new());
        for batch in wanted.chunks(BATCH) {
            hashes.extend(batch.iter().map(|bytes| self.hash(bytes)));
            self.fetch(&hashes);
            let first = found.len();
            found.extend(hashes.drain(..).map(|hash| self.probe(hash, |_| true).ok()));
            names.extend(found[first..].iter().map(|guess| guess.map(&name)));
            for ((guess, its_name), bytes) in
                found[first..].iter_mut().zip(names.drain(..)).zip(batch)
            {
                if its_name.map(str::as_bytes) != Some(bytes) {
                    *guess = self.find(bytes, &name);
                }
            }
        }
        found
    }

    #[inline]
    fn hash(&self, bytes: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(bytes);
        hasher.finish() as u32
    }

    /// Brings the slots of `hashes` into the cache.
    fn fetch(&self, hashes: &[u32]) {
        let mask = self.slots.len() - 1;
        black_box(hashes.iter().fold(0, |all, &hash| all ^ self.slots[hash as usize & mask]));
    }

    /// The first position with `hash` that `is_wanted`, or else the free slot for it.
    #[inline]
    fn probe(&self, hash: u32, is_wanted: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mut at = hash as usize;
        loop {
            at &= self.slots.len() - 1;
            match self.slots[at] {
                0 => return Err(at),
                slot if (slot >> 32) as u32 == hash && is_wanted(slot as u32 - 1) => {
                    return Ok(slot as u32 - 1);
                }
                _ => at += 1,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_equal_hash_are_told_apart() {
        let names: Vec<_> = (0..5000).chain([17]).map(|k| format!("n{k}")).collect();
        let name = |at| names[at as usize].as_str();
        let (mut index, repeats) = NameIndex::new(names.len(), name);
        assert_eq!(repeats, [[5000, 17]]);
        let wanted: Vec<_> = names.iter().map(String::as_bytes).chain([&b"absent"[..]]).collect();
        let expected: Vec<_> = (0..5000).chain([17]).map(Some).chain([None]).collect();
        assert_eq!(index.find_all(&wanted, name), expected);
        // A full collision: an impostor with the hash of n1 comes first in its run of slots.
        let hash = index.hash(b"n1");
        index.slots.fill(0);
        for at in [0, 1] {
            let free = index.probe(hash, |_| false).unwrap_err();
            index.slots[free] = u64::from(hash) << 32 | (at + 1);
        }
        assert_eq!(index.find_all(&[b"n1"], name), [Some(1)]);
    }
}
