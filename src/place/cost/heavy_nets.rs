//! Nets too heavy to be weighed beside typical ones in the vector kernel's 16 bits.
//!
//! Such a design is searched twice. The first search scales all weights down until the heaviest
//! fits, so it settles the heavy nets but sees the light ones only coarsely. The second is on the
//! usual scale, and this term keeps it from making any heavy net longer.

use std::borrow::Cow;

use super::model::{WEIGHT_RANGE, typical_weight};
use super::term::Term;
use crate::check::measure::net_box;
use crate::design::{Constraints, Dbu, Design, Orientation, Placement, Pose, Rect};
use crate::place::prices::Prices;

/// The greatest weight that the usual scale holds, if some net of `design` is heavier.
pub fn heavy_above(design: &Design) -> Option<u32> {
    let weights = || design.netlist.nets.iter().map(|net| net.weight);
    let most = WEIGHT_RANGE * typical_weight(weights());
    weights().any(|weight| weight > most).then_some(most)
}

#[derive(Clone)]
pub struct HeavyNets;

impl Term for HeavyNets {
    type PerMove = ();

    /// Keeps each pin in its net's box however its cell turns, or else where it is along that axis.
    fn limit(
        design: &Design,
        prices: &Prices,
        [_, start]: [&Placement; 2],
        to: &mut Cow<Constraints>,
    ) {
        let nets = design.netlist.nets.entries();
        for (net, _) in nets.filter(|(_, net)| prices.is_heavy(net.weight)) {
            let bounds = net_box(design, start, net);
            for &pin in design.netlist.pins(net) {
                let offset = |turn| design.pin_position(pin, Pose::new(0, 0, turn));
                let offsets = Rect::around([Orientation::N, Orientation::S].map(offset));
                let span = |at: Dbu, low, high| {
                    if low <= at && at <= high { [low, high] } else { [at; 2] }
                };
                let [x0, x1] =
                    span(start[pin.cell].x, bounds.x0 - offsets.x0, bounds.x1 - offsets.x1);
                let [y0, y1] =
                    span(start[pin.cell].y, bounds.y0 - offsets.y0, bounds.y1 - offsets.y1);
                to.to_mut().confine(pin.cell, Rect::new(x0, y0, x1, y1));
            }
        }
    }
}
