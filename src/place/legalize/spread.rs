//! Thins piles of cells, so that the flow has only short ways to find.
//!
//! Cells on one point are first laid out in a diamond, the shape that moves them least. Recursive
//! bisection then fits all to the rows: each cut sends the cells that one side has no room for to
//! the other. Cells of an area that is only a little overfull stay: the flow moves those less.

use itertools::Itertools;

use super::bins::Bins;
use crate::design::{Dbu, Point};
use crate::place::params;

/// A bin, or a cell.
#[derive(Clone, Copy)]
struct Item {
    centre: [Dbu; 2],
    sites: i32,
    mover: u32,
    /// Whether a cut has sent it away from its home.
    is_sent: bool,
}

struct Spreader {
    /// The share of an area's sites that a pile may fill.
    fill: f64,
    /// The sites in a square as high as a row.
    square: f64,
}

/// Gives those of `loose` that lie in a pile a home nearby that has room.
pub fn thin_piles(bins: &mut Bins, loose: &[u32]) {
    let (grid, fill) = (bins.space.grid, params::PILE_FILL.max((1.0 + bins.utilisation) / 2.0));
    let corner =
        |&mover: &u32| (bins.homes.corners[mover as usize].x, bins.homes.corners[mover as usize].y);
    let sorted = loose.iter().map(|mover| (corner(mover), *mover)).sorted_unstable().collect_vec();
    for pile in sorted.chunk_by(|a, b| a.0 == b.0).filter(|pile| pile.len() >= params::PILE_CELLS) {
        lay_out(bins, &pile.iter().map(|cell| cell.1).collect_vec(), fill);
    }
    drop(sorted);
    let item = |x: i32, y, sites: i32, mover| Item {
        centre: [grid.x(x + sites / 2), y],
        sites,
        mover,
        is_sent: false,
    };
    let rooms = bins.all.iter();
    let rooms = rooms.map(|b| item(b.sites.start, grid.rows[b.row].y, b.sites.len() as i32, 0));
    let cells = loose.iter().map(|&mover| {
        item(bins.homes.site(mover), bins.homes.corners[mover as usize].y, bins.width(mover), mover)
    });
    let (mut rooms, mut cells): (Vec<_>, Vec<_>) = (rooms.collect(), cells.collect());
    Spreader { fill, square: grid.row_height() as f64 / grid.step as f64 }
        .bisect(&mut rooms, &mut cells);
    for Item { centre: [x, y], sites, mover, .. } in cells.into_iter().filter(|cell| cell.is_sent) {
        bins.homes.corners[mover as usize] = Point::new(x - Dbu::from(sites / 2) * grid.step, y);
    }
}

/// Moves the homes of a `pile` into a diamond around it, row by row, to and fro.
fn lay_out(bins: &mut Bins, pile: &[u32], fill: f64) {
    let (grid, centre) = (bins.space.grid, bins.homes.corners[pile[0] as usize]);
    let lengths = pile.iter().map(|&mover| f64::from(bins.width(mover)) * grid.step as f64 / fill);
    let (lengths, height) = (lengths.collect_vec(), grid.row_height() as f64);
    let radius = (lengths.iter().sum::<f64>() * height / 2.0).sqrt();
    let (mut row, mut used) = (-(radius / height).floor(), 0.0);
    for (&mover, length) in pile.iter().zip(lengths) {
        let half = (radius - row.abs() * height).max(length);
        let x = (used + length / 2.0 - half) * if row % 2.0 == 0.0 { 1.0 } else { -1.0 };
        bins.homes.corners[mover as usize] =
            Point::new(centre.x + (x - length / 2.0) as Dbu, centre.y + (row * height) as Dbu);
        used += length;
        if used >= 2.0 * half {
            (row, used) = (row + 1.0, used - 2.0 * half);
        }
    }
}

fn sites(items: &[Item]) -> f64 {
    items.iter().map(|item| i64::from(item.sites)).sum::<i64>() as f64
}

/// Orders `items` so that the first `count` lie lowest on `axis`.
fn part(items: &mut [Item], count: usize, axis: usize) {
    if count < items.len() {
        items.select_nth_unstable_by_key(count, |item| rank(item, axis));
    }
}

fn rank(item: &Item, axis: usize) -> impl Ord + use<> {
    (item.centre[axis], item.mover, item.centre[1 - axis])
}

/// How many of the first `items` fit into `room` sites, to the nearest one.
fn fitting<'a>(items: impl Iterator<Item = &'a Item>, mut room: f64) -> usize {
    let fits = |item: &&Item| {
        room -= f64::from(item.sites);
        room >= -f64::from(item.sites) / 2.0
    };
    items.take_while(fits).count()
}

impl Spreader {
    fn bisect(&self, rooms: &mut [Item], cells: &mut [Item]) {
        let (load, any_sent) = (sites(cells), cells.iter().any(|cell| cell.is_sent));
        if !any_sent && load <= self.square {
            return;
        }
        if let [room] = rooms {
            return cells.iter_mut().filter(|c| c.is_sent).for_each(|c| c.centre = room.centre);
        }
        let extent = |axis: usize| {
            let along = rooms.iter().map(|room| room.centre[axis]);
            along.clone().max().unwrap_or(0) - along.min().unwrap_or(0)
        };
        let axis = usize::from(extent(1) > extent(0));

        // Through the middle of the cells, so that a pile spreads to both sides.
        part(cells, cells.len() / 2, axis);
        let middle = cells[cells.len() / 2].centre[axis];
        let quarter = rooms.len().div_ceil(4);
        let below = rooms.iter().filter(|room| room.centre[axis] < middle).count();
        let count = below.clamp(quarter, rooms.len() - quarter);
        part(rooms, count, axis);
        let (low, high) = rooms.split_at_mut(count);
        let last = low.iter().map(|room| room.centre[axis]).max().unwrap_or(0);
        let cut = (last + high[0].centre[axis]) / 2;
        let cells_below = |x| cells.iter().filter(|cell| cell.centre[axis] < x).count();
        let at_home = (cells_below(cut) + cells_below(cut + 1)) / 2;

        let (all, rooms) = (cells.len(), [sites(low), sites(high)]);
        let fill = self.fill.max(load / (rooms[0] + rooms[1]));
        part(cells, at_home, axis);
        let overflows = |side: usize| {
            // What a band one row deep around the area could take.
            let rim = if any_sent { 0.0 } else { 4.0 * (rooms[side] * self.square).sqrt() };
            sites([&cells[..at_home], &cells[at_home..]][side]) > rooms[side] * fill + rim
        };
        let full = (0..2).find(|&side| overflows(side));
        if full.is_some() {
            cells.sort_unstable_by_key(|cell| rank(cell, axis));
        }
        let count = match full {
            Some(0) => fitting(cells.iter(), rooms[0] * fill),
            Some(_) => all - fitting(cells.iter().rev(), rooms[1] * fill),
            None => at_home,
        };
        let crossing = count.min(at_home)..count.max(at_home);
        cells[crossing].iter_mut().for_each(|cell| cell.is_sent = true);
        let (first, second) = cells.split_at_mut(count);
        rayon::join(|| self.bisect(low, first), || self.bisect(high, second));
    }
}
