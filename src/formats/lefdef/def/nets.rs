//! `NETS`.

use super::DefReader;
use super::chunks::{Items, read_items};
use super::clauses::{clause_at, connection, ends_clause, is_wiring, next_clause, skip_clause};
use super::components::check_count;
use crate::design::{CellId, Design, Net, NetId, Netlist, Pin};
use crate::formats::assemble::{DesignDraft, MasterIndex, net_weight, unknown_component};
use crate::formats::lefdef::tokens::{Fault, Parsed, Tokens, Word};

/// What a net's connections refer to.
struct Known<'a> {
    draft: &'a DesignDraft,
    masters: MasterIndex<'a>,
    /// Where the section starts.
    section: usize,
}

#[derive(Default)]
struct Nets<'a> {
    netlist: Netlist,
    offsets: Vec<(usize, NetId)>,
    /// Where the statements start that have wiring, those of supplies included.
    wired: Vec<usize>,
    /// The first signal net with a `( * pin )`.
    with_wildcard: Option<Word<'a>>,
    unresolved: Unresolved<'a>,
}

/// Statements whose names wait for the end of the chunk, to be looked up together.
#[derive(Default)]
struct Unresolved<'a> {
    statements: Vec<Statement<'a>>,
    /// The two words of each connection.
    owners: Vec<&'a [u8]>,
    pins: Vec<Word<'a>>,
}

struct Statement<'a> {
    offset: usize,
    name: Word<'a>,
    first_connection: usize,
    /// Nothing if it is no signal net.
    net: Option<Net>,
}

impl<'a> Items<'a, Known<'_>> for Nets<'a> {
    fn read_one(&mut self, t: &mut Tokens<'a>, _: &Known) -> Parsed<()> {
        let Unresolved { statements, owners, pins } = &mut self.unresolved;
        let (offset, name, index) = (t.span().start, t.name()?, statements.len());
        statements.push(Statement { offset, name, first_connection: owners.len(), net: None });
        let mut word = t.word()?;
        while word.is_mark(b'(') {
            let [owner, pin] = connection(t)?;
            owners.push(owner.0);
            pins.push(pin);
            word = t.word()?;
        }
        let (net, is_supply) = options(t, word)?;
        self.wired.extend(net.is_wired.then_some(offset));
        // A MUSTJOIN item only tells a router to join the ports of one pin.
        statements[index].net = (!is_supply && name.0 != b"MUSTJOIN").then_some(net);
        Ok(())
    }

    fn finish(&mut self, text: &[u8], known: &Known) -> Parsed<()> {
        let Unresolved { statements, owners, pins } = std::mem::take(&mut self.unresolved);
        let Design { cells, cell_names, .. } = &known.draft.design;
        let found = known.draft.cell_index.find_all(&owners, |at| &cell_names[CellId(at)]);
        let with_master = |cell: CellId| (cell, cells[cell].master);
        let found: Vec<_> = found.into_iter().map(|at| at.map(CellId).map(with_master)).collect();
        let ends = statements.iter().skip(1).map(|next| next.first_connection);
        let (mut cell_pins, mut ports) = (Vec::new(), Vec::new());
        for (statement, end) in statements.iter().zip(ends.chain([owners.len()])) {
            for k in statement.first_connection..end {
                let (owner, pin) = (Word(owners[k]), pins[k]);
                let fault = |error| Fault::new(pin.offset_in(text), error);
                match found[k].filter(|_| owner.0 != b"PIN") {
                    Some((cell, master)) => {
                        let index = known.masters.pin(master, pin.0).map_err(fault)?;
                        cell_pins.push(Pin { cell, index });
                    }
                    None if owner.is_mark(b'*') => {
                        let signal = statement.net.map(|_| statement.name);
                        self.with_wildcard = self.with_wildcard.or(signal);
                    }
                    None if owner.is("PIN") => {
                        ports.push(known.draft.ports.find(&pin.text()).map_err(fault)?)
                    }
                    None => return Err(fault(unknown_component(&owner.text()))),
                }
            }
            if let Some(net) = statement.net {
                let name = statement.name.text();
                // Which net passes the limit depends on the threads, so the section is blamed.
                let ports = known
                    .draft
                    .ports
                    .of_net(&name, &mut ports)
                    .map_err(|error| Fault::new(known.section, error))?;
                let id = self.netlist.push(&name, net, cell_pins.iter().copied(), ports);
                self.offsets.push((statement.offset, id));
            }
            cell_pins.clear();
            ports.clear();
        }
        Ok(())
    }

    fn append(&mut self, later: Self) {
        let base = self.netlist.nets.len();
        let renumbered = |(offset, net): (usize, NetId)| (offset, NetId::new(base + net.index()));
        self.offsets.extend(later.offsets.into_iter().map(renumbered));
        self.netlist.append(later.netlist);
        self.wired.extend(later.wired);
        self.with_wildcard = self.with_wildcard.or(later.with_wildcard);
    }
}

/// The clauses of a net from `first` on, and whether it is a supply.
#[inline(always)]
fn options<'a>(t: &mut Tokens<'a>, first: Word<'a>) -> Parsed<(Net, bool)> {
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
    Ok((net, is_supply))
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
        let masters = MasterIndex::new(&self.draft.design.library);
        let all: Nets =
            read_items(t, &Known { draft: &self.draft, masters, section: t.span().start })?;
        check_count(t, all.offsets.len().max(all.netlist.all_pins().len()))?;
        if let Some(net) = all.with_wildcard {
            self.draft.note_wildcard(&net.text());
        }
        (self.draft.design.netlist, self.offsets.nets) = (all.netlist, all.offsets);
        all.wired
            .into_iter()
            .try_for_each(|offset| self.net_wiring(&mut Tokens::at(t.text(), offset + 1)))
    }
}
