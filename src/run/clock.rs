//! Leaves a clock tree alone once it is built: moving its cells would undo its balance.

use super::options::HoldOptions;
use super::outcome::Outcome;
use crate::design::{Constraints, Dbu, Direction, Rect, State};
use crate::timing::{Analysis, ClockTree, DelayModel};

/// Holds the clock's buffers and sinks if the user asks for that. Else a built tree that `stays` is
/// the last to give way to the legaliser.
pub fn settle(tree: &ClockTree, holds: &HoldOptions, stays: bool, outcome: &mut Outcome) {
    let (design, constraints) = (outcome.state.design(), &mut outcome.constraints);
    if holds.hold_clock && tree.cells(design).is_empty() {
        outcome.report.warn(
            "--hold-clock found no clock net; mark it USE CLOCK, or name its cells with --hold"
                .into(),
        );
    }
    if holds.hold_clock || holds.hold_clock_if_buffered && tree.is_built {
        hold(tree, &outcome.state, constraints);
    } else if stays {
        constraints.settled = tree.cells(design);
    }
}

pub fn hold(tree: &ClockTree, state: &State, constraints: &mut Constraints) {
    tree.cells(state.design()).into_iter().for_each(|cell| constraints.held[cell] = true);
}

/// Holds what drives a clock net, and lets its sinks move so far that the clock's delay keeps to a
/// `percent` of the period even if each adds that much wire.
pub fn confine_sinks(
    tree: &ClockTree,
    state: &State,
    analysis: &Analysis,
    percent: f32,
    constraints: &mut Constraints,
) {
    let (design, placement) = (state.design(), &state.placement);
    let wire = DelayModel::new(analysis, &analysis.terminals.points(design, placement), &tree.nets);
    for net in tree.nets.ids().filter(|&net| tree.nets[net]) {
        let pins = design.netlist.pins(net);
        let per_unit = analysis.drivers_of(net).first().map_or(f32::INFINITY, |driver| {
            let load = wire.picofarads * (pins.len() - 1).max(1) as f32;
            driver.kilohms[0].max(driver.kilohms[1]) * load + wire.kilohms * driver.picofarads
        });
        // Half of the distance for each axis.
        let reach = (analysis.period * percent / 100.0 / per_unit / 2.0).min(1e9) as Dbu;
        for &pin in pins {
            constraints.held[pin.cell] |= design.master_pin(pin).direction != Direction::Input;
            constraints
                .confine(pin.cell, Rect::around([placement[pin.cell].corner()]).grown(reach));
        }
    }
}
