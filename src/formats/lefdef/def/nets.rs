//! `NETS`.

use super::DefReader;
use super::chunks::read_items;
use super::clauses::{
    clause_at, connection, end_connection, ends_clause, is_wiring, next_clause, skip_clause,
};
use super::components::check_count;
use crate::design::{CellId, Design, Net, NetId, Netlist, Pin};
use crate::formats::assemble::{MasterIndex, NameIndex, Ports, net_weight, tidy_nets};
use crate::formats::lefdef::tokens::{Parsed, Tokens, Word};

/// What a net's connections refer to.
struct Known<'a> {
    design: &'a Design,
    cells: &'a NameIndex,
    masters: MasterIndex<'a>,
    ports: &'a Ports,
}

#[derive(Default)]
struct Nets<'a> {
    netlist: Netlist,
    offsets: Vec<usize>,
    /// The first signal net with a `( * pin )`.
    with_wildcard: Option<Word<'a>>,
    /// The connections of the net being read.
    pins: Vec<Pin>,
    ports: Vec<usize>,
}

impl<'a> Nets<'a> {
    fn read_one(&mut self, t: &mut Tokens<'a>, known: &Known) -> Parsed<()> {
        let (offset, name) = (t.span().start, t.name()?);
        self.pins.clear();
        self.ports.clear();
        let mut has_wildcard = false;
        let mut word = t.word()?;
        while word.is_mark(b'(') {
            has_wildcard |= !self.connection(t, known)?;
            word = t.word()?;
        }
        // A MUSTJOIN item only tells a router to join the ports of one pin.
        if let Some(net) = options(t, word)?.filter(|_| name.0 != b"MUSTJOIN") {
            self.with_wildcard = self.with_wildcard.or(has_wildcard.then_some(name));
            let name = name.text();
            let ports = known.ports.of_net(&name, &mut self.ports);
            self.netlist.push(&name, net, self.pins.iter().copied(), ports);
            self.offsets.push(offset);
        }
        Ok(())
    }

    /// Reads from after a `(` through its `)`, and tells whether that named one pin.
    #[inline(always)]
    fn connection(&mut self, t: &mut Tokens, known: &Known) -> Parsed<bool> {
        let Design { cells, cell_names, .. } = known.design;
        let (owner, at_owner, pin) = (t.name()?, *t, t.name()?);
        let cell = match owner.0 {
            b"PIN" | b"*" => None,
            name => known.cells.find(name, |at| &cell_names[CellId(at)]).map(CellId),
        };
        if let Some(cell) = cell {
            let index = t.here(known.masters.pin(cells[cell].master, pin.0))?;
            self.pins.push(Pin { cell, index });
        } else if owner.is("PIN") {
            self.ports.push(t.here(known.ports.find(&pin.text()))?);
        } else if !owner.is_mark(b'*') {
            let cause = format!("unknown component {}", owner.text());
            return Err(at_owner.fault(cause, "list it in the COMPONENTS section"));
        }
        end_connection(t)?;
        Ok(!owner.is_mark(b'*'))
    }

    fn append(&mut self, other: Self) {
        self.netlist.append(other.netlist);
        self.offsets.extend(other.offsets);
        self.with_wildcard = self.with_wildcard.or(other.with_wildcard);
    }
}

/// The clauses of a net from `first` on, or nothing if it is a supply.
#[inline(always)]
fn options<'a>(t: &mut Tokens<'a>, first: Word<'a>) -> Parsed<Option<Net>> {
    let (mut net, mut is_supply) = (Net::default(), false);
    let mut clause = clause_at(t, first)?;
    while let Some(keyword) = clause {
        if keyword.is("USE") {
            let purpose = t.name()?;
            is_supply = purpose.is("POWER") || purpose.is("GROUND");
            net.is_clock = purpose.is("CLOCK");
        } else if keyword.is("WEIGHT") {
            let weight = t.number()?;
            if weight < 0.0 {
                return Err(t.fault("the net's weight is negative", "give 1 for an ordinary net"));
            }
            net.weight = net_weight(weight);
        } else if keyword.is("SUBNET") {
            net.is_wired |= find_subnet_wiring(t)?;
        } else {
            net.is_wired |= is_wiring(keyword);
        }
        skip_clause(t)?;
        clause = next_clause(t)?;
    }
    Ok((!is_supply).then_some(net))
}

/// Goes from after `SUBNET` to just before its wiring, which has no `+`, and tells if it has any.
pub(in crate::formats::lefdef) fn find_subnet_wiring(t: &mut Tokens) -> Parsed<bool> {
    t.name()?;
    while !ends_clause(t.peek()) {
        if is_wiring(t.peek()) {
            return Ok(true);
        } else if t.word()?.is_mark(b'(') {
            connection(t)?;
        }
    }
    Ok(false)
}

impl DefReader {
    pub(super) fn nets(&mut self, t: &mut Tokens) -> Parsed<()> {
        let masters = MasterIndex::new(&self.design.library);
        let known = Known { design: &self.design, cells: &self.cells, masters, ports: &self.ports };
        let mut all = Nets::default();
        read_items(t, |t, some: &mut Nets| some.read_one(t, &known), |some| all.append(some))?;
        check_count(t, all.offsets.len().max(all.netlist.all_pins().len()))?;
        if let Some(net) = all.with_wildcard {
            self.note_once("`( * pin )` does not count in wirelength, as in net", net);
        }
        self.design.netlist = all.netlist;
        self.offsets.nets = all.offsets.into_iter().zip((0..).map(NetId)).collect();
        Ok(())
    }

    pub(super) fn tidy_nets(&mut self) {
        if let Some(fates) = tidy_nets(&mut self.design.netlist, &self.special_nets) {
            let kept = self.offsets.nets.iter().zip(fates);
            self.offsets.nets = kept.filter_map(|(old, net)| Some((old.0, net?))).collect();
        }
    }
}
