//! How much of the rows the cells cover, tile by tile.

use super::{Spread, TileGrid};
use crate::design::{Dbu, Design, MasterClass, Placement};

const TILE_ROWS: Dbu = 8;

/// The share of each tile that cells and macros cover, fillers aside.
#[derive(Clone, Debug)]
pub struct DensityMap {
    grid: TileGrid,
    values: Vec<f64>,
}

impl DensityMap {
    pub fn new(design: &Design, placement: &Placement) -> Self {
        let grid = TileGrid::over(design, placement, TILE_ROWS);
        let mut covered = Spread::new(grid);
        for cell in design.cells.ids() {
            if design.takes_room(cell) && design.master(cell).class != MasterClass::Spacer {
                covered.add(design.cell_rect(cell, placement[cell]), 1);
            }
        }
        let area = grid.side as f64 * grid.side as f64;
        Self { grid, values: covered.amounts().into_iter().map(|sum| sum as f64 / area).collect() }
    }

    pub fn grid(&self) -> TileGrid {
        self.grid
    }

    /// One share for each tile of the grid: above 1 only where cells overlap.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}
