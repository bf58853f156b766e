//! What the page's scripts are told. It is stored by columns, which compress far better than
//! records. `page/chip.js` is its reader.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{Kind, Moment, Picture, Swatch, VIOLATION};
use crate::check::measure::{DemandMap, DensityMap, TileGrid, TrackModel, net_box};
use crate::design::{Dbu, Design, Master, Pose, Rect, Status};
use crate::report::TimingView;

/// Further violations are marked on the layout, but get no sentence.
const MOST_SENTENCES: usize = 2000;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Data<'a> {
    dbu_per_micron: Dbu,
    compares: bool,
    swatches: [Swatch; Kind::ALL.len()],
    violation_swatch: Swatch,
    bounds: [Dbu; 4],
    die: [Dbu; 4],
    rows: Vec<[Dbu; 4]>,
    blockages: Vec<[Dbu; 4]>,
    regions: Vec<[Dbu; 4]>,
    straps: Vec<[Dbu; 4]>,
    /// A name, a width, a height and the signal pins.
    masters: Vec<(&'a str, Dbu, Dbu, Vec<PinShapes<'a>>)>,
    cells: Cells<'a>,
    nets: Nets<'a>,
    /// A cell, a rule and perhaps a sentence.
    violations: Vec<(u32, &'static str, Option<String>)>,
    has_tracks: bool,
    /// One map for each placement.
    demand: Vec<Map>,
    density: Vec<Map>,
    stages: &'a [(&'a str, Dbu)],
    timing: &'a [TimingView],
}

/// A pin's name, and its metal on the upright master.
type PinShapes<'a> = (&'a str, Vec<[Dbu; 4]>);

#[derive(Default, Serialize)]
struct Cells<'a> {
    name: Vec<&'a str>,
    master: Vec<u32>,
    kind: Vec<u8>,
    /// The later place, and the move that led there.
    x: Vec<Dbu>,
    y: Vec<Dbu>,
    dx: Vec<Dbu>,
    dy: Vec<Dbu>,
    /// Before and after; -1 where the cell is absent.
    orientation: [Vec<i8>; 2],
}

#[derive(Default, Serialize)]
struct Nets<'a> {
    name: Vec<&'a str>,
    /// The later HPWL, and by how much it grew.
    length: Vec<Dbu>,
    growth: Vec<Dbu>,
    degree: Vec<usize>,
    /// The cell of each pin, as the difference from the pin before.
    pins: Vec<i64>,
    /// A net and a point.
    ports: Vec<(u32, Dbu, Dbu)>,
}

#[derive(Serialize)]
struct Map {
    x: Dbu,
    y: Dbu,
    side: Dbu,
    columns: usize,
    values: Vec<Dbu>,
}

fn corners(rect: Rect) -> [Dbu; 4] {
    [rect.x0, rect.y0, rect.x1, rect.y1]
}

impl<'a> Data<'a> {
    pub fn of(picture: &Picture<'a>) -> Self {
        let design = picture.design;
        let sentences = picture.violations.iter().enumerate().map(|(index, v)| {
            let text = (index < MOST_SENTENCES).then(|| v.describe(design, picture.latest()));
            (v.cell.0, v.rule.name(), text)
        });
        let masters = design.library.masters.entries();
        let used: FxHashSet<_> = design.cells.iter().map(|cell| cell.master).collect();
        let pins = |id, master: &'a Master| {
            let shown = master.signal_pins().filter(|_| used.contains(&id));
            shown
                .map(|pin| (&*pin.name, pin.shapes.iter().map(|s| corners(s.rect)).collect()))
                .collect()
        };
        let (demand, density) = picture.moments().iter().map(|&at| maps(picture, at)).unzip();
        Self {
            dbu_per_micron: design.dbu_per_micron,
            compares: picture.after.is_some(),
            swatches: Kind::ALL.map(Kind::swatch),
            violation_swatch: VIOLATION,
            bounds: corners(picture.bounds()),
            die: corners(design.die),
            rows: design.rows.iter().map(|row| corners(design.row_rect(row))).collect(),
            blockages: design.blockages.iter().map(|blockage| corners(blockage.rect)).collect(),
            regions: design.regions.iter().flat_map(|r| &r.rects).copied().map(corners).collect(),
            straps: design.straps.iter().map(|strap| corners(strap.rect)).collect(),
            masters: masters.map(|(id, m)| (&*m.name, m.width, m.height, pins(id, m))).collect(),
            cells: Cells::of(picture),
            nets: Nets::of(picture),
            violations: sentences.collect(),
            has_tracks: TrackModel::new(design, picture.latest()).is_some(),
            demand,
            density,
            stages: picture.stages,
            timing: picture.timing,
        }
    }
}

impl<'a> Cells<'a> {
    fn of(picture: &Picture<'a>) -> Self {
        let mut cells = Self::default();
        for (cell, &to) in picture.latest().entries() {
            let from = picture.before.get(cell.index()).copied().unwrap_or(to);
            cells.name.push(&picture.design.cell_names[cell]);
            cells.master.push(picture.design.cells[cell].master.0);
            cells.kind.push(picture.kind(cell) as u8);
            cells.x.push(to.x);
            cells.y.push(to.y);
            cells.dx.push(to.x - from.x);
            cells.dy.push(to.y - from.y);
            for (column, moment) in
                cells.orientation.iter_mut().zip([Moment::Before, Moment::After])
            {
                column.push(picture.pose(cell, moment).map_or(-1, |at: Pose| at.orientation as i8));
            }
        }
        cells
    }
}

impl<'a> Nets<'a> {
    fn of(picture: &Picture<'a>) -> Self {
        let (design, before) = (picture.design, picture.placement(Moment::Before));
        let (netlist, mut nets, mut last) = (&design.netlist, Self::default(), 0);
        for net in netlist.nets.ids() {
            let [old, new] = [(picture.given, &*before), (design, picture.latest())]
                .map(|(design, at)| net_box(design, at, net).half_perimeter());
            nets.name.push(&netlist.names[net]);
            nets.length.push(new);
            nets.growth.push(new - old);
            nets.degree.push(netlist.pins(net).len());
            for cell in netlist.pins(net).iter().map(|pin| i64::from(pin.cell.0)) {
                nets.pins.push(cell - std::mem::replace(&mut last, cell));
            }
            nets.ports.extend(netlist.port_points(net).map(|point| (net.0, point.x, point.y)));
        }
        nets
    }
}

/// Routing demand and density in percent. The demand is of the fullest layer's tracks, or of the
/// input's peak in a design without tracks.
fn maps(picture: &Picture, moment: Moment) -> (Map, Map) {
    let map = |grid: TileGrid, values| Map {
        x: grid.origin.x,
        y: grid.origin.y,
        side: grid.side,
        columns: grid.columns,
        values,
    };
    let (design, placement) = (picture.design, picture.placement(moment));
    let (wired, whole) = (picture.wired(moment), |share: f64| (100.0 * share).round() as Dbu);
    let demand = if let Some(model) = TrackModel::new(wired, &placement) {
        let (used, grid) = (model.measure_all(wired, &placement), model.windows.grid);
        map(grid, (0..grid.tiles()).map(|window| whole(used.fullest(window).into())).collect())
    } else {
        let peak = |at| DemandMap::new(picture.wired(at), &picture.placement(at)).peak();
        let (most, demand) = (peak(picture.moments()[0]).max(1), DemandMap::new(wired, &placement));
        map(
            demand.grid(),
            demand.values().iter().map(|&wire| whole(wire as f64 / most as f64)).collect(),
        )
    };
    // The design's own statuses are those after refilling, so density gets the cells as they were.
    let (library, rows) = (design.library.clone(), design.rows.clone());
    let mut then = Design { library, rows, cells: design.cells.clone(), ..Design::default() };
    then.dbu_per_micron = design.dbu_per_micron;
    for cell in design.cells.ids() {
        let present = picture.pose(cell, moment).is_some();
        then.cells[cell].status = if present { Status::Placed } else { Status::Removed };
    }
    let density = DensityMap::new(&then, &placement);
    (demand, map(density.grid(), density.values().iter().copied().map(whole).collect()))
}
