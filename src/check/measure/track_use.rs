//! How much of its free track each place is expected to use, in absolute terms.
//!
//! The layers of one direction share its wire. The lowest of them also carries what the global
//! router cannot see: the via and the stub of each pin, and the cells' own metal. So that layer
//! fills first, and the detailed router's violations are there. `bench/markers.py` fits and judges
//! the model on those violations.

use itertools::Itertools;
use rayon::prelude::*;

use super::supply::MOST_USABLE;
use super::{Supply, TileGrid, Windows, net_box};
use crate::design::{CellId, Dbu, Design, IdVec, NetId, Placement, Point, Rect};

const TILE_ROWS: Dbu = 2;
/// Crossings with the other direction's tracks that a pin takes along the lowest layer above the
/// pins, and along the next: for its via, and the short wire from there.
const PIN_CROSSINGS: [f32; 2] = [6.0, 2.0];
/// The share that counts of the track under a cell's own metal, as the router plans around it.
const OWN_METAL: f32 = 0.4;
/// The lowest layer's use by wire, as a share of that of the layers above it.
pub const LOWEST_WIRE: f32 = 0.7;
/// The peak is the mean of the fullest of so many windows that hold cells, and of four at least.
const PEAK_OF: usize = 100;
/// Share of the best tile's tracks that any tile counts as having, lest a blocked one be the peak.
pub const LEAST_SUPPLY: f32 = 0.25;
/// The use up to which the detailed router has few violations after its first pass.
pub const EASY_USE: f32 = 0.45;
/// Wire is summed in fixed point with this many binary places.
const PLACES: u32 = 32;

/// What stays the same while cells move. A pair of values is for tracks along x and along y.
pub struct TrackModel {
    pub windows: Windows,
    pub supply: Supply,
    /// In each window, the free length of the lowest layer.
    pub lowest: [Vec<f32>; 2],
    /// The same for all layers. One counts for less if the router must leave unusually much free.
    pub all: [Vec<f32>; 2],
    /// The length of the lowest layer that each cell takes.
    pub loads: IdVec<CellId, [f32; 2]>,
}

/// The shares of the tracks that are in use in each window. A pair is for x and y.
#[derive(Clone)]
pub struct TrackUse {
    /// Of the upper layers, by wire.
    pub wire: [Vec<f32>; 2],
    /// Of the lowest layer, by cells.
    pub cells: [Vec<f32>; 2],
}

impl TrackModel {
    /// `None` unless the router has tracks in both directions.
    pub fn new(design: &Design, placement: &Placement) -> Option<Self> {
        design.tracks.first()?;
        let windows = Windows::around(TileGrid::over(design, placement, TILE_ROWS));
        let supply = Supply::new(design, placement, windows.grid);
        let layers = [supply.along(0).next()?, supply.along(1).next()?];
        let gather = |lengths: &[Dbu]| {
            let least = LEAST_SUPPLY * lengths.iter().copied().fold(1, Dbu::max) as f32;
            let sums = windows.gather(lengths.iter().map(|&length| length as f32).collect());
            sums.into_iter().map(|sum| sum.max(least)).collect_vec()
        };
        let lowest = on_both_axes(|axis| gather(&layers[axis].free));
        let all = on_both_axes(|axis| {
            let usable = gather(&supply.usable(design, windows.grid, axis));
            usable.into_iter().map(|length| length * 100.0 / f32::from(MOST_USABLE)).collect()
        });

        let mut own_metal: IdVec<_, _> = vec![[0.0; 2]; design.library.masters.len()].into();
        for (id, master) in design.used_masters().filter(|(_, master)| master.class.is_in_rows()) {
            own_metal[id] = layers.map(|layer| OWN_METAL * layer.taken_by(design, master));
        }
        let mut loads: IdVec<CellId, _> =
            design.cells.iter().map(|c| own_metal[c.master]).collect();
        let access = [0, 1].map(|axis| {
            let is_second = layers[axis].level > supply.layers[0].level;
            PIN_CROSSINGS[usize::from(is_second)] * layers[1 - axis].pitch
        });
        for net in design.netlist.nets.ids().filter(|&net| design.netlist.degree(net) > 1) {
            let cells = design.netlist.pins(net).iter().map(|pin| pin.cell);
            for cell in cells.filter(|&cell| design.master(cell).class.is_in_rows()) {
                loads[cell] = [0, 1].map(|axis| loads[cell][axis] + access[axis]);
            }
        }
        Some(Self { windows, supply, lowest, all, loads })
    }

    /// The use that the `cells` and `nets` of `placement` make.
    pub fn measure(
        &self,
        design: &Design,
        placement: &Placement,
        cells: impl Iterator<Item = CellId>,
        nets: impl Iterator<Item = NetId>,
    ) -> TrackUse {
        let cells = cells.filter(|&cell| design.takes_room(cell)).collect_vec();
        let placed = |at: usize| {
            let rect = design.cell_rect(cells[at], placement[cells[at]]);
            (rect.centre(), rect.width(), self.loads[cells[at]])
        };
        let nets = nets.collect_vec();
        let boxes =
            |at: usize| (net_box(design, placement, nets[at]), design.netlist.degree(nets[at]));
        let (wire, cells) =
            rayon::join(|| self.wire(nets.len(), boxes), || self.cells(cells.len(), placed));
        TrackUse { wire, cells }
    }

    pub fn measure_all(&self, design: &Design, placement: &Placement) -> TrackUse {
        self.measure(design, placement, design.cells.ids(), design.netlist.nets.ids())
    }

    /// The windows around the tiles that hold a cell with a load. Elsewhere wire has room to detour.
    pub fn occupied(&self, design: &Design, placement: &Placement) -> Vec<usize> {
        let mut has_cell = vec![false; self.windows.grid.tiles()];
        let counts = |&cell: &CellId| design.takes_room(cell) && self.loads[cell] != [0.0; 2];
        for cell in design.cells.ids().filter(counts) {
            has_cell[self.windows.grid.tile_at(design.cell_rect(cell, placement[cell]).centre())] =
                true;
        }
        has_cell.into_iter().positions(|has_cell| has_cell).collect()
    }

    /// The use that `count` cells make, each with the centre, the width and the loads that `cell` gives.
    pub fn cells(
        &self,
        count: usize,
        cell: impl Fn(usize) -> (Point, Dbu, [f32; 2]) + Sync,
    ) -> [Vec<f32>; 2] {
        shares_of(self.windows.sum(count, cell), &self.lowest)
    }

    /// The use that `count` nets make, each with the box and the number of pins that `net` gives.
    pub fn wire(&self, count: usize, net: impl Fn(usize) -> (Rect, usize) + Sync) -> [Vec<f32>; 2] {
        let area = |at| {
            let (bounds, pins) = Some(net(at)).filter(|net| net.0.half_perimeter() > 0)?;
            let rect = Rect::new(bounds.x0, bounds.y0, bounds.x1 + 1, bounds.y1 + 1);
            let scale = (1_u64 << PLACES) as f64 / (rect.width() as f64 * rect.height() as f64);
            Some((rect, tree_lengths(bounds, pins).map(|length| (length * scale) as i64)))
        };
        shares_of(self.windows.spread(count, PLACES, area), &self.all)
    }
}

fn shares_of(mut lengths: [Vec<f32>; 2], wholes: &[Vec<f32>; 2]) -> [Vec<f32>; 2] {
    combine(&mut lengths, wholes, |length, whole| *length /= whole);
    lengths
}

/// Changes each value of `maps` by the one that `others` have for its window.
fn combine(maps: &mut [Vec<f32>; 2], others: &[Vec<f32>; 2], by: impl Fn(&mut f32, f32) + Sync) {
    for (map, other) in maps.iter_mut().zip(others) {
        map.par_iter_mut()
            .zip(other)
            .with_min_len(1 << 15)
            .for_each(|(own, &other)| by(own, other));
    }
}

impl TrackUse {
    /// That of the lowest layer along `axis`.
    #[inline]
    pub fn lowest(&self, axis: usize, window: usize) -> f32 {
        LOWEST_WIRE * self.wire[axis][window] + self.cells[axis][window]
    }

    /// That of the fuller of the two lowest layers.
    pub fn fullest(&self, window: usize) -> f32 {
        self.lowest(0, window).max(self.lowest(1, window))
    }

    pub fn add(&mut self, other: &Self) {
        combine(&mut self.wire, &other.wire, |own, more| *own += more);
        combine(&mut self.cells, &other.cells, |own, more| *own += more);
    }
}

/// The results of `work` for x and for y, found side by side.
fn on_both_axes<T: Send>(work: impl Fn(usize) -> T + Sync) -> [T; 2] {
    rayon::join(|| work(0), || work(1)).into()
}

/// The peak of the `uses` of the occupied windows.
pub fn peak_use(uses: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = (uses.len() / PEAK_OF).max(4);
    let worst = uses.k_largest_by(count, f32::total_cmp).collect_vec();
    worst.iter().sum::<f32>() / worst.len().max(1) as f32
}

/// The expected lengths along x and y of a Steiner tree over `pins` that lie at random in `bounds`.
fn tree_lengths(bounds: Rect, pins: usize) -> [f64; 2] {
    let [width, height] = [bounds.width(), bounds.height()].map(|length| length as f64);
    let inner = if pins > 3 { (pins as f64 * width * height).sqrt() } else { 0.0 };
    [width, height].map(|extent| extent.max(0.35 * (inner + extent)))
}

#[cfg(test)]
mod tests {
    use itertools::izip;

    use super::*;
    use crate::design::{LayerShape, Tracks};
    use crate::testkit::{Case, ROW, SITE};

    /// The length of track that `uses` of `lengths` stand for.
    fn total(uses: &[f32], lengths: &[f32]) -> f32 {
        izip!(uses, lengths).map(|(share, length)| share * length).sum()
    }

    #[test]
    fn pins_own_metal_and_wire_take_the_track_of_their_layers() {
        let mut case = Case::rows(24, 192);
        let master = case.master("INV", 4, 1);
        let cells = [(60, 9), (100, 14), (80, 11)].map(|(site, row)| case.cell(master, site, row));
        case.net(&[(cells[0], 0), (cells[1], 0)], &[]);
        // A pin with nothing to reach needs no track.
        case.net(&[(cells[2], 0)], &[]);
        let rect = Rect::new(0, 0, 4 * SITE, ROW);
        case.edit(master).obstructions = vec![LayerShape { level: 2, rect }];
        assert!(TrackModel::new(&case.design, &case.placement).is_none());
        let horizontal = [true, false];
        for (level, horizontal, step) in izip!(2.., horizontal, [8, 5]) {
            case.design.library.layers[usize::from(level) - 1].horizontal = horizontal;
            case.design.tracks.push(Tracks { level, horizontal, start: 0, count: 1000, step });
        }
        let model = TrackModel::new(&case.design, &case.placement).unwrap();
        let used = model.measure_all(&case.design, &case.placement);
        let metal = OWN_METAL * (4 * SITE * ROW / 8) as f32;
        let expected = [
            [2.0 * PIN_CROSSINGS[0] * 5.0 + 3.0 * metal, (40 * SITE) as f32],
            [2.0 * PIN_CROSSINGS[1] * 8.0, (5 * ROW) as f32],
        ];
        for (axis, [cells, wire]) in expected.into_iter().enumerate() {
            let found = [
                total(&used.cells[axis], &model.lowest[axis]),
                total(&used.wire[axis], &model.all[axis]),
            ];
            assert!(
                (found[0] - cells).abs() < 0.1 && (found[1] / wire - 1.0).abs() < 0.04,
                "{found:?}"
            );
        }
    }

    #[test]
    fn the_peak_is_the_mean_of_the_fullest_hundredth() {
        assert_eq!(peak_use((0..1000_u16).map(f32::from)), 994.5);
        assert_eq!(peak_use([3.0, 1.0].into_iter()), 2.0);
    }
}
