//! The difference between two states.

use itertools::Itertools;

use super::{CellId, Design, Direction, MasterId, NetId, Pin, PinNets, Pose, State, Status};

/// All that a source has to write, apply or undo to go from one state to a later one. Each list is
/// in the order of the design.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Change {
    /// Each cell that has another pose or gets its first, with the old pose and the new one.
    pub moves: Vec<(CellId, Pose, Pose)>,
    /// Those of them that were unplaced.
    pub placed: Vec<CellId>,
    /// The fillers that go, and those that come.
    pub removed: Vec<CellId>,
    pub added: Vec<CellId>,
    /// Each cell that has another master, with the old one.
    pub resized: Vec<(CellId, MasterId)>,
    /// The buffers and inverters that go.
    pub dropped: Vec<CellId>,
    /// Each new buffer, with the cell of the earlier state whose signal it repeats.
    pub inserted: Vec<(CellId, CellId)>,
    pub dropped_nets: Vec<NetId>,
    pub inserted_nets: Vec<NetId>,
    /// Of the cells that both states have.
    pub reconnections: Vec<Reconnection>,
    /// The nets that lose their wiring.
    pub unwired: Vec<NetId>,
}

/// A pin of the later state that has gone from one net to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reconnection {
    pub pin: Pin,
    pub from: NetId,
    pub to: NetId,
}

impl Change {
    pub fn between(before: &State, after: &State) -> Self {
        let (old, new, mut change) = (before.design(), after.design(), Self::default());
        for (cell, &to) in after.placement.entries() {
            match (status(old, cell), new.cells[cell].status) {
                (Status::Removed, Status::Removed) => {}
                (Status::Removed, _) => change.added.push(cell),
                (_, Status::Removed) => change.removed.push(cell),
                (Status::Unplaced, Status::Placed) => {
                    change.placed.push(cell);
                    change.moves.push((cell, before.placement[cell], to));
                }
                _ if before.placement[cell] != to => {
                    change.moves.push((cell, before.placement[cell], to))
                }
                _ => {}
            }
        }
        if !before.connects_as(after) {
            change.compare_netlists(old, new);
        }
        let loses_wiring =
            |&net: &NetId| old.netlist.nets[net].is_wired && !new.netlist.nets[net].is_wired;
        change.unwired = old.netlist.nets.ids().filter(loses_wiring).collect();
        change
    }

    /// Whether any master, buffer or net has changed, and not only the pins of nets.
    pub fn resizes(&self) -> bool {
        !(self.resized.is_empty() && self.dropped.is_empty() && self.inserted.is_empty())
    }

    fn compare_netlists(&mut self, old: &Design, new: &Design) {
        let (old_nets, new_nets) = (PinNets::new(old), PinNets::new(new));
        let is_joined = |nets: &PinNets, cell| nets.of(cell).iter().any(Option::is_some);
        self.dropped =
            self.removed.extract_if(.., |&mut cell| is_joined(&old_nets, cell)).collect();
        let driver = |&cell: &CellId| {
            let pins = new_nets.of(cell).iter().flatten().flat_map(|&net| new.netlist.pins(net));
            let mut drivers =
                pins.filter(|&&pin| new.master_pin(pin).direction == Direction::Output);
            drivers.find(|pin| pin.cell != cell).map(|pin| pin.cell)
        };
        for cell in self.added.extract_if(.., |&mut cell| is_joined(&new_nets, cell)) {
            let mut upstream = std::iter::successors(Some(cell), driver);
            let origin = upstream.find(|&cell| status(old, cell) != Status::Removed);
            self.inserted.extend(origin.map(|origin| (cell, origin)));
        }
        let stays = |&cell: &CellId| [old, new].iter().all(|d| status(d, cell) != Status::Removed);
        let masters = old.cells.ids().filter(stays).map(|cell| (cell, old.cells[cell].master));
        self.resized = masters.filter(|&(cell, was)| new.cells[cell].master != was).collect_vec();
        for to in new.netlist.nets.ids() {
            match (old.netlist.has(to), new.netlist.has(to)) {
                (true, false) => self.dropped_nets.push(to),
                (false, true) => self.inserted_nets.push(to),
                _ => {}
            }
            let pins = new.netlist.pins(to);
            let earlier = || pins.iter().map(|&pin| old.same_pin(new, pin));
            if old.netlist.has(to) && earlier().eq(old.netlist.pins(to).iter().copied().map(Some)) {
                continue;
            }
            for (&pin, earlier) in pins.iter().zip(earlier()) {
                let from = earlier.and_then(|pin| old_nets.at(pin)).filter(|&from| from != to);
                self.reconnections.extend(from.map(|from| Reconnection { pin, from, to }));
            }
        }
    }
}

fn status(design: &Design, cell: CellId) -> Status {
    design.cells.get(cell.index()).map_or(Status::Removed, |cell| cell.status)
}
