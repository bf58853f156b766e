//! The price of the orientations that each master has; `access` says why there is one.
//!
//! The true cost falls only when the last cell leaves an orientation, which no single move can see
//! coming. So the search pays a share of the price that rises with the number of cells, steeply at
//! first. That draws the cells of a rare master to the orientation that most of them have.

use super::model::Model;
use super::moves::{Move, MoveCost, View};
use super::start::Start;
use super::term::Term;
use super::wires::Transform;
use crate::design::{IdVec, MasterId};
use crate::place::access::{self, Census};
use crate::place::params;
use crate::place::spot::Spot;

#[derive(Clone)]
pub struct Orientations {
    /// The master of each mover.
    masters: Vec<MasterId>,
    prices: IdVec<MasterId, f32>,
    /// Without the movers, and with them.
    still: Census,
    all: Census,
}

impl Orientations {
    fn count(&self, cells: &[Transform]) -> Census {
        let mut census = self.still.clone();
        self.of_movers(cells).for_each(|(master, index)| census.0[master][index] += 1);
        census
    }

    fn of_movers(&self, cells: &[Transform]) -> impl Iterator<Item = (MasterId, usize)> {
        let indices = cells.iter().map(Transform::reversed).map(|[x, y]| access::index(x, y));
        self.masters.iter().copied().zip(indices)
    }

    /// For each mover, whether its flip would bring a new orientation into use.
    pub fn lacking_flips(&self, cells: &[Transform]) -> Vec<bool> {
        let census = self.count(cells);
        self.of_movers(cells).map(|(master, index)| census.lacks_flip(master, index)).collect()
    }
}

impl Term for Orientations {
    type PerMove = Counts;

    fn new(&Start { space, placement, prices, .. }: &Start, _: &mut Model) -> Option<Self> {
        prices.spares_orientations.then(|| {
            let (design, all) = (space.design, Census::of(space.design, placement));
            let masters: Vec<_> = space.movers.iter().map(|&c| design.cells[c].master).collect();
            let mut still = all.clone();
            for (&cell, &master) in space.movers.iter().zip(&masters) {
                still.0[master][access::index_of(placement[cell].orientation)] -= 1;
            }
            Self { masters, prices: access::prices(design), still, all }
        })
    }

    fn refresh(&mut self, _: &mut Model, cells: &[Transform], _rebuild: bool) {
        self.all = self.count(cells);
    }

    fn cost(&self, model: &Model, cells: &[Transform]) -> i128 {
        (self.count(cells).cost(&self.prices) * f64::from(model.unit)) as i128
    }

    fn per_move(&self, view: &View) -> Option<Counts> {
        let masters: Vec<_> = view.movers.iter().map(|&m| self.masters[m as usize]).collect();
        let groups = self.all.0.entries().map(|(master, &counts)| Group {
            counts,
            price: self.prices[master] * view.wire_cost,
            half: params::HALF_PRICE_SHARE * counts.iter().sum::<i32>() as f32,
        });
        Some(Counts { groups: groups.collect::<Vec<_>>().into(), masters })
    }
}

/// The cells of one master.
#[derive(Clone, Copy, PartialEq)]
struct Group {
    counts: [i32; 4],
    price: f32,
    /// So many cells of one orientation pay half of its price.
    half: f32,
}

impl Group {
    /// What an orientation costs with so many cells. Whole, so that a move is taken back exactly.
    #[inline]
    fn cost(&self, cells: i32) -> i32 {
        (self.price * cells as f32 / (cells as f32 + self.half)) as i32
    }

    /// What it costs to give one cell another orientation.
    #[inline]
    fn change(&self, from: usize, to: usize) -> i32 {
        if from == to {
            return 0;
        }
        let (left, joined) = (self.counts[from], self.counts[to]);
        self.cost(left - 1) - self.cost(left) + self.cost(joined + 1) - self.cost(joined)
    }
}

/// The census as one window sees it: that of the round's start, and its own moves since.
#[derive(PartialEq)]
pub struct Counts {
    /// The master of each of its cells.
    masters: Vec<MasterId>,
    groups: IdVec<MasterId, Group>,
}

#[inline]
fn index(spot: Spot) -> usize {
    access::index(spot.mirrored, spot.upside_down)
}

impl MoveCost for Counts {
    #[inline]
    fn by_flip(&self, Move { cell, from, to, .. }: Move) -> [i32; 2] {
        let group = &self.groups[self.masters[cell as usize]];
        [index(to), index(to) ^ 1].map(|to| group.change(index(from), to))
    }

    #[inline]
    fn enter(&mut self, Move { cell, from, to, .. }: Move) -> i32 {
        let group = &mut self.groups[self.masters[cell as usize]];
        let change = group.change(index(from), index(to));
        group.counts[index(from)] -= 1;
        group.counts[index(to)] += 1;
        change
    }
}
