//! Where everything on a grid stands: each level's pieces from left to right.

use std::ops::Range;

use rayon::prelude::*;

use super::{Space, Spot};
use crate::design::Placement;
use crate::place::wires::Frame;

/// A body as one level sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Piece {
    /// Its first site.
    pub x: i32,
    pub body: u32,
}

#[derive(Clone, Debug)]
pub struct Layout {
    /// Each mover's spot.
    pub spots: Vec<Spot>,
    /// Each level's pieces in order. None overlap, and a wall closes each end.
    pub lanes: Vec<Vec<Piece>>,
}

impl Layout {
    /// The pieces of `level` that share a site with `sites`.
    pub fn pieces(&self, space: &Space, level: usize, sites: Range<i32>) -> &[Piece] {
        let lane = &self.lanes[level];
        let first = lane.partition_point(|p| p.x + space.body(p.body).width <= sites.start);
        let count = lane[first..].iter().take_while(|piece| piece.x < sites.end).count();
        &lane[first..first + count]
    }

    /// Whether `mover` at `spot` would overlap or crowd any other body that `counts`.
    pub fn clashes(
        &self,
        space: &Space,
        mover: u32,
        spot: Spot,
        counts: impl Fn(u32) -> bool,
    ) -> bool {
        let (mut levels, sites) = space.surroundings(mover, spot);
        levels.any(|level| {
            self.pieces(space, level, sites.clone()).iter().any(|&other| {
                let other_spot = self.spots.get(other.body as usize).copied();
                other.body != mover
                    && counts(other.body)
                    && space.clash((mover, spot), level, other, other_spot)
            })
        })
    }

    /// Takes `mover` off the grid.
    pub fn lift(&mut self, mover: u32) {
        let spot = &mut self.spots[mover as usize];
        for lane in &mut self.lanes[spot.levels()] {
            lane.remove(lane.partition_point(|piece| piece.x < spot.x));
        }
        spot.span = 0;
    }

    /// Puts the lifted `mover` on free sites.
    pub fn put(&mut self, mover: u32, spot: Spot) {
        self.spots[mover as usize] = spot;
        for lane in &mut self.lanes[spot.levels()] {
            let at = lane.partition_point(|piece| piece.x < spot.x);
            lane.insert(at, Piece { x: spot.x, body: mover });
        }
    }

    /// Rebuilds the lanes after `spots` was changed directly.
    pub fn restack(&mut self) {
        let movers = self.spots.len() as u32;
        for lane in &mut self.lanes {
            lane.retain(|piece| piece.body >= movers);
        }
        for (body, spot) in (0..).zip(&self.spots) {
            for lane in &mut self.lanes[spot.levels()] {
                lane.push(Piece { x: spot.x, body });
            }
        }
        self.lanes
            .par_iter_mut()
            .with_min_len(16)
            .for_each(|lane| lane.sort_unstable_by_key(|p| p.x));
    }

    pub fn frames(&self, space: &Space) -> Vec<Frame> {
        let spots = self.spots.par_iter().with_min_len(4096).enumerate();
        spots.map(|(mover, &spot)| space.frame(mover as u32, spot)).collect()
    }

    /// Writes the pose of each mover that has a spot.
    pub fn store(&self, space: &Space, placement: &mut Placement) {
        for (&cell, &spot) in space.movers.iter().zip(&self.spots).filter(|(_, s)| s.span > 0) {
            placement[cell] = space.pose(spot);
        }
    }
}
