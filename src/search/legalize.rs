//! From any placement to a legal one, with little displacement.
//!
//! Every free cell that breaks a rule is taken off the rows. Then each goes back, the awkward ones
//! first, to the place where it and the neighbours that it pushes stray least from where they were.
//! The row programme ends the work: it makes each row's total displacement least for its order.

use itertools::Itertools;

use super::insert::Inserter;
use crate::cost::Wires;
use crate::design::{CellId, Constraints, Design, Placement, Rect};
use crate::row::{Sweeper, joint, reorder};
use crate::rules::check::check;
use crate::rules::{Grid, Layout, Space};
use crate::{Error, Result};

const TIDYING_SWEEPS: usize = 3;

/// Seats every free cell that breaks a rule. On an error `placement` is unchanged.
pub fn legalize(
    design: &Design,
    constraints: &Constraints,
    placement: &mut Placement,
) -> Result<()> {
    let offenders =
        check(design, placement, constraints).into_iter().map(|violation| violation.cell);
    let mut loose =
        offenders.filter(|&cell| constraints.is_free(design, cell)).sorted().dedup().collect_vec();
    let (grids, mut seated) = (Grid::all(design), placement.clone());
    // With several grids, each first takes only the cells that lie over its own rows.
    let turns = [false, true].into_iter().skip(usize::from(grids.len() == 1));
    for (anywhere, grid) in turns.cartesian_product(&grids) {
        if loose.is_empty() {
            break;
        }
        let (space, mut layout) = Space::new(design, constraints, grid, &seated, &loose);
        let first = (space.movers.len() - loose.len()) as u32;
        let lies_over = |&mover: &u32| {
            let cell = space.movers[mover as usize];
            anywhere || grid.is_under(design.cell_rect(cell, placement[cell]).centre())
        };
        let order = (first..space.movers.len() as u32).filter(lies_over).sorted_by_key(|&mover| {
            let free_to_roam = design.cells[space.movers[mover as usize]].region.is_none();
            (space.is_short(mover), free_to_roam, -space.body(mover).width)
        });
        let mut inserter = Inserter::new(&space, placement);
        for mover in order {
            if !inserter.insert(&mut layout, mover) && grids.len() == 1 {
                return Err(no_room(design, placement, space.movers[mover as usize]));
            }
        }
        tidy(&space, &mut layout, placement);
        layout.store(&space, &mut seated);
        let movers = space.movers.iter().zip(&layout.spots);
        loose = movers.filter(|(_, spot)| spot.span == 0).map(|(&cell, _)| cell).collect();
    }
    if let Some(&cell) = loose.first() {
        return Err(no_room(design, placement, cell));
    }
    *placement = seated;
    Ok(())
}

fn tidy(space: &Space, layout: &mut Layout, homes: &Placement) {
    let mut leashes = Wires::default();
    leashes.add_leashes(space.design, homes, &space.movers);
    let leashes = leashes.linked(space.movers.len());
    let mut sweeper = Sweeper::new(space, layout, &leashes, &|_| [1; 2], &|_, _| 0..=i32::MAX);
    for _ in 0..TIDYING_SWEEPS {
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
    let cause = format!(
        "the design does not fit: no legal place is left for {} ({}){}; around it, at ({}, {}) um, {crowding}",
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
