//! The model beside a plain timer that follows every path, on random logic.

use fastrand::Rng;

use super::*;
use crate::design::CellId;
use crate::testkit::Case;
use crate::timing::analysis::TimingArc;
use crate::timing::harm;

const PICOFARADS: f32 = 1e-5;
const PERIOD: f32 = 3.0;

/// Gates with inputs 0 and 2 and output 1. Each drives the net of its own number, which also has a
/// port as its endpoint.
struct Logic {
    case: Case,
    terminals: Terminals,
    arcs: Vec<TimingArc>,
    /// Of each gate.
    kilohms: Vec<[f32; 2]>,
}

impl Logic {
    fn random(rng: &mut Rng) -> Self {
        let (mut case, count) = (Case::rows(1, 100), rng.usize(3..12));
        let gate = case.master("GATE", 2, 1);
        let input = case.edit(gate).pins[0].clone();
        case.edit(gate).pins.push(input);
        let cells = (0..count).map(|at| case.cell(gate, 2 * at as i64, 0)).collect_vec();
        let mut pins = cells.iter().map(|&cell| vec![(cell, 1)]).collect_vec();
        for (at, &cell) in cells.iter().enumerate().skip(1) {
            [0, 2].into_iter().for_each(|input| pins[rng.usize(..at)].push((cell, input)));
        }
        pins.iter().for_each(|pins| _ = case.net(pins, &[Point::default()]));
        let terminals = Terminals::new(&case.design);
        let output = |cell: CellId| terminals.of(NetId::new(cell.index())).start;
        let arcs = (0..terminals.nets.len()).filter_map(|from| {
            let pin = terminals.pin(&case.design, from).filter(|pin| pin.index != 1)?;
            let sense = if rng.bool() { Sense::Positive } else { Sense::Negative };
            Some(TimingArc { from, to: output(pin.cell), sense })
        });
        let arcs = arcs.sorted().collect();
        let kilohms = cells.iter().map(|_| [1.0 + rng.f32(), 1.0 + rng.f32()]).collect();
        Self { case, terminals, arcs, kilohms }
    }

    fn scattered(&self, rng: &mut Rng) -> Vec<Option<Point>> {
        let point = |_| Some(Point::new(rng.i64(0..20_000), rng.i64(0..20_000)));
        self.terminals.nets.iter().map(point).collect()
    }

    /// Each path from `net` on `edge`, which is reached at `time`, lowers the slack of all on it.
    fn walk(&self, net: NetId, edge: usize, time: f32, analysis: &mut Analysis) -> f32 {
        let (driver, sinks) = (analysis.drivers[net.index()], self.terminals.of(net));
        let time = time + driver.kilohms[edge] * driver.picofarads;
        let mut worst = PERIOD - time;
        let mut lower = |analysis: &mut Analysis, at: usize, slack: f32| {
            analysis.setup[at][edge] = analysis.setup[at][edge].min(slack);
            worst = worst.min(slack);
        };
        lower(analysis, sinks.end - 1, PERIOD - time);
        for arc in self.arcs.iter().filter(|arc| sinks.contains(&arc.from)) {
            let next = edge ^ usize::from(arc.sense == Sense::Negative);
            let slack = self.walk(self.terminals.nets[arc.to], next, time, analysis);
            lower(analysis, arc.from, slack);
        }
        analysis.setup[sinks.start][edge] = analysis.setup[sinks.start][edge].min(worst);
        worst
    }

    fn analyse(&self, points: &Points) -> Analysis {
        let mut analysis = Analysis::unconstrained(&self.case.design, self.terminals.clone());
        for (net, &kilohms) in self.case.design.netlist.nets.ids().zip(&self.kilohms) {
            let ends = self.terminals.of(net);
            let load = PICOFARADS
                * rough_tree_length(points[ends.clone()].iter().flatten().copied()) as f32;
            let (terminal, picofarads, wire_picofarads) = (ends.start, load + 0.01, load);
            analysis.drivers.push(Driver {
                terminal,
                kilohms,
                picofarads,
                wire_picofarads,
                toggles: 0.0,
            });
            analysis.endpoints.push(ends.end - 1);
        }
        analysis.arcs.clone_from(&self.arcs);
        for edge in [0, 1] {
            self.walk(NetId::new(0), edge, 0.0, &mut analysis);
        }
        analysis
    }

    fn model(&self, analysis: &Analysis, points: &Points) -> DelayModel {
        DelayModel::new(analysis, points, &vec![false; self.kilohms.len()].into())
    }
}

#[test]
fn slacks_alone_predict_the_timer_for_any_other_placement() {
    for mut rng in (0..200).map(Rng::with_seed) {
        let logic = Logic::random(&mut rng);
        let (first, second) = (logic.scattered(&mut rng), logic.scattered(&mut rng));
        let model = logic.model(&logic.analyse(&first), &first);
        for points in [&first, &second] {
            let truth = logic.analyse(points);
            for (predicted, &end) in model.predict(points).slacks().zip_eq(&truth.endpoints) {
                assert!(
                    (predicted - truth.slack(end)).abs() < 1e-3,
                    "{predicted} {}",
                    truth.slack(end)
                );
            }
        }
    }
}

#[test]
fn the_gradient_is_the_change_of_delay_when_a_terminal_moves() {
    let mut changed = 0;
    for mut rng in (0..200).map(Rng::with_seed) {
        let logic = Logic::random(&mut rng);
        let points = logic.scattered(&mut rng);
        let analysis = Analysis { wire_kilohms: 1e-4, ..logic.analyse(&points) };
        let model = logic.model(&analysis, &points);
        let gradient = model.predict(&points).gradient(&vec![1.0; analysis.endpoints.len()], 1e-6);

        // Inputs on one net tie and share the gradient, which only a central difference shows.
        let at = rng.usize(..points.len());
        let [points, moved] = [-5, 5].map(|by| {
            let mut moved = points.clone();
            moved[at] = moved[at].map(|point| Point::new(point.x + by, point.y));
            moved
        });
        let [before, after] = [&points, &moved].map(|points| model.predict(points));
        let mut expected = 0.0;
        for (index, stage) in model.stages.iter().enumerate() {
            expected +=
                gradient.lengths[stage.net] * (after.lengths[index] - before.lengths[index]);
            for sink in model.terminals.of(stage.net) {
                let further = distance(&moved, stage, sink) - distance(&points, stage, sink);
                expected += gradient.distances[sink] * further;
            }
        }
        let found: f32 = before.slacks().zip(after.slacks()).map(|(old, new)| old - new).sum();
        assert!((found - expected).abs() < 2e-5 + 0.05 * found.abs(), "{found} {expected}");
        changed += usize::from(found.abs() > 1e-4);
    }
    assert!(changed > 50, "{changed}");
}

#[test]
fn a_loop_of_gates_is_cut() {
    let mut rng = Rng::with_seed(1);
    let logic = Logic::random(&mut rng);
    let points = logic.scattered(&mut rng);
    let mut analysis = logic.analyse(&points);
    analysis.arcs.insert(0, TimingArc { from: points.len() - 1, to: 0, sense: Sense::NonUnate });
    assert_eq!(logic.model(&analysis, &points).predict(&points).figures(), analysis.figures());
    assert!(analysis.worst_paths(3).iter().all(|path| path.len() <= 2 * points.len()));
}

#[test]
fn only_what_got_worse_counts_as_harm() {
    let mut rng = Rng::with_seed(2);
    let logic = Logic::random(&mut rng);
    let points = logic.scattered(&mut rng);
    let mut before = logic.analyse(&points);
    let [a, b, c] = [0, 1, 2].map(|net| before.endpoints[net]);
    (before.limits, before.hold[a]) = (vec![vec![(a, 1.5), (b, 1.2), (c, 0.9)]], -1.0);
    let harmed = |after: &Analysis| {
        [
            harm::to_setup(&before, after),
            harm::to_hold(&before, &after.hold, 0.0, 0.0),
            harm::to_limits(&before, after),
        ]
        .map(|nets| nets.iter().map(|net| net.index()).collect_vec())
    };
    assert_eq!(harmed(&before), [[0; 0]; 3].map(Vec::from));

    let mut after = Analysis { limits: vec![vec![(a, 1.6), (b, 1.4), (c, 1.1)]], ..before.clone() };
    (after.setup[a], after.hold[a], after.hold[b]) = ([-99.0; 2], -0.5, -0.1);
    assert_eq!(harmed(&after), [vec![0], vec![1], vec![0, 2]]);
}
