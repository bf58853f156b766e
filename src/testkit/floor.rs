//! The rows of a random design, and the areas marked on them.

use super::{Case, Draw, Feature, ROW, Recipe, SITE};
use crate::design::{
    Blockage, BlockageKind, Dbu, LayerShape, Orientation, Point, Rect, RegionKind, Row, Site,
    SiteId,
};

/// The mean width of a random cell in sites.
pub(super) const MEAN_WIDTH: f64 = 3.7;

pub(super) fn rows(draw: &mut Draw, recipe: &Recipe) -> Case {
    let all_sites = recipe.cells as f64 * MEAN_WIDTH / recipe.utilisation;
    let tall = [Feature::TallCells, Feature::OverlaidRows, Feature::HybridRows];
    let fewest = if tall.iter().any(|&feature| draw.has(feature)) { 2 } else { 1 };
    let rows = ((all_sites / 8.0).sqrt() * (0.7 + 0.7 * draw.rng.f64())).round() as Dbu;
    let rows = rows.max(fewest);
    let sites = (all_sites as Dbu / rows).max(8);
    let mut case = match draw.has(Feature::NoOneSiteGaps) {
        true => Case::rows_without_gaps(rows, sites),
        false => Case::rows(rows, sites),
    };
    let design = &mut case.design;
    let mut add_site = |name: &str, height| {
        design.library.sites.push(Site { name: name.into(), width: SITE, height })
    };
    let odd_height = if draw.has(Feature::HybridRows) { ROW + 20 } else { ROW };
    let odd_site = if odd_height == ROW { SiteId(0) } else { add_site("wide", odd_height) };
    let double = draw.has(Feature::OverlaidRows).then(|| add_site("double", ROW + odd_height));

    let mut origin = Point::new(draw.rng.i64(0..50), draw.rng.i64(0..50));
    if draw.has(Feature::NegativeCoordinates) {
        origin.x -= draw.rng.i64(sites / 2..2 * sites) * SITE + 50;
        origin.y -= draw.rng.i64(rows / 2..2 * rows) * ROW + 50;
    }
    let starts_upside_down = draw.one_in(3);
    design.rows.clear();
    for index in 0..rows {
        let odd = index % 2 == 1;
        let orientation = Orientation::in_row(false, odd != starts_upside_down);
        let site = if odd { odd_site } else { SiteId(0) };
        let row = Row { site, origin, orientation, count: sites, step: SITE };
        let pieces = split(draw, row);
        if let Some(site) = double.filter(|_| !odd && index + 1 < rows) {
            design.rows.extend(pieces.iter().map(|&piece| Row { site, ..piece }));
        }
        design.rows.extend(pieces);
        origin.y += if odd { odd_height } else { ROW };
    }
    let core = core(&case);
    case.design.die = Rect::new(core.x0 - 40, core.y0 - 40, core.x1 + 40, core.y1 + 40);
    case
}

/// The row whole, or in two pieces that may abut.
fn split(draw: &mut Draw, row: Row) -> Vec<Row> {
    if !draw.sometimes(Feature::SplitRows, 2) {
        return vec![row];
    }
    let first = draw.rng.i64(2..row.count - 5);
    let skipped = first + draw.rng.i64(0..4);
    let origin = Point::new(row.origin.x + skipped * SITE, row.origin.y);
    vec![Row { count: first, ..row }, Row { origin, count: row.count - skipped, ..row }]
}

pub(super) fn core(case: &Case) -> Rect {
    case.design.rows.iter().map(|row| case.design.row_rect(row)).fold(Rect::EMPTY, Rect::union)
}

/// A rectangle in the core, at most one `part` of it each way, and mostly on the grid.
pub(super) fn patch(draw: &mut Draw, case: &Case, part: Dbu) -> Rect {
    let core = core(case);
    let sites = core.width() / SITE;
    let width = draw.rng.i64(1..=(sites / part).max(1)).max(sites / part / 2);
    let x = core.x0 + draw.rng.i64(0..=sites - width) * SITE;
    let y = draw.pick(&case.design.rows).origin.y;
    let height = draw.rng.i64(1..=(core.height() / ROW / part).max(1)) * ROW;
    let mut rect = Rect::new(x, y, x + width * SITE, (y + height).min(core.y1));
    if draw.one_in(3) {
        rect.x0 += draw.rng.i64(0..SITE / 2);
        rect.x1 -= draw.rng.i64(0..SITE / 2);
        rect.y1 -= draw.rng.i64(0..ROW / 2);
    }
    rect
}

pub(super) fn mark_areas(draw: &mut Draw, case: &mut Case) {
    for (feature, kind) in [
        (Feature::HardBlockages, BlockageKind::Hard),
        (Feature::SoftBlockages, BlockageKind::Soft),
        (Feature::PartialBlockages, BlockageKind::Partial(9000)),
    ] {
        for _ in 0..if draw.has(feature) { draw.rng.u32(1..=3) } else { 0 } {
            let rect = patch(draw, case, if kind.is_obstacle() { 5 } else { 3 });
            case.design.blockages.push(Blockage { rect, kind });
        }
    }
    if draw.has(Feature::PolygonDie) {
        let (die, size) = (case.design.die, patch(draw, case, 4));
        let rect =
            Rect { x0: core(case).x1 - size.width(), y0: core(case).y1 - size.height(), ..die };
        case.design.blockages.push(Blockage { rect, kind: BlockageKind::OutsideDie });
    }
    for (feature, kind) in [
        (Feature::Fences, RegionKind::Fence),
        (Feature::Guides, RegionKind::Guide),
        (Feature::UntypedRegions, RegionKind::Untyped),
    ] {
        for _ in 0..if draw.has(feature) { draw.rng.u32(1..=2) } else { 0 } {
            let mut rects: Vec<_> =
                (0..draw.rng.u32(1..=2)).map(|_| patch(draw, case, 2)).collect();
            let fences = case.design.regions.iter().filter(|other| other.kind == RegionKind::Fence);
            rects.retain(|r| !fences.clone().flat_map(|f| &f.rects).any(|f| f.overlaps(*r)));
            if !rects.is_empty() {
                case.region(&rects, kind);
            }
        }
    }
    let core = core(case);
    for _ in 0..if draw.has(Feature::Straps) { 1 + core.width() / (40 * SITE) } else { 0 } {
        let x = draw.rng.i64(core.x0..core.x1);
        let top = if draw.one_in(3) { core.centre().y } else { core.y1 };
        let rect = Rect::new(x, core.y0, x + draw.rng.i64(4..2 * SITE), top);
        case.design.straps.push(LayerShape { level: draw.rng.u8(2..=3), rect });
    }
    case.design.obstructions = case.design.straps.clone();
}
