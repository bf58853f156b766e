//! Caps on critical nets: each may shrink at will, but cannot outgrow the box that its cells and
//! ports span at the start, plus a margin.

use std::borrow::Cow;

use super::term::Term;
use crate::design::{Constraints, Design, Placement, Rect};
use crate::place::prices::Prices;

#[derive(Clone)]
pub struct CriticalNets;

impl Term for CriticalNets {
    type PerMove = ();

    fn limit(
        design: &Design,
        prices: &Prices,
        [start, _]: [&Placement; 2],
        to: &mut Cow<Constraints>,
    ) {
        let (margin, outline) = (prices.critical_margin, |c| design.cell_rect(c, start[c]));
        for &net in &prices.critical_nets {
            let cells = design.netlist.pins(net).iter().map(|pin| pin.cell);
            let ports = Rect::around(design.netlist.port_points(net));
            let Rect { x0, y0, x1, y1 } = cells.clone().map(outline).fold(ports, Rect::union);
            for cell in cells {
                let (right, top) = (x1 - outline(cell).width(), y1 - outline(cell).height());
                let corners = Rect::new(x0 - margin, y0 - margin, right + margin, top + margin);
                to.to_mut().confine(cell, corners);
            }
        }
    }
}
