//! The masters of a random design.

use super::{Case, Draw, Feature, ROW, SITE};
use crate::design::{
    Dbu, Direction, MasterClass, MasterId, MasterPin, PinCentre, Point, Rail, Side, SiteId,
    Symmetry,
};

/// Makes the masters of standard cells, of every class, and returns them.
pub(super) fn masters(draw: &mut Draw, case: &mut Case) -> Vec<MasterId> {
    let narrowest = if draw.has(Feature::NoOneSiteGaps) { 2 } else { 1 };
    let mut made = Vec::new();
    for (site, shape) in case.design.library.sites.clone().entries() {
        let mut add = |draw: &mut Draw, class, sites, rows| {
            let name = format!("{class:?}_{}_{}", shape.name, made.len()).to_uppercase();
            let id = case.master(&name, sites, if shape.name == "double" { 2 } else { rows });
            let inverted = case.design.rows[0].orientation.is_upside_down();
            let master = case.edit(id);
            if shape.name == "double" && inverted {
                (master.bottom_rail, master.top_rail) = (Some(Rail::Power), Some(Rail::Power));
            }
            (master.class, master.site, master.height) = (class, Some(site), rows * shape.height);
            master.pins.clear();
            if class == MasterClass::Core {
                vary(draw, case, id);
            }
            made.push(id);
        };
        for sites in [narrowest, 2, 3, 3, 4, 5, 7] {
            add(draw, MasterClass::Core, sites, 1);
        }
        if shape.name == "double" {
            continue;
        }
        if site == SiteId(0) && draw.has(Feature::TallCells) && !draw.has(Feature::HybridRows) {
            for (sites, rows) in [(2, 2), (3, 2), (5, 2), (3, 3)] {
                add(draw, MasterClass::Core, sites, rows);
            }
        }
        let special = [
            (Feature::Taps, MasterClass::WellTap),
            (Feature::Spacers, MasterClass::Spacer),
            (Feature::EndCaps, MasterClass::EndCap),
        ];
        for (feature, class) in special {
            if draw.has(feature) {
                add(draw, class, narrowest, 1);
            }
        }
    }
    type_edges(draw, case, &made);
    made
}

/// Gives a core master random pins, symmetry and, if it is tall, rails.
fn vary(draw: &mut Draw, case: &mut Case, id: MasterId) {
    let master = case.edit(id);
    master.pins = (0..draw.rng.u32(2..=4)).map(|index| pin(draw, index, master.size())).collect();
    if draw.sometimes(Feature::Asymmetry, 2) {
        master.symmetry = Symmetry { x: draw.rng.bool(), y: draw.one_in(3) };
    }
    if master.height == 2 * ROW && master.site == Some(SiteId(0)) {
        let rail = draw.pick(&[Some(Rail::Ground), Some(Rail::Power), None]);
        (master.bottom_rail, master.top_rail) = (rail, rail);
    }
}

/// Pin 1 is the output, as in [`Case::master`].
pub(super) fn pin(draw: &mut Draw, index: u32, size: Point) -> MasterPin {
    let shapes = if draw.has(Feature::FractionalPins) { 3 } else { 1 };
    let sum = Point::new(draw.rng.i64(0..=shapes * size.x), draw.rng.i64(0..=shapes * size.y));
    MasterPin {
        name: format!("P{index}"),
        centre: PinCentre::mean(sum, shapes),
        direction: if index == 1 { Direction::Output } else { Direction::Input },
        levels: 1 << draw.pick(&[1, 1, 1, 1, 2, 3]),
        ..MasterPin::default()
    }
}

fn type_edges(draw: &mut Draw, case: &mut Case, masters: &[MasterId]) {
    let (upright, level) = (draw.has(Feature::EdgeSpacing), draw.has(Feature::TopBottomEdges));
    let has_default = upright && draw.one_in(3);
    if upright {
        case.edge_rule(["1", "1"], draw.rng.i64(1..=3 * SITE), false);
        case.edge_rule(["1", "2"], draw.rng.i64(1..=2) * SITE, false);
        case.edge_rule(["2", "2"], draw.rng.i64(0..=2) * SITE, true);
    }
    if has_default {
        case.edge_rule(["2", "DEFAULT"], SITE, draw.rng.bool());
    }
    if level {
        case.edge_rule(["lid", "lid"], draw.pick(&[1, ROW / 2, ROW + 1]), false);
    }
    for &id in masters {
        if case.edit(id).class == MasterClass::Spacer {
            continue;
        }
        for side in [Side::Left, Side::Right, Side::Bottom, Side::Top] {
            let is_upright = matches!(side, Side::Left | Side::Right);
            if is_upright && upright && draw.one_in(3) {
                case.edge(id, side, draw.pick(&["1", "2"]));
                shorten(draw, case, id, ROW);
            } else if !is_upright && level && draw.one_in(5) {
                case.edge(id, side, "lid");
                shorten(draw, case, id, SITE);
            } else if has_default {
                case.edge(id, side, "DEFAULT");
            }
        }
    }
}

/// Sometimes cuts the newest edge of a master down to its first `length`.
fn shorten(draw: &mut Draw, case: &mut Case, id: MasterId, length: Dbu) {
    if let Some(edge) = case.edit(id).edges.last_mut().filter(|_| draw.rng.bool()) {
        edge.to = edge.to.min(length);
    }
}
