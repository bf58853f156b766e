//! Writes swapped pins into `NETS`: each connection that changes gets the text of another.

use std::io;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::def::clauses::{connection, next_clause, skip_clause};
use super::source::DefSource;
use super::splice::{Patch, reread_error};
use super::tokens::{Parsed, Tokens, Word};
use crate::design::{Design, NetId, Pin};

impl DefSource {
    /// Their subnets list pins too, and would not follow a swap.
    pub fn nets_with_subnets(&self) -> Vec<NetId> {
        let has_subnet = |mut t: Tokens| -> Parsed<bool> {
            connections(&mut t)?;
            while let Some(keyword) = next_clause(&mut t)? {
                if keyword.is("SUBNET") {
                    return Ok(true);
                }
                skip_clause(&mut t)?;
            }
            Ok(false)
        };
        let is_split = |offset| has_subnet(Tokens::at(&self.text, offset)).unwrap_or(true);
        self.offsets.nets.iter().filter(|net| is_split(net.0)).map(|net| net.1).collect()
    }

    /// What turns the file's pins, which are `stated`, into those of `design`.
    pub(super) fn reconnect(&self, design: &Design, stated: &[Pin]) -> io::Result<Vec<Patch>> {
        let netlist = &design.netlist;
        // For each net, how many of its pins its statements so far have named.
        let mut named = vec![0; netlist.nets.len()];
        let (mut spans, mut wanted) = (FxHashMap::default(), Vec::new());
        for &(offset, net) in &self.offsets.nets {
            let (old, new) = (netlist.pins_among(stated, net), netlist.pins(net));
            if old == new {
                continue;
            }
            let found = connections(&mut Tokens::at(&self.text, offset)).map_err(reread_error)?;
            for (owner, span) in found.into_iter().filter(|(owner, _)| owner.0 != b"PIN") {
                let at = named[net.index()];
                if old.get(at).is_some_and(|pin| owner.text() == design.cell_names[pin.cell]) {
                    named[net.index()] += 1;
                    spans.insert(old[at], span.clone());
                    wanted.extend((old[at] != new[at]).then_some((span, new[at])));
                }
            }
        }
        let changes = stated.iter().zip(netlist.all_pins()).filter(|(old, new)| old != new).count();
        let patch =
            |(range, pin)| Some(Patch { range, text: self.text[spans.get(&pin)?.clone()].into() });
        let patches: Vec<_> = wanted.into_iter().filter_map(patch).collect();
        if patches.len() != changes {
            return Err(io::Error::other("the DEF's nets did not read the same again"));
        }
        Ok(patches)
    }
}

/// Reads the start of a net's statement. Returns the owner of each connection, and the range from
/// there to the end of the pin's name.
fn connections<'a>(t: &mut Tokens<'a>) -> Parsed<Vec<(Word<'a>, Range<usize>)>> {
    t.mark(b'-')?;
    t.name()?;
    let mut found = Vec::new();
    while t.accept("(") {
        let [owner, pin] = connection(t)?;
        found.push((owner, owner.offset_in(t.text())..pin.offset_in(t.text()) + pin.0.len()));
    }
    Ok(found)
}
