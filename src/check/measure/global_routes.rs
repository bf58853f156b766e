//! The global router's own map, in tiles.

use super::TileGrid;
use crate::design::{Dbu, Design};

/// The lengths of track that the global router has taken in each tile and that it has there, along
/// `axis`. A routing cell counts in the tile under its centre.
pub fn routed_tracks(design: &Design, grid: TileGrid, axis: usize) -> [Vec<Dbu>; 2] {
    let [mut taken, mut all] = [(); 2].map(|()| vec![0; grid.tiles()]);
    for cell in &design.global_cells {
        let (tile, length) =
            (grid.tile_at(cell.rect.centre()), [cell.rect.width(), cell.rect.height()][axis]);
        taken[tile] += length * Dbu::from(cell.taken[axis]);
        all[tile] += length * Dbu::from(cell.tracks[axis]);
    }
    [taken, all]
}
