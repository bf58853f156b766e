//! The pin in each terminal of each net, and what a change of them costs.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::Scope;
use crate::check::measure::tree_length;
use crate::design::{Dbu, IdVec, NetId, Pin, Placement, Point, Rect};
use crate::place::cost::Period;
use crate::place::params;
use crate::timing::{Gradient, Terminals};

/// What a terminal is to become.
#[derive(Clone, Copy)]
pub struct Change {
    pub terminal: usize,
    pub pin: Pin,
    pub point: Point,
    /// Nanoseconds by which its signal passes the gate later than at the start.
    pub lag: f32,
}

#[derive(Clone)]
pub struct Wiring<'a> {
    pub scope: Scope<'a>,
    pub terminals: Terminals,
    pub placement: Placement,
    /// `None` for a port.
    pub pins: Vec<Option<Pin>>,
    pub points: Vec<Option<Point>>,
    pub lags: Vec<f32>,
    /// The lag that each terminal may have. Infinite without a timer.
    pub spare: Vec<f32>,
    period: Option<Period>,
    prices: Option<Arc<Gradient>>,
    /// Of each small net, at the present prices.
    costs: IdVec<NetId, f64>,
    trees: IdVec<NetId, Dbu>,
}

impl<'a> Wiring<'a> {
    /// [`Self::reprice`] must follow.
    pub fn new(scope: Scope<'a>, start: &Placement, period: Option<Period>) -> Self {
        let terminals = Terminals::new(scope.design);
        let count = terminals.nets.len();
        let spare = match scope.timing.zip(period) {
            Some(((analysis, _), period)) => (analysis.spare_times().into_iter())
                .map(|ns| params::SPARE_TIME_SHARE * ns + period.softness)
                .collect(),
            None => vec![f32::INFINITY; count],
        };
        Self {
            pins: (0..count).map(|at| terminals.pin(scope.design, at)).collect(),
            points: terminals.points(scope.design, start),
            lags: vec![0.0; count],
            placement: start.clone(),
            prices: None,
            costs: IdVec::default(),
            trees: IdVec::default(),
            scope,
            terminals,
            spare,
            period,
        }
    }

    pub fn is_small(&self, net: NetId) -> bool {
        self.terminals.of(net).len() <= params::MOST_SWAP_TREE_PINS
    }

    /// Renews the prices of timing. Returns the cost of the wires and of the clock period.
    pub fn reprice(&mut self) -> f64 {
        let mut period_cost = 0.0;
        if let Some(((_, goal), period)) = self.scope.timing.zip(self.period) {
            let now = goal.model.predict_delayed(&self.points, |sink| self.lags[sink]);
            period_cost = period.cost(&now);
            self.prices = Some(period.prices(&now, self.prices.as_deref()).into());
        }
        let nets = (0..self.scope.design.netlist.nets.len()).into_par_iter().with_min_len(256);
        let trees = nets
            .clone()
            .map(NetId::new)
            .map(|net| if self.is_small(net) { self.tree(net, &[]) } else { 0 });
        self.trees = trees.collect::<Vec<_>>().into();
        let costs = |net| {
            if self.is_small(net) { self.costs_with(net, &[], self.trees[net]) } else { [0.0; 2] }
        };
        let costs: Vec<_> = nets.map(NetId::new).map(costs).collect();
        self.costs = costs.iter().map(|[wire, timing]| wire + timing).collect();
        period_cost + costs.iter().map(|[wire, _]| wire).sum::<f64>()
    }

    /// By how much `changes` would raise the cost, as a guess tells that needs no new tree.
    pub fn rough_price(&self, changes: &[Change]) -> f64 {
        self.price_by(changes, |net| self.rough_tree(net, changes))
    }

    /// The same from the trees.
    pub fn price(&self, changes: &[Change]) -> f64 {
        self.price_by(changes, |net| self.tree(net, changes))
    }

    fn price_by(&self, changes: &[Change], tree: impl Fn(NetId) -> Dbu) -> f64 {
        let mut price = 0.0;
        for (index, change) in changes.iter().enumerate() {
            let (at, net) = (change.terminal, self.terminals.nets[change.terminal]);
            if !self.is_small(net) {
                let step = self.points[at].map_or(0, |from| from.distance(change.point)) as f32;
                let lag = change.lag - self.lags[at];
                let timing =
                    self.worth(|p| (p.lengths[net] + p.distances[at]) * step + p.delays[at] * lag);
                price += self.weight(net) * f64::from(step) + timing;
            } else if changes[..index].iter().all(|c| self.terminals.nets[c.terminal] != net) {
                price +=
                    self.costs_with(net, changes, tree(net)).iter().sum::<f64>() - self.costs[net];
            }
        }
        price
    }

    pub fn apply(&mut self, changes: &[Change]) {
        for &Change { terminal, pin, point, lag } in changes {
            (self.pins[terminal], self.points[terminal]) = (Some(pin), Some(point));
            self.lags[terminal] = lag;
        }
        for change in changes {
            let net = self.terminals.nets[change.terminal];
            if self.is_small(net) {
                self.trees[net] = self.tree(net, &[]);
                self.costs[net] = self.costs_with(net, &[], self.trees[net]).iter().sum();
            }
        }
    }

    fn tree(&self, net: NetId, changes: &[Change]) -> Dbu {
        let point = |at| {
            changes
                .iter()
                .find(|change| change.terminal == at)
                .map_or(self.points[at], |change| Some(change.point))
        };
        tree_length(self.terminals.of(net).filter_map(point))
    }

    /// Each changed pin of a larger net counts as joined to the two pins that are nearest to it.
    fn rough_tree(&self, net: NetId, changes: &[Change]) -> Dbu {
        if self.terminals.of(net).len() <= 3 {
            return self.tree(net, changes);
        }
        let growth = |change: &Change| {
            let joined = |point: Point| {
                let others = self
                    .terminals
                    .of(net)
                    .filter(|&at| at != change.terminal)
                    .filter_map(|at| self.points[at]);
                let mut nearest = [(Dbu::MAX, point); 2];
                for other in others.map(|other| (other.distance(point), other)) {
                    if other.0 < nearest[1].0 {
                        nearest = if other.0 < nearest[0].0 {
                            [other, nearest[0]]
                        } else {
                            [nearest[0], other]
                        };
                    }
                }
                let bounds = Rect::around(nearest.map(|near| near.1));
                bounds.including(point).half_perimeter() - bounds.half_perimeter()
            };
            joined(change.point) - self.points[change.terminal].map_or(0, joined)
        };
        self.trees[net]
            + changes
                .iter()
                .filter(|change| self.terminals.nets[change.terminal] == net)
                .map(growth)
                .sum::<Dbu>()
    }

    /// What `net` would cost after `changes`, with a `tree` of that length: in wire, and in timing.
    fn costs_with(&self, net: NetId, changes: &[Change], tree: Dbu) -> [f64; 2] {
        let state = |at| match changes.iter().find(|change| change.terminal == at) {
            Some(change) => (at, Some(change.point), change.lag),
            None => (at, self.points[at], self.lags[at]),
        };
        let ends: SmallVec<[_; 16]> = self.terminals.of(net).map(state).collect();
        let points = || ends.iter().filter_map(|end| end.1);
        let other = if self.scope.steiner { tree } else { Rect::around(points()).half_perimeter() };
        let timing = self.worth(|prices| {
            let drivers = self.scope.timing.iter().flat_map(|timing| timing.0.drivers_of(net));
            let driver = drivers.exactly_one().ok().and_then(|driver| state(driver.terminal).1);
            let sinks = ends.iter().map(|&(at, point, lag)| {
                let distance = driver.zip(point).map_or(0, |(a, b)| a.distance(b));
                prices.distances[at] * distance as f32 + prices.delays[at] * lag
            });
            prices.lengths.get(net.index()).map_or(0.0, |price| price * tree as f32)
                + sinks.sum::<f32>()
        });
        [self.weight(net) * (tree + other) as f64 / 2.0, timing]
    }

    fn weight(&self, net: NetId) -> f64 {
        self.scope.design.netlist.nets[net].weight.into()
    }

    /// The cost of so many `nanoseconds`, which follow from the prices. Zero without a timer.
    fn worth(&self, nanoseconds: impl FnOnce(&Gradient) -> f32) -> f64 {
        let both = self.prices.as_ref().zip(self.period);
        both.map_or(0.0, |(prices, period)| (period.worth * nanoseconds(prices)).into())
    }
}
