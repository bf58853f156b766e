//! The moves at one gate, and the choice among them.
//!
//! Apart from a new master, each takes sinks from one net to another that has the same value. A
//! buffer or an inverter that then drives nothing goes.

use itertools::Itertools;
use smallvec::SmallVec;

use super::{Resizer, Role};
use crate::design::{CellId, MasterId, NetId, Point, Rect};
use crate::place::params;
use crate::timing::{Edit, LATE};

type Region = SmallVec<[NetId; 12]>;

/// Edits of connections, and the masters that one gate may get with them.
#[derive(Default)]
struct Move {
    edits: Vec<Edit>,
    masters: Vec<(CellId, MasterId)>,
}

/// A removable buffer or inverter between two open nets.
#[derive(Clone, Copy)]
struct Repeater {
    cell: CellId,
    /// Its input, and the nets above and below it.
    sink: usize,
    above: NetId,
    below: NetId,
    inverts: bool,
}

impl Resizer<'_> {
    /// Times `net`, and makes the best moves at its driver.
    pub(super) fn improve(&mut self, net: NetId) {
        self.circuit.retime(net);
        let driver = self.circuit.wires[net].driver.map(|driver| driver.0);
        let Some(cell) = driver.filter(|&cell| self.circuit.size(cell).is_some()) else { return };
        let period = f64::from(self.start.goal.period);
        let is_urgent = self.circuit.price(net) * period * params::LIKELY_GAIN > self.worth.cell
            || self.is_at_fault(net);
        if let Some(own) = self.repeater(net) {
            let moves = self.removals(own).into_iter().chain(self.transfers(own)).collect_vec();
            self.make_best(moves);
        }
        let masters = self.masters(cell, is_urgent);
        if !masters.is_empty() {
            self.make_best(vec![Move { masters, ..Move::default() }]);
        }
        if is_urgent && self.scope.is_open[net] {
            self.split(net);
        }
    }

    /// The other masters for `cell` that are near its own in width. Only if it `may_grow` are any wider.
    fn masters(&self, cell: CellId, may_grow: bool) -> Vec<(CellId, MasterId)> {
        let Some(own) =
            self.circuit.gates[cell].master.filter(|_| self.scope.roles[cell] > Role::Kept)
        else {
            return Vec::new();
        };
        let family = &self.scope.families[own];
        let areas = family.iter().map(|&master| self.area(Some(master))).dedup().collect_vec();
        let at = areas.partition_point(|&area| area < self.area(Some(own)));
        let least = areas.get(at.saturating_sub(params::SIZE_STEPS)).copied().unwrap_or(0.0);
        let most = if may_grow {
            areas.get(at + params::SIZE_STEPS).copied().unwrap_or(f64::MAX)
        } else {
            self.area(Some(own))
        };
        let is_near = |&&master: &&MasterId| {
            master != own && (least..=most).contains(&self.area(Some(master)))
        };
        family.iter().filter(is_near).map(|&master| (cell, master)).collect()
    }

    /// The driver of `below`, if it may go.
    fn repeater(&self, below: NetId) -> Option<Repeater> {
        let (cell, _) = self.circuit.wires[below].driver?;
        let inverts = self.start.resizing.inverts(self.circuit.gates[cell].master?)?;
        let sink = self.circuit.gates[cell].inputs[0]?;
        let above = self.circuit.sinks[sink].net?;
        let is_free = self.scope.roles[cell] == Role::Removable
            && self.scope.is_open[above]
            && self.scope.is_open[below];
        (is_free && self.circuit.sinks[sink].passes).then_some(Repeater {
            cell,
            sink,
            above,
            below,
            inverts,
        })
    }

    /// The nets with the value of the one that `own` drives: that before the buffer or the pair of
    /// inverters, and those of its nearest siblings.
    fn equals(&self, own: Repeater) -> Vec<NetId> {
        let (circuit, wire) = (&self.circuit, &self.circuit.wires[own.below]);
        let earlier = match own.inverts {
            true => self.repeater(own.above).filter(|first| first.inverts).map(|first| first.above),
            false => Some(own.above),
        };
        let gates =
            circuit.wires[own.above].sinks.iter().filter_map(|&sink| circuit.sinks[sink].input);
        let siblings = gates.filter_map(|(cell, _)| self.repeater(circuit.gates[cell].outputs[0]?));
        let siblings = siblings
            .filter(|other| other.cell != own.cell && other.inverts == own.inverts)
            .map(|other| other.below);
        let distance =
            |&net: &NetId| circuit.wires[net].point.zip(wire.point).map(|(a, b)| a.distance(b));
        let nearest =
            siblings.filter(|&net| circuit.wires[net].level <= wire.level).sorted_by_key(distance);
        earlier.into_iter().chain(nearest.take(params::SIBLINGS)).collect()
    }

    /// All sinks of `own` go to an equal net, whose driver may grow for them.
    fn removals(&self, own: Repeater) -> Vec<Move> {
        let (wires, sinks) = (&self.circuit.wires, &self.circuit.wires[own.below].sinks);
        let fits = |&to: &NetId| wires[to].sinks.len() + sinks.len() <= params::MOST_SINKS;
        let removal = |to: NetId| {
            let first = self
                .repeater(own.above)
                .filter(|_| to != own.above && wires[own.above].sinks.len() == 1);
            let gone = [Some(own), first].into_iter().flatten();
            let gone = gone
                .flat_map(|gone| [Edit::Connect(gone.sink, None), Edit::Master(gone.cell, None)]);
            let edits =
                sinks.iter().map(|&sink| Edit::Connect(sink, Some(to))).chain(gone).collect();
            Move {
                edits,
                masters: wires[to]
                    .driver
                    .map(|(cell, _)| self.masters(cell, true))
                    .unwrap_or_default(),
            }
        };
        self.equals(own).into_iter().filter(fits).map(removal).collect()
    }

    /// One sink goes to an equal net: the most critical, or the one that is nearest to it. Or the least
    /// critical sink before a buffer goes behind it.
    fn transfers(&self, own: Repeater) -> Vec<Move> {
        let (circuit, wires) = (&self.circuit, &self.circuit.wires);
        let mut pairs = Vec::new();
        for to in self.equals(own).into_iter().filter(|_| wires[own.below].sinks.len() > 1) {
            let gap = |&sink: &usize| {
                let others = wires[to]
                    .sinks
                    .iter()
                    .map(|&other| circuit.sinks[other].point)
                    .chain([wires[to].point]);
                others.filter_map(|point| Some(point?.distance(circuit.sinks[sink].point?))).min()
            };
            let nearest = wires[own.below].sinks.iter().copied().min_by_key(gap);
            pairs.extend(
                self.by_slack(own.below)
                    .pop()
                    .into_iter()
                    .chain(nearest)
                    .dedup()
                    .map(|sink| (sink, to)),
            );
        }
        let is_later = |&sink: &usize| {
            let gate = circuit.sinks[sink].input.filter(|_| circuit.sinks[sink].passes);
            gate.is_none_or(|(cell, _)| {
                circuit.gates[cell]
                    .outputs
                    .iter()
                    .flatten()
                    .all(|&net| wires[net].level > wires[own.below].level)
            })
        };
        pairs.extend(
            self.by_slack(own.above)
                .into_iter()
                .find(is_later)
                .filter(|_| !own.inverts)
                .map(|sink| (sink, own.below)),
        );
        pairs.retain(|&(_, to)| wires[to].sinks.len() < params::MOST_SINKS);
        pairs
            .into_iter()
            .map(|(sink, to)| Move {
                edits: vec![Edit::Connect(sink, Some(to))],
                ..Move::default()
            })
            .collect()
    }

    /// The sinks of `net`, that with most setup slack first.
    fn by_slack(&self, net: NetId) -> Vec<usize> {
        let slacks = self.circuit.wires[net]
            .sinks
            .iter()
            .map(|&sink| (sink, self.circuit.slack(sink, LATE)));
        slacks.sorted_by(|a, b| b.1.total_cmp(&a.1)).map(|(sink, _)| sink).collect()
    }

    /// Puts a new buffer before the sinks of `net` that have most slack, or that lie farthest, if that pays.
    fn split(&mut self, net: NetId) {
        let (wire, design) = (&self.circuit.wires[net], self.start.state.design());
        let (Some(&(cell, below)), Some(origin), Some((driver, _))) =
            (self.unused.last(), wire.point, wire.driver)
        else {
            return;
        };
        let (calm, count) = (self.by_slack(net), wire.sinks.len());
        let point = |sink: &usize| self.circuit.sinks[*sink].point;
        let far = calm
            .iter()
            .copied()
            .sorted_by_key(|sink| point(sink).map(|at| -at.distance(origin)))
            .collect_vec();
        let groups = [
            &calm[..count],
            &calm[..count.saturating_sub(1)],
            &calm[..count * 2 / 3],
            &calm[..count / 2],
            &far[..count / 2],
        ];
        let groups = groups
            .into_iter()
            .filter(|group| !group.is_empty())
            .map(|group| group.iter().copied().sorted().collect_vec());
        let sites = groups.unique().map(|group| {
            let bounds = Rect::around(group.iter().filter_map(point));
            let nearest =
                [origin.x.clamp(bounds.x0, bounds.x1), origin.y.clamp(bounds.y0, bounds.y1)];
            (group, Point::new((origin.x + nearest[0]) / 2, (origin.y + nearest[1]) / 2))
        });
        let own = &design.library.masters[self.circuit.gates[driver].master.unwrap_or_default()];
        let fits = |&&master: &&MasterId| design.library.masters[master].site == own.site;
        let masters =
            self.scope.buffers.iter().filter(fits).map(|&master| (cell, master)).collect_vec();
        let mut best = None;
        for (group, site) in sites.collect_vec().into_iter().filter(|_| !masters.is_empty()) {
            let input = self.circuit.prepare_buffer(cell, [net, below], site);
            let edits = group.iter().map(|&sink| Edit::Connect(sink, Some(below)));
            let edits = edits
                .chain([Edit::Connect(input, Some(net)), Edit::Master(cell, Some(masters[0].1))])
                .collect();
            let found = self.assess_move(&Move { edits, masters: masters[1..].to_vec() });
            best = best
                .into_iter()
                .chain(found.map(|(gain, edits)| (gain, edits, site)))
                .max_by(|a: &(f64, _, _), b| a.0.total_cmp(&b.0));
        }
        if let Some((_, edits, site)) = best {
            self.circuit.prepare_buffer(cell, [net, below], site);
            self.make(&edits);
            self.unused.pop();
        }
    }

    fn make_best(&mut self, moves: Vec<Move>) {
        let found =
            moves.iter().filter_map(|one| self.assess_move(one)).max_by(|a, b| a.0.total_cmp(&b.0));
        found.into_iter().for_each(|(_, edits)| self.make(&edits));
    }

    fn make(&mut self, edits: &[Edit]) {
        let region = self.region(edits);
        self.room -= self.growth(edits);
        self.apply(edits, &region);
    }

    /// By how much `edits` would raise the area.
    fn growth(&self, edits: &[Edit]) -> f64 {
        let masters = edits.iter().rev().filter_map(|&edit| match edit {
            Edit::Master(cell, master) => Some((cell, master)),
            Edit::Connect(..) => None,
        });
        let growths = masters
            .dedup_by(|a, b| a.0 == b.0)
            .map(|(cell, master)| self.area(master) - self.area(self.circuit.gates[cell].master));
        growths.sum()
    }

    /// The nets whose load or driver `edits` change, each after those that feed it.
    fn region(&self, edits: &[Edit]) -> Region {
        let (circuit, mut region) = (&self.circuit, Region::new());
        for &edit in edits {
            match edit {
                Edit::Connect(sink, net) => {
                    region.extend(net.into_iter().chain(circuit.sinks[sink].net))
                }
                Edit::Master(cell, _) => {
                    let gate = &circuit.gates[cell];
                    region.extend(
                        gate.inputs.iter().flatten().filter_map(|&sink| circuit.sinks[sink].net),
                    );
                    region.extend(gate.outputs.iter().flatten().copied());
                }
            }
        }
        let drivers = region.iter().filter_map(|&net| circuit.wires[net].driver);
        let twins: Region = drivers
            .flat_map(|(cell, _)| circuit.gates[cell].outputs.iter().flatten().copied())
            .collect();
        region.extend(twins);
        region.sort_unstable_by(|&a, &b| {
            circuit.wires[a].level.total_cmp(&circuit.wires[b].level).then(a.cmp(&b))
        });
        region.dedup();
        region
    }

    /// Makes `edits` and times `region`. Returns the edits that take them back.
    fn apply(&mut self, edits: &[Edit], region: &[NetId]) -> Vec<Edit> {
        let mut back = edits.iter().map(|&edit| self.circuit.edit(edit)).collect_vec();
        let rewired = edits.iter().chain(&back).filter_map(|&edit| match edit {
            Edit::Connect(_, net) => net,
            Edit::Master(..) => None,
        });
        rewired.sorted_unstable().dedup().for_each(|net| self.circuit.measure(net));
        region.iter().for_each(|&net| self.circuit.retime(net));
        back.reverse();
        back
    }

    /// The most that the move gains without a new fault, and the edits that give it. The circuit is
    /// left as it was.
    fn assess_move(&mut self, Move { edits, masters }: &Move) -> Option<(f64, Vec<Edit>)> {
        let resized = |&(cell, master): &(CellId, MasterId)| Edit::Master(cell, Some(master));
        let region =
            self.region(&edits.iter().copied().chain(masters.first().map(resized)).collect_vec());
        self.apply(&[], &region);
        let (faults, cost) = self.assess(&region);
        let (room, back) = (self.room - self.growth(edits), self.apply(edits, &region));
        let (mut most, mut best) = (params::LEAST_GAIN * self.worth.cell, None);
        for option in
            [None].into_iter().filter(|_| !edits.is_empty()).chain(masters.iter().map(Some))
        {
            let more = option.map(resized);
            if self.growth(more.as_slice()) > room {
                continue;
            }
            let undo = self.apply(more.as_slice(), &region);
            let (new_faults, new_cost) = self.assess(&region);
            undo.into_iter().for_each(|edit| _ = self.circuit.edit(edit));
            let gain = cost - new_cost + self.worth.fault * (faults - new_faults);
            if new_faults <= faults + params::LEAST_FAULT && gain > most {
                let gain =
                    gain - option.map_or(0.0, |&(cell, master)| self.site_cost(cell, master));
                if gain > most {
                    (most, best) = (gain, Some(more));
                }
            }
        }
        self.apply(&back, &region);
        best.map(|more| (most, edits.iter().copied().chain(more).collect()))
    }

    /// What the place of `cell` costs more with `master` than with the one that it has.
    fn site_cost(&self, cell: CellId, master: MasterId) -> f64 {
        let (state, constraints) = (self.start.state, self.start.constraints);
        let own = self.circuit.gates[cell].master.filter(|_| state.design().takes_room(cell));
        let length = |master| self.sites.best(state, constraints, cell, master).1;
        own.map_or(0.0, |own| self.worth.length * (length(master) - length(own)) as f64)
    }
}
