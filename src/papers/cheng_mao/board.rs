//! The rows together with their wires: what a move would gain, and making it.

use super::shove::Rows;
use crate::design::{Constraints, Dbu, Design, Placement, Point, Pose, Rect};
use crate::place::cost::{NetBoxes, Terminal, Transform};
use crate::place::grid::Grid;
use crate::place::params::SELF_CHECK;
use crate::place::space::Space;
use crate::place::spot::{Placed, Spot};

/// One cell hardly changes a net with more pins, so such nets count only in the totals.
const MOST_PINS: usize = 100;

/// A mover, with the row and the site to put it at.
pub type Move = (u32, usize, i32);

pub struct Board<'a> {
    pub rows: Rows<'a>,
    /// The movers that are one row high.
    pub cells: Vec<u32>,
    wires: NetBoxes,
    weights: Vec<u32>,
    transforms: Vec<Transform>,
    /// Each wire's weighted length; kept up to date only for those within [`MOST_PINS`].
    lengths: Vec<Dbu>,
    /// The wires of the move last priced, with their new lengths. They are `seen` at `stamp`.
    touched: Vec<(usize, Dbu)>,
    seen: Vec<u64>,
    stamp: u64,
}

/// The wires that count for `mover`, each with the offset of its pin.
fn links(wires: &NetBoxes, mover: u32) -> impl Iterator<Item = (usize, [i32; 2])> {
    let links = wires.links(mover).map(|links| (links[0].0 as usize, links[0].1));
    links.filter(|&(wire, _)| wires.terminals(wire).len() <= MOST_PINS)
}

impl<'a> Board<'a> {
    pub fn new(
        design: &'a Design,
        constraints: &'a Constraints,
        grid: &'a Grid,
        placement: &Placement,
    ) -> Self {
        let (space, layout) = Space::new(design, constraints, grid, placement, &[]);
        let rows = Rows::new(space, layout);
        let space = &rows.space;
        let wires = NetBoxes::new(design, placement, &space.movers);
        let mut board = Self {
            cells: (0..space.movers.len() as u32).filter(|&m| space.is_short(m)).collect(),
            weights: wires.nets.iter().map(|&net| design.netlist.nets[net].weight).collect(),
            seen: vec![0; wires.count()],
            stamp: 0,
            touched: Vec::new(),
            transforms: Vec::new(),
            lengths: Vec::new(),
            wires,
            rows,
        };
        board.refresh();
        board
    }

    /// The weighted HPWL of all nets that have a mover.
    pub fn total(&self) -> i128 {
        (0..self.wires.count()).map(|wire| i128::from(self.length(wire))).sum()
    }

    fn length(&self, wire: usize) -> Dbu {
        Dbu::from(self.weights[wire]) * self.wires.bounds(wire, &self.transforms).half_perimeter()
    }

    pub fn corner(&self, mover: u32) -> Point {
        let (transform, size) = (self.transforms[mover as usize], self.rows.space.size(mover));
        let offsets = [1, -1].map(|sign| [sign * size.x as i32, sign * size.y as i32]);
        let [a, b] = offsets.map(|offset| transform.position(&Terminal { mover, offset }));
        Point::new(a.x.min(b.x), a.y.min(b.y))
    }

    /// For each net of `mover`, its weight and the box of its other pins. The box is shifted by
    /// the mover's own pin, so that it bounds the mover's lower left corner.
    pub fn pulls(&self, mover: u32) -> impl Iterator<Item = (u32, Rect)> {
        let corner = self.corner(mover);
        links(&self.wires, mover).filter_map(move |(wire, offset)| {
            let Rect { x0, y0, x1, y1 } =
                self.wires.bounds_of(wire, &self.transforms, |m| m != mover);
            let own = self.transforms[mover as usize].position(&Terminal { mover, offset });
            let (x, y) = (own.x - corner.x, own.y - corner.y);
            (x0 <= x1).then_some((self.weights[wire], Rect::new(x0 - x, y0 - y, x1 - x, y1 - y)))
        })
    }

    /// The row and the site nearest to `corner` that the displacement limit leaves to `mover`.
    pub fn nearest_site(&self, mover: u32, corner: Point) -> (usize, i32) {
        let (grid, (sites, rows)) = (self.rows.space.grid, self.rows.space.limits(mover));
        let above = grid.rows.partition_point(|row| row.y < corner.y);
        let around = [above.saturating_sub(1), above].map(|l| l.min(rows.end - 1).max(rows.start));
        let distance = |row: usize| (grid.rows[row].y - corner.y).abs();
        let row = around[usize::from(distance(around[1]) < distance(around[0]))];
        let x = grid.site_before(corner.x + grid.step / 2).min(grid.sites - self.rows.width(mover));
        (row, x.max(0).min(*sites.end()).max(*sites.start()))
    }

    /// The change in cost from `moves` alone, before any neighbour is pushed.
    pub fn estimate(&mut self, moves: &[Move]) -> i128 {
        for &(mover, row, x) in moves {
            let upside_down = self.rows.space.grid.rows[row].upside_down;
            let spot = Spot { x, row: row as i32, upside_down, ..self.rows.spot(mover) };
            self.transforms[mover as usize] =
                Transform::of(&self.rows.space, Placed { mover, spot });
        }
        let movers = || moves.iter().map(|&(mover, ..)| mover);
        let change = self.change(movers());
        self.follow(movers());
        change
    }

    /// Makes `moves` and removes the overlaps, if the rules allow it and all that shortens the wires.
    pub fn improve(&mut self, moves: &[Move]) -> bool {
        if !self.rows.shift(moves) {
            return false;
        }
        let changed: Vec<u32> = self.rows.changed().collect();
        self.follow(changed.iter().copied());
        let gains = self.change(changed.iter().copied()) < 0;
        if gains {
            self.rows.keep();
            for (wire, length) in self.touched.drain(..) {
                self.lengths[wire] = length;
            }
        } else {
            self.rows.undo();
            self.follow(changed);
        }
        gains
    }

    /// Makes `moves` whatever they cost, if the rules allow it. [`Board::refresh`] must follow.
    pub fn force(&mut self, moves: &[Move]) -> bool {
        let made = self.rows.shift(moves);
        self.follow(self.rows.changed().collect::<Vec<_>>());
        self.rows.keep();
        made
    }

    /// Lets the nets see `mover` at `corner`, on no row. [`Board::refresh`] must follow.
    pub fn float(&mut self, mover: u32, corner: Point) {
        let Pose { orientation, .. } = self.rows.space.pose(self.rows.spot(mover));
        let size = self.rows.space.size(mover);
        self.transforms[mover as usize] =
            Transform::new(Pose::new(corner.x, corner.y, orientation), size);
    }

    /// Brings the wires up to date with the rows.
    pub fn refresh(&mut self) {
        self.transforms = Transform::all(&self.rows.space, &self.rows.layout);
        self.lengths = (0..self.wires.count()).map(|wire| self.length(wire)).collect();
    }

    fn follow(&mut self, movers: impl IntoIterator<Item = u32>) {
        for mover in movers {
            self.transforms[mover as usize] =
                Transform::of(&self.rows.space, self.rows.layout.placed(mover));
        }
    }

    /// How the cost of the nets of `movers` differs from what is on record.
    fn change(&mut self, movers: impl Iterator<Item = u32>) -> i128 {
        self.stamp += 1;
        self.touched.clear();
        let mut change = 0;
        for (wire, _) in movers.flat_map(|mover| links(&self.wires, mover)) {
            if std::mem::replace(&mut self.seen[wire], self.stamp) != self.stamp {
                let length = self.length(wire);
                change += i128::from(length - self.lengths[wire]);
                self.touched.push((wire, length));
            }
        }
        change
    }

    /// Panics unless the rows and the lengths on record are those of the cells as they stand.
    fn check(&self) {
        self.rows.check();
        let mut wires = self.cells.iter().flat_map(|&mover| links(&self.wires, mover));
        assert!(wires.all(|(wire, _)| self.lengths[wire] == self.length(wire)));
    }

    pub fn record(&self) -> Record {
        if SELF_CHECK {
            self.check();
        }
        Record { total: self.total(), spots: self.rows.layout.spots.clone() }
    }

    pub fn restore(&mut self, record: &Record) {
        self.rows.restore(&record.spots);
        self.refresh();
    }
}

/// A placement to come back to.
pub struct Record {
    pub total: i128,
    spots: Vec<Spot>,
}
