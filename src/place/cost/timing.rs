//! Timing: a price on the load of each driver, and on each sink's distance from its driver.
//!
//! The cost is the clock period, as the mean of the worst slack and the mean negative slack, both
//! smoothed. Before each round the delay model gives its gradient. The prices are a running mean of
//! those, like the multipliers of a Lagrangian relaxation, so a mended path is not let go at once.

use std::sync::Arc;

use itertools::Itertools;

use super::model::Model;
use super::term::{Start, Term};
use super::wires::{End, Transform, Wires};
use crate::check::measure::steiner_length;
use crate::design::{Design, NetId, Placement, Point};
use crate::place::params;
use crate::place::settings::TimingGoal;
use crate::timing::{DelayModel, Gradient, Prediction};

/// What the term says of a result that it predicts to be slower than [`TimingGoal::floor`].
pub const TOO_SLOW: &str = "the predicted slack is worse than the input's";

#[derive(Clone)]
pub struct Timing {
    goal: Arc<TimingGoal>,
    ends: Arc<[Option<End>]>,
    /// The nets that are wires of the search: each one's wire, itself, and its driver.
    nets: Arc<[(usize, NetId, usize)]>,
    /// Paths within about so many nanoseconds of each other share their price.
    softness: f32,
    /// How many endpoints failed at the start, or one.
    failing: f32,
    /// What a nanosecond costs, in the model's weights times length.
    worth: f32,
    prices: Option<Arc<Gradient>>,
}

impl Term for Timing {
    type PerMove = ();

    fn new(&Start { space, placement, settings, .. }: &Start, model: &mut Model) -> Option<Self> {
        let (goal, design) = (settings.timing?.clone(), space.design);
        let wires = model.wires_of_nets(design);
        let nets = goal.model.drivers().filter_map(|(net, at)| Some((wires[net]?, net, at)));
        let points = goal.model.terminals.points(design, placement);
        let now = goal.model.predict(&points);
        let softness = (params::SOFTNESS * wire_delay(&goal.model, &now)).max(1e-6);
        let achieved =
            (goal.period - goal.floor.worst_slack as f32).max(softness / params::SOFTNESS);
        Some(Self {
            ends: End::all(space, placement, &goal.model.terminals).into(),
            nets: nets.collect(),
            softness,
            failing: now.slacks().map(|slack| failure(slack, softness)).sum::<f32>().max(1.0),
            worth: goal.weight * model.unit * steiner_length(design, placement) as f32 / achieved,
            prices: None,
            goal: goal.clone(),
        })
    }

    fn refresh(&mut self, model: &mut Model, cells: &[Transform], _rebuild: bool) {
        let (points, delays) = (self.points(cells), &self.goal.model);
        let now = delays.predict(&points);
        let mut prices = now.gradient(&self.shares(&now), self.softness);
        let memory = params::TIMING_MEMORY;
        if let Some(old) = &self.prices {
            let pairs = (prices.lengths.iter_mut().zip(old.lengths.iter()))
                .chain(prices.distances.iter_mut().zip(&old.distances));
            pairs.for_each(|(new, old)| *new += memory * (old - *new));
        }

        let most = params::MOST_TIMING_PRICE * model.unit;
        // Large prices are squeezed, not cut off: of two critical nets, the dearer must still win.
        let bounded = |price: f32| price * most / (price + most);
        let (mut sinks, mut sink_prices) = (Wires::default(), Vec::new());
        for &(wire, net, driver) in self.nets.iter() {
            let (terminals, mut load) = (delays.terminals.of(net), prices.lengths[net]);
            for sink in terminals.clone().filter(|&sink| sink != driver) {
                let price = self.worth * prices.distances[sink];
                if terminals.len() == 2 {
                    load += prices.distances[sink];
                } else if price >= params::LEAST_SINK_PRICE * model.unit {
                    sinks.join(net, [driver, sink].into_iter().filter_map(|at| self.ends[at]));
                    sink_prices.push((0.0, bounded(price)));
                }
            }
            model.add_price(wire, bounded(self.worth * load));
        }
        model.add_for_now(&sinks, sink_prices);
        self.prices = Some(prices.into());
    }

    fn cost(&self, _: &Model, cells: &[Transform]) -> i128 {
        let points = self.points(cells);
        let now = self.goal.model.predict(&points).figures();
        let delay = -(now.worst_slack + now.total_negative_slack / f64::from(self.failing)) / 2.0;
        (delay * f64::from(self.worth)) as i128
    }

    fn review(&mut self, design: &Design, result: &Placement) -> Option<String> {
        let points = self.goal.model.terminals.points(design, result);
        let now = self.goal.model.predict(&points).figures();
        log::debug!("predicted {now:?}");
        now.is_worse_than(&self.goal.floor).then(|| TOO_SLOW.to_owned())
    }
}

impl Timing {
    fn points(&self, cells: &[Transform]) -> Vec<Option<Point>> {
        self.ends.iter().map(|end| end.map(|end| end.position(cells))).collect()
    }

    /// How much each endpoint's delay counts. Half goes to the worst, and half to all that fail.
    fn shares(&self, now: &Prediction) -> Vec<f32> {
        let worst = now.slacks().fold(f32::MAX, f32::min);
        let parts = now.slacks().map(|slack| {
            [libm::expf((worst - slack) / self.softness), failure(slack, self.softness)]
        });
        let parts = parts.collect_vec();
        let [near, failing] = [0, 1].map(|kind| parts.iter().map(|part| part[kind]).sum::<f32>());
        parts.iter().map(|[a, b]| (a / near + b / failing.max(self.failing)) / 2.0).collect()
    }
}

/// From zero for an endpoint with time to spare to one for an endpoint that clearly fails.
fn failure(slack: f32, softness: f32) -> f32 {
    1.0 / (1.0 + libm::expf(slack / softness))
}

/// The mean slack that the tightest endpoints would gain if no wire had any length.
fn wire_delay(model: &DelayModel, now: &Prediction) -> f32 {
    let nowhere = vec![None; model.terminals.nets.len()];
    let ideal = model.predict(&nowhere);
    let pairs = now.slacks().zip(ideal.slacks()).sorted_by(|a, b| a.0.total_cmp(&b.0));
    let count = (pairs.len() as f64 * params::CRITICAL_SHARE).ceil().max(1.0);
    pairs.take(count as usize).map(|(now, ideal)| ideal - now).sum::<f32>() / count as f32
}
