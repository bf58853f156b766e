use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::symmetry::exchanges;
use super::*;
use crate::check::changed_function;
use crate::check::measure::weighted_steiner_length;
use crate::design::{CellId, Direction, Logic, MasterId, MasterPin, PinCentre, Point};
use crate::design::{Change, Sizes, State};
use crate::testkit::{Case, ROW, SITE};

/// The inputs of a gate, and its output for the bits of those.
type Function = (usize, fn(usize) -> bool);

const BUFFER: Function = (1, |row| row == 1);
const INVERTER: Function = (1, |row| row == 0);
const NAND3: Function = (3, |row| row != 7);
const AND_NOT: Function = (2, |row| row == 1);
const AOI22: Function = (4, |row| row & 3 != 3 && row >> 2 != 3);
const AOI33: Function = (6, |row| row & 7 != 7 && row >> 3 != 7);
const MUX4: Function = (6, |row| row >> (row >> 4) & 1 == 1);
const FUNCTIONS: [Function; 7] = [BUFFER, INVERTER, NAND3, AND_NOT, AOI22, AOI33, MUX4];

fn logic((inputs, output): Function) -> Logic {
    Logic {
        inputs: (0..inputs as u32).collect(),
        outputs: vec![inputs as u32],
        delays: vec![0.0; inputs],
        truth_table: (0..1 << inputs).map(|row| output(row).into()).collect(),
    }
}

#[test]
fn the_exchanges_reach_every_symmetry_and_nothing_else() {
    for function in FUNCTIONS {
        let (inputs, output) = function;
        let permuted =
            |order: &[usize], row: usize| (0..inputs).map(|k| (row >> order[k] & 1) << k).sum();
        let keeps = |order: &Vec<usize>| {
            (0..1 << inputs).all(|row| output(row) == output(permuted(order, row)))
        };
        let all: FxHashSet<_> = (0..inputs).permutations(inputs).filter(keeps).collect();
        let found = exchanges(&logic(function));
        let (mut reached, mut open) = (FxHashSet::default(), vec![(0..inputs).collect_vec()]);
        while let Some(order) = open.pop() {
            for exchange in found.iter().filter(|_| !reached.contains(&order)) {
                let mut next = order.clone();
                exchange.iter().for_each(|&[a, b]| next.swap(a, b));
                open.push(next);
            }
            reached.insert(order);
        }
        assert_eq!(reached, all);
    }
}

/// Gates in rows. Each takes its inputs from three ports or from earlier gates, most of them buffers
/// and inverters.
struct Circuit {
    case: Case,
    logics: Logics,
    locked: IdVec<NetId, bool>,
}

const PORTS: usize = 3;

impl Circuit {
    fn random(seed: u64) -> Self {
        let (mut rng, mut case) = (Rng::with_seed(seed), Case::rows_without_gaps(8, 64));
        for (inputs, _) in FUNCTIONS {
            let pin = |at: usize| MasterPin {
                centre: PinCentre::mean(Point::new(at as i64 * SITE + 3, ROW / 2), 1),
                direction: if at == inputs { Direction::Output } else { Direction::Input },
                ..MasterPin::default()
            };
            let master = case.master("gate", 8, 1);
            case.edit(master).pins = (0..=inputs).map(pin).collect();
            case.edit(master).symmetry.y = rng.bool();
        }
        let (mut nets, mut slots) = (vec![Vec::new(); PORTS], (0..64).collect_vec());
        rng.shuffle(&mut slots);
        for (count, slot) in slots.into_iter().enumerate() {
            let kind = rng.usize(..if count < 12 { 2 } else { FUNCTIONS.len() });
            let cell = case.cell(MasterId::new(kind), slot % 8 * 8, slot / 8);
            case.constraints.held[cell] = rng.u8(..10) == 0;
            let inputs = FUNCTIONS[kind].0 as u32;
            for index in 0..inputs {
                let among = if rng.bool() { nets.len() } else { nets.len().min(PORTS + 12) };
                nets[rng.usize(..among)].push((cell, index));
            }
            nets.push(vec![(cell, inputs)]);
        }
        for (net, pins) in nets.iter().enumerate() {
            case.net(pins, (net < PORTS).then_some(Point::new(0, net as i64 * ROW)).as_slice());
        }
        let locked = nets.iter().map(|_| rng.u8(..12) == 0).collect();
        Self { case, logics: FUNCTIONS.map(|f| Some(logic(f))).into_iter().collect(), locked }
    }

    fn swapped(&self) -> (Design, Placement) {
        let Self { case: Case { design, constraints, placement }, logics, locked } = self;
        let scope = Scope { design, logics, constraints, locked, steiner: true, timing: None };
        let ((pins, result), mut after) = (swap_pins(scope, placement), design.clone());
        after.netlist.replace_pins(pins);
        (after, result)
    }
}

/// The value of each net once it has settled, for each value of the ports.
fn simulate(design: &Design) -> Vec<Vec<bool>> {
    let netlist = &design.netlist;
    let settle = |ports: usize| {
        let mut values = netlist
            .nets
            .ids()
            .map(|net| net.index() < PORTS && ports >> net.0 & 1 == 1)
            .collect_vec();
        for _ in 0..design.cells.len() {
            let mut rows = vec![0; design.cells.len()];
            for net in netlist.nets.ids().filter(|net| values[net.index()]) {
                let sinks = netlist
                    .pins(net)
                    .iter()
                    .filter(|&&pin| design.master_pin(pin).direction == Direction::Input);
                sinks.for_each(|pin| rows[pin.cell.index()] |= 1 << pin.index);
            }
            for (cell, gate) in design.cells.entries() {
                values[PORTS + cell.index()] = FUNCTIONS[gate.master.index()].1(rows[cell.index()]);
            }
        }
        values
    };
    (0..1 << PORTS).map(settle).collect()
}

fn no_sizes(design: &Design) -> Sizes {
    vec![None; design.library.masters.len()].into()
}

#[test]
fn swaps_shorten_the_wire_and_keep_the_logic_and_the_rules() {
    let (mut flips, mut moved_sinks) = (0, 0);
    for seed in 0..30 {
        let circuit = Circuit::random(seed);
        let (Case { design, placement, constraints }, (after, result)) =
            (&circuit.case, circuit.swapped());
        assert_eq!(simulate(&after), simulate(design), "seed {seed}");
        assert_eq!(
            changed_function(design, &after, &circuit.logics, &no_sizes(design)),
            None,
            "seed {seed}"
        );
        assert_eq!(circuit.case.faults(&result), [""; 0], "seed {seed}");
        assert!(
            weighted_steiner_length(&after, &result) < weighted_steiner_length(design, placement)
        );
        for change in Change::between(
            &State::new(design.clone(), placement.clone()),
            &State::new(after.clone(), result.clone()),
        )
        .reconnections
        {
            assert!(!constraints.held[change.pin.cell], "seed {seed}");
            assert!(!circuit.locked[change.from] && !circuit.locked[change.to], "seed {seed}");
            moved_sinks += usize::from(
                design.netlist.pins(change.to).iter().all(|pin| pin.cell != change.pin.cell),
            );
        }
        flips += placement.iter().zip(result.iter()).filter(|(a, b)| a != b).count();
    }
    assert!(flips > 30 && moved_sinks > 30, "{flips} flips, {moved_sinks} sinks");
}

#[test]
fn the_checker_finds_every_exchange_that_the_simulation_notices() {
    let (circuit, mut rng, mut noticed) = (Circuit::random(1), Rng::with_seed(1), 0);
    let (design, expected) = (&circuit.case.design, simulate(&circuit.case.design));
    for _ in 0..300 {
        let (mut pins, mut after) = (design.netlist.all_pins().to_vec(), design.clone());
        let first = rng.usize(..pins.len());
        let is_near = |cell: CellId| cell.0.abs_diff(pins[first].cell.0) < 2;
        let second =
            rng.choice(pins.iter().positions(|pin| is_near(pin.cell)).collect_vec()).unwrap();
        pins.swap(first, second);
        after.netlist.replace_pins(pins);
        if simulate(&after) != expected {
            assert!(changed_function(design, &after, &circuit.logics, &no_sizes(design)).is_some());
            noticed += 1;
        }
    }
    assert!(noticed > 50, "{noticed}");
}
