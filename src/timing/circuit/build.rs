//! Makes the circuit of a design, and calibrates it by the timer's slacks.

use itertools::Itertools;

use super::{Circuit, EARLY, Gate, LATE, Sink, Wire};
use crate::design::{CellId, Design, Direction, IdVec, NetId, Pin, Placement, Sizes};
use crate::timing::Analysis;

/// The timer's slacks at a terminal, for late and early signals and for each edge.
type Slacks = [[f32; 2]; 2];

impl<'a> Circuit<'a> {
    /// An early slack counts from the one that `least_hold` gives for the terminal.
    pub fn new(
        (design, placement): (&Design, &Placement),
        sizes: &'a Sizes,
        analysis: &Analysis,
        is_clock: &IdVec<NetId, bool>,
        least_hold: impl Fn(usize) -> f32,
    ) -> Self {
        let mut is_seen = seen_cells(design, sizes, analysis);
        let (mut circuit, mut terminals) =
            Self::joined((design, placement), sizes, analysis, is_clock, &is_seen);
        let mut order = circuit.order();
        let looping =
            circuit.wires.iter().filter(|wire| !wire.sinks.is_empty()).count() - order.len();
        if looping > 0 {
            let mut is_ordered = vec![false; circuit.wires.len()];
            order.iter().for_each(|net| is_ordered[net.index()] = true);
            let unordered = circuit
                .wires
                .iter()
                .zip(is_ordered)
                .filter(|(wire, is_ordered)| !is_ordered && !wire.sinks.is_empty());
            unordered
                .filter_map(|(wire, _)| wire.driver)
                .for_each(|(cell, _)| is_seen[cell] = false);
            (circuit, terminals) =
                Self::joined((design, placement), sizes, analysis, is_clock, &is_seen);
            order = circuit.order();
        }
        circuit.calibrate_loads(analysis, &order);
        let slacks = |at: usize| [analysis.setup[at], [analysis.hold[at]; 2]];
        for &net in &order {
            let at_driver = analysis.drivers_of(net).first().map(|driver| slacks(driver.terminal));
            circuit.calibrate_arcs(net, at_driver, |sink| slacks(terminals[sink]));
        }
        for (sink, &terminal) in terminals.iter().enumerate() {
            let mut slacks = slacks(terminal);
            slacks[EARLY] = slacks[EARLY]
                .map(|slack| if slack.is_finite() { slack - least_hold(terminal) } else { slack });
            for (side, edge) in [LATE, EARLY].into_iter().cartesian_product([0, 1]) {
                let required = circuit.signal_at(sink, side, edge).arrival + slacks[side][edge];
                circuit.sinks[sink].needs[side][edge].required = required;
            }
        }
        circuit
    }

    /// The gates and wires without any times, and the terminal of each sink.
    fn joined(
        (design, placement): (&Design, &Placement),
        sizes: &'a Sizes,
        analysis: &Analysis,
        is_clock: &IdVec<NetId, bool>,
        is_seen: &IdVec<CellId, bool>,
    ) -> (Self, Vec<usize>) {
        let size_of =
            |cell: CellId| sizes[design.cells[cell].master].as_ref().filter(|_| is_seen[cell]);
        let gate = |cell| {
            size_of(cell).map_or_else(Gate::default, |size| Gate {
                master: Some(design.cells[cell].master),
                inputs: size.inputs.iter().map(|_| None).collect(),
                outputs: size.outputs.iter().map(|_| None).collect(),
                toggles: size.inputs.iter().map(|_| 0.0).collect(),
                offsets: vec![[0.0; 2]; 4 * size.inputs.len() * size.outputs.len()],
            })
        };
        let mut gates: IdVec<CellId, Gate> = design.cells.ids().map(gate).collect();
        let points = analysis.terminals.points(design, placement);
        let (mut wires, mut sinks, mut terminals) =
            (IdVec::<NetId, Wire>::default(), Vec::new(), Vec::new());
        for net in design.netlist.nets.ids() {
            let (drivers, mut wire) = (analysis.drivers_of(net), Wire::default());
            if let Some(first) = drivers.first() {
                (wire.point, wire.toggles) = (points[first.terminal], first.toggles * 1e-9);
                let pin = analysis.terminals.pin(design, first.terminal).filter(|_| !is_clock[net]);
                wire.driver = pin
                    .and_then(|Pin { cell, index }| Some((cell, size_of(cell)?.output_at(index)?)));
                match wire.driver {
                    Some((cell, output)) => gates[cell].outputs[output] = Some(net),
                    None => wire.kilohms = first.kilohms,
                }
            }
            for at in analysis
                .terminals
                .of(net)
                .filter(|&at| drivers.iter().all(|driver| driver.terminal != at))
            {
                let pin = analysis.terminals.pin(design, at);
                let input = pin
                    .and_then(|Pin { cell, index }| Some((cell, size_of(cell)?.input_at(index)?)));
                input
                    .into_iter()
                    .for_each(|(cell, input)| gates[cell].toggles[input] = wire.toggles);
                if is_clock[net] {
                    continue;
                }
                input
                    .into_iter()
                    .for_each(|(cell, input)| gates[cell].inputs[input] = Some(sinks.len()));
                let arcs =
                    input.and_then(|(cell, _)| size_of(cell)).map(|size| &size.corners[LATE].arcs);
                let is_gate = arcs.is_some_and(|arcs| arcs.iter().all(|arc| arc.from.is_some()));
                let is_endpoint = analysis.endpoints.binary_search(&at).is_ok();
                wire.sinks.push(sinks.len());
                let (net, point, needs) = (Some(net), points[at], Default::default());
                sinks.push(Sink {
                    net,
                    input,
                    pin,
                    point,
                    passes: is_gate && !is_endpoint,
                    is_endpoint,
                    needs,
                });
                terminals.push(at);
            }
            wires.push(wire);
        }
        // A gate of a clock tree, or one that drives nothing, ends its paths as far as the model can see.
        for sink in &mut sinks {
            sink.passes &=
                sink.input.is_some_and(|(cell, _)| gates[cell].outputs.iter().any(Option::is_some));
        }
        (
            Self { sizes, gates, wires, sinks, kilohms: analysis.wire_kilohms, picofarads: 0.0 },
            terminals,
        )
    }

    fn calibrate_loads(&mut self, analysis: &Analysis, nets: &[NetId]) {
        nets.iter().for_each(|&net| self.measure(net));
        let driven =
            || nets.iter().filter_map(|&net| Some((net, *analysis.drivers_of(net).first()?)));
        let length: f64 = driven().map(|(net, _)| f64::from(self.wires[net].length)).sum();
        let load: f64 = driven().map(|(_, driver)| f64::from(driver.wire_picofarads)).sum();
        self.picofarads = (load / length.max(1.0)) as f32;
        for (net, driver) in driven() {
            let knows_all =
                self.wires[net].sinks.iter().all(|&sink| self.sinks[sink].input.is_some());
            let pins = self.loads(net, LATE)[0] - self.wire_load(net);
            let rest = if knows_all {
                driver.wire_picofarads
            } else {
                (driver.picofarads - pins).max(driver.wire_picofarads)
            };
            self.wires[net].other_load = rest - self.picofarads * self.wires[net].length;
        }
    }

    /// Times `net`, with such offsets that each input of its driver has as much more slack than the
    /// output as the timer says. One of a gate with several outputs may owe its slack to another, and
    /// then counts as later than it is.
    fn calibrate_arcs(
        &mut self,
        net: NetId,
        at_driver: Option<Slacks>,
        at_sink: impl Fn(usize) -> Slacks,
    ) {
        self.wires[net].starts = [[true; 2]; 2];
        let Some((driver @ (cell, output), at_driver)) = self.wires[net].driver.zip(at_driver)
        else {
            return self.retime(net);
        };
        for (side, edge) in [LATE, EARLY].into_iter().cartesian_product([0, 1]) {
            let passages = self.passages(driver, side, self.loads(net, side));
            let passages = passages.filter(|passage| passage.arc.to == edge).collect_vec();
            let margin =
                |(sink, from): (usize, usize)| at_sink(sink)[side][from] - at_driver[side][edge];
            let timed = passages
                .iter()
                .filter(|passage| passage.source.is_none_or(|source| margin(source).is_finite()));
            let latest = timed.map(|passage| passage.output.arrival).reduce(f32::max);
            self.wires[net].starts[side][edge] = latest.is_none();
            for (source, input) in
                passages.iter().filter_map(|passage| Some((passage.source?, passage.arc.input)))
            {
                let alike = passages.iter().filter(|other| other.source == Some(source));
                let own = alike.map(|other| other.output.arrival).fold(f32::MIN, f32::max);
                let wanted = latest
                    .filter(|_| margin(source).is_finite())
                    .map(|latest| latest - margin(source).max(0.0));
                let gate = &mut self.gates[cell];
                let slot = gate.slot(input, output, source.1, edge);
                gate.offsets[slot][side] = wanted.map_or(f32::NEG_INFINITY, |wanted| wanted - own);
            }
        }
        self.retime(net);
    }
}

/// The cells that have tables, and whose pins are each on one net, as its only driver or as a sink.
fn seen_cells(design: &Design, sizes: &Sizes, analysis: &Analysis) -> IdVec<CellId, bool> {
    let netlist = &design.netlist;
    let mut is_seen: IdVec<CellId, bool> = vec![false; design.cells.len()].into();
    netlist
        .all_pins()
        .iter()
        .for_each(|pin| is_seen[pin.cell] = sizes[design.cells[pin.cell].master].is_some());
    netlist.all_pins().iter().duplicates().for_each(|pin| is_seen[pin.cell] = false);
    for net in netlist.nets.ids().filter(|&net| analysis.drivers_of(net).len() != 1) {
        let outputs = netlist
            .pins(net)
            .iter()
            .filter(|&&pin| design.master_pin(pin).direction != Direction::Input);
        outputs.for_each(|pin| is_seen[pin.cell] = false);
    }
    is_seen
}
