//! The density cap: how much of each square of the core the movable cells may cover.
//!
//! A square may fill up to the cap, or to what it held at the start if that was more, so the start
//! is always allowed. The default cap has one square for each density bin. The analytic step keeps
//! it only on average, and what that leaves is allowed too. The user's own cap has smaller bins, and
//! a square of the full size starts at each, so that cells cannot clump across a border.

use std::ops::{Range, RangeInclusive};

use itertools::iproduct;
use rustc_hash::FxHashMap;

use super::bins::{Bin, Bins};
use super::model::Model;
use super::moves::{Move, MoveCost, View};
use super::start::Start;
use super::term::Term;
use crate::place::params::{self, SELF_CHECK};
use crate::place::space::{GridLayout, Piece, Space};
use crate::place::spot::Placed;

/// Squares of `bins.parts` bins a side. Each is named by its lower left bin.
#[derive(Clone, Copy)]
struct Squares {
    bins: Bins,
    last: Bin,
}

impl Squares {
    fn new(space: &Space, bins: Bins) -> Self {
        let Bin { column, row } = bins.at(space.grid.sites, space.grid.rows.len() - 1);
        let row = row.saturating_sub(bins.parts as usize - 1);
        Self { bins, last: Bin { column: (column + 1 - bins.parts).max(0), row } }
    }

    /// Those that cover `bin`.
    fn over(self, bin: Bin) -> impl Iterator<Item = Bin> {
        let back = self.bins.parts - 1;
        let rows = bin.row.saturating_sub(back as usize)..=bin.row.min(self.last.row);
        let columns = (bin.column - back).max(0)..=bin.column.min(self.last.column);
        iproduct!(rows, columns).map(|(row, column)| Bin { column, row })
    }

    fn sites(self, square: Bin) -> Range<i32> {
        self.bins.sites(square.column..square.column + self.bins.parts)
    }

    fn rows(self, space: &Space, square: Bin) -> Range<usize> {
        let first = self.bins.rows(space.grid, square).start;
        first..space.grid.rows.len().min(first + params::BIN_ROWS)
    }

    /// The sites that movable cells cover, for the squares that have any.
    fn loads(self, space: &Space, layout: &GridLayout) -> FxHashMap<Bin, i32> {
        let mut loads = FxHashMap::default();
        for (bin, load) in self.bins.totals(space, layout, |cell| area(space, cell)) {
            self.over(bin).for_each(|square| *loads.entry(square).or_default() += load);
        }
        loads
    }

    /// The same for one square.
    fn load(self, space: &Space, layout: &GridLayout, square: Bin) -> i32 {
        let sites = self.sites(square);
        let in_row = |row: usize| {
            let pieces = layout.pieces(space, row, sites.clone()).iter();
            let cells =
                pieces.filter(|p| space.is_mover(p.object)).map(|p| layout.placed(p.object));
            let counts = |cell: &Placed| {
                let [site, own_row] = cell.spot.middle(space.object(cell.mover).width);
                own_row as usize == row && sites.contains(&site)
            };
            cells.filter(counts).map(|cell| area(space, cell)).sum::<i32>()
        };
        self.rows(space, square).map(in_row).sum()
    }

    /// The sites of `square` that no fixed cell or blockage covers.
    fn free_sites(self, space: &Space, layout: &GridLayout, square: Bin) -> i32 {
        let (sites, rows) = (self.sites(square), self.rows(space, square));
        let covered = |piece: &Piece| {
            sites.end.min(piece.x + space.object(piece.object).width) - sites.start.max(piece.x)
        };
        let pieces = rows.clone().flat_map(|row| layout.pieces(space, row, sites.clone()));
        let taken: i32 = pieces.filter(|piece| !space.is_mover(piece.object)).map(covered).sum();
        (rows.len() * sites.len()) as i32 - taken
    }
}

#[derive(Clone)]
pub struct Density {
    squares: Squares,
    /// The share of a square's free sites that movable cells may cover.
    cap: f64,
    /// The sites that they covered at the start, for squares that held any.
    start: FxHashMap<Bin, i32>,
    /// The share of their free sites that this was, where it is above the cap.
    fuller: FxHashMap<Bin, f32>,
}

impl Term for Density {
    type PerMove = Room;

    fn new(start: &Start, _: &mut Model) -> Option<Self> {
        let Start { space, layout, settings, bins, .. } = *start;
        let parts = if settings.max_density.is_some() { params::DENSITY_SHIFTS } else { 1 };
        let squares = Squares::new(space, Bins { parts, ..bins });
        let start = squares.loads(space, layout);
        let share = |square, load: i32| {
            f64::from(load) / f64::from(squares.free_sites(space, layout, square).max(load))
        };
        let shares = start.iter().map(|(&square, &load)| (square, share(square, load), load));
        let cap = settings.max_density.or_else(|| {
            let all = || shares.clone().map(|(_, share, load)| (share, load)).collect();
            let typical = settings.guard.then(|| typical(all()))?;
            Some(typical + (1.0 - typical) * params::ROOM_TAKEN)
        })?;
        let fuller = shares.filter(|&(_, share, _)| share > cap);
        let fuller = fuller.map(|(square, share, _)| (square, share as f32)).collect();
        (cap < 1.0).then_some(Self { squares, cap, start, fuller })
    }

    fn restart(&mut self, space: &Space, layout: &GridLayout) {
        for (square, load) in self.squares.loads(space, layout) {
            let most = self.start.entry(square).or_default();
            *most = load.max(*most);
        }
    }

    fn per_move(&self, view: &View) -> Option<Room> {
        let (View { space, layout, .. }, Squares { bins, last }) = (view, self.squares);
        let low = bins.at(view.sites.start, view.rows.start);
        let high = bins.at(view.sites.end - 1, view.rows.end - 1);
        let (columns, rows) = (low.column..high.column + 1, low.row as i32..high.row as i32 + 1);
        // The squares that reach into the window start up to `back` bins before it.
        let (parts, back) = (bins.parts, bins.parts - 1);
        let inside =
            |first: i32, own: &Range<i32>| own.end.min(first + parts) - own.start.max(first);
        let left = |(row, column): (i32, i32)| {
            if !(0..=last.row as i32).contains(&row) || !(0..=last.column).contains(&column) {
                return i32::MAX / 2;
            }
            let square = Bin { column, row: row as usize };
            let left = self.most(space, layout, square) - self.squares.load(space, layout, square);
            assert!(!SELF_CHECK || left >= 0, "a square is over its cap");
            // Other windows take their shares of it at the same time.
            left * inside(row, &rows) * inside(column, &columns) / (parts * parts)
        };
        let stride = columns.len() as i32 + back;
        let index =
            |at: i32, own: &Range<i32>| (at.clamp(own.start, own.end - 1) - own.start) as u32;
        let of_row = |row| index(bins.at(0, row).row as i32, &rows) * stride as u32;
        let of_site = |site| index(bins.at(site, 0).column, &columns);
        let squares = iproduct!(rows.start - back..rows.end, columns.start - back..columns.end);
        let offsets =
            iproduct!(0..parts, 0..parts).map(|(up, right)| (up * stride + right) as usize);
        Some(Room {
            of_site: view.outer_sites.clone().map(of_site).collect(),
            of_row: view.outer_rows.clone().map(of_row).collect(),
            offsets: offsets.collect(),
            areas: view.movers.iter().map(|&mover| area(space, layout.placed(mover))).collect(),
            left: squares.map(left).collect(),
        })
    }

    fn confine(&self, space: &Space, cell: Placed) -> RangeInclusive<i32> {
        let (bins, width) = (self.squares.bins, space.object(cell.mover).width);
        let column = bins.of(space, cell).column;
        bins.first_sites(column..column + 1, width)
    }
}

impl Density {
    /// The sites of `square` that movable cells may cover.
    fn most(&self, space: &Space, layout: &GridLayout, square: Bin) -> i32 {
        let capped = self.cap * f64::from(self.squares.free_sites(space, layout, square));
        (capped as i32).max(self.start.get(&square).copied().unwrap_or(0))
    }

    /// What `layout` leaves under the cap, in every square of the grid.
    pub fn room(&self, space: &Space, layout: &GridLayout) -> BinRoom {
        let (squares, loads) = (self.squares, self.squares.loads(space, layout));
        let all = iproduct!(0..=squares.last.row, 0..=squares.last.column);
        let left = |at| (at, self.most(space, layout, at) - loads.get(&at).unwrap_or(&0));
        BinRoom { squares, left: all.map(|(row, column)| left(Bin { column, row })).collect() }
    }

    /// The share of the free sites around `site` of `row` that movable cells may cover.
    pub fn cap_at(&self, site: i32, row: usize) -> f32 {
        let over = self.squares.over(self.squares.bins.at(site, row));
        let caps = over.map(|square| self.fuller.get(&square).copied().unwrap_or(self.cap as f32));
        caps.fold(1.0, f32::min)
    }
}

/// The density of the square that the median cell is in, from each square's density and load.
fn typical(mut squares: Vec<(f64, i32)>) -> f64 {
    squares.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut below = squares.iter().map(|square| i64::from(square.1)).sum::<i64>() / 2;
    let median = squares.iter().find(|square| {
        below -= i64::from(square.1);
        below <= 0
    });
    median.map_or(1.0, |square| square.0)
}

/// The sites that each square may still take in one window of the search.
#[derive(PartialEq)]
pub struct Room {
    /// For each site and each row, its part of the index of the first square over it.
    of_site: Vec<u32>,
    of_row: Vec<u32>,
    /// From there to each square over it.
    offsets: Vec<usize>,
    /// Of each cell of the window.
    areas: Vec<i32>,
    left: Vec<i32>,
}

impl Room {
    #[inline]
    fn first(&self, [site, row]: [i32; 2]) -> usize {
        (self.of_row[row as usize] + self.of_site[site as usize]) as usize
    }
}

impl MoveCost for Room {
    #[inline]
    fn may_carry(&self, from: [i32; 2], to: [i32; 2], sites: i32) -> bool {
        let (from, to, do_overlap) = (self.first(from), self.first(to), self.offsets.len() > 1);
        do_overlap | (from == to) | (self.left[to] >= sites) & (self.left[from] >= -sites)
    }

    #[inline]
    fn enter(&mut self, Move { cell, width, from, to }: Move) -> i32 {
        let (from, to) = (self.first(from.middle(width)), self.first(to.middle(width)));
        for offset in &self.offsets {
            self.left[from + offset] += self.areas[cell as usize];
            self.left[to + offset] -= self.areas[cell as usize];
        }
        0
    }

    #[inline]
    fn allows(&self, step: Move) -> bool {
        let to = self.first(step.to.middle(step.width));
        self.offsets.iter().all(|offset| self.left[to + offset] >= 0)
    }
}

/// The sites that each square may still take, for the legaliser.
pub struct BinRoom {
    squares: Squares,
    left: FxHashMap<Bin, i32>,
}

impl BinRoom {
    /// How many of the squares over `cell` are above the cap.
    pub fn overfull(&self, space: &Space, cell: Placed) -> usize {
        let over = self.squares.over(self.squares.bins.of(space, cell));
        over.filter(|square| self.left[square] < 0).count()
    }

    /// Counts `cell` so many `times` more in its squares.
    pub fn enter(&mut self, space: &Space, cell: Placed, times: i32) {
        for square in self.squares.over(self.squares.bins.of(space, cell)) {
            *self.left.entry(square).or_default() -= times * area(space, cell);
        }
    }

    /// Counts `moves` from `layout` once, or takes them back for -1 `times`. Returns whether all
    /// the squares that they end in keep the cap.
    pub fn shift(
        &mut self,
        space: &Space,
        layout: &GridLayout,
        moves: &[Placed],
        times: i32,
    ) -> bool {
        for &cell in moves {
            self.enter(space, layout.placed(cell.mover), -times);
            self.enter(space, cell, times);
        }
        moves.iter().all(|&cell| self.overfull(space, cell) == 0)
    }
}

fn area(space: &Space, cell: Placed) -> i32 {
    space.object(cell.mover).width * i32::from(cell.spot.span)
}
