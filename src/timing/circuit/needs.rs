//! The backward pass: when each signal is needed, and what it costs if it comes later.
//!
//! The prices are the multipliers of a Lagrangian relaxation. Each endpoint has one, and it flows
//! back through the gates, mostly to the latest input of each. The cost of a sink then grows
//! exponentially with its lateness, so a path that has used up its slack is dear at once, and not
//! only after the next pass.

use smallvec::SmallVec;

use super::signals::Passage;
use super::{Circuit, EARLY, LATE, Signal};
use crate::design::NetId;

/// The step in slew over which a table's slope is taken, in nanoseconds.
const STEP: f32 = 1e-3;

/// What the rest of the circuit asks of one signal at one sink.
#[derive(Clone, Copy)]
pub struct Need {
    pub required: f32,
    /// The signal at the last backward pass, and the price of a nanosecond then.
    then: Signal,
    price: f64,
    /// The delay that a nanosecond of slew adds in the next gate.
    slope: f32,
    /// Timers give a net the worst slew that any arc makes. So past a harmless slew, this sink slows
    /// all paths through its gate, at such a price for a nanosecond.
    harmless_slew: f32,
    slew_price: f32,
}

impl Default for Need {
    fn default() -> Self {
        Self {
            required: f32::INFINITY,
            then: Signal::default(),
            price: 0.0,
            slope: 0.0,
            harmless_slew: 0.0,
            slew_price: 0.0,
        }
    }
}

impl Need {
    /// When `signal` counts as arriving, given what its slew does to the next gate.
    fn lateness(&self, signal: Signal) -> f32 {
        signal.arrival + self.slope * (signal.slew - self.then.slew)
    }
}

fn exp(power: f32) -> f64 {
    libm::exp(f64::from(power).clamp(-600.0, 600.0))
}

impl Circuit<'_> {
    /// The worse of those of its two edges.
    pub fn slack(&self, sink: usize, side: usize) -> f32 {
        let of_edge = |edge: usize| {
            let need = &self.sinks[sink].needs[side][edge];
            need.required - need.lateness(self.signal_at(sink, side, edge))
        };
        of_edge(0).min(of_edge(1))
    }

    /// What the late signals at `sink` cost, if a price grows e times with `softness` nanoseconds.
    pub fn delay_cost(&self, sink: usize, softness: f32) -> f64 {
        let of_edge = |edge: usize| {
            let (need, signal) =
                (&self.sinks[sink].needs[LATE][edge], self.signal_at(sink, LATE, edge));
            let of_slew = need.slew_price * (signal.slew - need.harmless_slew).max(0.0);
            let growth = || exp((need.lateness(signal) - need.then.arrival) / softness);
            f64::from(of_slew)
                + if need.price > 0.0 { need.price * f64::from(softness) * growth() } else { 0.0 }
        };
        of_edge(0) + of_edge(1)
    }

    /// What a nanosecond more at all sinks of `net` cost at the last backward pass.
    pub fn price(&self, net: NetId) -> f64 {
        self.wires[net]
            .sinks
            .iter()
            .flat_map(|&sink| self.sinks[sink].needs[LATE])
            .map(|need| need.price)
            .sum()
    }

    /// Renews all needs. `order` has the nets, each after those that feed it. Where a path ends,
    /// `price` gives that of a nanosecond for the sink and its slack.
    pub fn require(&mut self, order: &[NetId], softness: f32, price: impl Fn(usize, f32) -> f64) {
        for sink in 0..self.sinks.len() {
            for (side, edge) in [(LATE, 0), (LATE, 1), (EARLY, 0), (EARLY, 1)] {
                let (then, own) = (self.signal_at(sink, side, edge), &mut self.sinks[sink]);
                let need = &mut own.needs[side][edge];
                let required = if own.passes { f32::INFINITY } else { need.required };
                let is_priced = side == LATE && required.is_finite();
                let price = if is_priced { price(sink, required - then.arrival) } else { 0.0 };
                *need = Need { required, then, price, ..Need::default() };
            }
        }
        for &net in order.iter().rev() {
            self.pass_back(net, LATE, softness);
            self.pass_back(net, EARLY, softness);
        }
    }

    /// Hands the needs of the sinks of `net` on to the inputs of its driver.
    fn pass_back(&mut self, net: NetId, side: usize, softness: f32) {
        let Some(driver) = self.wires[net].driver else { return };
        let passages: SmallVec<[Passage; 16]> =
            self.passages(driver, side, self.loads(net, side)).collect();
        for edge in [0, 1] {
            let (output, mut slack, mut price, mut slew_price) =
                (self.wires[net].signals[side][edge], f32::INFINITY, 0.0, 0.0);
            for need in
                self.wires[net].sinks.iter().map(|&sink| &self.sinks[sink].needs[side][edge])
            {
                slack = slack.min(need.required - need.then.arrival);
                price += need.price;
                let is_steepest = need.then.slew >= need.harmless_slew;
                slew_price += need.price as f32 * need.slope
                    + if is_steepest { need.slew_price } else { 0.0 };
            }
            let into = || passages.iter().filter(|passage| passage.arc.to == edge);
            let share = |passage: &Passage| match price > 0.0 && passage.delay.is_finite() {
                true => exp((passage.output.arrival - output.arrival) / softness),
                false => 0.0,
            };
            let whole = into().map(share).sum::<f64>().max(1.0);
            for passage in into() {
                let &Passage { arc, source: Some((sink, from)), input_slew, load, delay, .. } =
                    passage
                else {
                    continue;
                };
                let need = &mut self.sinks[sink].needs[side][from];
                let required = output.arrival + slack - delay;
                if required < need.required {
                    let slope = (arc.delay.at(input_slew + STEP, load)
                        - arc.delay.at(input_slew, load))
                        / STEP;
                    (need.required, need.slope) = (required, super::SIGNS[side] * slope);
                }
                need.price += price * share(passage) / whole;
                let passed = (arc.slew.at(input_slew + STEP, load) - passage.output.slew) / STEP;
                if side == LATE && passed > 0.0 && passed * slew_price > need.slew_price {
                    let others = into().filter(|other| other.source != passage.source);
                    let steepest = others.map(|other| other.output.slew).fold(0.0, f32::max);
                    need.harmless_slew =
                        (input_slew + (steepest - passage.output.slew) / passed).max(0.0);
                    need.slew_price = passed * slew_price;
                }
            }
        }
    }
}
