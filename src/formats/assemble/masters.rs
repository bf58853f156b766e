//! Finds masters and their pins by name.

use hashbrown::HashMap;

use super::index::NameIndex;
use crate::design::{Library, Master, MasterClass, MasterId};
use crate::error::{Error, Result};
use crate::formats::input::decode;

/// Up to this many pins are compared all at once, which is faster than a hash.
const FEW_PINS: usize = 12;

pub struct MasterIndex<'a> {
    library: &'a Library,
    masters: NameIndex,
    /// The [`short_key`]s of each master's first pins, or zero.
    first_pins: Vec<[u32; FEW_PINS]>,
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
        let key = |master: &Master, at: usize| short_key(master.pins.get(at)?.name.as_bytes());
        let keys = |master| std::array::from_fn(|at| key(master, at).unwrap_or(0));
        Self {
            library,
            masters: index,
            first_pins: masters.iter().map(keys).collect(),
            pins: pins.collect(),
        }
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
        let wanted = short_key(name);
        let keys = self.first_pins[master.index()].iter().enumerate();
        let found =
            keys.fold(0u32, |found, (at, &key)| found | u32::from(Some(key) == wanted) << at);
        if found == 0 { self.any_pin(master, &decode(name)) } else { Ok(found.trailing_zeros()) }
    }

    fn any_pin(&self, master: MasterId, name: &str) -> Result<u32> {
        self.pins.get(&(master, plain(name))).copied().ok_or_else(|| {
            let cause =
                format!("the master {} has no pin {name}", self.library.masters[master].name);
            Error::input(cause, "give the LEF files that the design was placed with")
        })
    }
}

/// A name of one to four bytes as a number, which is never zero as files hold no NUL.
#[inline]
fn short_key(name: &[u8]) -> Option<u32> {
    let key = || name.iter().fold(0, |key, &byte| key << 8 | u32::from(byte));
    (1..=4).contains(&name.len()).then(key)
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
