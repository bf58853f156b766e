//! The forward pass: when each signal arrives, and how steep it is.

use super::{Circuit, LATE, SIGNS, Signal, Wire};
use crate::design::{CellArc, CellId, NetId};

/// What one arc makes of its input's signal.
#[derive(Clone, Copy)]
pub(super) struct Passage<'a> {
    pub arc: &'a CellArc,
    /// The sink and its edge; `None` from a clock.
    pub source: Option<(usize, usize)>,
    pub input_slew: f32,
    pub load: f32,
    /// The delay with its offset, negated for an early signal.
    pub delay: f32,
    pub output: Signal,
}

impl<'a> Circuit<'a> {
    /// Of `net` for each edge, in the corner of the late or the early `side`.
    pub(super) fn loads(&self, net: NetId, side: usize) -> [f32; 2] {
        let inputs = self.wires[net].sinks.iter().filter_map(|&sink| self.sinks[sink].input);
        let pins =
            inputs.filter_map(|(cell, input)| Some(self.size(cell)?.corners[side].loads[input]));
        pins.fold([self.wire_load(net); 2], |sum, pin| [sum[0] + pin[0], sum[1] + pin[1]])
    }

    /// The signal at a connected `sink`. At a register it counts as later by the setup time.
    pub fn signal_at(&self, sink: usize, side: usize, edge: usize) -> Signal {
        let sink = &self.sinks[sink];
        let Some(wire) = sink.net.map(|net| &self.wires[net]) else { return Signal::default() };
        let Signal { arrival, slew } = wire.signals[side][edge];
        // Elmore's delay, if the load hangs evenly along the way.
        let distance = wire.point.zip(sink.point).map_or(0, |(a, b)| a.distance(b));
        let on_wire = self.kilohms * distance as f32 * wire.load / 2.0;
        let register = sink.input.filter(|_| !sink.passes && side == LATE);
        let setup = register
            .and_then(|(cell, input)| self.size(cell)?.corners[LATE].setups[input][edge].as_ref());
        let setup = setup.map_or(0.0, |table| table.at(slew, table.loads[0]));
        Signal { arrival: arrival + SIGNS[side] * on_wire + setup, slew }
    }

    /// Each arc into an `output` of `cell` that has these `loads`.
    pub(super) fn passages(
        &self,
        (cell, output): (CellId, usize),
        side: usize,
        loads: [f32; 2],
    ) -> impl Iterator<Item = Passage<'a>> {
        let (gate, arcs) =
            (&self.gates[cell], self.size(cell).map(|size| &size.corners[side].arcs));
        arcs.into_iter().flatten().filter(move |arc| arc.output == output).filter_map(move |arc| {
            let source = match arc.from {
                Some(edge) => Some((gate.inputs[arc.input]?, edge)),
                None => None,
            };
            let input =
                source.map_or(Signal::default(), |(sink, edge)| self.signal_at(sink, side, edge));
            let offset = arc
                .from
                .map_or(0.0, |from| gate.offsets[gate.slot(arc.input, output, from, arc.to)][side]);
            let load = loads[arc.to];
            let delay = SIGNS[side] * arc.delay.at(input.slew, load) + offset;
            let output = Signal {
                arrival: input.arrival + delay,
                slew: arc.slew.at(input.slew, load).max(0.0),
            };
            Some(Passage { arc, source, input_slew: input.slew, load, delay, output })
        })
    }

    /// Finds the signals of `net` from those of the nets that feed it.
    pub fn retime(&mut self, net: NetId) {
        for (side, sign) in SIGNS.into_iter().enumerate() {
            let (loads, &Wire { driver, kilohms, starts, .. }) =
                (self.loads(net, side), &self.wires[net]);
            let mut signals = [0, 1].map(|edge| {
                let delay = kilohms[edge] * loads[edge];
                let arrival = if starts[side][edge] { sign * delay } else { f32::NEG_INFINITY };
                // The slew is a number only once an arc has given one.
                Signal { arrival, slew: if driver.is_none() { delay } else { f32::NAN } }
            });
            for passage in driver.into_iter().flat_map(|driver| self.passages(driver, side, loads))
            {
                let (known, new) = (&mut signals[passage.arc.to], passage.output);
                known.arrival = known.arrival.max(new.arrival);
                known.slew = sign * (sign * known.slew).max(sign * new.slew);
            }
            let wire = &mut self.wires[net];
            wire.signals[side] =
                signals.map(|signal| Signal { slew: signal.slew.max(0.0), ..signal });
            if side == LATE {
                wire.load = loads[0].max(loads[1]);
            }
        }
    }
}
