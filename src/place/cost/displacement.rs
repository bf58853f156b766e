//! Displacement: a light wire from each cell to an anchor where it started.
//!
//! With it no cell moves without a gain, as a repeater otherwise would anywhere along its net.

use super::model::Model;
use super::start::Start;
use super::term::Term;
use super::wires::{NetBoxes, Terminal};
use crate::design::{NetId, Placement, Rect};
use crate::place::params;
use crate::place::space::Space;

#[derive(Clone)]
pub struct Displacement;

impl Term for Displacement {
    type PerMove = ();

    fn new(start: &Start, model: &mut Model) -> Option<Self> {
        let weight = start.settings.displacement_weight.unwrap_or(params::DISPLACEMENT_WEIGHT);
        start.homes.filter(|_| weight > 0.0).map(|homes| {
            model.anchor(anchors(start.space, homes), (weight as f32 * model.unit).max(1.0));
            Self
        })
    }
}

/// A wire of no net from the centre of each movable cell to where `homes` has that centre.
pub fn anchors(space: &Space, homes: &Placement) -> NetBoxes {
    let mut wires = NetBoxes::default();
    for (mover, &cell) in (0..).zip(&space.movers) {
        let home = Rect::around([space.design.cell_rect(cell, homes[cell]).centre()]);
        wires.push(NetId::default(), home, [Terminal { mover, offset: [0; 2] }]);
    }
    wires.linked(space.movers.len())
}
