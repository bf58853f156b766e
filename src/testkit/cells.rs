//! The cells of a random design.
//!
//! Rows are filled from left to right with cells that look as if they fit. The checker has the
//! last word: whatever it objects to is taken out again.

use super::floor::{MEAN_WIDTH, patch};
use super::{Case, Draw, Feature, ROW, SITE, library};
use crate::design::{
    CellId, Constraints, Dbu, MasterClass, MasterId, Orientation, Padding, Placement, Point, Pose,
    Rect, RegionKind, Row, Status,
};

pub(super) fn populate(draw: &mut Draw, case: &mut Case, masters: &[MasterId], utilisation: f64) {
    let hard = case.design.blockages.iter().filter(|blockage| blockage.kind.is_obstacle());
    let mut obstacles: Vec<_> = hard.map(|blockage| blockage.rect).collect();
    if draw.has(Feature::Macros) {
        obstacles.extend(add_macro(draw, case, false));
    }
    if draw.has(Feature::Outlines) {
        obstacles.extend(add_macro(draw, case, true));
    }
    let mut padding = Padding::default();
    if draw.has(Feature::Padding) {
        padding = Padding { left: draw.rng.u16(0..=1), right: draw.rng.u16(0..=1) };
    }
    let mut filler = RowFiller { draw, case, masters, obstacles, padding, utilisation };
    for row in filler.case.design.rows.clone() {
        filler.fill(row);
    }
    // Shuffled, so that no test comes to rely on ids that run along the rows.
    let mut kept: Vec<_> = case.placement.ids().collect();
    draw.rng.shuffle(&mut kept);
    loop {
        keep_only(case, &kept);
        let mut dropped = vec![false; kept.len()];
        for violation in case.violations() {
            let settled = violation.other.is_some_and(|other| dropped[other.index()]);
            dropped[violation.cell.index()] |= !settled;
        }
        if !dropped.contains(&true) {
            return;
        }
        kept = case.placement.ids().filter(|cell| !dropped[cell.index()]).collect();
    }
}

fn add_macro(draw: &mut Draw, case: &mut Case, has_notch: bool) -> Vec<Rect> {
    let rect = patch(draw, case, if has_notch { 3 } else { 4 });
    let id = case.master(if has_notch { "ELL" } else { "RAM" }, 1, 1);
    let master = case.edit(id);
    (master.class, master.site) = (MasterClass::Block, None);
    (master.width, master.height) = (rect.width(), rect.height());
    if has_notch {
        let (whole, middle) = (master.rect(Pose::default()), master.rect(Pose::default()).centre());
        master.outline = whole.without(&[Rect { x0: middle.x, y0: middle.y, ..whole }]);
    }
    master.pins = (0..6).map(|index| library::pin(draw, index, master.size())).collect();
    let cell = case.cell_at(id, Pose::new(rect.x0, rect.y0, draw.pick(&Orientation::ALL[..4])));
    case.design.cells[cell].status = draw.pick(&[Status::Fixed, Status::Fixed, Status::Placed]);
    case.design.cell_shapes(cell, case.placement[cell]).collect()
}

fn keep_only(case: &mut Case, kept: &[CellId]) {
    let old = case.clone();
    (case.design.cells, case.design.cell_names) = Default::default();
    (case.placement, case.constraints) = (Placement::default(), Constraints::default());
    for &cell in kept {
        let new = case.cell_at(old.design.cells[cell].master, old.placement[cell]);
        case.design.cells[new] = old.design.cells[cell];
        case.constraints.padding[new] = old.constraints.padding[cell];
    }
}

struct RowFiller<'a> {
    draw: &'a mut Draw,
    case: &'a mut Case,
    masters: &'a [MasterId],
    /// Blockages, macros and tall cells.
    obstacles: Vec<Rect>,
    /// What most cells have.
    padding: Padding,
    utilisation: f64,
}

impl RowFiller<'_> {
    fn fill(&mut self, row: Row) {
        let library = &self.case.design.library;
        let (caps, inner): (Vec<_>, Vec<_>) = (self.masters.iter().copied())
            .filter(|&id| library.masters[id].site == Some(row.site))
            .partition(|&id| library.masters[id].class == MasterClass::EndCap);
        let is_overlay = library.sites[row.site].name == "double";
        let share = if is_overlay { 0.15 } else { 1.0 } * self.utilisation;
        let mut free = self.case.design.row_rect(&row);
        self.obstacles.retain(|obstacle| obstacle.y1 > free.y0);
        if let Some(&cap) = caps.first().filter(|_| row.count > 6) {
            let width = self.case.edit(cap).width;
            self.try_cell(cap, row, Rect { x0: free.x1 - width, ..free });
            self.try_cell(cap, row, free);
            (free.x0, free.x1) = (free.x0 + width, free.x1 - width);
        }
        // Free sites that the cells so far have earned and the row has not had yet.
        let mut owed = MEAN_WIDTH * (1.0 / share - 1.0) * self.draw.rng.f64();
        while free.x0 < free.x1 {
            let gap = (2.0 * owed.max(0.0) * self.draw.rng.f64()) as Dbu;
            let gap = if gap == 1 && self.draw.has(Feature::NoOneSiteGaps) { 0 } else { gap };
            let start = free.x0;
            free.x0 += gap * SITE;
            let placed = (0..4).find_map(|_| {
                let master = self.draw.pick(&inner);
                self.try_cell(master, row, free)
            });
            match placed {
                Some((width, end)) => {
                    free.x0 = end;
                    owed += (width as f64 / share - (end - start) as f64) / SITE as f64;
                }
                None => free.x0 = start + SITE,
            }
        }
    }

    /// Puts a cell at the left of `free` if it fits. Returns its width and where its padding ends.
    fn try_cell(&mut self, id: MasterId, row: Row, free: Rect) -> Option<(Dbu, Dbu)> {
        let (draw, design) = (&mut *self.draw, &self.case.design);
        let master = &design.library.masters[id];
        let mut padding = self.padding;
        if draw.sometimes(Feature::Padding, 6) {
            padding = Padding { left: draw.rng.u16(0..=3), right: draw.rng.u16(0..=2) };
        }
        let is_padded = matches!(master.class, MasterClass::Core | MasterClass::WellTap);
        let room = |sites: u16| if is_padded { Dbu::from(sites) * SITE } else { 0 };
        let mirrored = master.symmetry.y && draw.rng.bool();
        let orientation = Orientation::in_row(mirrored, row.orientation.is_upside_down());
        let pose = Pose::new(free.x0 + room(padding.left), free.y0, orientation);
        let rect = master.rect(pose);
        let halo = Rect { x0: free.x0, x1: rect.x1 + room(padding.right), ..rect };
        let is_tall = rect.y1 > free.y1;
        if rect.x1 > free.x1
            || rect.y1 > design.die.y1
            || (is_tall && !draw.one_in(3))
            || self.obstacles.iter().any(|obstacle| obstacle.overlaps(halo))
        {
            return None;
        }
        let mut region = None;
        for (id, area) in design.regions.entries() {
            let inside = area.rects.iter().any(|r| r.contains(rect));
            let is_fence = area.kind == RegionKind::Fence;
            if inside && (is_fence || region.is_none() && draw.rng.bool()) {
                region = Some(id);
            } else if is_fence && area.rects.iter().any(|r| r.overlaps(rect)) {
                return None;
            }
        }
        let fixed = match master.class {
            MasterClass::Core => draw.sometimes(Feature::FixedCells, 8),
            MasterClass::Spacer => false,
            _ => !draw.one_in(4),
        };
        if is_tall || rect.height() >= 2 * ROW {
            self.obstacles.push(halo);
        }
        let cell = self.case.cell_at(id, pose);
        self.case.design.cells[cell].status = if fixed { Status::Fixed } else { Status::Placed };
        self.case.design.cells[cell].region = region;
        self.case.constraints.padding[cell] = padding;
        Some((rect.width(), halo.x1))
    }
}

/// Holds some cells and limits how far others may move.
pub(super) fn restrain(draw: &mut Draw, case: &mut Case) {
    if draw.sometimes(Feature::Windows, 2) {
        let (x, y) = (draw.rng.i64(0..12 * SITE), draw.rng.i64(0..3 * ROW));
        case.constraints.limit_displacement(&case.placement, x, y);
    }
    for cell in case.placement.ids() {
        case.constraints.held[cell] = draw.sometimes(Feature::HeldCells, 8);
        if draw.sometimes(Feature::Windows, 4) {
            let Point { x, y } = case.placement[cell].corner();
            let [left, down, right, up] =
                [5 * SITE, 2 * ROW, 5 * SITE, 2 * ROW].map(|most| draw.rng.i64(0..most));
            case.constraints.confine(cell, Rect::new(x - left, y - down, x + right, y + up));
        }
    }
}
