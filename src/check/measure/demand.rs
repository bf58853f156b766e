//! Routing demand by RUDY: each net's HPWL, spread evenly over its bounding box.

use super::{Spread, TileGrid, net_box};
use crate::design::{Dbu, Design, Placement, Rect, Status};

const TILE_ROWS: Dbu = 4;
/// Wire is summed in fixed point with this many binary places.
const PLACES: u32 = 32;

/// The length of wire that each tile is expected to carry.
#[derive(Clone, Debug)]
pub struct DemandMap {
    grid: TileGrid,
    values: Vec<Dbu>,
    /// How many tiles [`DemandMap::peak`] averages.
    worst: usize,
}

impl DemandMap {
    pub fn new(design: &Design, placement: &Placement) -> Self {
        let grid = TileGrid::over(design, placement, TILE_ROWS);
        let mut spread = Spread::new(grid);
        for net in design.netlist.nets.ids() {
            let pins = design.netlist.degree(net);
            if pins > 1 {
                Self::add_net(&mut spread, net_box(design, placement, net));
            }
        }
        let mut used = vec![false; grid.tiles()];
        for (cell, _) in design.cells.entries().filter(|(_, c)| c.status == Status::Placed) {
            used[grid.tile_at(placement[cell].corner())] = true;
        }
        let worst = (used.iter().filter(|&&used| used).count() / 100).max(4);
        Self { grid, values: Vec::new(), worst }.with(&spread)
    }

    /// Adds the wire of a net whose pins span `bounds`.
    #[inline]
    pub fn add_net(spread: &mut Spread, bounds: Rect) {
        Self::add_wire(spread, bounds, [true; 2]);
    }

    /// Adds the horizontal part of that wire, the vertical part, or both.
    #[inline]
    pub fn add_wire(spread: &mut Spread, bounds: Rect, [horizontal, vertical]: [bool; 2]) {
        let rect = Rect::new(bounds.x0, bounds.y0, bounds.x1 + 1, bounds.y1 + 1);
        let part = |counts, across: Dbu| if counts { (1 << PLACES) / across } else { 0 };
        spread.add(rect, part(horizontal, rect.height()) + part(vertical, rect.width()));
    }

    /// A map like this one of the nets in `spread`.
    pub fn with(&self, spread: &Spread) -> Self {
        let amounts = spread.amounts().into_iter();
        self.with_values(amounts.map(|sum| (sum as u64 >> PLACES) as Dbu).collect())
    }

    /// A map like this one of other `values`.
    pub fn with_values(&self, values: Vec<Dbu>) -> Self {
        Self { grid: self.grid, values, worst: self.worst }
    }

    pub fn grid(&self) -> TileGrid {
        self.grid
    }

    /// One length for each tile of the grid.
    pub fn values(&self) -> &[Dbu] {
        &self.values
    }

    /// The mean demand of the worst hundredth of the tiles that hold cells, or of the worst four.
    pub fn peak(&self) -> Dbu {
        let worst = self.worst_values();
        worst.iter().sum::<Dbu>() / worst.len().max(1) as Dbu
    }

    /// The demands that [`DemandMap::peak`] averages, in no order.
    pub fn worst_values(&self) -> Vec<Dbu> {
        let mut values: Vec<Dbu> = self.values.iter().copied().filter(|&v| v > 0).collect();
        if values.len() > self.worst {
            values.select_nth_unstable_by(self.worst, |a, b| b.cmp(a));
            values.truncate(self.worst);
        }
        values
    }
}
