//! The pin cap: where tracks are scarce, no tile gains pins.
//!
//! Holding the routing demand still lets a crowded cluster contract, as its wires shorten with it.
//! But each pin takes the lowest tracks around it, whatever the length of its net, and a placer
//! that minds routing has spread such a cluster on purpose. So a *tight* tile, one whose wire takes
//! much of its tracks, may keep the pins that it has, and trade them, but get no more.

use std::ops::{Range, RangeInclusive};

use rustc_hash::FxHashMap;

use super::bins::{BIN_LEVELS, Room};
use super::regions::Region;
use crate::check::measure::{DemandMap, Supply, TileGrid};
use crate::design::{CellId, IdVec, Placement, Point};
use crate::place::rules::{Layout, Space, Spot};

/// The tiles along each side of a density bin. As they nest in the bins, no two regions share one.
const TILES: i32 = 4;
const TILE_LEVELS: usize = BIN_LEVELS / TILES as usize;

/// A tile's column and row.
type Tile = (i32, usize);

#[derive(Clone)]
pub struct PinCaps {
    /// In sites.
    bin_width: i32,
    /// Whether tracks are scarce, for each tile of the routing demand.
    is_scarce: Vec<bool>,
    demand_grid: TileGrid,
    /// The signal pins of each mover.
    pins: Vec<u8>,
    /// The pins of movers at the start, for the tight tiles that held any.
    start: FxHashMap<Tile, i32>,
}

impl PinCaps {
    /// A tile is tight where `demand` takes over `share` of the free tracks. `None` if it does so
    /// nowhere, or if the design states no tracks.
    pub fn new(
        (space, layout, placement): (&Space, &Layout, &Placement),
        (demand, share): (&DemandMap, f64),
        bin_width: i32,
    ) -> Option<Self> {
        let (design, demand_grid) = (space.design, demand.grid());
        if design.tracks.is_empty() {
            return None;
        }
        let supply = Supply::new(design, placement, demand_grid);
        let tiles = itertools::izip!(demand.values(), supply.horizontal(), supply.vertical());
        let is_scarce: Vec<bool> =
            tiles.map(|(&wire, across, up)| wire as f64 > share * (across + up) as f64).collect();
        if !is_scarce.contains(&true) {
            return None;
        }
        let mut of_cell: IdVec<CellId, u8> = vec![0; design.cells.len()].into();
        for pin in design.netlist.all_pins() {
            of_cell[pin.cell] = of_cell[pin.cell].saturating_add(1);
        }
        let pins = space.movers.iter().map(|&cell| of_cell[cell]).collect();
        let mut this = Self { bin_width, is_scarce, demand_grid, pins, start: Default::default() };
        for (mover, &spot) in (0..).zip(&layout.spots) {
            let (tile, pins) = (this.tile(space, mover, spot), this.pins_of(mover));
            if this.is_tight(space, tile) {
                *this.start.entry(tile).or_default() += i32::from(pins);
            }
        }
        log::debug!("{} tiles with cells are short of tracks", this.start.len());
        Some(this)
    }

    pub fn pins_of(&self, mover: u32) -> u8 {
        self.pins[mover as usize]
    }

    fn column(&self, site: i32) -> i32 {
        (site * TILES).div_euclid(self.bin_width)
    }

    fn first_site(&self, column: i32) -> i32 {
        (column * self.bin_width + TILES - 1).div_euclid(TILES)
    }

    /// A cell counts in the tile under the middle of its bottom edge.
    fn tile(&self, space: &Space, mover: u32, spot: Spot) -> Tile {
        (self.column(spot.x + space.body(mover).width / 2), spot.level as usize / TILE_LEVELS)
    }

    fn is_tight(&self, space: &Space, (column, row): Tile) -> bool {
        let level = &space.grid.levels[row * TILE_LEVELS];
        let x = space.grid.x(self.first_site(column).midpoint(self.first_site(column + 1)));
        self.is_scarce[self.demand_grid.tile_at(Point::new(x, level.y + level.height))]
    }

    /// The first sites, up to a bin away, that `mover` reaches without entering a tight tile.
    pub fn confinement(&self, space: &Space, mover: u32, spot: Spot) -> RangeInclusive<i32> {
        let (column, row) = self.tile(space, mover, spot);
        let open = |way: i32| {
            let is_open = |step: &i32| !self.is_tight(space, (column + way * step, row));
            (1..=TILES).take_while(is_open).count() as i32
        };
        let half = space.body(mover).width / 2;
        self.first_site(column - open(-1)) - half..=self.first_site(column + open(1) + 1) - 1 - half
    }

    /// The tiles of `region`, for a patch that spans `sites` and `levels`; `None` if none is tight.
    pub fn room(
        &self,
        space: &Space,
        layout: &Layout,
        region: &Region,
        (sites, levels): (Range<i32>, Range<usize>),
    ) -> Option<Room> {
        let columns = self.column(region.sites.start)..self.column(region.sites.end - 1) + 1;
        let rows = region.levels.start / TILE_LEVELS..region.levels.end.div_ceil(TILE_LEVELS);
        let tiles = || itertools::iproduct!(rows.clone(), columns.clone()).map(|(y, x)| (x, y));
        tiles().find(|&tile| self.is_tight(space, tile))?;
        let cap = |tile| match self.is_tight(space, tile) {
            true => self.start.get(&tile).copied().unwrap_or(0),
            false => i32::MAX / 2,
        };
        let mut left: Vec<i32> = tiles().map(cap).collect();
        let index = |(column, row): Tile| {
            let column = column.clamp(columns.start, columns.end - 1) - columns.start;
            (row.clamp(rows.start, rows.end - 1) - rows.start) * columns.len() + column as usize
        };
        let covered = self.first_site(columns.start)..self.first_site(columns.end);
        for level in rows.start * TILE_LEVELS..(rows.end * TILE_LEVELS).min(layout.lanes.len()) {
            for piece in layout.pieces(space, level, covered.clone()) {
                let Some(&spot) = layout.spots.get(piece.body as usize) else { continue };
                let tile = self.tile(space, piece.body, spot);
                if spot.level as usize == level && columns.contains(&tile.0) {
                    left[index(tile)] -= i32::from(self.pins_of(piece.body));
                }
            }
        }
        let of_column = sites.map(|site| index((self.column(site), rows.start)) as u32).collect();
        let of_level = levels.map(|level| index((columns.start, level / TILE_LEVELS)) as u32);
        Some(Room { of_column, of_level: of_level.collect(), left })
    }
}
