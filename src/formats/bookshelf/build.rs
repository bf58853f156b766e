//! From a circuit in its files' units to a design in whole database units.
//!
//! These formats have no library and few rules, so the design is made to mean the same under the
//! common ones: any cell may flip, a one-site spacer allows every gap, and no cell has rails.

use rustc_hash::FxHashMap;

use super::pl::Origin;
use super::{Circuit, Node, NodeKind, PlSource, Xy};
use crate::design::{
    Cell, CellId, Dbu, Design, Direction, Master, MasterClass, MasterPin, Net, Orientation, Pin,
    PinCentre, Placement, Point, Pose, Rect, Row, Site, SiteId, Status, Symmetry,
};
use crate::{Error, Result};

/// The candidates for database units in one unit of the files, coarsest first.
const SCALES: [Dbu; 6] = [1, 2, 10, 100, 1000, 10_000];
/// No length exceeds this in database units, so that a corner plus a size fits 32 bits.
const REACH: f64 = 1e9;
/// A movable node taller than this many rows is a macro.
const TALLEST_CELL: Dbu = 4;

/// Where a node's pins count as lying.
#[derive(clap::ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PinModel {
    /// Where the files put them
    #[default]
    Given,
    /// At the centre of their cell
    #[value(alias = "center")]
    Centre,
    /// At the lower left corner of their cell, which then does not flip
    Corner,
}

pub struct Benchmark {
    pub design: Design,
    pub placement: Placement,
    pub source: PlSource,
    pub notes: Vec<String>,
}

/// Database units in one unit of the files.
#[derive(Clone, Copy)]
struct Scale(Dbu);

impl Scale {
    fn length(self, value: f64) -> Dbu {
        (value * self.0 as f64).round() as Dbu
    }

    fn point(self, [x, y]: Xy) -> Point {
        Point::new(self.length(x), self.length(y))
    }

    fn is_exact(self, value: f64) -> bool {
        (value * self.0 as f64 - self.length(value) as f64).abs() < 1e-6
    }
}

type Pins = Vec<(Point, Direction)>;

impl Circuit {
    pub fn build(mut self, model: PinModel) -> Result<Benchmark> {
        self.place_pads();
        self.move_pins(model);
        let scale = self.choose_scale()?;
        let mut design = Design { dbu_per_micron: scale.0, ..Design::default() };
        let pins = self.add_nets(scale, &mut design);
        let placement: Placement = self.nodes.iter().map(|node| pose(node, scale)).collect();
        self.add_rows(scale, &placement, &mut design);
        let cells = self.add_cells(scale, model, pins, &placement, &mut design)?;
        let placement: Placement = cells.iter().map(|origin| origin.pose).collect();

        let rows = design.rows.iter().map(|row| design.row_rect(row));
        let placed = design.cells.entries().filter(|(_, cell)| cell.status != Status::Unplaced);
        let placed = placed.map(|(cell, _)| design.cell_rect(cell, placement[cell]));
        let outline = self.outline.map(|corners| Rect::around(corners.map(|c| scale.point(c))));
        design.die = rows.chain(placed).chain(outline).reduce(Rect::union).unwrap_or_default();
        design.name = self.name;
        let source = PlSource {
            is_bare: design.cells.iter().all(|cell| cell.status != Status::Placed),
            pl: self.pl,
            nodes_file: self.nodes_file,
            nets_file: self.nets_file,
            cells: cells.into(),
            net_lines: self.nets.iter().map(|net| net.line).collect(),
        };
        Ok(Benchmark { design, placement, source, notes: self.notes })
    }

    fn move_pins(&mut self, model: PinModel) {
        for pin in self.nets.iter_mut().flat_map(|net| &mut net.pins) {
            let node = &self.nodes[pin.node];
            pin.offset = match model {
                PinModel::Given => pin.offset,
                PinModel::Centre => node.size.map(|length| length / 2.0),
                PinModel::Corner => {
                    // The corner is the chip's lower left, which a flipped node has elsewhere.
                    let way = node.place.unwrap_or_default().orientation;
                    let mut far = [way.is_mirrored(), way.is_upside_down()];
                    far.rotate_left(usize::from(way.is_turned()));
                    [0, 1].map(|axis| if far[axis] { node.size[axis] } else { 0.0 })
                }
            };
        }
    }

    fn lengths(&self) -> impl Iterator<Item = f64> {
        let sizes = self.nodes.iter().map(|node| node.size);
        let corners = self.nodes.iter().filter_map(|node| node.place).map(|place| place.corner);
        let offsets = self.nets.iter().flat_map(|net| &net.pins).map(|pin| pin.offset);
        let rows = self.rows.iter().flat_map(|row| {
            [row.origin, [row.step, row.height], [row.origin[0] + row.step * row.sites as f64, 0.0]]
        });
        sizes.chain(corners).chain(offsets).chain(rows).flatten()
    }

    /// The coarsest unit in which every length is whole, or else the finest that fits.
    fn choose_scale(&mut self) -> Result<Scale> {
        let largest = self.lengths().map(f64::abs).fold(0.0, f64::max);
        let fitting =
            SCALES.into_iter().filter(|&scale| largest * scale as f64 <= REACH).map(Scale);
        let finest = fitting.clone().next_back().ok_or_else(|| {
            let cause = format!("the design reaches {largest}, beyond the limit of {REACH}");
            Error::input(cause, "use a coarser unit").in_file(&self.nodes_file)
        })?;
        let has_sites =
            |scale: &Scale| self.rows.iter().all(|row| scale.length(row.step.min(row.height)) > 0);
        if !has_sites(&finest) {
            let cause = format!("the sites are smaller than 1/{} of a unit", finest.0);
            return Err(Error::input(cause, "use a finer unit").in_file(&self.nodes_file));
        }
        if let Some(exact) =
            fitting.filter(has_sites).find(|s| self.lengths().all(|v| s.is_exact(v)))
        {
            return Ok(exact);
        }
        self.notes.push(format!("lengths are rounded to 1/{} of the files' unit", finest.0));
        Ok(finest)
    }

    /// Returns the pins that each node turns out to have.
    fn add_nets(&self, scale: Scale, design: &mut Design) -> Vec<Pins> {
        let mut pins = vec![Pins::new(); self.nodes.len()];
        for net in &self.nets {
            let members = net.pins.iter().map(|pin| {
                pins[pin.node].push((scale.point(pin.offset), pin.direction));
                Pin { cell: CellId::new(pin.node), index: pins[pin.node].len() as u32 - 1 }
            });
            design.netlist.push(
                &net.name,
                Net { weight: net.weight, ..Net::default() },
                members,
                [],
            );
        }
        pins
    }

    /// Rows keep their way up only if the cells follow it: most placers write `N` on any row.
    fn add_rows(&self, scale: Scale, placement: &Placement, design: &mut Design) {
        let ways: FxHashMap<Dbu, bool> =
            self.rows.iter().map(|row| (scale.length(row.origin[1]), row.upside_down)).collect();
        let mut cells = self.nodes.iter().zip(placement.iter()).filter(|(n, _)| !n.is_terminal());
        let followed = cells.all(|(_, pose)| {
            ways.get(&pose.y).is_none_or(|&way| way == pose.orientation.is_upside_down())
        });
        let mut sites = FxHashMap::default();
        for row in &self.rows {
            let (width, height) = (scale.length(row.step), scale.length(row.height));
            let library = &mut design.library;
            let site = *sites.entry((width, height)).or_insert_with(|| {
                let name = format!("site{}", library.sites.len());
                let site = library.sites.push(Site { name: name.clone(), width, height });
                let (class, spacer) = (MasterClass::Spacer, Master::default());
                library.masters.push(Master {
                    name,
                    class,
                    site: Some(site),
                    width,
                    height,
                    ..spacer
                });
                site
            });
            let orientation = Orientation::in_row(false, followed && row.upside_down);
            let (origin, count) = (scale.point(row.origin), row.sites as Dbu);
            design.rows.push(Row { site, origin, orientation, count, step: width });
        }
    }

    fn add_cells(
        &self,
        scale: Scale,
        model: PinModel,
        pins: Vec<Pins>,
        placement: &Placement,
        design: &mut Design,
    ) -> Result<Vec<Origin>> {
        let all_upright = design.rows.iter().all(|row| row.orientation == Orientation::N);
        let may_flip = model != PinModel::Corner;
        let mut masters = FxHashMap::default();
        let mut origins = Vec::with_capacity(self.nodes.len());
        for ((node, mut pins), &(mut pose)) in self.nodes.iter().zip(pins).zip(placement.iter()) {
            let size = scale.point(node.size);
            if size.x.min(size.y) == 0 && !node.is_terminal() {
                let cause = format!("`{}` is smaller than 1/{} of a unit", node.name, scale.0);
                return Err(self.at_node(node, Error::input(cause, "use a finer unit")));
            }
            let (class, site) = class_and_site(node, size, design);
            // These formats let a cell lie either way up in its row, and the common rules do not.
            let inverted = all_upright
                && class.is_core()
                && matches!(pose.orientation, Orientation::FS | Orientation::S);
            if inverted {
                pose.orientation = pose.orientation.flipped_top_bottom();
                pins.iter_mut().for_each(|(offset, _)| offset.y = size.y - offset.y);
            }
            let shape: Vec<_> = pins.iter().map(|&(at, direction)| (at, direction as u8)).collect();
            let master = *masters.entry((&node.module, size, class, shape)).or_insert_with(|| {
                let symmetry = Symmetry { x: may_flip, y: may_flip };
                design.library.masters.push(Master {
                    class,
                    site,
                    symmetry,
                    ..master(node, size, &pins)
                })
            });
            let status = match node.place {
                None => Status::Unplaced,
                Some(place) if place.fixed || node.is_terminal() => Status::Fixed,
                Some(_) => Status::Placed,
            };
            design.cells.push(Cell { master, status, region: None });
            design.cell_names.push(&node.name);
            let entry = node.place.and_then(|place| place.entry);
            origins.push(Origin { node_line: node.line, entry, pose, inverted });
        }
        Ok(origins)
    }
}

fn pose(node: &Node, scale: Scale) -> Pose {
    let place = node.place.unwrap_or_default();
    let Point { x, y } = scale.point(place.corner);
    Pose::new(x, y, place.orientation)
}

fn master(node: &Node, size: Point, pins: &Pins) -> Master {
    let name = match node.module.as_str() {
        "" => format!("{}x{}", node.size[0], node.size[1]),
        module => module.to_owned(),
    };
    let pins = pins.iter().map(|&(offset, direction)| MasterPin {
        centre: PinCentre::mean(offset, 1),
        direction,
        ..MasterPin::default()
    });
    Master { name, width: size.x, height: size.y, pins: pins.collect(), ..Master::default() }
}

fn class_and_site(node: &Node, size: Point, design: &Design) -> (MasterClass, Option<SiteId>) {
    let sites = &design.library.sites;
    match node.kind {
        NodeKind::Cell if sites.is_empty() => (MasterClass::Core, None),
        NodeKind::Cell => {
            let fits =
                |site: &Site| size.y % site.height == 0 && size.y / site.height <= TALLEST_CELL;
            let site =
                sites.entries().filter(|(_, site)| fits(site)).min_by_key(|(_, s)| -s.height);
            let site = site.or_else(|| sites.entries().find(|(_, site)| size.y < site.height));
            site.map_or((MasterClass::Block, None), |(site, _)| (MasterClass::Core, Some(site)))
        }
        NodeKind::Block => (MasterClass::Block, None),
        NodeKind::Terminal if size.x > 0 && size.y > 0 => (MasterClass::Block, None),
        NodeKind::Terminal | NodeKind::Overlay | NodeKind::Pad(_) => (MasterClass::Cover, None),
    }
}
