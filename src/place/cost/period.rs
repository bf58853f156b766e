//! The clock period as a cost: the mean of the worst slack and the mean negative slack, both
//! smoothed.

use itertools::Itertools;
use rayon::prelude::*;

use crate::check::measure::rough_tree_length;
use crate::design::{Dbu, Design, NetId, Placement};
use crate::place::params;
use crate::place::prices::TimingGoal;
use crate::timing::{DelayModel, Gradient, Prediction};

#[derive(Clone, Copy)]
pub struct Period {
    /// Paths within about so many nanoseconds of each other share their price.
    pub softness: f32,
    /// How many endpoints failed at the start, or one.
    failing: f32,
    /// What a nanosecond costs, in weights times length.
    pub worth: f32,
}

impl Period {
    /// `unit` is the weight of a typical net.
    pub fn new(goal: &TimingGoal, design: &Design, placement: &Placement, unit: f32) -> Self {
        let points = goal.model.terminals.points(design, placement);
        let now = goal.model.predict(&points);
        let softness = (params::SOFTNESS * wire_delay(&goal.model, &now)).max(1e-6);
        let achieved =
            (goal.period - goal.floor.worst_slack as f32).max(softness / params::SOFTNESS);
        let of_net = |net| goal.model.terminals.of(NetId::new(net));
        let nets = (0..design.netlist.nets.len()).into_par_iter().with_min_len(256).map(of_net);
        let length: Dbu =
            nets.map(|net| rough_tree_length(points[net].iter().flatten().copied())).sum();
        Self {
            softness,
            failing: now.slacks().map(|slack| failure(slack, softness)).sum::<f32>().max(1.0),
            worth: goal.weight * unit * length as f32 / achieved,
        }
    }

    pub fn cost(self, now: &Prediction) -> f64 {
        let now = now.figures();
        let delay = -(now.worst_slack + now.total_negative_slack / f64::from(self.failing)) / 2.0;
        delay * f64::from(self.worth)
    }

    /// A running mean of the gradients, like the multipliers of a Lagrangian relaxation, so that a
    /// path that has become faster is not let go at once. `old` is the last result.
    pub fn prices(self, now: &Prediction, old: Option<&Gradient>) -> Gradient {
        let mut prices = now.gradient(&self.shares(now), self.softness);
        if let Some(old) = old {
            let pairs = (prices.lengths.iter_mut().zip(old.lengths.iter()))
                .chain(prices.distances.iter_mut().zip(&old.distances))
                .chain(prices.delays.iter_mut().zip(&old.delays));
            pairs.for_each(|(new, old)| *new += params::TIMING_MEMORY * (old - *new));
        }
        prices
    }

    /// How much each endpoint's delay counts. Half goes to the worst, and half to all that fail.
    fn shares(self, now: &Prediction) -> Vec<f32> {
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
