//! Routing supply: the length of free track in each tile, for each layer.
//!
//! A layer gives the tracks of its preferred direction, less those that special wires, routing
//! blockages and the obstructions of macros cover or crowd. Blocked stretches are merged track by
//! track, so overlaps count once.

use itertools::Itertools;
use rayon::prelude::*;

use super::TileGrid;
use crate::design::{
    CellId, Dbu, Design, Layer, LayerShape, Master, MasterClass, Placement, Point, Rect, Tracks,
};

/// The tracks of one direction in a row's height, where the design states none.
const ASSUMED_TRACKS_PER_ROW: Dbu = 16;
/// The percent of a layer's tracks that a router can fill, unless the source leaves it fewer: in the
/// middle of what the open flows set. It needs the rest for detours.
pub const MOST_USABLE: u8 = 70;
/// Tracks finer than this many to a tile are taken for a mistake, and left out.
const MOST_TRACKS_PER_TILE: Dbu = 4096;

/// Lines across a master along which its blocked track is measured.
const SAMPLES: Dbu = 64;

/// The layers that have tracks and that a router may use, from the bottom up.
#[derive(Clone, Debug)]
pub struct Supply {
    pub layers: Vec<LayerSupply>,
}

#[derive(Clone, Debug)]
pub struct LayerSupply {
    pub level: u8,
    /// Along its tracks: 0 for x, 1 for y.
    pub axis: usize,
    /// The mean distance between its tracks.
    pub pitch: f32,
    /// The percent of its tracks that the global router fills at most.
    pub usable: u8,
    /// One length for each tile of the grid. It may be zero.
    pub free: Vec<Dbu>,
}

impl Supply {
    pub fn new(design: &Design, placement: &Placement, grid: TileGrid) -> Self {
        let mut blocks = design.obstructions.clone();
        let is_macro = |&cell: &CellId| design.master(cell).class == MasterClass::Block;
        for cell in design.cells.ids().filter(is_macro).filter(|&cell| design.takes_room(cell)) {
            let master = design.master(cell);
            blocks.extend(master.obstructions.iter().map(|&LayerShape { level, rect }| {
                LayerShape { level, rect: master.shape_at(rect, placement[cell]) }
            }));
        }
        let layers = &design.library.layers;
        // Pins and rails fill the lowest layer, which routers use only if they have no other.
        let above = (1..=u8::MAX).zip(layers).skip(usize::from(layers.len() > 2));
        let supply = |&(level, layer): &(u8, &Layer)| {
            View { grid, horizontal: layer.horizontal }.supply(design, level, &blocks)
        };
        Self { layers: above.collect_vec().par_iter().filter_map(supply).collect() }
    }

    pub fn along(&self, axis: usize) -> impl Iterator<Item = &LayerSupply> {
        self.layers.iter().filter(move |layer| layer.axis == axis)
    }

    /// The length in each tile that the global router may fill along `axis`. It is uniform if the
    /// design has no such tracks.
    pub fn usable(&self, design: &Design, grid: TileGrid, axis: usize) -> Vec<Dbu> {
        let assumed = (grid.side / design.row_height()).max(1) * ASSUMED_TRACKS_PER_ROW * grid.side;
        let of_tile = |tile: usize| {
            let layers = self.along(axis).map(|layer| layer.free[tile] * Dbu::from(layer.usable));
            layers.sum1().map_or(assumed, |sum: Dbu| sum / 100)
        };
        (0..grid.tiles()).map(of_tile).collect()
    }
}

impl LayerSupply {
    /// The length of its tracks that the obstructions and signal pins of an upright `master` take,
    /// on average over where the tracks may lie.
    pub fn taken_by(&self, design: &Design, master: &Master) -> f32 {
        let turned = |r: Rect| if self.axis == 0 { r } else { Rect::new(r.y0, r.x0, r.y1, r.x1) };
        let outline = turned(Rect::new(0, 0, master.width, master.height));
        let shapes = master.signal_pins().flat_map(|pin| &pin.shapes).chain(&master.obstructions);
        let shapes = shapes.filter(|shape| shape.level == self.level);
        let clear = clearance(design.library.layer(self.level));
        let blocks = shapes.map(|shape| turned(shape.rect).grown(clear).intersection(outline));
        let lines = (0..SAMPLES).map(|at| outline.y1 * (2 * at + 1) / (2 * SAMPLES)).collect_vec();
        let length: Dbu = covered(&lines, blocks).map(|(_, [from, to])| to - from).sum();
        length as f32 * outline.y1 as f32 / SAMPLES as f32 / self.pitch
    }
}

/// How near to other metal a track is lost.
fn clearance(layer: &Layer) -> Dbu {
    (layer.spacing + layer.width / 2 - 1).max(0)
}

/// The grid as one direction sees it: x runs along its tracks, and y across them.
struct View {
    grid: TileGrid,
    horizontal: bool,
}

impl View {
    fn turned(&self, r: Rect) -> Rect {
        if self.horizontal { r } else { Rect::new(r.y0, r.x0, r.y1, r.x1) }
    }

    fn extent(&self) -> Rect {
        let TileGrid { origin: Point { x, y }, side, columns, rows } = self.grid;
        self.turned(Rect::new(x, y, x + side * columns as Dbu, y + side * rows as Dbu))
    }

    /// `None` if the layer has no tracks, or the router may use none.
    fn supply(&self, design: &Design, level: u8, blocks: &[LayerShape]) -> Option<LayerSupply> {
        let (layer, side, origin) = (design.library.layer(level), self.grid.side, self.extent().y0);
        let mut area = self.extent();
        if design.die.width() > 0 && design.die.height() > 0 {
            area = area.intersection(self.turned(design.die));
        }
        let tracks = self.tracks(design, level, area);
        let usable = MOST_USABLE.min(100 - layer.adjustment.unwrap_or(0));
        (usable > 0 && tracks.len() > 1).then_some(())?;
        let mut free = vec![0; self.grid.tiles()];
        for band in tracks.chunk_by(|a, b| (a - origin) / side == (b - origin) / side) {
            self.add(&mut free, band[0], [area.x0, area.x1], band.len() as Dbu);
        }
        let blocks = blocks.iter().filter(|shape| shape.level == level);
        let near = |shape: &LayerShape| self.turned(shape.rect).grown(clearance(layer));
        for (y, stretch) in covered(&tracks, blocks.map(|shape| near(shape).intersection(area))) {
            self.add(&mut free, y, stretch, -1);
        }
        let pitch = (tracks[tracks.len() - 1] - tracks[0]) as f32 / (tracks.len() - 1) as f32;
        Some(LayerSupply { level, axis: usize::from(!self.horizontal), pitch, usable, free })
    }

    /// Where the tracks of `level` cross `area`, in rising order.
    fn tracks(&self, design: &Design, level: u8, area: Rect) -> Vec<Dbu> {
        let finest = (self.grid.side / MOST_TRACKS_PER_TILE).max(1);
        let counts =
            |t: &&Tracks| t.level == level && t.horizontal == self.horizontal && t.step >= finest;
        let places = design.tracks.iter().filter(counts).flat_map(|t| t.within(area.y0..area.y1));
        places.sorted_unstable().dedup().collect()
    }

    /// Adds `times` the stretch of the track at `y` to the tiles that it crosses.
    fn add(&self, lengths: &mut [Dbu], y: Dbu, [mut from, to]: [Dbu; 2], times: Dbu) {
        let (origin, side) = (self.extent().x0, self.grid.side);
        while from < to {
            let end = to.min(from + side - (from - origin) % side);
            let at = if self.horizontal { Point::new(from, y) } else { Point::new(y, from) };
            lengths[self.grid.tile_at(at)] += times * (end - from);
            from = end;
        }
    }
}

/// The disjoint stretches of `tracks` that `blocks` cover.
fn covered(
    tracks: &[Dbu],
    blocks: impl Iterator<Item = Rect>,
) -> impl Iterator<Item = (Dbu, [Dbu; 2])> {
    let stretches = blocks.filter(|block| block.x0 < block.x1).flat_map(|block| {
        let from_first = &tracks[tracks.partition_point(|&y| y < block.y0)..];
        let within = from_first.iter().take_while(move |&&y| y <= block.y1);
        within.map(move |&y| (y, [block.x0, block.x1]))
    });
    stretches.sorted_unstable().coalesce(|a @ (y, [from, to]), b @ (other, [start, end])| {
        if y == other && start <= to { Ok((y, [from, to.max(end)])) } else { Err((a, b)) }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Orientation;
    use crate::testkit::Case;

    const GRID: TileGrid = TileGrid { origin: Point::new(-10, -10), side: 10, columns: 5, rows: 4 };

    fn case() -> Case {
        let mut case = Case::rows(1, 1);
        let layer = |level: usize| Layer {
            name: String::new(),
            horizontal: level % 2 == 1,
            adjustment: [None, Some(50), Some(100)][level % 3],
            ..Layer::default()
        };
        case.design.library.layers = (1..=5).map(layer).collect();
        case.design.die = Rect::new(-7, -4, 33, 27);
        case
    }

    #[test]
    fn supply_is_the_count_of_free_unit_steps_of_track() {
        let (mut case, mut rng) = (case(), fastrand::Rng::with_seed(1));
        let block = case.master("block", 1, 1);
        let master = case.edit(block);
        (master.class, master.width, master.height) = (MasterClass::Block, 12, 9);
        master.obstructions = vec![LayerShape { level: 3, rect: Rect::new(1, 2, 5, 9) }];
        let cell = case.cell(block, 0, 0);
        case.placement[cell].orientation = Orientation::FN;
        let design = &mut case.design;
        for (level, horizontal) in (1..=5).cartesian_product([true, false]) {
            let (start, step) = (rng.i64(-20..0), rng.i64(1..5));
            design.tracks.push(Tracks { level, horizontal, start, count: 30, step });
            let rect = Rect::around([0; 2].map(|_| Point::new(rng.i64(-20..50), rng.i64(-20..40))));
            design.obstructions.push(LayerShape { level, rect });
        }
        let mut shapes = design.obstructions.clone();
        shapes.push(LayerShape { level: 3, rect: Rect::new(7, 2, 11, 9) });

        let percents = [0, 0, 0, 70, 50, 0];
        let mut expected = [vec![0; GRID.tiles()], vec![0; GRID.tiles()]];
        let used =
            design.tracks.iter().filter(|t| t.level > 1 && t.horizontal == (t.level % 2 == 1));
        for (t, x, y) in itertools::iproduct!(used, -7..33, -4..27) {
            let (across, step) = match t.horizontal {
                true => (y, Rect::new(x, y, x + 1, y)),
                false => (x, Rect::new(x, y, x, y + 1)),
            };
            let on_track = (0..t.count).any(|index| t.start + index * t.step == across);
            let free = !shapes.iter().any(|s| s.level == t.level && s.rect.contains(step));
            expected[usize::from(!t.horizontal)][GRID.tile_at(Point::new(x, y))] +=
                Dbu::from(on_track && free) * percents[usize::from(t.level)];
        }
        expected.iter_mut().flatten().for_each(|length| *length /= 100);
        let supply = Supply::new(design, &case.placement, GRID);
        assert_eq!([0, 1].map(|axis| supply.usable(design, GRID, axis)), expected);
    }

    #[test]
    fn supply_is_uniform_without_tracks() {
        let case = case();
        let supply = Supply::new(&case.design, &case.placement, GRID);
        assert_eq!([0, 1].map(|axis| supply.usable(&case.design, GRID, axis)), [[160; 20]; 2]);
    }

    #[test]
    fn a_masters_metal_takes_the_tracks_that_it_covers_or_crowds() {
        let mut case = case();
        (case.design.library.layers[2].width, case.design.library.layers[2].spacing) = (4, 3);
        // With their clearance of 4, the first two cover 50 by 16 together.
        let shapes = [(3, 10, 40), (3, 30, 52), (2, 70, 90)];
        let shape = |(level, x0, x1)| LayerShape { level, rect: Rect::new(x0, 20, x1, 28) };
        let obstructions = shapes.map(shape).into();
        let master = Master { width: 100, height: 128, obstructions, ..Master::default() };
        let layer = LayerSupply { level: 3, axis: 0, pitch: 8.0, usable: 100, free: Vec::new() };
        assert_eq!(layer.taken_by(&case.design, &master), 50.0 * 16.0 / 8.0);
    }
}
