//! Putting a cell into a row that has no gap for it, by pushing its new neighbours aside.
//!
//! A row's length limit is simply its sites. Every change is noted, so that a move of several
//! cells can be taken back whole when a rule or the cost speaks against it.

use crate::design::Placement;
use crate::place::rules::{Layout, Piece, Space, Spot};

pub struct Rows<'a> {
    pub space: Space<'a>,
    pub layout: Layout,
    /// The free sites of each level.
    free: Vec<i32>,
    /// Each change since the last [`Rows::keep`]: a mover, and the spot it had before.
    journal: Vec<(u32, Spot)>,
}

impl<'a> Rows<'a> {
    pub fn new((space, layout): (Space<'a>, Layout)) -> Self {
        let free = layout.lanes.iter().map(|lane| {
            lane.windows(2).map(|two| two[1].x - two[0].x - space.body(two[0].body).width).sum()
        });
        Self { free: free.collect(), space, layout, journal: Vec::new() }
    }

    pub fn spot(&self, mover: u32) -> Spot {
        self.layout.spots[mover as usize]
    }

    pub fn width(&self, body: u32) -> i32 {
        self.space.body(body).width
    }

    pub fn free_sites(&self, level: usize) -> i32 {
        self.free[level]
    }

    /// The cells of `level` that could move, among the `reach` pieces on either side of site `x`.
    pub fn cells_near(&self, level: usize, x: i32, reach: usize) -> impl Iterator<Item = u32> {
        let lane = &self.layout.lanes[level];
        let after = lane.partition_point(|piece| piece.x <= x);
        let around = &lane[after.saturating_sub(reach)..lane.len().min(after + reach)];
        around.iter().map(|piece| piece.body).filter(|&body| self.space.is_short(body))
    }

    /// Takes `movers` off the rows for good.
    pub fn clear(&mut self, movers: &[u32]) {
        movers.iter().for_each(|&mover| self.set(mover, Spot { span: 0, ..self.spot(mover) }));
    }

    /// Makes every move, each a mover with its level and site, or none.
    pub fn shift(&mut self, moves: &[(u32, usize, i32)]) -> bool {
        for &(mover, ..) in moves {
            self.change(mover, Spot { span: 0, ..self.spot(mover) });
        }
        let done = moves.iter().all(|&(mover, level, x)| self.insert(mover, level, x).is_some())
            && self.changed().all(|m| !self.layout.clashes(&self.space, m, self.spot(m), |_| true));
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
        self.spot(mover).levels().for_each(|level| self.free[level] += width);
        spot.levels().for_each(|level| self.free[level] -= width);
    }

    /// A change within a level must keep the level's order.
    fn set(&mut self, mover: u32, spot: Spot) {
        let old = self.spot(mover);
        if old.span > 0 && old.levels() == spot.levels() {
            let lane = &mut self.layout.lanes[spot.level as usize];
            let at = lane.partition_point(|piece| piece.x < old.x);
            lane[at].x = spot.x;
            self.layout.spots[mover as usize] = spot;
        } else {
            self.count(mover, spot);
            self.layout.lift(mover);
            self.layout.put(mover, spot);
        }
    }

    /// Puts the lifted `mover` as near to site `x` as the room on either side allows.
    fn insert(&mut self, mover: u32, level: usize, x: i32) -> Option<()> {
        let (lane, width) = (&self.layout.lanes[level], self.width(mover));
        let centre = |x: i32, width: i32| x + width / 2;
        let before = |piece: &Piece| centre(piece.x, self.width(piece.body)) < centre(x, width);
        let at = lane.partition_point(before).clamp(1, lane.len() - 1);

        let mut pushes = Vec::new();
        let x = x - self.push(mover, (level, at, x), 1, &mut pushes);
        let x = x + self.push(mover, (level, at, x), -1, &mut pushes);
        pushes.clear();
        if [1, -1].into_iter().any(|way| self.push(mover, (level, at, x), way, &mut pushes) > 0) {
            return None;
        }
        // The farthest first, so that no cell ever passes another.
        for (body, x) in [(mover, x)].into_iter().chain(pushes).rev() {
            self.change(body, self.space.seat(body, level, x, self.spot(body).mirrored)?);
        }
        Some(())
    }

    /// Lists where the cells on one side must go if `mover` stands at `x`, before piece `at`.
    /// `way` is 1 for the right and -1 for the left. Returns the sites that are lacking.
    fn push(
        &self,
        mover: u32,
        (level, at, x): (usize, usize, i32),
        way: i32,
        pushes: &mut Vec<(u32, i32)>,
    ) -> i32 {
        let lane = &self.layout.lanes[level];
        let (mut last, mut last_x) = (mover, x);
        let mut index = if way > 0 { at } else { at - 1 };
        loop {
            let piece = lane[index];
            let (left, right) = if way > 0 { (last, piece.body) } else { (piece.body, last) };
            let gap = way * (piece.x - last_x) - self.width(left);
            let mut wanted = gap.max(self.space.body(left).padding_to(self.space.body(right)));
            wanted += i32::from(self.space.too_close(left, right, wanted));
            if wanted == gap || !self.space.is_short(piece.body) {
                return wanted - gap;
            }
            (last, last_x) = (piece.body, piece.x + way * (wanted - gap));
            pushes.push((last, last_x));
            index = index.wrapping_add_signed(way as isize);
        }
    }
}
