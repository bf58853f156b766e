//! Cells that are where they are for a reason that wirelength cannot see.
//!
//! They are known by their pins and connections, as libraries do not agree on classes and names.

use itertools::Itertools;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::design::{
    CellId, Constraints, Dbu, Design, Direction, IdVec, Master, MasterClass, MasterPin, NetId,
    PinNets, Placement, Rect,
};
use crate::place::params;
use crate::timing::ClockTree;

/// Keeps spares and cells without signals where they are, and each diode beside its gate. All of
/// them may still flip.
pub fn confine(design: &Design, placement: &Placement, constraints: &mut Constraints) {
    let at = |cell: CellId| Rect::around([placement[cell].corner()]);
    spares(design).into_iter().for_each(|cell| constraints.confine(cell, at(cell)));
    let (nets, row_height) = (design.netlist.nets.ids(), design.row_height());
    let beside = params::DIODE_BESIDE_ROWS * row_height;
    for (cell, meeting) in nets.flat_map(|net| diodes_and_gates(design, placement, net, beside)) {
        let Master { width, height, .. } = *design.master(cell);
        let touching = Rect { x0: meeting.x0 - width, y0: meeting.y0 - height, ..meeting };
        constraints.confine(cell, touching.intersection(at(cell).grown(row_height)));
    }
}

/// Whether `master` is an antenna diode: it has that class, or one input and no other signal pin.
pub fn is_diode(master: &Master) -> bool {
    let mut signals = master.signal_pins().filter(|pin| !pin.shapes.is_empty());
    let is_alone = matches!((signals.next(), signals.next()), (Some(pin), None) if pin.direction != Direction::Output);
    master.class == MasterClass::Antenna || master.class == MasterClass::Core && is_alone
}

/// The movable cells that wait for a later change of the metal, or have no signal at all: those that
/// drive nothing, and those that are tied off and drive only such cells. The masters of academic
/// benchmarks have no metal, and none of their cells is a spare.
pub fn spares(design: &Design) -> Vec<CellId> {
    let (netlist, pin_nets) = (&design.netlist, PinNets::new(design));
    let nets = |cell: CellId, outputs: bool| {
        let pins = design.master(cell).pins.iter().zip(pin_nets.of(cell));
        let wanted = move |&(pin, _): &(&MasterPin, _)| {
            if outputs {
                pin.direction != Direction::Input
            } else {
                pin.direction != Direction::Output && !pin.carries_clock()
            }
        };
        pins.filter(wanted).filter_map(|(_, net)| *net)
    };
    let has_metal: Vec<bool> =
        design.library.masters.iter().map(|m| m.metal().next().is_some()).collect();
    let is_unused = |&cell: &CellId| {
        let leads_on = |net| netlist.pins(net).len() + netlist.ports(net).len() > 1;
        let has_output =
            design.master(cell).signal_pins().any(|pin| pin.direction == Direction::Output);
        let is_loose = || pin_nets.of(cell).iter().all(Option::is_none);
        design.is_movable(cell)
            && has_metal[design.cells[cell].master.index()]
            && !nets(cell, true).any(leads_on)
            && (has_output || is_loose())
    };
    let mut spares = design.cells.ids().filter(is_unused).collect_vec();
    if spares.is_empty() {
        return spares;
    }
    let clocks = ClockTree::find(design);
    spares.retain(|&cell| !clocks.is_dummy_load(design.master(cell), pin_nets.of(cell)));
    // A cell is tied off once each of its inputs is, beginning with those that have none.
    let mut open: IdVec<CellId, usize> =
        design.cells.ids().map(|cell| nets(cell, false).count()).collect();
    let mut tied = design
        .cells
        .ids()
        .filter(|&cell| open[cell] == 0 && design.master(cell).class.is_core())
        .collect_vec();
    let (mut done, mut is_constant) = (0, vec![false; netlist.nets.len()]);
    let sinks = |net| {
        netlist
            .pins(net)
            .iter()
            .filter(|&&pin| design.master_pin(pin).direction != Direction::Output)
    };
    while let Some(&cell) = tied.get(done) {
        for net in
            nets(cell, true).filter(|net| !std::mem::replace(&mut is_constant[net.index()], true))
        {
            for pin in sinks(net).filter(|&&pin| !design.master_pin(pin).carries_clock()) {
                open[pin.cell] = open[pin.cell].wrapping_sub(1);
                tied.extend((open[pin.cell] == 0).then_some(pin.cell));
            }
        }
        done += 1;
    }
    let mut is_spare: IdVec<CellId, bool> = vec![false; design.cells.len()].into();
    spares.iter().for_each(|&cell| is_spare[cell] = true);
    for &cell in tied.iter().rev().filter(|&&cell| design.is_movable(cell)) {
        let feeds_spares =
            |net| netlist.ports(net).is_empty() && sinks(net).all(|pin| is_spare[pin.cell]);
        if !is_spare[cell]
            && nets(cell, true).next().is_some()
            && nets(cell, true).all(feeds_spares)
        {
            is_spare[cell] = true;
            spares.push(cell);
        }
    }
    spares.sort_unstable();
    spares
}

/// Each diode of `net` that lies beside a gate of it, and the nearest such gates, each with an area
/// that it must go on touching so that they still do. A diode protects a gate only if the two are
/// joined on the lowest layers.
fn diodes_and_gates(
    design: &Design,
    placement: &Placement,
    net: NetId,
    beside: Dbu,
) -> Vec<(CellId, Rect)> {
    let pins = design.netlist.pins(net).iter();
    let diodes = pins
        .clone()
        .map(|pin| pin.cell)
        .filter(|&cell| is_diode(design.master(cell)))
        .collect_vec();
    if diodes.is_empty() {
        return Vec::new();
    }
    let outline = |cell| design.cell_rect(cell, placement[cell]);
    let area = |r: Rect| Rectangle::from_corners([r.x0, r.y0], [r.x1, r.y1]);
    let gates = pins.filter(|&&pin| {
        design.master_pin(pin).direction != Direction::Output && !is_diode(design.master(pin.cell))
    });
    let gates = RTree::bulk_load(
        gates.map(|pin| GeomWithData::new(area(outline(pin.cell)), pin.cell)).collect(),
    );
    let with_gates = |diode: CellId| {
        let around = rstar::RTreeObject::envelope(&area(outline(diode).grown(beside)));
        let gap = |&gate: &CellId| {
            Rect::gaps_to(outline(diode), outline(gate)).distance(Default::default())
        };
        let nearest =
            gates.locate_in_envelope_intersecting(around).map(|gate| gate.data).min_set_by_key(gap);
        let room = nearest.first().map(|gate| beside - gap(gate)).filter(|&room| room >= 0);
        // The room is shared among the four sides of the shortest way between the two.
        let pair = move |gate, room: i64| {
            [diode, gate].map(|cell| (cell, between(outline(diode), outline(gate)).grown(room / 4)))
        };
        room.map(|room| nearest.into_iter().flat_map(move |gate| pair(gate, room)))
    };
    diodes.into_iter().filter_map(with_gates).flatten().collect()
}

/// The smallest area that touches both `a` and `b`, in the middle of where they face each other.
fn between(a: Rect, b: Rect) -> Rect {
    let along =
        |start: i64, end: i64| if start <= end { [(start + end) / 2; 2] } else { [end, start] };
    let ([x0, x1], [y0, y1]) =
        (along(a.x0.max(b.x0), a.x1.min(b.x1)), along(a.y0.max(b.y0), a.y1.min(b.y1)));
    Rect::new(x0, y0, x1, y1)
}
