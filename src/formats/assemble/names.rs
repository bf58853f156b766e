//! Finds cells, nets, masters and pins by name.
//!
//! The hash is seeded at random, so no file can be built to collide; nothing depends on its order.

use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use crate::design::{Library, MasterClass, MasterId};
use crate::error::{Error, Result};
use crate::formats::input::decode;

/// Positions in a list of names that is kept elsewhere, and passed as `name`.
#[derive(Default)]
pub struct NameIndex {
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl NameIndex {
    /// The index of `count` names, and each later position of a repeated name with its first.
    pub fn new<'a>(count: usize, name: impl Fn(u32) -> &'a str) -> (Self, Vec<[u32; 2]>) {
        let (mut table, hasher) = (HashTable::with_capacity(count), DefaultHashBuilder::default());
        let hash = |&at: &u32| hasher.hash_one(name(at).as_bytes());
        let mut repeats = Vec::new();
        for at in 0..count as u32 {
            match table.entry(hash(&at), |&other| name(other) == name(at), hash) {
                Entry::Occupied(first) => repeats.push([at, *first.get()]),
                Entry::Vacant(slot) => drop(slot.insert(at)),
            }
        }
        (Self { table, hasher }, repeats)
    }

    /// The position of the name that a file spells `wanted`.
    #[inline]
    pub fn find<'a>(&self, wanted: &[u8], name: impl Fn(u32) -> &'a str) -> Option<u32> {
        let find = |bytes: &[u8]| {
            self.table.find(self.hasher.hash_one(bytes), |&at| name(at).as_bytes() == bytes)
        };
        find(wanted).or_else(|| find(decode(wanted).as_bytes())).copied()
    }
}

/// Up to this many pins are searched faster one by one than by hash.
const FEW_PINS: usize = 12;

pub struct MasterIndex<'a> {
    library: &'a Library,
    masters: NameIndex,
    /// The pins of all masters, by [`plain`] name.
    pins: HashMap<(MasterId, String), u32>,
}

impl<'a> MasterIndex<'a> {
    pub fn new(library: &'a Library) -> Self {
        let masters = &library.masters;
        let pins = masters.entries().flat_map(|(id, master)| {
            let pins = master.pins.iter().enumerate().rev();
            pins.map(move |(index, pin)| ((id, plain(&pin.name)), index as u32))
        });
        let (index, _) = NameIndex::new(masters.len(), |at| &masters[MasterId(at)].name);
        Self { library, masters: index, pins: pins.collect() }
    }

    /// The master `name`, which must be fit to have instances.
    #[inline]
    pub fn master(&self, name: &[u8]) -> Result<MasterId> {
        let masters = &self.library.masters;
        let Some(id) = self.masters.find(name, |at| &masters[MasterId(at)].name) else {
            let cause = format!("unknown master {}", decode(name));
            return Err(Error::input(cause, "add the LEF file that defines it with --lef"));
        };
        let master = &masters[MasterId(id)];
        if master.width.min(master.height) <= 0 && master.class != MasterClass::Cover {
            let cause = format!("the master {} has no area", master.name);
            return Err(Error::input(cause, "check its SIZE in the LEF file, and the DEF's UNITS"));
        }
        Ok(MasterId(id))
    }

    /// The position of the pin `name` in `master`.
    #[inline]
    pub fn pin(&self, master: MasterId, name: &[u8]) -> Result<u32> {
        let pins = &self.library.masters[master].pins;
        let first = pins.iter().take(FEW_PINS).position(|pin| pin.name.as_bytes() == name);
        first.map_or_else(|| self.any_pin(master, &decode(name)), |index| Ok(index as u32))
    }

    fn any_pin(&self, master: MasterId, name: &str) -> Result<u32> {
        self.pins.get(&(master, plain(name))).copied().ok_or_else(|| {
            let cause =
                format!("the master {} has no pin {name}", self.library.masters[master].name);
            Error::input(cause, "give the LEF files that the design was placed with")
        })
    }
}

/// A pin's name without escapes and with square brackets, as LEF and DEF each choose their own
/// `BUSBITCHARS`.
fn plain(name: &str) -> String {
    let square = |c| match c {
        '<' | '{' | '(' => '[',
        '>' | '}' | ')' => ']',
        other => other,
    };
    name.chars().filter(|&c| c != '\\').map(square).collect()
}
