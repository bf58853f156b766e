//! From any placement to a legal one, with little displacement.
//!
//! Every free cell that breaks a rule is taken off the rows. Then each goes back, the awkward ones
//! first, to the place where it and the neighbours that it pushes stray least from where they were.
//! The row programme ends the work: it makes each row's total displacement least for its order.

mod insert;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cost::ANYWHERE;
use super::grid::Grid;
use super::params;
use super::space::{GridLayout, Space};
use crate::check::check;
use crate::design::{CellId, Constraints, Design, MasterClass, Placement, Rect};
use crate::place::cost::anchors;
use crate::place::row::{RowCost, Sweeper, joint, reorder};
use crate::{Error, Result};
use insert::Inserter;

/// Places every free cell that breaks a rule. On an error `placement` is unchanged.
pub fn legalize(
    design: &Design,
    constraints: &Constraints,
    placement: &mut Placement,
) -> Result<()> {
    let is_free = |&cell: &CellId| constraints.is_free(design, cell);
    let offenders = check(design, placement, constraints).into_iter().map(|fault| fault.cell);
    let mut loose = offenders.filter(is_free).sorted().dedup().collect_vec();
    let (grids, mut urgency) = (Grid::all(design), Urgency::default());
    let mut first_stranded = None;
    for attempt in 0..params::LEGALIZE_ATTEMPTS {
        if attempt == params::ALL_LOOSE_FROM {
            let logic = |&cell: &CellId| design.master(cell).class == MasterClass::Core;
            loose = loose
                .into_iter()
                .merge(design.cells.ids().filter(is_free).filter(logic))
                .dedup()
                .collect();
        }
        let mut result = placement.clone();
        let mut stranded = loose.clone();
        // With several grids, each first takes only the cells that lie over its own rows.
        let turns = [false, true].into_iter().skip(usize::from(grids.len() == 1));
        for (anywhere, grid) in turns.cartesian_product(&grids) {
            if !stranded.is_empty() {
                let (space, mut layout) = Space::new(design, constraints, grid, &result, &stranded);
                let last_chance = grids.len() == 1;
                stranded =
                    place_loose(&space, &mut layout, placement, &urgency, anywhere, last_chance);
                layout.store(&space, &mut result);
            }
        }
        if stranded.is_empty() {
            *placement = result;
            return Ok(());
        }
        first_stranded.get_or_insert(stranded[0]);
        if stranded.len() >= params::MOST_STRANDED && attempt > params::ALL_LOOSE_FROM {
            break;
        }
        urgency.extend(stranded.into_iter().map(|cell| (cell, attempt)));
    }
    Err(no_room(design, placement, first_stranded.unwrap_or_default()))
}

/// The last attempt in which each cell found no place.
type Urgency = FxHashMap<CellId, usize>;

/// Places the movers that have no spot, if they lie over the grid or may go `anywhere`. Returns
/// those left over, or only the first few if this is their `last_chance`.
fn place_loose(
    space: &Space,
    layout: &mut GridLayout,
    homes: &Placement,
    urgency: &Urgency,
    anywhere: bool,
    last_chance: bool,
) -> Vec<CellId> {
    let (design, cell_of) = (space.design, |mover: u32| space.movers[mover as usize]);
    let loose = (0..).zip(&layout.spots).filter(|(_, spot)| spot.span == 0).map(|(mover, _)| mover);
    let order = loose.sorted_by_key(|&mover| {
        let (urgent, roams) =
            (Reverse(urgency.get(&cell_of(mover))), design.cells[cell_of(mover)].region.is_none());
        (urgent, space.is_short(mover), roams, Reverse(space.object(mover).width))
    });
    let (mut inserter, mut stranded) = (Inserter::new(space, homes), Vec::new());
    for mover in order {
        let centre = design.cell_rect(cell_of(mover), homes[cell_of(mover)]).centre();
        if !((anywhere || space.grid.is_under(centre)) && inserter.insert(layout, mover)) {
            stranded.push(cell_of(mover));
            if last_chance && stranded.len() == params::MOST_STRANDED {
                return stranded;
            }
        }
    }
    tidy(space, layout, homes);
    stranded
}

fn tidy(space: &Space, layout: &mut GridLayout, homes: &Placement) {
    let wires = &anchors(space, homes);
    let cost = RowCost { wires, weights: &|_| [1; 2], confine: &|_| ANYWHERE };
    let mut sweeper = Sweeper::new(space, layout, 0..layout.rows.len(), &cost);
    for _ in 0..params::TIDYING_SWEEPS {
        sweeper.sweep(layout, &[&reorder, &joint]);
    }
}

/// Names the place where `cell` found no room, and how full it is.
fn no_room(design: &Design, placement: &Placement, cell: CellId) -> Error {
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
    let is_blocked = design.blockages.iter().any(|blockage| blockage.rect.overlaps(near));
    let blockages =
        if is_blocked { ", and no cell may enter the blockages, soft or not" } else { "" };
    let cause = format!(
        "the design does not fit: no legal place is left for {} ({}){}; around it, at ({}, {}) um, {crowding}{blockages}",
        &design.cell_names[cell],
        design.master(cell).name,
        region.unwrap_or_default(),
        design.microns(at.x),
        design.microns(at.y),
    );
    Error::input(
        cause,
        "enlarge the core or the region, or allow less padding or more displacement",
    )
}
