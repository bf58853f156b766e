//! The metal and the implants of a random design.

use itertools::Itertools;

use super::floor::core;
use super::{Case, Draw, Feature, ROW, SITE};
use crate::check::Metalwork;
use crate::design::{
    Implant, LayerShape, MasterClass, MasterId, MasterPin, Metal, MetalKind, NetId, Owner, Pose,
    Rail, Rect, SpecialNet, SpecialNetId,
};

/// Half the width of a rail.
const RAIL: i64 = 3;

/// Gives the pins their shapes, and some masters an obstruction and supply pins.
pub(super) fn draw_masters(draw: &mut Draw, case: &mut Case, masters: &[MasterId]) {
    if draw.has(Feature::Implants) {
        let widths = [draw.rng.i64(2 * SITE..=6 * SITE), draw.pick(&[0, 4 * SITE])];
        case.design.library.implants =
            widths.map(|width| Implant { name: format!("vt{width}"), width }).into();
    }
    for &id in masters {
        let master = case.edit(id);
        if draw.has(Feature::Implants) {
            master.implants = draw.pick(&[1, 2, 2]);
        }
        if !draw.has(Feature::Metal) || master.class != MasterClass::Core {
            continue;
        }
        let inner = Rect::new(1, 4 * RAIL, master.width - 1, master.height - 4 * RAIL);
        for at in 0..master.pins.len() {
            let centre = master.pin_position(at as u32, Pose::default());
            let (x, y) = (centre.x.clamp(inner.x0, inner.x1), centre.y.clamp(inner.y0, inner.y1));
            let rect = Rect::new(x - 1, y - draw.rng.i64(1..6), x + 1, y + 2);
            master.pins[at].shapes =
                vec![LayerShape { level: master.pins[at].levels.ilog2() as u8, rect }];
        }
        if draw.one_in(3) {
            let rect = Rect::new(1, RAIL + 1, draw.rng.i64(2..master.width), RAIL + 3);
            master.obstructions.push(LayerShape { level: 2, rect });
        }
        let edges = [(master.bottom_rail, 0), (master.top_rail, master.height)];
        for (supply, y) in edges.into_iter().filter(|_| master.height == ROW) {
            let shapes =
                vec![LayerShape { level: 1, rect: Rect::new(0, y - RAIL, master.width, y + RAIL) }];
            master.pins.push(MasterPin {
                name: format!("V{y}"),
                supply,
                levels: 1 << 1,
                shapes,
                ..MasterPin::default()
            });
        }
    }
    let nets = [
        ("VSS", Some(Rail::Ground)),
        ("VDD", Some(Rail::Power)),
        ("VDD2", Some(Rail::Power)),
        ("BIAS", None),
    ];
    case.design.special_nets =
        nets.into_iter().map(|(name, supply)| SpecialNet { name: name.into(), supply }).collect();
}

pub(super) fn lay_rails(draw: &mut Draw, case: &mut Case) {
    if !draw.has(Feature::Rails) {
        return;
    }
    let (core, design) = (core(case), &mut case.design);
    let channel = draw.rng.i64(core.x0 + core.width() / 3..core.x1);
    let beyond = channel + draw.rng.i64(SITE..4 * SITE);
    let parts = [(core.x0, channel, 1), (beyond, core.x1, draw.pick(&[1, 2]))];
    let rows = design.rows.iter().filter(|row| design.library.sites[row.site].name != "double");
    let edges = rows.flat_map(|row| {
        let (rect, upside_down) = (design.row_rect(row), row.orientation.is_upside_down());
        [(rect.y0, upside_down), (rect.y1, !upside_down)]
    });
    let rails = edges.sorted().dedup().cartesian_product(parts).filter(|(_, part)| part.0 < part.1);
    let rails = rails.map(|((y, is_power), (x0, x1, power))| Metal {
        shape: LayerShape { level: 1, rect: Rect::new(x0, y - RAIL, x1, y + RAIL) },
        owner: Owner::Special(SpecialNetId(if is_power { power } else { 0 })),
        kind: MetalKind::Rail,
    });
    design.metal = rails.collect();
}

/// Adds fixed shapes wherever they harm no cell, and holds the cells that one of them reaches, if
/// any may be held.
pub(super) fn scatter(draw: &mut Draw, case: &mut Case) {
    let (core, nets) = (core(case), case.design.netlist.nets.len());
    for _ in 0..if draw.has(Feature::Metal) { 2 + case.placement.len() / 3 } else { 0 } {
        let (x, y) = (draw.rng.i64(core.x0..core.x1), draw.rng.i64(core.y0..core.y1));
        let (width, height) = draw.pick(&[(4, 4), (3 * SITE, 2), (2, ROW), (2 * SITE, ROW / 2)]);
        let special = Owner::Special(SpecialNetId(draw.rng.u32(..4)));
        let signal = draw.rng.choice(0..nets).map_or(special, |net| Owner::Signal(NetId::new(net)));
        let kinds = [
            (special, MetalKind::Wire),
            (special, MetalKind::Via),
            (signal, MetalKind::Port),
            (Owner::Nobody, MetalKind::Blockage),
        ];
        let ((owner, kind), level) = (draw.pick(&kinds), draw.rng.u8(1..=3));
        let shape = LayerShape { level, rect: Rect::new(x, y, x + width, y + height) };
        case.design.metal.push(Metal { shape, owner, kind });
    }
    loop {
        let harmful = case.violations().into_iter().filter_map(|violation| violation.metal);
        let harmful = harmful.sorted().rev().dedup().collect_vec();
        if harmful.is_empty() {
            break;
        }
        harmful.into_iter().for_each(|at| _ = case.design.metal.remove(at as usize));
    }
    let Some(work) = Metalwork::new(&case.design) else { return };
    let reached = case
        .placement
        .ids()
        .filter(|&cell| !work.contacts(cell, case.placement[cell]).is_empty())
        .collect_vec();
    for cell in reached {
        let outline = case.design.cell_rect(cell, case.placement[cell]).grown(SITE);
        match draw.has(Feature::HeldCells) {
            true => case.constraints.held[cell] = true,
            false => case
                .design
                .metal
                .retain(|m| m.kind == MetalKind::Rail || !m.shape.rect.touches(outline)),
        }
    }
}
