use fastrand::Rng;

use super::*;
use crate::check::changed_function;
use crate::design::{
    CellArc, Change, Corner, Design, Direction, Logic, MasterId, MasterPin, Pin, PinCentre,
    PinNets, Point, Port, Size, SizePin, Status, Table,
};
use crate::testkit::{Case, ROW, SITE};
use crate::timing::{Driver, Edit, Terminals};

/// A name, the number of inputs, and the output for each value of those.
const FUNCTIONS: [(&str, usize, &[u32]); 3] =
    [("BUF", 1, &[0, 1]), ("INV", 1, &[1, 0]), ("ANDN", 2, &[0, 1, 0, 0])];
const STRENGTHS: usize = 3;
const PORTS: usize = 3;

/// Gates of random strengths. Each takes its inputs from ports or earlier gates, and the last drive ports.
struct Chip {
    state: State,
    constraints: Constraints,
    resizing: Resizing,
}

/// Adds a master. Each strength has its pins in another order, as in real LEF files.
fn add_master(
    case: &mut Case,
    (name, inputs, truth): (&str, usize, &[u32]),
    strength: usize,
) -> (Logic, Size) {
    let master = case.master(&format!("{name}{strength}"), 2 + 2 * strength as i64, 1);
    let index = |pin: usize| ((pin + strength) % (inputs + 1)) as u32;
    let pin = |at: usize| MasterPin {
        name: format!("P{at}"),
        centre: PinCentre::mean(Point::new(at as i64 * SITE / 2, ROW / 2), 1),
        direction: if at == inputs { Direction::Output } else { Direction::Input },
        ..MasterPin::default()
    };
    case.edit(master).pins = (0..=inputs).sorted_by_key(|&at| index(at)).map(pin).collect();
    let drive = 1.0 / (1 << strength) as f32;
    let table = Table {
        slews: vec![0.0, 1.0],
        loads: vec![0.0, 0.1],
        values: vec![0.02, 0.02 + drive, 0.12, 0.12 + drive],
    };
    let arc = |(input, to)| CellArc {
        input,
        output: 0,
        from: Some(to),
        to,
        delay: table.clone(),
        slew: table.clone(),
    };
    let arcs = (0..inputs).cartesian_product([0, 1]).map(arc).collect();
    let corner = Corner {
        loads: vec![[0.001 / drive; 2]; inputs],
        setups: vec![[None, None]; inputs],
        arcs,
    };
    let own = |at| SizePin {
        index: index(at),
        energies: Vec::new(),
        limits: [f32::INFINITY, f32::INFINITY, 6.0],
    };
    let size = Size {
        function: name.into(),
        inputs: (0..inputs).map(own).collect(),
        outputs: vec![own(inputs)],
        corners: [corner.clone(), corner],
        ..Size::default()
    };
    let (inputs, outputs) = ((0..inputs).map(index).collect(), vec![index(inputs)]);
    (Logic { inputs, outputs, delays: Vec::new(), truth_table: truth.into() }, size)
}

impl Chip {
    fn random(seed: u64) -> Self {
        let (mut rng, mut case) = (Rng::with_seed(seed), Case::rows_without_gaps(8, 64));
        let kinds = FUNCTIONS.into_iter().cartesian_product(0..STRENGTHS);
        let (logics, sizes): (Vec<_>, Vec<_>) =
            kinds.map(|(function, strength)| add_master(&mut case, function, strength)).unzip();
        let (mut nets, mut slots) = (vec![Vec::new(); PORTS], (0..64).collect_vec());
        rng.shuffle(&mut slots);
        for slot in slots {
            let master = rng.usize(..sizes.len());
            let cell = case.cell(MasterId::new(master), slot % 8 * 8, slot / 8);
            case.constraints.held[cell] = rng.u8(..20) == 0;
            for &index in &logics[master].inputs {
                let among = if rng.bool() {
                    nets.len().saturating_sub(6)..nets.len()
                } else {
                    0..nets.len().min(12)
                };
                nets[rng.usize(among)].push((cell, index));
            }
            nets.push(vec![(cell, logics[master].outputs[0])]);
        }
        let mut design = case.design.clone();
        for (net, pins) in nets.iter().enumerate() {
            let direction = if net < PORTS { Direction::Input } else { Direction::Output };
            let port =
                Port { name: format!("port{net}"), direction, points: vec![Point::new(0, 0)] };
            let pins = pins.iter().map(|&(cell, index)| Pin { cell, index });
            let has_port = net < PORTS || pins.len() == 1;
            design.netlist.push(
                &format!("n{net}"),
                Default::default(),
                pins,
                has_port.then_some(port),
            );
        }
        let mut state = State::new(design, case.placement);
        let reserve = reserve([&mut state]);
        case.constraints.grow(state.placement.len(), Default::default());
        let role = |cell: CellId| match rng.u8(..8) {
            0 if cell < reserve[0].0 => Role::Kept,
            1 if cell < reserve[0].0 => Role::Resizable,
            _ => Role::Removable,
        };
        let resizing = Resizing {
            roles: state.design().cells.ids().map(role).collect(),
            locked: state
                .design()
                .netlist
                .nets
                .ids()
                .map(|net| net < reserve[0].1 && rng.u8(..15) == 0)
                .collect(),
            is_usable: (0..sizes.len()).map(|master| master != 4).collect(),
            sizes: sizes.into_iter().map(Some).collect(),
            logics: logics.into_iter().map(Some).collect(),
            limits: [f32::INFINITY; 3],
            reserve,
        };
        Self { state, constraints: case.constraints, resizing }
    }

    /// A timer's word by which every path has `slack`.
    fn analysis(&self, slack: f32) -> Analysis {
        let design = self.state.design();
        let mut analysis = Analysis::unconstrained(design, Terminals::new(design));
        analysis.setup.fill([slack; 2]);
        for (at, net) in analysis.terminals.nets.clone().into_iter().enumerate() {
            match analysis.terminals.pin(design, at).map(|pin| design.master_pin(pin).direction) {
                None if net.index() >= PORTS => analysis.endpoints.push(at),
                Some(Direction::Input) => {}
                _ => analysis.drivers.push(Driver {
                    terminal: at,
                    kilohms: [1.0; 2],
                    picofarads: 0.01,
                    wire_picofarads: 0.002,
                    toggles: 1e8,
                }),
            }
        }
        analysis
    }

    fn with_start<T>(&self, slack: f32, work: impl FnOnce(Start) -> T) -> T {
        let (analysis, Self { state, constraints, resizing }) = (&self.analysis(slack), self);
        let floor = Figures { worst_slack: slack.min(0.1).into(), ..analysis.figures() };
        let goal = Goal { period: 2.0, margin: 0.1, floor, cushion: 0.0, usable: 0.8 };
        let is_clock = &vec![false; state.design().netlist.nets.len()].into();
        work(Start {
            watts: None,
            state,
            constraints,
            resizing,
            is_clock,
            analysis,
            goal,
            least_hold: &|_| 0.0,
            mends: false,
        })
    }

    /// The value at each output port once all has settled, for each value of the input ports.
    fn simulate(&self, design: &Design) -> Vec<Vec<u32>> {
        let (nets, netlist) = (PinNets::new(design), &design.netlist);
        let settle = |ports: u32| {
            let mut values: IdVec<NetId, u32> =
                netlist.nets.ids().map(|net| ports >> net.0.min(31) & 1).collect();
            for (_, cell) in design.cells.ids().cartesian_product(
                design.cells.ids().filter(|&cell| design.takes_room(cell)).collect_vec(),
            ) {
                let logic = self.resizing.logics[design.cells[cell].master].as_ref().unwrap();
                let net = |index: u32| nets.of(cell)[index as usize].unwrap();
                let row =
                    logic.inputs.iter().rev().fold(0, |row, &index| row << 1 | values[net(index)]);
                values[net(logic.outputs[0])] = logic.truth_table[row as usize];
            }
            netlist
                .nets
                .ids()
                .filter(|&net| !netlist.ports(net).is_empty())
                .map(|net| values[net])
                .collect()
        };
        (0..1 << PORTS).map(settle).collect()
    }

    fn changed<'a>(&'a self, after: &'a Design) -> Option<&'a str> {
        changed_function(self.state.design(), after, &self.resizing.logics, &self.resizing.sizes)
    }
}

#[test]
fn the_logic_stays_and_so_does_all_that_is_kept() {
    let mut counts = [0; 4];
    for (seed, slack) in (0..12).cartesian_product([-0.5, 1.0]) {
        let chip = Chip::random(seed);
        let Some(result) = chip.with_start(slack, resize) else { continue };
        let (old, new, change) =
            (chip.state.design(), result.design(), Change::between(&chip.state, &result));
        assert_eq!(chip.simulate(new), chip.simulate(old), "seed {seed}");
        assert_eq!(chip.changed(new), None, "seed {seed}");
        assert!(slack < 0.0 || cell_area(new) < cell_area(old), "seed {seed}");
        let role =
            |cell| if chip.constraints.held[cell] { Role::Kept } else { chip.resizing.roles[cell] };
        let is_allowed = |&(cell, _): &(CellId, _)| {
            role(cell) > Role::Kept && chip.resizing.is_usable[new.cells[cell].master]
        };
        assert!(change.resized.iter().all(is_allowed), "seed {seed}");
        assert!(change.dropped.iter().all(|&cell| role(cell) == Role::Removable), "seed {seed}");
        for net in old.netlist.nets.ids() {
            let cells =
                |design: &Design| design.netlist.pins(net).iter().map(|pin| pin.cell).collect_vec();
            let stays = chip.resizing.locked[net] || !old.netlist.ports(net).is_empty();
            assert!(!stays || cells(old) == cells(new), "seed {seed}");
            assert!(
                cells(new).len() <= cells(old).len().max(7),
                "seed {seed}: the fanout is over its limit"
            );
        }
        let inverters =
            change.dropped.iter().filter(|&&cell| old.master(cell).name.starts_with("INV")).count();
        let found = [
            change.resized.len(),
            change.dropped.len() - inverters,
            inverters,
            change.inserted.len(),
        ];
        counts = std::array::from_fn(|kind| counts[kind] + found[kind]);
    }
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
}

#[test]
fn the_checker_finds_every_edit_that_the_simulation_notices() {
    let (chip, mut rng, mut noticed) = (Chip::random(2), Rng::with_seed(1), [0; 2]);
    let (design, expected) = (chip.state.design(), chip.simulate(chip.state.design()));
    for (kind, _) in (0..2).cartesian_product(0..60) {
        let (mut after, cell) = (design.clone(), CellId::new(rng.usize(..64)));
        let (master, nets) = (design.cells[cell].master, PinNets::new(design));
        let Some(logic) =
            chip.resizing.logics[master].as_ref().filter(|logic| logic.inputs.len() == 1)
        else {
            continue;
        };
        let [above, below] =
            [logic.inputs[0], logic.outputs[0]].map(|index| nets.of(cell)[index as usize].unwrap());
        if kind == 0 {
            // A buffer becomes an inverter, or the other way round.
            after.cells[cell].master =
                MasterId::new((master.index() + STRENGTHS) % (2 * STRENGTHS));
        } else {
            let mut lists: IdVec<NetId, Vec<_>> =
                design.netlist.nets.ids().map(|net| design.netlist.pins(net).into()).collect();
            let sinks = std::mem::take(&mut lists[below]);
            lists[above].extend(sinks);
            lists[above].retain(|pin| pin.cell != cell);
            after.netlist.set_pins(&lists);
            after.cells[cell].status = Status::Removed;
        }
        if chip.simulate(&after) != expected {
            assert!(chip.changed(&after).is_some(), "{cell:?}");
            noticed[kind] += 1;
        }
    }
    assert!(noticed.iter().all(|&count| count > 5), "{noticed:?}");
}

/// The latest arrival at `net`, by following every path back to a port.
fn by_paths(circuit: &Circuit, net: NetId, delay: &impl Fn(NetId, usize) -> f32) -> f32 {
    let Some((cell, _)) = circuit.wires[net].driver else {
        return circuit.wires[net].signals[LATE][0].arrival;
    };
    let through = |&sink: &usize| {
        by_paths(circuit, circuit.sinks[sink].net.unwrap(), delay) + delay(net, sink)
    };
    circuit.gates[cell].inputs.iter().flatten().map(through).fold(f32::MIN, f32::max)
}

#[test]
fn the_model_has_the_timers_slacks_and_then_follows_the_tables_along_every_path() {
    for seed in 0..8 {
        let (chip, mut rng) = (Chip::random(seed), Rng::with_seed(seed));
        chip.with_start(0.3, |start| {
            let Resizer { mut circuit, scope, .. } = Resizer::new(start);
            let order = circuit.order();
            circuit.require(&order, 0.01, |_, _| 1.0);
            assert!(
                (0..circuit.sinks.len()).all(|sink| (circuit.slack(sink, LATE) - 0.3).abs() < 1e-4),
                "seed {seed}"
            );
            let before = circuit.clone();
            for cell in (0..64).map(CellId::new) {
                let master =
                    rng.choice(&scope.families[circuit.gates[cell].master.unwrap()]).copied();
                circuit.edit(Edit::Master(cell, master));
            }
            order.iter().for_each(|&net| circuit.retime(net));
            // An arc takes what it took, which made its signal as late as any, and what its table adds.
            let table = |circuit: &Circuit, net: NetId, sink| {
                let arc = &circuit.size(circuit.wires[net].driver.unwrap().0).unwrap().corners
                    [LATE]
                    .arcs[0];
                arc.delay.at(circuit.signal_at(sink, LATE, 0).slew, circuit.wires[net].load)
            };
            let arrival =
                |circuit: &Circuit, net: NetId| circuit.wires[net].signals[LATE][0].arrival;
            let delay = |net, sink: usize| {
                let took =
                    arrival(&before, net) - arrival(&before, before.sinks[sink].net.unwrap());
                took + table(&circuit, net, sink) - table(&before, net, sink)
            };
            for &net in &order {
                assert!(
                    (by_paths(&circuit, net, &delay) - arrival(&circuit, net)).abs() < 1e-4,
                    "seed {seed}"
                );
            }
        });
    }
}
