//! Block packings: making one, shortening its wires at unchanged area, and routing it.
//!
//! The methods are those of Sham, Young and Zhou (2008) and of Sham, Young and Chu (2006).

mod alternatives;
mod anneal;
mod router;
mod sequence_pair;
#[cfg(test)]
mod tests;

use itertools::Itertools;
use serde::Serialize;

pub use anneal::{Annealing, anneal};
pub use router::{Routed, Router};

use crate::check::measure;
use crate::design::{CellId, Design, Placement, Rect, Status};
use crate::place::flip;

/// How a packing is improved.
#[derive(clap::ValueEnum, Serialize, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// Alternative packings and block flips in turn
    #[default]
    Both,
    /// The optimal flips of the blocks, in both axes
    Flip,
    /// Alternative packings; no block flips
    Packings,
    /// Nothing: only make, check and measure the packing
    None,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Improvement {
    /// Whether the flips are optimal for the final positions.
    pub proven_optimal: bool,
    /// The rearrangeable module sets of the packing that was given, the whole of it aside.
    pub module_sets: usize,
    /// The alternative packings whose wirelength was computed.
    pub packings_tried: u64,
}

/// Everything that takes room: the blocks, and fixed obstacles.
pub fn blocks(design: &Design) -> Vec<CellId> {
    let has_area =
        |&cell: &CellId| design.cells[cell].status == Status::Unplaced || design.takes_room(cell);
    design.cells.ids().filter(has_area).collect()
}

fn is_free(design: &Design, cell: CellId) -> bool {
    design.cells[cell].status == Status::Placed
}

/// The bounding box of the blocks.
pub fn outline(design: &Design, placement: &Placement) -> Rect {
    let rects = blocks(design).into_iter().map(|block| design.cell_rect(block, placement[block]));
    rects.reduce(Rect::union).unwrap_or_default()
}

/// The first two blocks that overlap.
pub fn overlap(design: &Design, placement: &Placement) -> Option<[CellId; 2]> {
    let rect = |block| design.cell_rect(block, placement[block]);
    blocks(design).into_iter().array_combinations().find(|&[a, b]| rect(a).overlaps(rect(b)))
}

/// Shortens the weighted wirelength of a legal packing within its outline.
pub fn improve(design: &Design, placement: &mut Placement, method: Method) -> Improvement {
    let mut search = alternatives::Search::new(design);
    let module_sets = search.count_sets(placement);
    let mut proven_optimal = false;
    match method {
        Method::None => {}
        Method::Flip => proven_optimal = flip_blocks(design, placement),
        Method::Packings => search.run(placement, false),
        Method::Both => {
            // Neither step ever loses, so starting once with each beats either alone.
            let mut packed_first = placement.clone();
            search.run(&mut packed_first, false);
            let other_is_proven = alternate(design, &mut search, &mut packed_first);
            proven_optimal = alternate(design, &mut search, placement);
            if measure::weighted_hpwl(design, &packed_first)
                < measure::weighted_hpwl(design, placement)
            {
                (*placement, proven_optimal) = (packed_first, other_is_proven);
            }
        }
    }
    Improvement { proven_optimal, module_sets, packings_tried: search.tried }
}

/// Returns whether the flips are proven optimal.
fn flip_blocks(design: &Design, placement: &mut Placement) -> bool {
    let may_flip = |cell, _| is_free(design, cell) && design.master(cell).symmetry.y;
    flip::exact_both_axes(design, placement, may_flip).proven_optimal
}

fn alternate(
    design: &Design,
    search: &mut alternatives::Search,
    placement: &mut Placement,
) -> bool {
    loop {
        let proven_optimal = flip_blocks(design, placement);
        let flipped = placement.clone();
        search.run(placement, true);
        if *placement == flipped {
            return proven_optimal;
        }
    }
}
