//! Exchanges the equal inputs of each gate, and flips the gate if that suits its new pins.

use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::symmetry::{Exchange, exchanges};
use super::wiring::{Change, Wiring};
use crate::design::{CellId, IdVec, MasterId, Pin, Pose};
use crate::place::rules::{Candidate, Hazards};

pub struct Gates {
    /// Each free cell that has equal inputs, with its terminals.
    gates: Vec<(CellId, SmallVec<[usize; 6]>)>,
    exchanges: IdVec<MasterId, Vec<Exchange>>,
    hazards: Option<Hazards>,
}

type Changes = SmallVec<[Change; 6]>;

impl Gates {
    pub fn new(wiring: &Wiring) -> Self {
        let (scope, design) = (wiring.scope, wiring.scope.design);
        let of_master = |logic: &Option<_>| logic.as_ref().map_or(Vec::new(), exchanges);
        let exchanges: IdVec<MasterId, _> = scope.logics.iter().map(of_master).collect();
        let is_gate = |cell| {
            scope.constraints.is_free(design, cell)
                && !exchanges[design.cells[cell].master].is_empty()
        };
        let pins = wiring.pins.iter().zip(0..).filter_map(|(&pin, at)| Some((pin?, at)));
        let pins = pins.filter(|(pin, _)| is_gate(pin.cell)).sorted_unstable().collect_vec();
        let gates = (pins.chunk_by(|a, b| a.0.cell == b.0.cell))
            // A DEF may list a pin twice.
            .filter(|pins| pins.is_sorted_by(|a, b| a.0 < b.0))
            .map(|pins| (pins[0].0.cell, pins.iter().map(|pin| pin.1).collect()));
        Self { gates: gates.collect(), exchanges, hazards: Hazards::of(design) }
    }

    /// One pass. Returns how many changes it made.
    pub fn improve(&self, wiring: &mut Wiring) -> usize {
        let mut count = 0;
        // Most gates have nothing to gain, and all threads can find that out at once.
        let may_gain =
            |(cell, terminals): &&(_, SmallVec<_>)| self.best(wiring, *cell, terminals).is_some();
        let hopeful: Vec<_> = self.gates.par_iter().with_min_len(64).filter(may_gain).collect();
        for (cell, terminals) in hopeful {
            for _ in 1..terminals.len() {
                let Some((pose, changes)) = self.best(wiring, *cell, terminals) else { break };
                if wiring.price(&changes) >= -1.0 {
                    break;
                }
                wiring.placement[*cell] = pose;
                wiring.apply(&changes);
                count += 1;
            }
        }
        count
    }

    /// The exchange and the pose of `cell` that seem to gain most, if any does.
    fn best(&self, wiring: &Wiring, cell: CellId, terminals: &[usize]) -> Option<(Pose, Changes)> {
        let (design, pose) = (wiring.scope.design, wiring.placement[cell]);
        let flipped = Candidate::new(design, cell, pose.flipped());
        let may_flip = wiring.scope.constraints.may_flip(design, cell)
            && flipped.master.edges.is_empty()
            && self.hazards.as_ref().is_none_or(|hazards| hazards.clear(design, flipped, None));
        let poses = [Some(pose), may_flip.then(|| pose.flipped())].into_iter().flatten();
        let options = poses.cartesian_product(&self.exchanges[design.cells[cell].master]);
        let priced = options.filter_map(|(pose, exchange)| {
            let changes = changes(wiring, cell, terminals, pose, exchange)?;
            Some((wiring.rough_price(&changes), (pose, changes)))
        });
        // Less than one weight over one unit of length is rounding.
        priced
            .filter(|option| option.0 < -1.0)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    }
}

/// `None` if one of the pins is on no signal net or on a locked one, or if a signal would be late.
fn changes(
    wiring: &Wiring,
    cell: CellId,
    terminals: &[usize],
    pose: Pose,
    exchange: &Exchange,
) -> Option<Changes> {
    let design = wiring.scope.design;
    let logic = wiring.scope.logics[design.cells[cell].master].as_ref()?;
    let (mut changes, mut exchanged) = (Changes::new(), 0);
    for &terminal in terminals {
        let (mut pin, mut lag) = (wiring.pins[terminal]?, wiring.lags[terminal]);
        let mut both_ways = exchange.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
        if let Some([from, to]) = both_ways.find(|&[from, _]| logic.inputs[from] == pin.index) {
            pin = Pin { cell, index: logic.inputs[to] };
            lag += logic.delays[to] - logic.delays[from];
            let is_locked = wiring.scope.locked[wiring.terminals.nets[terminal]];
            (!is_locked && lag <= wiring.spare[terminal]).then_some(())?;
            exchanged += 1;
        } else if pose == wiring.placement[cell] {
            continue;
        }
        changes.push(Change { terminal, pin, point: design.pin_position(pin, pose), lag });
    }
    (exchanged == 2 * exchange.len()).then_some(changes)
}
