//! The pin cap: where tracks are scarce, no bin gains pins.
//!
//! Holding the routing demand still lets a crowded cluster contract, as its wires shorten with it.
//! But each pin takes the lowest tracks around it, whatever the length of its net, and a placer
//! that minds routing has spread such a cluster on purpose. So a *tight* bin, one whose wire takes
//! much of its tracks, may keep the pins that it has, and trade them, but get no more. The
//! analytic step gives it no more cell area instead, and the pins that it leaves are the new cap.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::bins::{Bin, Bins, Room};
use super::model::Model;
use super::moves::View;
use super::start::Start;
use super::term::Term;
use crate::check::measure::{Supply, TileGrid};
use crate::design::{CellId, IdVec, Point};
use crate::place::grid::Grid;
use crate::place::params;
use crate::place::prices::PeakLimit;
use crate::place::space::{GridLayout, Space};
use crate::place::spot::Placed;

#[derive(Clone)]
pub struct PinDensity {
    bins: Bins,
    /// Whether tracks are scarce, for each tile of the routing demand.
    is_scarce: Vec<bool>,
    tiles: TileGrid,
    /// The signal pins of each movable cell.
    pins: Vec<u8>,
    /// Their sum at the start, for the bins that held any.
    start: FxHashMap<Bin, i32>,
}

impl Term for PinDensity {
    type PerMove = Room<false>;

    fn new(start: &Start, _: &mut Model) -> Option<Self> {
        let design = start.space.design;
        let PeakLimit { input: demand, relieves, .. } =
            start.prices.peak.as_ref().filter(|_| !design.tracks.is_empty())?;
        let share = if *relieves { params::RELIEVED_TIGHT_TRACKS } else { params::TIGHT_TRACKS };
        let supply = Supply::new(design, start.placement, demand.grid());
        let tiles = itertools::izip!(demand.values(), supply.horizontal(), supply.vertical());
        let is_scarce: Vec<bool> =
            tiles.map(|(&wire, across, up)| wire as f64 > share * (across + up) as f64).collect();
        is_scarce.contains(&true).then_some(())?;
        let mut of_cell: IdVec<CellId, u8> = vec![0; design.cells.len()].into();
        for pin in design.netlist.all_pins() {
            of_cell[pin.cell] = of_cell[pin.cell].saturating_add(1);
        }
        let pins: Vec<u8> = start.space.movers.iter().map(|&cell| of_cell[cell]).collect();
        let bins = Bins { parts: params::PIN_BINS, ..start.bins };
        let start = bins.totals(start.space, start.layout, |cell| pins[cell.mover as usize].into());
        Some(Self { bins, is_scarce, tiles: demand.grid(), pins, start })
    }

    fn restart(&mut self, space: &Space, layout: &GridLayout) {
        self.start = self.bins.totals(space, layout, |cell| self.pins[cell.mover as usize].into());
    }

    fn per_move(&self, view: &View) -> Option<Room<false>> {
        let at_start = |bin| self.start.get(&bin).copied().unwrap_or(0);
        let cap = |bin| self.is_tight(view.space.grid, bin).then(|| at_start(bin));
        self.bins.room(view, cap, |cell| self.pins[cell.mover as usize].into())
    }

    /// Up to a density bin away, but not into a tight bin.
    fn confine(&self, space: &Space, cell: Placed) -> RangeInclusive<i32> {
        let Bin { column, row } = self.bins.of(space, cell);
        let open = |way: i32| {
            let bins = (1..=self.bins.parts).map(|step| Bin { column: column + way * step, row });
            bins.take_while(|&bin| !self.is_tight(space.grid, bin)).count() as i32
        };
        let columns = column - open(-1)..column + open(1) + 1;
        self.bins.first_sites(columns, space.object(cell.mover).width)
    }
}

impl PinDensity {
    fn is_tight(&self, grid: &Grid, bin: Bin) -> bool {
        let row = &grid.rows[self.bins.rows(grid, bin).start];
        let sites = self.bins.sites(bin.column..bin.column + 1);
        self.is_tight_at(Point::new(grid.x(sites.start.midpoint(sites.end)), row.y + row.height))
    }

    pub fn is_tight_at(&self, point: Point) -> bool {
        self.is_scarce[self.tiles.tile_at(point)]
    }
}
