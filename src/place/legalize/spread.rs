//! Thins piles of cells by recursive bisection, so that the flow has only short ways to find.
//!
//! Each cut sends the cells that one side has no room for to the other. Cells of an area that is
//! only a little overfull stay: the flow moves those with less displacement.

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
    let grid = bins.space.grid;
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
    let fill = params::PILE_FILL.max((1.0 + bins.utilisation) / 2.0);
    Spreader { fill, square: grid.row_height() as f64 / grid.step as f64 }
        .bisect(&mut rooms, &mut cells);
    for Item { centre: [x, y], sites, mover, .. } in cells.into_iter().filter(|cell| cell.is_sent) {
        bins.homes.corners[mover as usize] = Point::new(x - Dbu::from(sites / 2) * grid.step, y);
    }
}

fn sites(items: &[Item]) -> f64 {
    items.iter().map(|item| i64::from(item.sites)).sum::<i64>() as f64
}

/// Orders `items` so that the first `count` lie lowest on `axis`.
fn part(items: &mut [Item], count: usize, axis: usize) {
    if count < items.len() {
        items.select_nth_unstable_by_key(count, |i| (i.centre[axis], i.mover, i.centre[1 - axis]));
    }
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
        let in_cells = |sites: f64| (sites * all as f64 / load).round() as usize;
        let overflows = |side: usize, count: usize| {
            // What a band one row deep around the area could take.
            let rim = if any_sent { 0.0 } else { 4.0 * (rooms[side] * self.square).sqrt() };
            count > in_cells(rooms[side] * fill + rim)
        };
        let count = match () {
            _ if overflows(0, at_home) => in_cells(rooms[0] * fill),
            _ if overflows(1, all - at_home) => all - in_cells(rooms[1] * fill),
            _ => at_home,
        };
        let crossing = count.min(at_home)..count.max(at_home);
        part(cells, crossing.end, axis);
        part(&mut cells[..crossing.end], crossing.start, axis);
        cells[crossing].iter_mut().for_each(|cell| cell.is_sent = true);
        let (first, second) = cells.split_at_mut(count);
        rayon::join(|| self.bisect(low, first), || self.bisect(high, second));
    }
}
