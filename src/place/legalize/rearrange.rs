//! Legalises new positions for all cells of a layout that was legal.

use std::cmp::Reverse;

use itertools::Itertools;

use super::homes::Homes;
use super::insert::Inserter;
use crate::design::Point;
use crate::place::cost::Density;
use crate::place::params;
use crate::place::space::{GridLayout, Space};

/// A layout with each cell near its one of `centres`, or `None` if one finds no place. It keeps
/// `cap` everywhere.
pub fn rearrange(
    space: &Space,
    old: &GridLayout,
    centres: &[Point],
    cap: Option<&Density>,
) -> Option<GridLayout> {
    let (mut layout, homes) = (old.clone(), Homes::around(space, centres));
    layout.spots.iter_mut().for_each(|spot| spot.span = 0);
    layout.restack();
    let (short, tall): (Vec<_>, Vec<_>) = layout.lifted().partition(|&mover| space.is_short(mover));
    let mut inserter = Inserter::new(space, &homes);
    inserter.insert_all(&mut layout, tall, None);
    super::assign_rows(space, &mut layout, &homes, &short);
    for round in 0..params::RETURNS[0] + params::RETURNS[1] {
        let (left, is_late) = (layout.lifted().collect_vec(), round >= params::RETURNS[0]);
        log::debug!("{} cells have no place yet", left.len());
        inserter.insert_all(&mut layout, left, (!is_late).then_some(params::NEAR_ROWS));
        // Its old place is a sure one, and mostly no worse for its wires than the nearest free one.
        let returning = layout.lifted().collect_vec();
        if returning.is_empty() || is_late && returning.len() >= params::MOST_STRANDED {
            break;
        }
        returning.into_iter().for_each(|mover| send_back(space, &mut layout, old, mover));
    }
    if let Some(mut room) = cap.map(|cap| cap.room(space, &layout)) {
        // The cells in the middle of a clump relieve the most squares at once.
        let placed = (0..layout.spots.len() as u32).filter(|&mover| !layout.is_lifted(mover));
        let inner_first = placed
            .sorted_by_cached_key(|&mover| Reverse(room.overfull(space, layout.placed(mover))));
        for mover in inner_first {
            if room.overfull(space, layout.placed(mover)) > 0 {
                room.enter(space, layout.placed(mover), -1);
                layout.lift(mover);
            }
        }
        let widest_first = layout.lifted().sorted_by_key(|&mover| -space.object(mover).width);
        inserter.keeping(room).insert_all(&mut layout, widest_first, None);
    }
    let is_whole = layout.lifted().next().is_none();
    is_whole.then_some(layout)
}

/// Gives `mover` its `old` spot, and lifts the cells in its way.
fn send_back(space: &Space, layout: &mut GridLayout, old: &GridLayout, mover: u32) {
    let spot = old.spots[mover as usize];
    let (rows, sites) = space.surroundings(mover, spot);
    let near = rows.flat_map(|row| layout.pieces(space, row, sites.clone())).map(|p| p.object);
    let has_moved = |&other: &u32| {
        space.is_mover(other) && layout.spots[other as usize] != old.spots[other as usize]
    };
    let in_the_way = near.filter(has_moved).unique().collect_vec();
    in_the_way.into_iter().for_each(|other| layout.lift(other));
    layout.put(mover, spot);
}
