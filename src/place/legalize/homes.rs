//! Where each cell wants to be, and the price of being elsewhere.

use itertools::Itertools;

use crate::design::{Dbu, Design, Direction, Placement, Point};
use crate::place::grid::Grid;
use crate::place::params;
use crate::place::space::Space;

#[derive(Clone)]
pub struct Homes<'a> {
    grid: &'a Grid,
    /// By mover, its lower left corner.
    pub corners: Vec<Point>,
    stiffness: Vec<u8>,
    /// By mover, what it costs to leave home at all. Empty if nothing does.
    fees: Vec<Dbu>,
    /// Displacement costs its length, and as much again at this length, so none grows huge.
    far: Dbu,
}

impl<'a> Homes<'a> {
    pub fn new(space: &'a Space<'a>, start: &Placement, stiffness: &[u8], wired: &[u8]) -> Self {
        let fee = params::WIRED_NET_ROWS * space.grid.row_height();
        let wired = space.movers.iter().map_while(|cell| wired.get(cell.index()));
        Self {
            fees: wired.map(|&nets| fee * Dbu::from(nets)).collect(),
            grid: space.grid,
            corners: space.movers.iter().map(|&cell| start[cell].corner()).collect(),
            stiffness: space.movers.iter().map(|cell| stiffness[cell.index()]).collect(),
            far: params::FAR_ROWS * space.grid.row_height(),
        }
    }

    /// With each movable cell's centre at its one of `centres`.
    pub fn around(space: &'a Space<'a>, centres: &[Point]) -> Self {
        let corner = |(mover, centre): (u32, &Point)| {
            let size = space.size(mover);
            Point::new(centre.x - size.x / 2, centre.y - size.y / 2)
        };
        Self {
            grid: space.grid,
            corners: (0..).zip(centres).map(corner).collect(),
            stiffness: vec![1; centres.len()],
            fees: Vec::new(),
            far: params::FAR_ROWS * space.grid.row_height(),
        }
    }

    /// What it costs to move an ordinary cell by `distance`.
    #[inline]
    pub fn price(&self, distance: Dbu) -> Dbu {
        // Capped, so that sums over many cells stay in range.
        distance + (distance.saturating_mul(distance) / self.far).min(1 << 40)
    }

    /// How far from home `mover` is at site `x` of `row`.
    #[inline]
    pub fn distance(&self, mover: u32, row: usize, x: i32) -> Dbu {
        self.corners[mover as usize].distance(Point::new(self.grid.x(x), self.grid.rows[row].y))
    }

    /// What that costs.
    #[inline]
    pub fn stray(&self, mover: u32, row: usize, x: i32) -> Dbu {
        let distance = self.distance(mover, row, x);
        self.stiffness(mover) * self.price(distance) + self.fee(mover) * Dbu::from(distance > 0)
    }

    #[inline]
    pub fn fee(&self, mover: u32) -> Dbu {
        self.fees.get(mover as usize).copied().unwrap_or(0)
    }

    pub fn stiffness(&self, mover: u32) -> Dbu {
        self.stiffness[mover as usize].into()
    }

    /// The site nearest to the home of `mover`. It need not exist.
    #[inline]
    pub fn site(&self, mover: u32) -> i32 {
        self.grid.site_before(self.corners[mover as usize].x + self.grid.step / 2)
    }

    /// Those of `rows` by rising distance from the home of `mover`.
    pub fn rows_outward(
        &self,
        mover: u32,
        rows: std::ops::Range<usize>,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let (all, y) = (&self.grid.rows, self.corners[mover as usize].y);
        let above = all.partition_point(|row| row.y < y).min(rows.end).max(rows.start);
        let rise = move |&row: &usize| (all[row].y - y).abs();
        (above..rows.end).merge_by((rows.start..above).rev(), move |a, b| rise(a) <= rise(b))
    }
}

/// The weight of a typical net.
pub fn typical_weight(design: &Design) -> u32 {
    let mut weights = design.netlist.nets.iter().map(|net| net.weight).collect_vec();
    let middle = weights.len() / 2;
    if weights.is_empty() { 1 } else { (*weights.select_nth_unstable(middle).1).max(1) }
}

/// By cell: how many times heavier than a typical net its heaviest one is. So critical cells move
/// least.
pub fn stiffness(design: &Design) -> Vec<u8> {
    let (typical, mut stiffness) = (typical_weight(design), vec![1; design.cells.len()]);
    for (id, net) in design.netlist.nets.entries().filter(|(_, net)| net.weight > typical) {
        let factor = net.weight.div_ceil(typical).min(params::MOST_STIFFNESS) as u8;
        for pin in design.netlist.pins(id) {
            stiffness[pin.cell.index()] = stiffness[pin.cell.index()].max(factor);
        }
    }
    stiffness
}

/// By cell: how many of its pins are on wired nets, which its move would break. An output counts
/// twice, so that of two cells in one place the one that drives no wiring yet goes. Empty if no
/// net has wiring.
pub fn wired_pins(design: &Design) -> Vec<u8> {
    let mut counts = Vec::new();
    for (net, _) in design.netlist.nets.entries().filter(|(_, net)| net.is_wired) {
        counts.resize(design.cells.len(), 0_u8);
        for &pin in design.netlist.pins(net) {
            let count = &mut counts[pin.cell.index()];
            *count = count.saturating_add(
                1 + u8::from(design.master_pin(pin).direction == Direction::Output),
            );
        }
    }
    counts
}
