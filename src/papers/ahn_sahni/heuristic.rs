//! The two-phase heuristic of Ahn and Sahni for the longest signal path.
//!
//! Phase 1 gives each module the state whose longest path is shortest if all its neighbours take
//! their worst. Phase 2 refines: step 1 orients a whole longest path at once by dynamic
//! programming, holding back the modules that would lengthen another path too much, and step 2
//! tries its modules one at a time. Every change leaves fewer paths of the longest delay, so it
//! ends; and if the longest path is as short as it can be by itself, the result is optimal.

use super::circuit::{Circuit, Timing, Wire};
use super::states::{Allowed, State};
use crate::design::Dbu;

/// Refinement stops once it has timed this many wires and nodes.
const MOST_WORK: usize = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    BothSteps,
    Step2Only,
}

pub struct Oriented {
    pub states: Vec<State>,
    pub delay: Dbu,
    pub proven: bool,
}

/// The result, which is never worse than flipping nothing, and the delay after phase 1.
pub fn two_phase(circuit: &Circuit, allowed: &Allowed, refinement: Refinement) -> (Oriented, Dbu) {
    let allowed = &allowed.without_conflicts();
    let initial = initial_assignment(circuit, allowed);
    let after_phase_1 = circuit.timing(&initial).longest();
    let mut result = refine(circuit, allowed, initial, refinement);
    if result.delay >= circuit.timing(&allowed.at_rest()).longest() {
        result = refine(circuit, allowed, allowed.at_rest(), refinement);
    }
    (result, after_phase_1)
}

fn initial_assignment(circuit: &Circuit, allowed: &Allowed) -> Vec<State> {
    let nodes = &circuit.nodes;
    let states = |node: usize| allowed.states(nodes[node].cell);
    let pairs = |wire: &Wire| itertools::iproduct!(states(wire.from.node), states(wire.to.node));
    let delay = |wire: &Wire, from, to| nodes[wire.from.node].delay + wire.length(from, to);
    let mut input = vec![[0; 4]; nodes.len()];
    for wire in &circuit.wires {
        for (from, to) in pairs(wire) {
            let arrival = input[wire.from.node][usize::from(from)] + delay(wire, from, to);
            let worst = &mut input[wire.to.node][usize::from(to)];
            *worst = arrival.max(*worst);
        }
    }
    let mut output: Vec<[Dbu; 4]> = nodes.iter().map(|node| [node.delay; 4]).collect();
    for wire in circuit.wires.iter().rev() {
        for (from, to) in pairs(wire) {
            let rest = delay(wire, from, to) + output[wire.to.node][usize::from(to)];
            let worst = &mut output[wire.from.node][usize::from(from)];
            *worst = rest.max(*worst);
        }
    }
    // A cell with several nodes answers for the worst of them.
    let mut through = vec![[0; 4]; allowed.at_rest().len()];
    for (index, cell) in nodes.iter().enumerate().filter_map(|(i, node)| Some((i, node.cell?))) {
        through[cell] =
            [0, 1, 2, 3].map(|s| through[cell][s].max(input[index][s] + output[index][s]));
    }
    let best = |cell| allowed.states(Some(cell)).min_by_key(|&s| through[cell][usize::from(s)]);
    (0..through.len()).map(|cell| best(cell).unwrap_or(0)).collect()
}

/// Phase 2, from `states`. `allowed` must have no conflicts.
pub fn refine(
    circuit: &Circuit,
    allowed: &Allowed,
    states: Vec<State>,
    refinement: Refinement,
) -> Oriented {
    let mut refiner = Refiner { circuit, allowed, states, work: 0 };
    loop {
        let timing = refiner.time();
        let (path, delay) = (circuit.longest_path(&refiner.states, &timing), timing.longest());
        let best = refiner.best_states(&path, &[]);
        let is_optimal = best.0 == refiner.length(&path);
        let improved = !is_optimal
            && (refinement == Refinement::BothSteps && refiner.step_1(&path, delay)
                || refiner.step_2(&path, delay));
        if !improved {
            return Oriented {
                states: refiner.states,
                delay,
                proven: is_optimal && allowed.complete,
            };
        }
    }
}

/// Cells, each with a state.
type Changes = Vec<(usize, State)>;

struct Refiner<'a> {
    circuit: &'a Circuit,
    allowed: &'a Allowed,
    states: Vec<State>,
    work: usize,
}

impl Refiner<'_> {
    fn time(&mut self) -> Timing {
        self.work += self.circuit.wires.len() + self.circuit.nodes.len();
        self.circuit.timing(&self.states)
    }

    fn length(&self, path: &[Wire]) -> Dbu {
        path.iter().map(|wire| self.circuit.length(wire, &self.states)).sum()
    }

    fn cells(&self, path: &[Wire]) -> Vec<Option<usize>> {
        let ends = path.iter().take(1).map(|wire| wire.from).chain(path.iter().map(|wire| wire.to));
        ends.map(|end| self.circuit.nodes[end.node].cell).collect()
    }

    /// Exchanges the states in `changes` with the present ones, so a second call undoes it.
    fn exchange(&mut self, changes: &mut Changes) {
        changes.iter_mut().for_each(|(cell, state)| std::mem::swap(&mut self.states[*cell], state));
    }

    /// The least length of `path` with the cells in `held` as they are, and the fewest changes
    /// that give it. If the path meets a sliced cell twice, that length may be out of reach.
    fn best_states(&self, path: &[Wire], held: &[usize]) -> (Dbu, Changes) {
        let cells = self.cells(path);
        let Some(&first) = cells.first() else { return (0, Vec::new()) };
        let choices = |cell: Option<usize>| {
            let only = cell.filter(|cell| held.contains(cell)).map(|cell| self.states[cell]);
            self.allowed.states(cell).filter(move |&state| only.is_none_or(|only| only == state))
        };
        let differs = |cell: Option<usize>, state| cell.filter(|&cell| self.states[cell] != state);
        // The first state is fixed in turn, as a path may end at the register where it started.
        let from_start = |start: State| {
            let mut best =
                vec![vec![((0, usize::from(differs(first, start).is_some())), start, 0)]];
            for (wire, &cell) in path.iter().zip(&cells[1..]) {
                let reach = |to: State| {
                    let changed = usize::from(differs(cell, to).is_some());
                    let ways = best.last()?.iter().enumerate();
                    ways.map(|(i, &((length, changes), from, _))| {
                        ((length + wire.length(from, to), changes + changed), to, i)
                    })
                    .min()
                };
                let states = choices(cell).filter(|&state| cell != first || state == start);
                best.push(states.filter_map(reach).collect());
            }
            let (mut index, &(cost, ..)) =
                best.last()?.iter().enumerate().min_by_key(|way| way.1.0)?;
            let mut changes = Changes::new();
            for (ways, &cell) in best.iter().zip(&cells).rev() {
                let (_, state, previous) = ways[index];
                changes.extend(differs(cell, state).map(|cell| (cell, state)));
                index = previous;
            }
            changes.sort_unstable();
            changes.dedup_by_key(|change| change.0);
            Some((cost, changes))
        };
        let best = choices(first).filter_map(from_start).min();
        best.map(|((length, _), changes)| (length, changes)).unwrap_or_default()
    }

    /// Orients the whole path so that every path through a changed module is below `delay`.
    fn step_1(&mut self, path: &[Wire], delay: Dbu) -> bool {
        let mut held = Vec::new();
        while self.work < MOST_WORK {
            let (_, mut changes) = self.best_states(path, &held);
            if changes.is_empty() {
                break;
            }
            self.exchange(&mut changes);
            let timing = self.time();
            let changed = self.circuit.nodes.iter().enumerate().filter_map(|(index, node)| {
                let cell = node.cell?;
                changes.binary_search_by_key(&cell, |change| change.0).ok()?;
                Some((timing.through(index), cell))
            });
            match changed.max() {
                Some((through, cell)) if through >= delay => held.push(cell),
                _ => return true,
            }
            self.exchange(&mut changes);
        }
        false
    }

    /// Gives each module of the path in turn the state that is best for the whole circuit.
    fn step_2(&mut self, path: &[Wire], delay: Dbu) -> bool {
        let (mut least, length) = (delay, self.length(path));
        for cell in self.cells(path).into_iter().flatten() {
            for state in self.allowed.states(Some(cell)) {
                let present = std::mem::replace(&mut self.states[cell], state);
                let may_gain = delay - length + self.length(path) < least;
                let worth_timing = state != present && may_gain && self.work < MOST_WORK;
                match worth_timing.then(|| self.time().longest()) {
                    Some(longest) if longest < least => least = longest,
                    _ => self.states[cell] = present,
                }
            }
        }
        least < delay
    }
}
