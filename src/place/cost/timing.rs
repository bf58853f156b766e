//! Timing: a price on the load of each driver, and on each sink's distance from its driver.
//!
//! The cost is the clock [`Period`]. Before each round the delay model gives its gradient.

use std::sync::Arc;

use super::model::Model;
use super::period::Period;
use super::start::Start;
use super::term::Term;
use super::wires::{End, NetBoxes, Transform};
use crate::design::{NetId, Point};
use crate::place::params;
use crate::place::prices::TimingGoal;
use crate::timing::Gradient;

#[derive(Clone)]
pub struct Timing {
    goal: Arc<TimingGoal>,
    ends: Arc<[Option<End>]>,
    /// The nets that are wires of the search: each one's wire, itself, and its driver.
    nets: Arc<[(usize, NetId, usize)]>,
    period: Period,
    prices: Option<Arc<Gradient>>,
}

impl Term for Timing {
    type PerMove = ();

    fn new(&Start { space, placement, prices, .. }: &Start, model: &mut Model) -> Option<Self> {
        let (goal, design) = (prices.timing.as_ref()?, space.design);
        let wires = model.wires_of_nets(design);
        let nets = goal.model.drivers().filter_map(|(net, at)| Some((wires[net]?, net, at)));
        Some(Self {
            ends: End::all(space, placement, &goal.model.terminals).into(),
            nets: nets.collect(),
            period: Period::new(goal, design, placement, model.unit),
            prices: None,
            goal: goal.clone(),
        })
    }

    fn refresh(&mut self, model: &mut Model, cells: &[Transform], _rebuild: bool) {
        let (points, delays) = (self.points(cells), &self.goal.model);
        let prices = self.period.prices(&delays.predict(&points), self.prices.as_deref());
        let most = params::MOST_TIMING_PRICE * model.unit;
        // Large prices are squeezed, not cut off: of two critical nets, the dearer must still win.
        let bounded = |price: f32| price * most / (price + most);
        let (mut sinks, mut sink_prices) = (NetBoxes::default(), Vec::new());
        for &(wire, net, driver) in self.nets.iter() {
            let (terminals, mut load) = (delays.terminals.of(net), prices.lengths[net]);
            for sink in terminals.clone().filter(|&sink| sink != driver) {
                let price = self.period.worth * prices.distances[sink];
                if terminals.len() == 2 {
                    load += prices.distances[sink];
                } else if price >= params::LEAST_SINK_PRICE * model.unit {
                    sinks.join(net, [driver, sink].into_iter().filter_map(|at| self.ends[at]));
                    sink_prices.push((0.0, bounded(price)));
                }
            }
            model.add_price(wire, bounded(self.period.worth * load));
        }
        model.add_temporary(&sinks, sink_prices);
        self.prices = Some(prices.into());
    }

    fn cost(&self, _: &Model, cells: &[Transform]) -> i128 {
        self.period.cost(&self.goal.model.predict(&self.points(cells))) as i128
    }
}

impl Timing {
    fn points(&self, cells: &[Transform]) -> Vec<Option<Point>> {
        self.ends.iter().map(|end| end.map(|end| end.position(cells))).collect()
    }
}
