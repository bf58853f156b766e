//! Why a design does not fit: a count of sites that proves it, or else where the search gave up.

use std::ops::Range;

use itertools::Itertools;

use crate::design::{CellId, Design, Placement, Rect, RegionKind};
use crate::place::space::{GridLayout, Space};
use crate::{Error, Result};

const MAKE_ROOM: &str = "enlarge the core or the region, allow less padding or more displacement, \
    or give --fillers refill if it has fillers";
const ASSUME_SYMMETRY: &str = "add SYMMETRY X Y to the LEF file, or give --assume-symmetry";

/// Fails if some movers need more sites than the area that they are bound to has.
pub fn rule_out(space: &Space, layout: &GridLayout) -> Result<()> {
    let (design, grid) = (space.design, space.grid);
    let free = free_stretches(space, layout);
    // The free sites that `rects` touch, or that they cover wholly.
    let count_in = |rects: &[Rect], wholly: bool| -> i64 {
        let of_row = |(row, free): (usize, &Vec<Range<i32>>)| {
            let (y0, y1) = (grid.rows[row].y, grid.rows[row].y + grid.rows[row].height);
            let spans = rects.iter().filter_map(|r| match wholly {
                true => (r.y0 <= y0 && y1 <= r.y1)
                    .then(|| grid.site_after(r.x0)..grid.site_before(r.x1)),
                false => (r.y0 < y1 && y0 < r.y1).then(|| grid.sites_under(*r)),
            });
            let join = |a: Range<i32>, b: Range<i32>| match b.start <= a.end {
                true => Ok(a.start..a.end.max(b.end)),
                false => Err((a, b)),
            };
            let spans = spans.sorted_by_key(|sites| sites.start).coalesce(join);
            let shared =
                spans.cartesian_product(free).map(|(a, b)| a.end.min(b.end) - a.start.max(b.start));
            shared.map(|sites| i64::from(sites.max(0))).sum::<i64>()
        };
        free.iter().enumerate().map(of_row).sum()
    };
    let tallest = grid.rows.iter().map(|row| row.height).max().unwrap_or(1);
    let movers = || 0..space.movers.len() as u32;
    let compare = |area: &str, there: i64, bound: &dyn Fn(u32) -> bool, remedy: &str| {
        let sites =
            |m| i64::from(space.object(m).width) * (space.master(m).height / tallest).max(1);
        let (cells, needed) = movers()
            .filter(|&m| bound(m))
            .fold((0, 0), |(cells, sum), m| (cells + 1, sum + sites(m)));
        let cause = || {
            format!(
                "the design does not fit: {area} has {there} free sites, and its {cells} movable cells need {needed}"
            )
        };
        if needed > there { Err(Error::input(cause(), remedy)) } else { Ok(()) }
    };
    let region_of = |mover: u32| design.cells[space.movers[mover as usize]].region;

    let all = count_in(&[Rect::EVERYWHERE], false);
    compare("the core", all, &|_| true, MAKE_ROOM)?;
    for (id, region) in design.regions.entries().filter(|(_, r)| r.kind != RegionKind::Guide) {
        let (area, there) = (format!("the region {}", region.name), count_in(&region.rects, false));
        compare(&area, there, &|mover| region_of(mover) == Some(id), MAKE_ROOM)?;
    }
    let fences = design.regions.iter().filter(|region| region.kind == RegionKind::Fence);
    let fences = fences.flat_map(|fence| fence.rects.clone()).collect_vec();
    let outside = all - count_in(&fences, true);
    compare("the core outside its fences", outside, &|m| region_of(m).is_none(), MAKE_ROOM)?;
    for (upside_down, way) in [(false, "upright"), (true, "upside down")] {
        let rows = grid.rows.iter().zip(&free).filter(|(row, _)| row.upside_down == upside_down);
        let there = rows.flat_map(|(_, free)| free).map(|sites| sites.len() as i64).sum();
        let bound = |m| space.is_short(m) && space.class(m).only_upside_down == Some(upside_down);
        let area = format!("without SYMMETRY X a cell stays {way}, and that half of the rows");
        compare(&area, there, &bound, ASSUME_SYMMETRY)?;
    }
    let longest = free.iter().flatten().map(|sites| sites.end - sites.start).max().unwrap_or(0);
    let Some(wide) = movers().find(|&mover| space.object(mover).width > longest) else {
        return Ok(());
    };
    let cause = format!(
        "the design does not fit: {} ({}) needs {} sites in a row, and the core has {longest} at most",
        &design.cell_names[space.movers[wide as usize]],
        space.master(wide).name,
        space.object(wide).width,
    );
    Err(Error::input(cause, "leave a longer stretch of a row free of fixed cells and blockages"))
}

/// For each row, the sites between the things that cannot move.
fn free_stretches(space: &Space, layout: &GridLayout) -> Vec<Vec<Range<i32>>> {
    let rows = layout.rows.iter().map(|pieces| {
        let still = pieces.iter().filter(|piece| !space.is_mover(piece.object));
        let between = still.tuple_windows().map(|(a, b)| a.x + space.object(a.object).width..b.x);
        between.filter(|sites| !sites.is_empty()).collect()
    });
    rows.collect()
}

/// Names the place where `cell` found no room, and how full it is.
pub fn no_place(design: &Design, placement: &Placement, cell: CellId) -> Error {
    let (at, reach) = (placement[cell], 8 * design.row_height());
    let near = Rect::new(at.x - reach, at.y - reach, at.x + reach, at.y + reach);
    let area = |rect: Rect| {
        let common = rect.intersection(near);
        common.width().max(0) as f64 * common.height().max(0) as f64
    };
    let cells = design.cells.ids().filter(|&cell| design.takes_room(cell));
    let covered: f64 = cells.map(|cell| area(design.cell_rect(cell, placement[cell]))).sum();
    let rows: f64 = design.rows.iter().map(|row| area(design.row_rect(row))).sum();
    let region =
        design.cells[cell].region.map(|id| format!(" of region {}", design.regions[id].name));
    let crowding = if rows > 0.0 {
        format!("cells cover {:.0}% of the rows", 100.0 * covered / rows)
    } else {
        "there are no rows".into()
    };
    let (symmetry, remedy) = match design.master(cell).symmetry.x {
        true => ("", MAKE_ROOM.to_owned()),
        false => (", and it lacks SYMMETRY X", format!("{ASSUME_SYMMETRY}; or {MAKE_ROOM}")),
    };
    let cause = format!(
        "the design does not fit: no legal place was found for {} ({}){}; around it, at ({}, {}) um, {crowding}{symmetry}",
        &design.cell_names[cell],
        design.master(cell).name,
        region.unwrap_or_default(),
        design.microns(at.x),
        design.microns(at.y),
    );
    Error::input(cause, remedy)
}
