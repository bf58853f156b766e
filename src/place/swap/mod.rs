//! Pin swaps: a signal goes to another pin at which it does the same work.
//!
//! `gates` exchanges the equal inputs of one gate, and `leaves` the sinks of one buffer tree. Each
//! net keeps its number of pins, so the timer's terminals keep their numbers, and only the pins in
//! them change. Under a timing cost, the delay model renews the prices before each pass.

mod gates;
mod leaves;
mod symmetry;
#[cfg(test)]
mod tests;
mod wiring;

use super::cost::Period;
use super::params;
use super::prices::TimingGoal;
use crate::design::{Constraints, Design, IdVec, Logics, NetId, Pin, Placement, UNIT_WEIGHT};
use crate::timing::Analysis;
use gates::Gates;
use wiring::Wiring;

/// What may be swapped, and what for.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub design: &'a Design,
    pub logics: &'a Logics,
    /// A cell that is not free keeps its pins.
    pub constraints: &'a Constraints,
    /// The nets that keep their pins.
    pub locked: &'a IdVec<NetId, bool>,
    /// Whether trees alone count, and not half of them and half of the bounding boxes.
    pub steiner: bool,
    /// The timer's word on the placement, and a goal that is calibrated by it.
    pub timing: Option<(&'a Analysis, &'a TimingGoal)>,
}

/// Returns the new pins of all nets, and `start` with the flips that go with them.
pub fn swap_pins(scope: Scope, start: &Placement) -> (Vec<Pin>, Placement) {
    let unit = UNIT_WEIGHT as f32;
    let period = scope.timing.map(|(_, goal)| Period::new(goal, scope.design, start, unit));
    let mut wiring = Wiring::new(scope, start, period);
    let gates = Gates::new(&wiring);
    let mut best = (wiring.reprice(), wiring.clone());
    for _ in 0..params::SWAP_PASSES[usize::from(period.is_some())] {
        if gates.improve(&mut wiring) == 0 {
            break;
        }
        let cost = wiring.reprice();
        log::debug!("a pass of pin swaps costs {cost:.0}, against {:.0}", best.0);
        if cost < best.0 {
            best = (cost, wiring.clone());
        }
    }
    let mut wiring = best.1;
    leaves::improve(&mut wiring);
    (wiring.pins.into_iter().flatten().collect(), wiring.placement)
}
