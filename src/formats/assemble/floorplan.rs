//! Rows, straps, halos and the die.

use std::collections::BTreeMap;

use super::note_once;
use super::shapes::{PathPoint, polygon_slabs, wire_box};
use crate::design::{
    Blockage, BlockageKind, CellId, Dbu, Design, LayerShape, Orientation, Placement, Point, Pose,
    Rect, Row, SiteId,
};
use crate::error::{Error, Result};
use crate::formats::limits;

/// A DEF `ROW`: sites repeated in x, in y or, in old files, in both.
#[derive(Clone, Copy, Debug)]
pub struct RowArray {
    pub site: SiteId,
    pub pose: Pose,
    pub counts: Point,
    /// Zero stands for the site's own size.
    pub step: Point,
}

impl RowArray {
    /// Adds its horizontal rows to `design`. Turned ones, as beside pads, hold no standard cells.
    pub fn add_to(self, design: &mut Design) -> Result<()> {
        let Self { site, pose, counts, step } = self;
        if pose.orientation.is_turned() || counts.x == 0 || counts.y == 0 {
            return Ok(());
        }
        let size = &design.library.sites[site];
        if size.width <= 0 || size.height <= 0 {
            let cause = format!("the site {} has no area", size.name);
            return Err(Error::input(cause, "check its SIZE in the LEF file, and the DEF's UNITS"));
        }
        let refuse = |cause: String| Err(Error::input(cause, "correct the ROW statement"));
        if counts.x.min(counts.y).min(step.x).min(step.y) < 0 {
            return refuse("the row has a negative count or step".into());
        }
        if counts.x > limits::SITES_PER_ROW {
            return refuse(format!("the row is past the limit of {} sites", limits::SITES_PER_ROW));
        }
        if design.rows.len() + counts.y as usize > limits::ROWS {
            return refuse(format!("the design is past the limit of {} rows", limits::ROWS));
        }
        let or = |step, size| if step == 0 { size } else { step };
        let step = Point::new(or(step.x, size.width), or(step.y, size.height));
        let top = pose.y + (counts.y - 1) * step.y + size.height;
        if top.max(pose.x + counts.x * step.x) > limits::COORDINATE {
            return refuse(format!("the row ends past the limit of {}", limits::COORDINATE));
        }
        design.rows.extend((0..counts.y).map(|k| Row {
            site,
            origin: Point::new(pose.x, pose.y + k * step.y),
            orientation: pose.orientation,
            count: counts.x,
            step: step.x,
        }));
        Ok(())
    }
}

/// Whether `shape` is on routing layer 2 or 3, and taller than wide.
fn is_low_and_upright(LayerShape { level, rect }: LayerShape) -> bool {
    matches!(level, 2 | 3) && rect.height() > rect.width() && rect.width() > 0
}

/// Enters a shape of a special net. A patch, such as a `DRCFILL`, is never a strap.
pub fn add_special_shape(design: &mut Design, shape: LayerShape, is_patch: bool) {
    if shape.rect.width() > 0 && shape.rect.height() > 0 {
        design.obstructions.push(shape);
    }
    if is_low_and_upright(shape) && !is_patch {
        design.straps.push(shape);
    }
}

/// Enters one segment of a special wire, `width` wide. A diagonal one takes no part.
pub fn add_special_wire(
    design: &mut Design,
    level: u8,
    ends: [PathPoint; 2],
    width: Dbu,
    is_patch: bool,
) {
    let Some(rect) = wire_box(ends[0], ends[1], width) else { return };
    let (shape, is_horizontal) = (LayerShape { level, rect }, ends[0].at.y == ends[1].at.y);
    add_special_shape(design, shape, is_patch || is_horizontal);
    if is_horizontal && is_low_and_upright(shape) && !is_patch {
        design.stubs.push(shape);
    }
}

/// Enters the halo of an obstacle, given as left, bottom, right and top when upright. That of a
/// movable cell gets a note instead.
pub fn add_halo(
    design: &mut Design,
    cell: CellId,
    pose: Pose,
    margins: [Dbu; 4],
    notes: &mut Vec<String>,
) {
    let (master, [left, bottom, right, top]) = (design.master(cell), margins);
    if design.is_movable(cell) {
        let what = "a HALO on a movable cell is not kept (--instance-padding is), as on";
        note_once(notes, what, &design.cell_names[cell]);
    } else if design.takes_room(cell) {
        let grown = |r: Rect| Rect::new(r.x0 - left, r.y0 - bottom, r.x1 + right, r.y1 + top);
        let rects =
            design.cell_shapes(cell, Pose::default()).map(|r| master.shape_at(grown(r), pose));
        let halos: Vec<_> = rects.map(|rect| Blockage { rect, kind: BlockageKind::Halo }).collect();
        design.blockages.extend(halos);
    }
}

/// Enters `DIEAREA`: two corners, or a rectilinear polygon.
pub fn set_die(design: &mut Design, corners: &[Point]) -> Result<()> {
    design.die = Rect::around(corners.iter().copied());
    if corners.len() <= 2 {
        return Ok(());
    }
    let mut sides = corners.iter().zip(corners.iter().cycle().skip(1));
    if sides.any(|(a, b)| a.x != b.x && a.y != b.y) {
        let remedy = "give two corners, or a polygon of horizontal and vertical sides";
        return Err(Error::input("the DIEAREA has a slanted side", remedy));
    }
    let outside = design.die.without(&polygon_slabs(corners)?).into_iter();
    design.blockages.extend(outside.map(|rect| Blockage { rect, kind: BlockageKind::OutsideDie }));
    Ok(())
}

/// Rows for a design that states none: one at each height where a cell lies, from the leftmost
/// cell to the rightmost, of the site and the way up that most of its shortest cells have.
fn infer_rows(design: &Design, placement: &Placement) -> Vec<Row> {
    let mut span = Rect::EMPTY;
    let mut votes: BTreeMap<_, BTreeMap<_, usize>> = BTreeMap::new();
    for (cell, &pose) in placement.entries().filter(|&(cell, _)| design.takes_room(cell)) {
        let master = design.master(cell);
        let has_area = |&site: &SiteId| {
            design.library.sites[site].width > 0 && design.library.sites[site].height > 0
        };
        if let Some(site) = master.site.filter(has_area).filter(|_| master.class.is_in_rows()) {
            span = span.union(master.rect(pose));
            let kind = (master.height, site, pose.orientation.is_upside_down());
            *votes.entry(pose.y).or_default().entry(kind).or_default() += 1;
        }
    }
    let rows = votes.into_iter().filter_map(|(y, votes)| {
        let winner = votes.into_iter().max_by_key(|&((height, ..), count)| (-height, count));
        let ((_, site, upside_down), _) = winner?;
        let step = design.library.sites[site].width;
        let count = (span.width() / step).min(limits::SITES_PER_ROW);
        let orientation = Orientation::in_row(false, upside_down);
        (count > 0).then_some(Row {
            site,
            origin: Point::new(span.x0, y),
            orientation,
            count,
            step,
        })
    });
    rows.collect()
}

/// Supplies the rows if `design` has none, and the die if it is [`Rect::EMPTY`].
pub fn complete_floorplan(design: &mut Design, placement: &Placement, notes: &mut Vec<String>) {
    if design.rows.is_empty() {
        design.rows = infer_rows(design, placement);
        let count = design.rows.len();
        notes.push(format!("the DEF has no ROW, so {count} rows were inferred from its cells"));
    }
    if design.die == Rect::EMPTY {
        let cells = placement.entries().filter(|&(cell, _)| design.takes_room(cell));
        let cells = cells.map(|(cell, &pose)| design.cell_rect(cell, pose));
        let rows = design.rows.iter().map(|row| design.row_rect(row));
        design.die = cells.chain(rows).reduce(Rect::union).unwrap_or_default();
    }
}
