//! Matching of independent sets, as in NTUplace and ABCDPlace.
//!
//! Cells of one width that share no wire can trade places without changing each other's costs, so
//! the best of all their permutations is an assignment problem. It finds the long cycles of
//! exchanges that single swaps miss.

use pathfinding::kuhn_munkres::kuhn_munkres_min;
use pathfinding::matrix::Matrix;
use smallvec::SmallVec;

use super::Patch;
use super::propose::Budget;
use crate::place::params;
use crate::place::params::MATCHED_CELLS as SET;
use crate::place::spot::Spot;

impl Patch<'_> {
    /// Matches sets until each cell has been in one. `aspect` is a row's height in sites.
    pub fn match_sets(&mut self, aspect: i32) {
        let mut order: Vec<u32> =
            (0..self.cells).filter(|&cell| self.item(cell).pushable).collect();
        let band = |this: &Self, cell: u32| {
            (this.item(cell).object.width, this.item(cell).spot.row / params::MATCHED_ROWS)
        };
        order.sort_unstable_by_key(|&cell| (band(self, cell), self.item(cell).spot.x, cell));
        let mut taken = vec![false; order.len()];
        for first in 0..order.len() {
            let (kind, x) = (band(self, order[first]), self.item(order[first]).spot.x);
            let (mut set, mut wires) = (SmallVec::<[u32; SET]>::new(), 0);
            for (&cell, taken) in order[first..].iter().zip(&mut taken[first..]).take(3 * SET) {
                if set.len() == SET
                    || band(self, cell) != kind
                    || self.item(cell).spot.x > x + 2 * params::MATCHED_ROWS * aspect
                {
                    break;
                }
                if !*taken && wires & self.nets.signature(cell) == 0 {
                    (*taken, wires) = (true, wires | self.nets.signature(cell));
                    set.push(cell);
                }
            }
            if set.len() > 2 {
                self.match_set(&set);
            }
        }
    }

    /// The cost of moving `cell` alone to `to`, with its better flip.
    fn alone(&self, cell: u32, to: Spot) -> i32 {
        let item = self.item(cell);
        let [kept, flipped] = self.nets.change(cell, self.centre(item, to).at, to.upside_down);
        if item.object.may_flip { kept.min(flipped) } else { kept }
    }

    fn match_set(&mut self, set: &[u32]) {
        let places: SmallVec<[_; SET]> = set.iter().map(|&cell| self.item(cell).spot).collect();
        let cost = |(cell, to): (usize, usize)| i64::from(self.alone(set[cell], places[to]));
        let (change, assignment) = kuhn_munkres_min(&Matrix::from_fn(set.len(), set.len(), cost));
        if change < 0 {
            self.with_lifted(set, Budget { allowance: 0, flips: true }, |this| {
                set.iter()
                    .zip(assignment)
                    .all(|(&cell, to)| this.step(cell, places[to].x, places[to].row))
            });
        }
    }
}
