//! Gives the cells of each stretch their sites, in their order: cells that collide form a cluster,
//! which lies at the mean of where they want to be.

use itertools::Itertools;
use rayon::prelude::*;

use super::bins::{Bin, Bins};
use crate::place::space::GridLayout;
use crate::place::spot::{Placed, Spot};

/// Puts the cells of `bins` on the grid. Those that break a rule there end lifted.
pub fn pack(bins: &Bins, layout: &mut GridLayout) {
    let space = bins.space;
    let stretches = bins.all.par_chunk_by(|a, b| (a.row, &a.stretch) == (b.row, &b.stretch));
    let placed: Vec<Placed> =
        stretches.flat_map_iter(|stretch| pack_stretch(bins, layout, stretch)).collect();
    placed.iter().for_each(|cell| layout.spots[cell.mover as usize] = cell.spot);
    layout.restack();
    // A cell that goes may lay bare the next one, which then hems in the same island of implant.
    let mut is_settled = space.reach == 0;
    while !is_settled {
        is_settled = true;
        for &Placed { mover, .. } in &placed {
            if !layout.is_lifted(mover) && layout.is_crowded(space, mover) {
                layout.lift(mover);
                is_settled = false;
            }
        }
    }
}

/// Abutting cells, from the one with the index `first` on.
#[derive(Clone, Copy)]
struct Cluster {
    first: usize,
    /// The sums of the cells' weights, and of their weighted wishes for the slack before them.
    weight: i64,
    wishes: i64,
    /// The free sites of the stretch that lie before it.
    slack: i32,
}

/// The new spot of each cell of a stretch, if any of them has to change.
fn pack_stretch(bins: &Bins, layout: &GridLayout, stretch: &[Bin]) -> Vec<Placed> {
    let (space, row, sites) = (bins.space, stretch[0].row, stretch[0].stretch.clone());
    let spot = |mover: u32| layout.spots[mover as usize];
    let wishes = stretch.iter().flat_map(|bin| {
        let wish = |&mover: &u32| bins.best_site(mover, bin).unwrap_or(bins.homes.site(mover));
        bin.cells.iter().map(move |mover| (*mover, wish(mover)))
    });
    let mut cells = wishes.collect_vec();
    let stays =
        |&(mover, x): &(u32, i32)| spot(mover).rows() == (row..row + 1) && spot(mover).x == x;
    if cells.iter().all(stays) {
        return Vec::new();
    }
    cells.sort_by_key(|&(mover, x)| 2 * i64::from(x) + i64::from(space.object(mover).width));

    let mut placed = Vec::new();
    let lifted = |mover| Placed { mover, spot: Spot { span: 0, ..spot(mover) } };
    // Where each cell lies if all are pushed to the left, and the sites that are then free.
    let (leftmost, free) = loop {
        let (leftmost, end) = pushed_left(bins, layout, row, sites.start, &cells);
        let free = sites.end - end;
        if free >= 0 && !(free == 1 && space.forbids_one_site_gaps()) || cells.is_empty() {
            break (leftmost, free);
        }
        let misfits = cells.iter().map(|&(mover, _)| (bins.width(mover) + free).abs());
        let at = misfits.position_min().unwrap_or(0);
        placed.push(lifted(cells.remove(at).0));
    };

    let least_gap = 1 + i32::from(space.forbids_one_site_gaps());
    let settled = |cluster: Cluster| {
        let mean = (2 * cluster.wishes + cluster.weight).div_euclid(2 * cluster.weight);
        let slack = match mean.clamp(0, free.into()) as i32 {
            slack if slack < least_gap => 0,
            slack if free - slack < least_gap => free,
            slack => slack,
        };
        Cluster { slack, ..cluster }
    };
    let mut clusters: Vec<Cluster> = Vec::new();
    for (first, &(mover, x)) in cells.iter().enumerate() {
        let weight = bins.homes.stiffness(mover);
        let wishes = weight * i64::from(x - leftmost[first]);
        let mut next = settled(Cluster { first, weight, wishes, slack: 0 });
        let collides = |last: &Cluster, next: &Cluster| {
            next.slack != last.slack && next.slack < last.slack + least_gap
        };
        while let Some(last) = clusters.pop_if(|last| collides(last, &next)) {
            let (weight, wishes) = (last.weight + next.weight, last.wishes + next.wishes);
            next = settled(Cluster { weight, wishes, ..last });
        }
        clusters.push(next);
    }
    for (at, &(mover, _)) in cells.iter().enumerate().rev() {
        clusters.pop_if(|cluster| cluster.first > at);
        let x = leftmost[at] + clusters.last().map_or(0, |cluster| cluster.slack);
        let spot = space.legal_spot(mover, row, x, spot(mover).mirrored);
        placed.push(spot.map_or(lifted(mover), |spot| Placed { mover, spot }));
    }
    placed
}

/// The first site of each of `cells`, packed from `start`, and where the last one's padding ends.
fn pushed_left(
    bins: &Bins,
    layout: &GridLayout,
    row: usize,
    start: i32,
    cells: &[(u32, i32)],
) -> (Vec<i32>, i32) {
    let (space, upside_down) = (bins.space, bins.space.grid.rows[row].upside_down);
    let (mut last, mut end): (Option<Placed>, _) = (None, start);
    let sites = cells.iter().map(|&(mover, _)| {
        let mirrored = layout.spots[mover as usize].mirrored;
        let x = last.map_or(start + bins.lead(mover), |last| {
            last.spot.x + space.object(last.mover).width + space.least_gap(last, mover, mirrored)
        });
        let spot = Spot { x, row: row as i32, span: 1, mirrored, upside_down };
        (last, end) = (Some(Placed { mover, spot }), x - bins.lead(mover) + bins.width(mover));
        x
    });
    (sites.collect(), end)
}
