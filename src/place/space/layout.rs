//! Where everything on a grid stands: each row's pieces from left to right.

use std::ops::Range;

use rayon::prelude::*;

use super::Space;
use crate::design::Placement;
use crate::place::spot::{Placed, Spot};

/// An object as one row sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Piece {
    /// Its first site.
    pub x: i32,
    pub object: u32,
}

#[derive(Clone, Debug)]
pub struct GridLayout {
    /// Each mover's spot.
    pub spots: Vec<Spot>,
    /// Each row's pieces in order. None overlap, and a blockage closes each end.
    pub rows: Vec<Vec<Piece>>,
}

impl GridLayout {
    /// The pieces of `row` that share a site with `sites`.
    pub fn pieces(&self, space: &Space, row: usize, sites: Range<i32>) -> &[Piece] {
        let pieces = &self.rows[row];
        let first = pieces.partition_point(|p| p.x + space.object(p.object).width <= sites.start);
        let count = pieces[first..].iter().take_while(|piece| piece.x < sites.end).count();
        &pieces[first..first + count]
    }

    /// Where `mover` stands.
    pub fn placed(&self, mover: u32) -> Placed {
        Placed { mover, spot: self.spots[mover as usize] }
    }

    /// Whether `cell` would overlap or crowd any other object that `counts`.
    pub fn clashes(&self, space: &Space, cell: Placed, counts: impl Fn(u32) -> bool) -> bool {
        let (mut rows, sites) = space.surroundings(cell.mover, cell.spot);
        rows.any(|row| {
            let pieces = self.pieces(space, row, sites.clone()).iter().copied();
            let others = pieces.filter(|other| other.object != cell.mover && counts(other.object));
            let at = |other: Piece| self.spots.get(other.object as usize).copied();
            others.clone().any(|other| space.clash(cell, row, other, at(other)))
                || cell.spot.rows().contains(&row) && space.hems_implant(cell, others)
        })
    }

    /// Whether `mover` crowds anything where it stands.
    pub fn is_crowded(&self, space: &Space, mover: u32) -> bool {
        self.clashes(space, self.placed(mover), |_| true)
    }

    pub fn is_lifted(&self, mover: u32) -> bool {
        self.spots[mover as usize].span == 0
    }

    /// The movers that have no spot.
    pub fn lifted(&self) -> impl Iterator<Item = u32> {
        (0..self.spots.len() as u32).filter(|&mover| self.is_lifted(mover))
    }

    /// Takes `mover` off the grid.
    pub fn lift(&mut self, mover: u32) {
        let spot = &mut self.spots[mover as usize];
        for pieces in &mut self.rows[spot.rows()] {
            pieces.remove(pieces.partition_point(|piece| piece.x < spot.x));
        }
        spot.span = 0;
    }

    /// Puts the lifted `mover` on free sites.
    pub fn put(&mut self, mover: u32, spot: Spot) {
        self.spots[mover as usize] = spot;
        for pieces in &mut self.rows[spot.rows()] {
            let at = pieces.partition_point(|piece| piece.x < spot.x);
            pieces.insert(at, Piece { x: spot.x, object: mover });
        }
    }

    /// Rebuilds the rows after `spots` was changed directly.
    pub fn restack(&mut self) {
        let movers = self.spots.len() as u32;
        for pieces in &mut self.rows {
            pieces.retain(|piece| piece.object >= movers);
        }
        for (object, spot) in (0..).zip(&self.spots) {
            for pieces in &mut self.rows[spot.rows()] {
                pieces.push(Piece { x: spot.x, object });
            }
        }
        self.rows
            .par_iter_mut()
            .with_min_len(16)
            .for_each(|pieces| pieces.sort_unstable_by_key(|p| p.x));
    }

    /// Panics unless the rows list exactly the cells' spots, in order and without overlap.
    pub fn check(&self, space: &Space) {
        let mut fresh = self.clone();
        fresh.restack();
        assert!(fresh.rows == self.rows, "the rows disagree with the spots");
        let mut pairs = self.rows.iter().flat_map(|pieces| pieces.windows(2));
        assert!(pairs.all(|two| two[0].x + space.object(two[0].object).width <= two[1].x));
    }

    /// Writes the pose of each mover that has a spot.
    pub fn store(&self, space: &Space, placement: &mut Placement) {
        for (&cell, &spot) in space.movers.iter().zip(&self.spots).filter(|(_, s)| s.span > 0) {
            placement[cell] = space.pose(spot);
        }
    }
}
