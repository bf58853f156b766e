//! What a few nets cost with their drivers, and how far they break a limit.

use itertools::Itertools;

use super::site::cell_area;
use super::{Goal, Resizer, Resizing, Start};
use crate::design::{CellId, Design, IdVec, MasterId, NetId};
use crate::place::params;
use crate::timing::{Analysis, Circuit, EARLY, LATE};

/// The cost of one unit of each thing.
pub struct Worth {
    pub area: f64,
    pub length: f64,
    milliwatt: f64,
    /// Of an average cell.
    pub cell: f64,
    pub fault: f64,
}

/// The limits of each net on slew, load and fanout.
pub struct Limits {
    /// The share of each that a net may use: what it used at the start if that was near the limit.
    allowed: IdVec<NetId, [f32; 3]>,
    /// How many times the model's share the timer has found, where that is more.
    factors: IdVec<NetId, [f32; 3]>,
}

impl Worth {
    pub fn new(start: Start, circuit: &Circuit) -> Self {
        let nets = || circuit.wires.ids().filter(|&net| !circuit.wires[net].sinks.is_empty());
        let length: f64 = nets().map(|net| f64::from(circuit.wires[net].length)).sum();
        let modelled = || nets().map(|net| milliwatts(circuit, net)).sum();
        let power = start.watts.map_or_else(modelled, |watts| watts.whole * 1e3);
        let share = |worth: f64, whole: f64| if whole > 0.0 { worth / whole } else { 0.0 };
        let cell = share(params::AREA_WORTH + params::POWER_WORTH, nets().count() as f64);
        Self {
            area: share(params::AREA_WORTH, cell_area(start.state.design())),
            length: share(params::LENGTH_WORTH, length),
            milliwatt: share(params::POWER_WORTH, power),
            cell,
            fault: params::FAULT_CELLS * cell,
        }
    }
}

impl Limits {
    pub fn new(start: Start, circuit: &Circuit) -> Self {
        let shares: IdVec<NetId, _> =
            circuit.wires.ids().map(|net| shares(circuit, start.resizing.limits, net)).collect();
        let mut factors: IdVec<NetId, _> = vec![[1.0_f32; 3]; shares.len()].into();
        for (kind, used) in start.analysis.limits.iter().enumerate() {
            for (net, share) in
                used.iter().map(|&(at, share)| (start.analysis.terminals.nets[at], share))
            {
                if shares[net][kind] > 0.0 {
                    factors[net][kind] = factors[net][kind].max(share / shares[net][kind]);
                }
            }
        }
        let usable = [start.goal.usable, start.goal.usable, 1.0];
        let allowed = shares.iter().zip(factors.iter()).map(|(shares, factors)| {
            [0, 1, 2].map(|kind| {
                Some(shares[kind] * factors[kind])
                    .filter(|&used| used <= 1.0)
                    .unwrap_or(0.0)
                    .max(usable[kind])
            })
        });
        Self { allowed: allowed.collect(), factors }
    }
}

/// What the violations of limits cost that the timer has found in `design`, and those of fanout.
pub fn fault_cost(design: &Design, resizing: &Resizing, analysis: &Analysis, goal: Goal) -> f64 {
    let (netlist, nets) = (&design.netlist, &analysis.terminals.nets);
    let timed = analysis.limits.iter().flat_map(|used| used.iter().unique_by(|used| nets[used.0]));
    let fanouts = analysis.drivers.iter().map(|driver| {
        let own = analysis.terminals.pin(design, driver.terminal).and_then(|pin| {
            let size = resizing.sizes[design.cells[pin.cell].master].as_ref()?;
            Some(size.outputs[size.output_at(pin.index)?].limits[2])
        });
        let sinks = analysis.terminals.of(nets[driver.terminal]).len() - 1;
        (sinks as f32 / own.unwrap_or(f32::INFINITY).min(resizing.limits[2]), 1.0)
    });
    let over =
        timed.map(|used| (used.1, goal.usable)).chain(fanouts).filter(|&(share, _)| share > 1.0);
    let faults: f32 = over.map(|(share, usable)| share - usable + params::VIOLATION).sum();
    let cell = (params::AREA_WORTH + params::POWER_WORTH) / netlist.nets.len().max(1) as f64;
    params::FAULT_CELLS * cell * f64::from(faults)
}

/// The shares of its limits that `net` uses. `common` are those of all nets.
fn shares(circuit: &Circuit, common: [f32; 3], net: NetId) -> [f32; 3] {
    let wire = &circuit.wires[net];
    let own =
        wire.driver.and_then(|(cell, output)| Some(circuit.size(cell)?.outputs[output].limits));
    let mut limits =
        [0, 1, 2].map(|kind| own.map_or(common[kind], |own| own[kind].min(common[kind])));
    for (cell, input) in wire.sinks.iter().filter_map(|&sink| circuit.sinks[sink].input) {
        limits[0] = circuit
            .size(cell)
            .map_or(limits[0], |size| limits[0].min(size.inputs[input].limits[0]));
    }
    let [rise, fall] = wire.signals[LATE].map(|signal| signal.slew);
    [rise.max(fall) / limits[0], wire.load / limits[1], wire.sinks.len() as f32 / limits[2]]
}

/// The power of `net` and of its driver, whose input pins count as its own.
fn milliwatts(circuit: &Circuit, net: NetId) -> f64 {
    let wire = &circuit.wires[net];
    let Some((cell, output)) = wire.driver else { return 0.0 };
    let (Some(size), gate) = (circuit.size(cell), &circuit.gates[cell]) else { return 0.0 };
    let slew = |input: &Option<usize>| {
        let feeder = input.and_then(|sink| circuit.sinks[sink].net);
        feeder.map_or(0.0, |net| {
            circuit.wires[net].signals[LATE].iter().map(|signal| signal.slew / 2.0).sum()
        })
    };
    let (mean_slew, charge) = (
        gate.inputs.iter().map(slew).sum::<f32>() / gate.inputs.len().max(1) as f32,
        size.volts * size.volts / 2.0,
    );
    let mut power = wire.toggles
        * (size.outputs[output].energy(mean_slew, wire.load) + charge * circuit.wire_load(net));
    if gate.outputs.iter().flatten().next() == Some(&net) {
        let inputs =
            itertools::izip!(&size.inputs, &size.corners[LATE].loads, &gate.inputs, &gate.toggles);
        let of_inputs = inputs.map(|(pin, loads, sink, toggles)| {
            toggles * (pin.energy(slew(sink), 0.0) + charge * loads[0])
        });
        power += size.leakage + of_inputs.sum::<f32>();
    }
    power.into()
}

impl Resizer<'_> {
    pub(super) fn area(&self, master: Option<MasterId>) -> f64 {
        let master = master.map(|master| &self.start.state.design().library.masters[master]);
        master.map_or(0.0, |master| (master.width * master.height) as f64)
    }

    /// How far `net` is over its limits, and the cost of its wire and its driver.
    fn own(&self, net: NetId) -> (f64, f64) {
        let (circuit, wire) = (&self.circuit, &self.circuit.wires[net]);
        let gate = wire.driver.map(|(cell, _)| &circuit.gates[cell]);
        let counted = gate.filter(|gate| gate.outputs.iter().flatten().next() == Some(&net));
        let cost = self.worth.area * self.area(counted.and_then(|gate| gate.master))
            + self.worth.milliwatt * milliwatts(circuit, net)
            + self.worth.length * f64::from(wire.length);
        let shares = shares(circuit, self.start.resizing.limits, net);
        let excess = |kind: usize| {
            let used = shares[kind] * self.limits.factors[net][kind];
            (used - self.limits.allowed[net][kind]).max(0.0)
                + if used > 1.0 { params::VIOLATION } else { 0.0 }
        };
        (if wire.sinks.is_empty() { 0.0 } else { (0..3).map(excess).sum::<f32>().into() }, cost)
    }

    fn hold_fault(&self, sink: usize) -> f64 {
        f64::from(
            (-self.circuit.slack(sink, EARLY)).max(0.0)
                / (params::HOLD_FAULT * self.start.goal.period),
        )
    }

    /// Whether `net` is over a limit, or on a path that lacks hold slack.
    pub(super) fn is_at_fault(&self, net: NetId) -> bool {
        self.own(net).0
            + self.circuit.wires[net].sinks.iter().map(|&sink| self.hold_fault(sink)).sum::<f64>()
            > params::LEAST_FAULT
    }

    /// The faults and the cost of `region`, with those of the paths that leave it.
    pub(super) fn assess(&self, region: &[NetId]) -> (f64, f64) {
        let circuit = &self.circuit;
        let is_inside = |(cell, _): (CellId, usize)| {
            circuit.gates[cell].outputs.iter().flatten().any(|net| region.contains(net))
        };
        let leaves = |&&sink: &&usize| {
            !(circuit.sinks[sink].passes && circuit.sinks[sink].input.is_some_and(is_inside))
        };
        let exits = region.iter().flat_map(|&net| &circuit.wires[net].sinks).filter(leaves);
        let paths =
            exits.map(|&sink| (self.hold_fault(sink), circuit.delay_cost(sink, self.softness)));
        sum(region.iter().map(|&net| self.own(net)).chain(paths))
    }

    /// The same for all `nets`, without the cost of delay.
    pub(super) fn totals(&self, nets: &[NetId]) -> (f64, f64) {
        let ends = self.circuit.sinks.iter().enumerate().filter(|(_, sink)| !sink.passes);
        sum(nets
            .iter()
            .map(|&net| self.own(net))
            .chain(ends.map(|(sink, _)| (self.hold_fault(sink), 0.0))))
    }
}

fn sum(parts: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    parts.fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
}
