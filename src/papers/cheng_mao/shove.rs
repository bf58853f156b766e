//! Putting a cell into a row that has no gap for it, by pushing its new neighbours aside.
//!
//! A row's length limit is simply its sites. Every change is noted, so that a move of several
//! cells can be taken back whole when a rule or the cost speaks against it.

use crate::design::Placement;
use crate::place::space::{GridLayout, Piece, Push, Space};
use crate::place::spot::Spot;

pub struct Rows<'a> {
    pub space: Space<'a>,
    pub layout: GridLayout,
    /// The free sites of each row.
    free: Vec<i32>,
    /// Each change since the last [`Rows::keep`]: a mover, and the spot it had before.
    journal: Vec<(u32, Spot)>,
}

impl<'a> Rows<'a> {
    pub fn new(space: Space<'a>, layout: GridLayout) -> Self {
        Self { free: free_sites(&space, &layout), space, layout, journal: Vec::new() }
    }

    /// Panics unless the rows and their free sites agree with the spots.
    pub fn check(&self) {
        self.layout.check(&self.space);
        assert_eq!(self.free, free_sites(&self.space, &self.layout));
    }

    pub fn spot(&self, mover: u32) -> Spot {
        self.layout.spots[mover as usize]
    }

    pub fn width(&self, object: u32) -> i32 {
        self.space.object(object).width
    }

    pub fn free_sites(&self, row: usize) -> i32 {
        self.free[row]
    }

    /// The cells of `row` that could move, among the `reach` pieces on either side of site `x`.
    pub fn cells_near(&self, row: usize, x: i32, reach: usize) -> impl Iterator<Item = u32> {
        let pieces = &self.layout.rows[row];
        let after = pieces.partition_point(|piece| piece.x <= x);
        let around = &pieces[after.saturating_sub(reach)..pieces.len().min(after + reach)];
        around.iter().map(|piece| piece.object).filter(|&object| self.space.is_short(object))
    }

    /// Takes `movers` off the rows for good.
    pub fn clear(&mut self, movers: &[u32]) {
        movers.iter().for_each(|&mover| self.set(mover, Spot { span: 0, ..self.spot(mover) }));
    }

    /// Makes every move, each a mover with its row and site, or none.
    pub fn shift(&mut self, moves: &[(u32, usize, i32)]) -> bool {
        for &(mover, ..) in moves {
            self.change(mover, Spot { span: 0, ..self.spot(mover) });
        }
        let done = moves.iter().all(|&(mover, row, x)| self.insert(mover, row, x).is_some())
            && self.changed().all(|m| !self.layout.is_crowded(&self.space, m));
        if !done {
            self.undo();
        }
        done
    }

    /// The movers changed since the last [`Rows::keep`], some more than once.
    pub fn changed(&self) -> impl Iterator<Item = u32> {
        self.journal.iter().map(|&(mover, _)| mover)
    }

    pub fn keep(&mut self) {
        self.journal.clear();
    }

    pub fn undo(&mut self) {
        while let Some((mover, spot)) = self.journal.pop() {
            self.set(mover, spot);
        }
    }

    /// Goes back to `spots`, which the movers once had.
    pub fn restore(&mut self, spots: &[Spot]) {
        for (mover, &spot) in (0..).zip(spots) {
            self.count(mover, spot);
        }
        self.layout.spots.copy_from_slice(spots);
        self.layout.restack();
    }

    pub fn store(&self, placement: &mut Placement) {
        self.layout.store(&self.space, placement);
    }

    fn change(&mut self, mover: u32, spot: Spot) {
        self.journal.push((mover, self.spot(mover)));
        self.set(mover, spot);
    }

    fn count(&mut self, mover: u32, spot: Spot) {
        let width = self.width(mover);
        self.spot(mover).rows().for_each(|row| self.free[row] += width);
        spot.rows().for_each(|row| self.free[row] -= width);
    }

    /// A change within a row must keep the row's order.
    fn set(&mut self, mover: u32, spot: Spot) {
        let old = self.spot(mover);
        if old.span > 0 && old.rows() == spot.rows() {
            let pieces = &mut self.layout.rows[spot.row as usize];
            let at = pieces.partition_point(|piece| piece.x < old.x);
            pieces[at].x = spot.x;
            self.layout.spots[mover as usize] = spot;
        } else {
            self.count(mover, spot);
            self.layout.lift(mover);
            self.layout.put(mover, spot);
        }
    }

    /// Puts the lifted `mover` as near to site `x` as the room on either side allows.
    fn insert(&mut self, mover: u32, row: usize, x: i32) -> Option<()> {
        let (pieces, width) = (&self.layout.rows[row], self.width(mover));
        let centre = |x: i32, width: i32| x + width / 2;
        let before = |piece: &Piece| centre(piece.x, self.width(piece.object)) < centre(x, width);
        let at = pieces.partition_point(before).clamp(1, pieces.len() - 1);

        let mut pushes = Vec::new();
        let x = x - self.push(mover, row, at, x, 1, &mut pushes);
        let x = x + self.push(mover, row, at, x, -1, &mut pushes);
        pushes.clear();
        if [1, -1].into_iter().any(|way| self.push(mover, row, at, x, way, &mut pushes) > 0) {
            return None;
        }
        // The farthest first, so that no cell ever passes another.
        for (object, x) in [(mover, x)].into_iter().chain(pushes).rev() {
            self.change(object, self.space.legal_spot(object, row, x, self.spot(object).mirrored)?);
        }
        Some(())
    }

    /// Lists where the cells on one side must go if `mover` stands at `x`, before piece `at`.
    /// `way` is 1 for the right and -1 for the left. Returns the sites that are lacking.
    fn push(
        &self,
        mover: u32,
        row: usize,
        at: usize,
        x: i32,
        way: i32,
        pushes: &mut Vec<(u32, i32)>,
    ) -> i32 {
        let (space, push) = (&self.space, Push::new(mover, x..x + self.width(mover), way));
        let wanted = |left, right, gap: i32| {
            let gap = gap.max(space.object(left).padding_to(space.object(right)));
            gap + i32::from(space.too_close(left, right, gap))
        };
        for (piece, shift) in push.along(space, &self.layout.rows[row], at, wanted) {
            if !space.is_short(piece.object) {
                return shift.abs();
            }
            pushes.push((piece.object, piece.x + shift));
        }
        0
    }
}

/// The free sites of each row.
fn free_sites(space: &Space, layout: &GridLayout) -> Vec<i32> {
    let gap = |two: &[Piece]| two[1].x - two[0].x - space.object(two[0].object).width;
    layout.rows.iter().map(|pieces| pieces.windows(2).map(gap).sum()).collect()
}
