//! How much of its free track each tile is expected to use.

use itertools::izip;

use super::{DemandMap, Supply, TileGrid};
use crate::design::{Dbu, Design, Placement};

/// Share of the best tile's tracks that any tile counts as having, lest a blocked one be the peak.
const LEAST_SUPPLY: f64 = 0.25;
/// Shares are summed in so many parts of one.
const PARTS: f64 = 1e4;

/// For each tile, how many times more track the best tile has.
pub fn scarcity(tracks: &[Dbu]) -> impl Iterator<Item = f64> {
    let most = tracks.iter().copied().max().unwrap_or(0).max(1) as f64;
    tracks.iter().map(move |&tracks| 1.0 / (tracks as f64 / most).max(LEAST_SUPPLY))
}

/// The share of their supply that the worst tiles demand. Without tracks there is none.
pub fn peak_track_use(design: &Design, placement: &Placement, demand: &DemandMap) -> Option<f64> {
    design.tracks.first()?;
    let supply = Supply::new(design, placement, demand.grid());
    let tracks: Vec<Dbu> =
        izip!(supply.horizontal(), supply.vertical()).map(|(a, b)| a + b).collect();
    let most = tracks.iter().copied().max().filter(|&most| most > 0)? as f64;
    let uses = izip!(demand.values(), scarcity(&tracks));
    let uses = uses.map(|(&wire, scarcity)| (PARTS * wire as f64 * scarcity / most) as Dbu);
    Some(demand.with_values(uses.collect()).peak() as f64 / PARTS)
}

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
