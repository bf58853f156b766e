//! The free sites that should be filled.
//!
//! A row counts as filled if fillers covered at least half of its free sites, and then all of its
//! gaps are filled. In any other row, and in soft blockages, only the sites that fillers covered
//! are. So an area that the designer left open stays open.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use crate::design::{
    CellId, Dbu, Design, Master, Placement, Rect, RegionId, RegionKind, Row, Status,
};

/// A run of free sites of one row, all in the same fence or in none.
pub(super) struct Gap {
    pub row: Row,
    pub sites: Range<usize>,
    pub fence: Option<RegionId>,
    /// The implant layers that its fillers should have: those of the cell on its left, unless that
    /// on its right is too narrow without them.
    pub implants: Option<u64>,
    /// The removed fillers that lay wholly in it, from left to right, and their sites.
    pub old: Vec<(CellId, Range<usize>)>,
}

/// What an area means to the sites under it.
#[derive(Clone, Copy)]
enum Mark {
    /// A cell lies here now.
    Cell(CellId),
    /// A cell other than a filler lay here before.
    FormerCell,
    Filler(CellId),
    Blockage {
        soft: bool,
    },
    Fence(RegionId),
}

#[derive(Clone, Copy, Default)]
struct SiteState {
    taken: bool,
    cell: Option<CellId>,
    was_taken: bool,
    was_filled: bool,
    soft: bool,
    fence: Option<RegionId>,
}

/// The gaps of all rows that the sorted `old` fillers suit, in the order of the rows.
pub(super) fn find(
    design: &Design,
    before: &Placement,
    after: &Placement,
    old: &[CellId],
) -> Vec<Gap> {
    let masters = old.iter().map(|&cell| design.cells[cell].master).unique().collect_vec();
    let suits = |row: &&Row| masters.iter().any(|&m| fits(design, &design.library.masters[m], row));
    let kinds =
        design.rows.iter().unique_by(|row| (row.site, row.step)).filter(suits).collect_vec();
    let mut rows = design.rows.clone();
    rows.retain(|row| kinds.iter().any(|kind| (kind.site, kind.step) == (row.site, row.step)));
    rows.sort_by_key(|row| (row.origin.y, row.origin.x));

    let tallest = rows.iter().map(|row| design.row_rect(row).height()).max().unwrap_or(0);
    let mut marked = vec![Vec::new(); rows.len()];
    for (rect, mark) in marks(design, before, after, old) {
        let first = rows.partition_point(|row| row.origin.y + tallest <= rect.y0);
        let near = (first..rows.len()).take_while(|&index| rows[index].origin.y < rect.y1);
        for index in near.filter(|&index| design.row_rect(&rows[index]).overlaps(rect)) {
            marked[index].push((rect, mark));
        }
    }
    let rows = rows.into_par_iter().zip(marked).filter(|(_, marks)| !marks.is_empty());
    rows.flat_map_iter(|(row, marks)| gaps_of(design, row, &marks)).collect()
}

fn marks<'a>(
    design: &'a Design,
    before: &'a Placement,
    after: &'a Placement,
    old: &'a [CellId],
) -> impl Iterator<Item = (Rect, Mark)> {
    let present = |placement: &'a Placement| placement.ids().filter(|&c| design.takes_room(c));
    let now = present(after)
        .flat_map(|c| design.cell_shapes(c, after[c]).map(move |r| (r, Mark::Cell(c))));
    let former = present(before).filter(|cell| old.binary_search(cell).is_err());
    let former =
        former.flat_map(|c| design.cell_shapes(c, before[c]).map(|r| (r, Mark::FormerCell)));
    let fillers =
        old.iter().map(|&cell| (design.cell_rect(cell, before[cell]), Mark::Filler(cell)));
    let blockages =
        design.blockages.iter().map(|b| (b.rect, Mark::Blockage { soft: !b.kind.is_obstacle() }));
    let fences = design.regions.entries().filter(|(_, region)| region.kind == RegionKind::Fence);
    let fences = fences.flat_map(|(id, f)| f.rects.iter().map(move |&r| (r, Mark::Fence(id))));
    now.chain(former).chain(fillers).chain(blockages).chain(fences)
}

/// The sites of `row` that `rect` reaches into.
fn sites_under(row: &Row, rect: Rect) -> Range<usize> {
    let site = |x: Dbu| (x - row.origin.x).div_euclid(row.step).clamp(0, row.count) as usize;
    site(rect.x0)..site(rect.x1 + row.step - 1)
}

fn area_of(design: &Design, row: &Row, sites: &Range<usize>) -> Rect {
    let x = |site: usize| row.origin.x + site as Dbu * row.step;
    Rect { x0: x(sites.start), x1: x(sites.end), ..design.row_rect(row) }
}

fn survey(design: &Design, row: &Row, marks: &[(Rect, Mark)]) -> Vec<SiteState> {
    let mut states = vec![SiteState::default(); row.count as usize];
    for &(rect, mark) in marks {
        for site in sites_under(row, rect) {
            let state = &mut states[site];
            match mark {
                Mark::Cell(cell) => (state.taken, state.cell) = (true, Some(cell)),
                Mark::FormerCell => state.was_taken = true,
                Mark::Filler(_) => state.was_filled = true,
                Mark::Blockage { soft: true } => state.soft = true,
                Mark::Fence(id) if rect.contains(area_of(design, row, &(site..site + 1))) => {
                    state.fence = Some(id);
                }
                Mark::Blockage { .. } | Mark::Fence(_) => {
                    (state.taken, state.was_taken) = (true, true)
                }
            }
        }
    }
    states
}

fn gaps_of(design: &Design, row: Row, marks: &[(Rect, Mark)]) -> Vec<Gap> {
    let states = survey(design, &row, marks);
    let open = states.iter().filter(|s| !s.was_taken && !s.soft && s.fence.is_none());
    let was_filled = 2 * open.clone().filter(|state| state.was_filled).count() >= open.count();
    let zone =
        |s: &SiteState| (!s.taken && (s.was_filled || (was_filled && !s.soft))).then_some(s.fence);

    let removed = marks.iter().filter_map(|&(rect, mark)| {
        let (Mark::Filler(cell), sites) = (mark, sites_under(&row, rect)) else { return None };
        let on_grid = area_of(design, &row, &sites) == rect;
        (on_grid && design.cells[cell].status == Status::Removed).then_some((cell, sites))
    });
    let mut removed = removed.sorted_by_key(|(_, sites)| sites.start).peekable();
    let (mut gaps, mut end) = (Vec::new(), 0);
    for run in states.chunk_by(|a, b| zone(a) == zone(b)) {
        end += run.len();
        let begun = removed.peeking_take_while(|(_, sites)| sites.start < end);
        let old = begun.filter(|(_, sites)| sites.end <= end).collect();
        let beside = [(end - run.len()).wrapping_sub(1), end];
        let masters =
            beside.into_iter().filter_map(|site| Some(design.master(states.get(site)?.cell?)));
        let neediest = masters.filter(|master| master.implants != 0).min_by_key(|master| {
            let mut layers = design.library.implants.iter().zip(0..);
            !layers
                .any(|(layer, bit)| master.implants >> bit & 1 == 1 && master.width < layer.width)
        });
        gaps.extend(zone(&run[0]).map(|fence| Gap {
            row,
            sites: end - run.len()..end,
            fence,
            implants: neediest.map(|master| master.implants),
            old,
        }));
    }
    gaps
}

/// Whether `master` can fill whole sites of `row`.
pub(super) fn fits(design: &Design, master: &Master, row: &Row) -> bool {
    let sites = &design.library.sites;
    let may_stand = master.site.is_none_or(|own| {
        own == row.site
            || (sites[own].width == sites[row.site].width
                && design.rows.iter().all(|row| row.site != own))
    });
    master.height == sites[row.site].height
        && master.width > 0
        && master.width % row.step == 0
        && may_stand
}
