//! Exchanges sinks between the nets at one depth of a tree of buffers and inverters.
//!
//! Those nets carry one value at about one time. An exchange leaves each its number of sinks.

use itertools::Itertools;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::wiring::{Change, Wiring};
use crate::design::{Dbu, Direction, IdVec, NetId, Point, RegionId};
use crate::place::params;

/// What nets must share for their sinks to be exchanged. A region may be a power domain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Level {
    root: NetId,
    depth: usize,
    is_inverted: bool,
    region: Option<RegionId>,
}

/// The buffer or inverter that alone drives a net.
#[derive(Clone, Copy)]
struct Feeder {
    input: NetId,
    inverts: bool,
    region: Option<RegionId>,
}

pub fn improve(wiring: &mut Wiring) {
    let feeders = feeders(wiring);
    let small = feeders.ids().filter(|&net| wiring.is_small(net));
    let nets = small.filter_map(|net| Some((level(&feeders, net)?, net))).sorted().collect_vec();
    for nets in nets.chunk_by(|a, b| a.0 == b.0).filter(|nets| nets.len() > 1) {
        let terminals = nets.iter().flat_map(|&(_, net)| wiring.terminals.of(net)).collect_vec();
        let spot = |point: Point| [point.x as f64, point.y as f64];
        let located = |&at: &usize| Some(GeomWithData::new(spot(wiring.points[at]?), at));
        let all = RTree::bulk_load(terminals.iter().filter_map(located).collect());
        for sink in terminals {
            let Some(point) = wiring.points[sink].filter(|_| is_movable_sink(wiring, sink)) else {
                continue;
            };
            let near = all.nearest_neighbor_iter(spot(point)).take(params::NEAREST_LEAF_PINS);
            let others = near.map(|pin| wiring.terminals.nets[pin.data]).sorted().dedup();
            let options = others.filter_map(|net| exchange(wiring, sink, net));
            let priced = options.map(|changes| (wiring.rough_price(&changes), changes));
            if let Some((_, changes)) =
                priced.filter(|p| p.0 < -1.0).min_by(|a, b| a.0.total_cmp(&b.0))
                && wiring.price(&changes) < -1.0
            {
                wiring.apply(&changes);
                wiring.spare.swap(sink, changes[1].terminal);
            }
        }
    }
}

fn feeders(wiring: &Wiring) -> IdVec<NetId, Option<Feeder>> {
    let (scope, design) = (wiring.scope, wiring.scope.design);
    // The net of each cell's last input, which for a buffer is its only one.
    let mut inputs = vec![None; design.cells.len()];
    for (pin, &net) in wiring.pins.iter().zip(&wiring.terminals.nets) {
        if let Some(pin) = pin.filter(|&pin| design.master_pin(pin).direction == Direction::Input) {
            inputs[pin.cell.index()] = Some((pin.index, net));
        }
    }
    let feeder = |net| {
        let pins = design.netlist.pins(net).iter();
        let drivers = pins.filter(|&&pin| design.master_pin(pin).direction != Direction::Input);
        let cell = drivers.exactly_one().ok()?.cell;
        let logic = scope.logics[design.cells[cell].master].as_ref()?;
        let (inverts, (index, input)) = (logic.inverts()?, inputs[cell.index()]?);
        let is_only_driver =
            design.netlist.ports(net).iter().all(|p| p.direction == Direction::Output);
        let is_open = !scope.locked[net] && !scope.locked[input];
        (index == logic.inputs[0] && is_only_driver && is_open).then_some(Feeder {
            input,
            inverts,
            region: design.cells[cell].region,
        })
    };
    design.netlist.nets.ids().map(feeder).collect()
}

fn level(feeders: &IdVec<NetId, Option<Feeder>>, net: NetId) -> Option<Level> {
    let mut level = Level { root: net, depth: 0, is_inverted: false, region: feeders[net]?.region };
    while let Some(feeder) = feeders[level.root] {
        (level.root, level.depth) = (feeder.input, level.depth + 1);
        level.is_inverted ^= feeder.inverts;
        (level.depth <= params::DEEPEST_TREE).then_some(())?;
    }
    Some(level)
}

fn is_movable_sink(wiring: &Wiring, terminal: usize) -> bool {
    let (scope, design) = (wiring.scope, wiring.scope.design);
    wiring.pins[terminal].is_some_and(|pin| {
        let net = wiring.terminals.of(wiring.terminals.nets[terminal]);
        design.master_pin(pin).direction == Direction::Input
            && scope.constraints.is_free(design, pin.cell)
            && wiring.pins[net].iter().filter(|&&other| other == Some(pin)).count() == 1
    })
}

/// The exchange of `sink` with the sink of `other` that looks best by the nearest pins alone.
fn exchange(wiring: &Wiring, sink: usize, other: NetId) -> Option<[Change; 2]> {
    let own = wiring.terminals.nets[sink];
    let nearest = |from: usize, net| {
        let others = wiring.terminals.of(net).filter(|&at| at != from);
        let distance = |at: usize| Some(wiring.points[at]?.distance(wiring.points[from]?));
        others.filter_map(distance).min().unwrap_or(0)
    };
    // At worst a signal is later by all that the load delays its new driver.
    let has_time = |at: usize, net| {
        let delay = wiring.scope.timing.map_or(0.0, |(analysis, _)| analysis.load_delay(net));
        wiring.lags[at] + delay <= wiring.spare[at]
    };
    (own != other && has_time(sink, other) && nearest(sink, other) < nearest(sink, own))
        .then_some(())?;
    let growth = |&at: &usize| -> Dbu { nearest(at, own) - nearest(at, other) };
    let partners = wiring.terminals.of(other);
    let partners = partners.filter(|&at| is_movable_sink(wiring, at) && has_time(at, own));
    let partner = partners.min_by_key(growth)?;
    let change = |terminal: usize, from: usize| {
        let (pin, point) = (wiring.pins[from]?, wiring.points[from]?);
        Some(Change { terminal, pin, point, lag: wiring.lags[terminal] })
    };
    Some([change(sink, partner)?, change(partner, sink)?])
}
