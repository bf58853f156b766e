//! Which item covers each site of a patch, and how far the free sites around a place reach.

use std::ops::Range;

use super::Item;

/// No item covers the site.
pub const FREE: u32 = u32::MAX;

/// One bit for each site of each row.
#[derive(PartialEq)]
pub struct Bits {
    words: Vec<u64>,
    stride: usize,
}

impl Bits {
    pub fn new(rows: usize, columns: usize) -> Self {
        let stride = columns / 64 + 1;
        Self { words: vec![0; rows * stride], stride }
    }

    /// Each word that `sites` of `row` touch, with the mask of those sites.
    #[inline]
    fn masks(&self, row: i32, sites: Range<i32>) -> impl Iterator<Item = (usize, u64)> + use<> {
        let base = row as usize * self.stride * 64;
        let (mut at, end) = (base + sites.start as usize, base + sites.end as usize);
        std::iter::from_fn(move || {
            (at < end).then(|| {
                let (word, count) = (at / 64, (end - at).min(64 - at % 64));
                let mask = u64::MAX >> (64 - count) << (at % 64);
                at += count;
                (word, mask)
            })
        })
    }

    #[inline]
    pub fn set(&mut self, row: i32, sites: Range<i32>) {
        self.masks(row, sites).for_each(|(word, mask)| self.words[word] |= mask);
    }

    #[inline]
    pub fn clear(&mut self, row: i32, sites: Range<i32>) {
        self.masks(row, sites).for_each(|(word, mask)| self.words[word] &= !mask);
    }

    #[inline]
    pub fn any(&self, row: i32, sites: Range<i32>) -> bool {
        self.masks(row, sites).any(|(word, mask)| self.words[word] & mask != 0)
    }

    /// The first set site from `site` on. There must be one in the row.
    #[inline]
    pub fn next(&self, row: i32, mut site: i32) -> i32 {
        loop {
            let ahead = self.words[row as usize * self.stride + site as usize / 64] >> (site & 63);
            if ahead != 0 {
                return site + ahead.trailing_zeros() as i32;
            }
            site = (site | 63) + 1;
        }
    }

    /// One past the last set site before `site`. There must be one in the row.
    #[inline]
    pub fn previous_end(&self, row: i32, mut site: i32) -> i32 {
        loop {
            let last = site - 1;
            let behind =
                self.words[row as usize * self.stride + last as usize / 64] << (63 - (last & 63));
            if behind != 0 {
                return site - behind.leading_zeros() as i32;
            }
            site = last & !63;
        }
    }
}

#[derive(PartialEq)]
pub struct Board {
    /// The covered sites. An item being tried elsewhere is cleared here alone.
    pub busy: Bits,
    owners: Vec<u32>,
    pub columns: i32,
}

impl Board {
    pub fn new(rows: usize, columns: usize) -> Self {
        Self {
            busy: Bits::new(rows, columns),
            owners: vec![FREE; rows * columns],
            columns: columns as i32,
        }
    }

    #[inline]
    pub fn owner(&self, row: i32, site: i32) -> u32 {
        self.owners[(row * self.columns + site) as usize]
    }

    /// Gives all sites under `item` to `owner`, or frees them.
    pub(super) fn fill(&mut self, item: &Item, owner: u32) {
        let change = if owner == FREE { Bits::clear } else { Bits::set };
        for row in item.spot.signed_rows() {
            change(&mut self.busy, row, item.sites(item.spot));
            self.assign(row, item.sites(item.spot), owner);
        }
    }

    /// Records `item`, or [`FREE`], as the owner of `sites`.
    #[inline]
    pub fn assign(&mut self, row: i32, sites: Range<i32>, item: u32) {
        let base = row * self.columns;
        self.owners[(base + sites.start) as usize..(base + sites.end) as usize].fill(item);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_agree_with_a_plain_array() {
        let (mut bits, mut plain) = (Bits::new(2, 300), [false; 300]);
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let start = rng.usize(1..299);
            let (end, set) = (rng.usize(start..299), rng.u8(..4) == 0);
            let sites = start as i32..end as i32;
            assert_eq!(bits.any(1, sites.clone()), plain[start..end].contains(&true));
            if set {
                bits.set(1, sites)
            } else {
                bits.clear(1, sites)
            };
            plain[start..end].fill(set);
            for blockage in [0, 299] {
                bits.set(1, blockage..blockage + 1);
                plain[blockage as usize] = true;
            }
            let site = rng.usize(1..300);
            assert_eq!(Some(bits.next(1, site as i32) as usize), (site..300).find(|&s| plain[s]));
            let previous = bits.previous_end(1, site as i32) as usize - 1;
            assert_eq!(Some(previous), (0..site).rfind(|&s| plain[s]));
        }
    }
}
