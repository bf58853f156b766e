//! Sizes and buffers, by Lagrangian relaxation.
//!
//! Each sweep first prices the delay of every pin by the paths through it. It then visits the gates
//! from the inputs on, and gives each the cheapest of its `moves`. The `cost` of a move is local: it
//! is that of a few nets, their drivers, and the priced delay at their sinks. A gate's new master
//! comes with the flip and the `site` that suit it, and overlaps are left to the legaliser.

mod cost;
mod goal;
mod moves;
mod netlist;
mod scope;
mod site;
#[cfg(test)]
mod tests;

use itertools::Itertools;

pub use cost::fault_cost;
pub use goal::Goal;
pub use netlist::reserve;
pub use scope::{Resizing, Role};
pub use site::cell_area;

use super::params;
use crate::design::{CellId, Constraints, IdVec, NetId, State};
use crate::timing::{Analysis, Circuit, Figures, LATE, Watts};
use cost::{Limits, Worth};
use scope::Scope;
use site::Sites;

/// What one pass starts from.
#[derive(Clone, Copy)]
pub struct Start<'a> {
    pub state: &'a State,
    pub constraints: &'a Constraints,
    pub resizing: &'a Resizing,
    pub is_clock: &'a IdVec<NetId, bool>,
    /// The timer's word on the state.
    pub analysis: &'a Analysis,
    pub watts: Option<Watts>,
    pub goal: Goal,
    /// The hold slack that each terminal at the end of a path is to have.
    pub least_hold: &'a dyn Fn(usize) -> f32,
    /// Whether it only mends what the timer has found wrong with an earlier result.
    pub mends: bool,
}

struct Resizer<'a> {
    start: Start<'a>,
    circuit: Circuit<'a>,
    scope: Scope,
    sites: Sites,
    limits: Limits,
    worth: Worth,
    /// Paths within about so many nanoseconds of each other share their price.
    softness: f32,
    /// The cells and nets of the reserve that are still unused, the next one last.
    unused: Vec<(CellId, NetId)>,
    /// By how much the cells' area may still grow.
    room: f64,
}

/// The state with other sizes and buffers, in which cells may overlap. `None` if nothing pays.
pub fn resize(start: Start) -> Option<State> {
    let mut resizer = Resizer::new(start);
    let [first, last] = params::SIZING_SOFTNESS.map(|share| share * start.goal.period);
    let (first, sweeps) = if start.mends {
        (last, params::SIZING_SWEEPS[1])
    } else {
        (first, params::SIZING_SWEEPS[0])
    };
    let (mut best, mut best_rank, mut boosts) = (None, None, [1.0; 2]);
    for sweep in 0..=sweeps {
        let order = resizer.circuit.order();
        order.iter().for_each(|&net| resizer.circuit.retime(net));
        let figures = resizer.figures();
        let progress = (sweep as f32 / (params::COOLING_SHARE * sweeps as f32)).min(1.0);
        resizer.softness = first * libm::powf(last / first, progress);
        let shortfalls = start.goal.shortfalls(&figures);
        for (boost, shortfall) in boosts.iter_mut().zip(shortfalls) {
            *boost = (*boost * params::BOOSTS[usize::from(shortfall > 0.0)]).max(1.0);
        }
        resizer.set_prices(&order, boosts);

        let (faults, cost) = resizer.totals(&order);
        let missed = shortfalls.iter().sum::<f64>() / f64::from(start.goal.period);
        let rank = cost
            + start.goal.delay_cost(&figures)
            + params::MISS_PRICE * missed
            + faults * resizer.worth.fault;
        log::debug!(
            "sizing sweep {sweep}: cost {cost:.4}, faults {faults:.3}, rank {rank:.4}, {figures:?}"
        );
        if best_rank.is_none_or(|best| rank < best) {
            best = best_rank.replace(rank).map(|_| resizer.circuit.clone());
        }
        if sweep < sweeps {
            order.iter().for_each(|&net| resizer.improve(net));
        }
    }
    Some(netlist::rebuilt(start, &best?, &resizer.sites))
}

impl<'a> Resizer<'a> {
    fn new(start: Start<'a>) -> Self {
        let Start { state, resizing, analysis, is_clock, least_hold, .. } = start;
        let design = state.design();
        let circuit = Circuit::new(
            (design, &state.placement),
            &resizing.sizes,
            analysis,
            is_clock,
            least_hold,
        );
        let is_unused =
            |&&(cell, net): &&(CellId, NetId)| !design.takes_room(cell) && !design.netlist.has(net);
        Self {
            scope: Scope::new(start, &circuit),
            sites: Sites::new(state),
            limits: Limits::new(start, &circuit),
            worth: Worth::new(start, &circuit),
            softness: 0.0,
            unused: resizing.reserve.iter().rev().filter(is_unused).copied().collect(),
            room: site::room(design),
            start,
            circuit,
        }
    }

    /// The setup slack of each sink at which a path ends, with whether the timer calls it an endpoint.
    fn ends(&self) -> impl Iterator<Item = (bool, f32)> {
        let ends = self.circuit.sinks.iter().enumerate().filter(|(_, sink)| !sink.passes);
        ends.map(|(at, sink)| (sink.is_endpoint, self.circuit.slack(at, LATE)))
    }

    fn figures(&self) -> Figures {
        let all = Figures::of(self.ends().map(|end| end.1));
        Figures {
            worst_slack: all.worst_slack,
            ..Figures::of(self.ends().filter(|end| end.0).map(|end| end.1))
        }
    }

    fn set_prices(&mut self, order: &[NetId], boosts: [f64; 2]) {
        let slacks = self.ends().map(|end| end.1).filter(|slack| slack.is_finite()).collect_vec();
        let price = self.start.goal.prices(&slacks, self.softness, boosts);
        self.circuit.require(order, self.softness, |_, slack| price(slack));
    }
}
