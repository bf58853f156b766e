//! Keeps antenna diodes beside their gates.
//!
//! A diode protects a gate only if the two are joined on the lowest layers, so it must stay close.
//! HPWL cannot see that: anywhere inside its net's box costs the same. So each diode that lies
//! beside a gate of its net is confined near its place, and so is that gate.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::design::{
    CellId, Constraints, Design, Direction, MasterClass, NetId, Pin, Placement, Rect,
};
use crate::place::params;

pub fn confine(design: &Design, placement: &Placement, constraints: &mut Constraints) {
    let reach = params::DIODE_MOVE_ROWS * design.row_height();
    let nets = design.netlist.nets.ids();
    let pairs: Vec<_> = nets.flat_map(|net| diodes_and_gates(design, placement, net)).collect();
    for &cell in pairs.iter().flatten() {
        let at = placement[cell];
        constraints
            .confine(cell, Rect::new(at.x - reach, at.y - reach, at.x + reach, at.y + reach));
    }
}

/// Each diode of `net` with the nearest input of that net, if that is beside it.
fn diodes_and_gates(design: &Design, placement: &Placement, net: NetId) -> Vec<[CellId; 2]> {
    let is_diode = |pin: &&Pin| design.master(pin.cell).class == MasterClass::Antenna;
    let pins = design.netlist.pins(net);
    if !pins.iter().any(|pin| is_diode(&pin)) {
        return Vec::new();
    }
    let position = |pin: &Pin| design.pin_position(*pin, placement[pin.cell]);
    // Floats, as the squares of distances may pass 64 bits.
    let point = |pin: &Pin| [position(pin).x as f64, position(pin).y as f64];
    let is_gate =
        |pin: &&Pin| !is_diode(pin) && design.master_pin(**pin).direction != Direction::Output;
    let gates = pins.iter().filter(is_gate).map(|pin| GeomWithData::new(point(pin), pin));
    let gates = RTree::bulk_load(gates.collect());
    let beside = params::DIODE_BESIDE_ROWS * design.row_height();
    let pair = |diode: &Pin| {
        let gate = gates.nearest_neighbor(point(diode))?.data;
        (position(diode).distance(position(gate)) <= beside).then_some([diode.cell, gate.cell])
    };
    pins.iter().filter(is_diode).filter_map(pair).collect()
}
