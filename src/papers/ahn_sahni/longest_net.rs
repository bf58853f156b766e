//! The flips that make the longest net as short as it can be.
//!
//! No net can be shorter than with all its sides at their innermost. Only the few nets that can
//! be longer than the longest of those lengths matter, and they make a small MILP.

use super::states::{Allowed, FlipProgramme};
use crate::check::measure::net_box;
use crate::design::{Dbu, Design, NetId, Placement};
use crate::papers::extents::Extent;
use crate::place::flip::Axis;
use crate::place::flip::limits::Limits;

/// The largest HPWL of any net, whatever its weight.
pub fn longest_net(design: &Design, placement: &Placement) -> Dbu {
    let nets = design.netlist.nets.ids();
    nets.map(|net| net_box(design, placement, net).half_perimeter()).max().unwrap_or(0)
}

/// Flips cells if that shortens the longest net. Returns a length that no flips can beat.
pub fn shorten_longest_net(
    design: &Design,
    placement: &mut Placement,
    allowed: &Allowed,
    limits: &Limits,
) -> Dbu {
    let free = Axis::BOTH.map(|axis| allowed.along(axis));
    let extents =
        |net: NetId| Axis::BOTH.map(|a| Extent::new(design, placement, a, &free[a as usize], net));
    let shortest = |extents: &[Extent; 2]| -> Dbu {
        extents.iter().map(|extent| extent.innermost(0) + extent.innermost(1)).sum()
    };
    let least = design.netlist.nets.ids().map(|net| shortest(&extents(net))).fold(0, Dbu::max);
    let present = longest_net(design, placement);
    if present == least {
        return least;
    }
    let mut flips = FlipProgramme::new(allowed);
    let excess = flips.programme.column(1.0, (present - least) as f64, true);
    for extents in design.netlist.nets.ids().map(extents) {
        add_net(&mut flips, excess, &extents, least - shortest(&extents));
    }
    let Some((states, answer)) = flips.minimise(|columns| limits.nodes(columns)) else {
        return least;
    };
    let mut flipped = placement.clone();
    Allowed::apply(&states, &mut flipped);
    if longest_net(design, &flipped) < present {
        *placement = flipped;
    }
    least + answer.whole_bound().clamp(0, (present - least).into()) as Dbu
}

/// Requires that the net's four sides together are pushed out by at most `slack` plus `excess`.
fn add_net(flips: &mut FlipProgramme, excess: usize, extents: &[Extent; 2], slack: Dbu) {
    let sides =
        [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(axis, side)| (axis, extents[axis].beyond(side)));
    let most = |beyond: &[(usize, [Dbu; 2])]| beyond.iter().flat_map(|b| b.1).fold(0, Dbu::max);
    if sides.iter().map(|(_, beyond)| most(beyond)).sum::<Dbu>() <= slack {
        return;
    }
    let mut factors = vec![(excess, 1.0)];
    for (axis, beyond) in sides {
        let push = flips.programme.column(0.0, f64::INFINITY, false);
        factors.push((push, -1.0));
        for (cell, reach) in beyond {
            let ([kept, flipped], flip) =
                (reach.map(|r| r.max(0) as f64), flips.column(cell, axis));
            flips.programme.at_least([(push, 1.0), (flip, kept - flipped)], kept);
        }
    }
    flips.programme.at_least(factors, -slack as f64);
}
