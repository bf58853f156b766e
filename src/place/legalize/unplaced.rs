//! A first place for cells that have none: among the pins that they connect to.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::design::{
    CellId, Dbu, Design, NetId, Orientation, Placement, Point, Pose, Rect, Status,
};
use crate::place::params;

/// Gives each unplaced standard cell a pose, which is not legal yet, and the status `Placed`.
/// Returns those cells.
pub fn start_from_nets(design: &mut Design, placement: &mut Placement) -> Vec<CellId> {
    let is_unplaced = |cell: CellId| design.cells[cell].status == Status::Unplaced;
    let cells = design.cells.ids().filter(|&c| is_unplaced(c) && design.master(c).class.is_core());
    let cells = cells.collect_vec();
    if cells.is_empty() {
        return cells;
    }
    let netlist = &design.netlist;
    let pins =
        netlist.nets.ids().flat_map(|net| netlist.pins(net).iter().map(move |p| (p.cell, net)));
    let nets_of = pins.filter(|&(cell, _)| is_unplaced(cell)).into_group_map();

    // Each round reaches the cells one net further from a placed one, and lets the others settle.
    let mut centres: FxHashMap<CellId, Point> = FxHashMap::default();
    for _ in 0..params::STARTING_ROUNDS {
        let bounds = |net: NetId| {
            let pins = netlist.pins(net).iter().filter_map(|&pin| match is_unplaced(pin.cell) {
                true => centres.get(&pin.cell).copied(),
                false => Some(design.pin_position(pin, placement[pin.cell])),
            });
            Rect::around(pins.chain(netlist.port_points(net)))
        };
        let boxes: FxHashMap<NetId, Rect> =
            nets_of.values().flatten().unique().map(|&net| (net, bounds(net))).collect();
        let centre = |cell: &CellId| {
            let boxes =
                nets_of.get(cell)?.iter().map(|net| boxes[net]).filter(|&b| b != Rect::EMPTY);
            let x = median(boxes.clone().flat_map(|b| [b.x0, b.x1]))?;
            Some((*cell, Point::new(x, median(boxes.flat_map(|b| [b.y0, b.y1]))?)))
        };
        centres = cells.iter().filter_map(centre).collect();
    }

    let core = design.rows.iter().map(|row| design.row_rect(row)).reduce(Rect::union);
    for &cell in &cells {
        let at = centres.get(&cell).copied().unwrap_or(core.unwrap_or(design.die).centre());
        let size = design.master(cell).size();
        placement[cell] = Pose::new(at.x - size.x / 2, at.y - size.y / 2, Orientation::N);
        design.cells[cell].status = Status::Placed;
    }
    cells
}

/// The middle of the two middle ones of an even number of values.
fn median(values: impl Iterator<Item = Dbu>) -> Option<Dbu> {
    let values = values.sorted().collect_vec();
    let half = values.len() / 2;
    Some((values.get(half)? + values[half - 1]) / 2)
}
