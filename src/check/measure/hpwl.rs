//! Half-perimeter wirelength, by OpenROAD's definition.

use rayon::prelude::*;

use crate::design::{Dbu, Design, NetId, Placement, Point, Rect};

/// Where the pins and ports of `net` lie.
pub fn net_points<'a>(
    design: &'a Design,
    placement: &'a Placement,
    net: NetId,
) -> impl Iterator<Item = Point> + 'a {
    let pins = design.netlist.pins(net).iter();
    pins.map(|&pin| design.pin_position(pin, placement[pin.cell]))
        .chain(design.netlist.port_points(net))
}

/// The bounding box of `net`; empty if it has no pins.
pub fn net_box(design: &Design, placement: &Placement, net: NetId) -> Rect {
    Rect::around(net_points(design, placement, net))
}

fn boxes<'a>(
    design: &'a Design,
    placement: &'a Placement,
) -> impl ParallelIterator<Item = (NetId, Rect)> + 'a {
    let nets = (0..design.netlist.nets.len()).into_par_iter().with_min_len(2048).map(NetId::new);
    nets.map(|net| (net, net_box(design, placement, net)))
}

/// The total HPWL.
pub fn hpwl(design: &Design, placement: &Placement) -> Dbu {
    let Point { x, y } = hpwl_xy(design, placement);
    x + y
}

/// The horizontal and vertical parts of the total HPWL.
pub fn hpwl_xy(design: &Design, placement: &Placement) -> Point {
    boxes(design, placement)
        .map(|(_, b)| Point::new(b.width().max(0), b.height().max(0)))
        .reduce(Point::default, |a, b| Point::new(a.x + b.x, a.y + b.y))
}

/// The sum of each net's weight times its HPWL: `UNIT_WEIGHT` times [`hpwl`] for plain nets.
pub fn weighted_hpwl(design: &Design, placement: &Placement) -> i128 {
    let weight = |net| i128::from(design.netlist.nets[net].weight);
    boxes(design, placement).map(|(net, b)| weight(net) * i128::from(b.half_perimeter())).sum()
}
