//! The nets of a random design: mostly small and local, as after global placement.

use super::{Case, Draw, Feature, ROW};
use crate::design::{CellId, Point, UNIT_WEIGHT};

pub(super) fn connect(draw: &mut Draw, case: &mut Case) {
    let mut pins = open_pins(draw, case);
    while !pins.is_empty() {
        let degree =
            if draw.one_in(25) { 9 } else { draw.pick(&[1, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5]) };
        let mut net: Vec<(CellId, u32)> = Vec::new();
        for _ in 0..degree {
            let reach = if draw.one_in(12) { pins.len() } else { pins.len().min(24) };
            let Some(at) = draw.rng.choice(pins.len() - reach..pins.len()) else { break };
            if draw.has(Feature::RepeatedPins) || net.iter().all(|pin| pin.0 != pins[at].0) {
                net.push(pins.remove(at));
            }
        }
        if draw.sometimes(Feature::RepeatedPins, 6)
            && let Some(back) = pins.iter().rev().take(48).position(|pin| pin.0 == net[0].0)
        {
            net.push(pins.remove(pins.len() - 1 - back));
        }
        let port = draw.sometimes(Feature::Ports, 5).then(|| port(draw, case));
        let net = case.net(&net, port.as_slice());
        if draw.sometimes(Feature::NetWeights, 3) {
            case.design.netlist.nets[net].weight = draw.rng.u32(1..=8 * UNIT_WEIGHT);
        }
    }
}

/// The pins that no strap blocks, in an order that keeps near ones near.
fn open_pins(draw: &mut Draw, case: &Case) -> Vec<(CellId, u32)> {
    let mut pins = Vec::new();
    for (cell, &pose) in case.placement.entries() {
        let master = case.design.master(cell);
        let over = case.design.straps.iter().filter(|s| s.rect.overlaps(master.rect(pose)));
        let blocked = over.fold(0, |levels, strap| levels | 0b11 << (strap.level - 1));
        let open = master
            .pins
            .iter()
            .zip(0..)
            .filter(|(pin, _)| pin.levels & blocked == 0 && pin.supply.is_none());
        pins.extend(open.map(|(_, index)| (cell, index)));
    }
    pins.sort_by_cached_key(|&(cell, _)| {
        let at = case.placement[cell];
        let stripe = (at.y + draw.rng.i64(0..2 * ROW)).div_euclid(3 * ROW);
        (stripe, (at.x + draw.rng.i64(0..2 * ROW)) * if stripe % 2 == 0 { 1 } else { -1 })
    });
    pins
}

fn port(draw: &mut Draw, case: &Case) -> Point {
    let die = case.design.die;
    let (x, y) = (draw.rng.i64(die.x0..=die.x1), draw.rng.i64(die.y0..=die.y1));
    let (x, y) = draw.pick(&[(x, die.y0), (x, die.y1), (die.x0, y), (die.x1, y)]);
    Point::new(x, y)
}
