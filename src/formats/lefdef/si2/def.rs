//! A design from the Si2 parser's records.

use itertools::Itertools;

use super::bridge::{
    DefBlockage, DefComponent, DefFile, DefNet, DefPin, DefRegion, DefSpecialNet, Place, Shape,
    ShapeKind, Xy,
};
use crate::design::{
    Blockage, BlockageKind, Cell, CellId, Dbu, LayerShape, Names, Net, NetId, Netlist, Orientation,
    Pin, Point, Port, Pose, Rect, Region, RegionId, RegionKind, Status, Tracks,
};
use crate::error::{Error, Result};
use crate::formats::assemble::{
    DesignDraft, MasterIndex, PathPoint, RowArray, add_halo, add_special_shape, add_special_wire,
    net_weight, note_version, polygon_slabs, port_centre, set_die, unknown_component,
};
use crate::formats::lefdef::tokens::Word;
use crate::formats::lefdef::values::direction;

/// Fills the empty `draft`. Returns, for each net of the file, its id if it is a signal net.
pub fn fill(draft: &mut DesignDraft, file: &DefFile) -> Result<Vec<Option<NetId>>> {
    floorplan(draft, file)?;
    components(draft, &file.components)?;
    for group in &file.groups {
        let region = bound_region(draft, &group.region)?;
        let mut members = group.members.iter();
        members.try_for_each(|member| draft.bind(member, region)).map_err(at(group.region.line))?;
    }
    file.pins.iter().for_each(|pin| add_pin(draft, pin));
    for blockage in &file.blockages {
        add_blockage(draft, blockage).map_err(at(blockage.line))?;
    }
    for net in &file.special_nets {
        add_special_net(draft, net).map_err(at(net.line))?;
    }
    nets(draft, &file.nets)
}

fn at(line: usize) -> impl Fn(Error) -> Error {
    move |error| error.at_line(line)
}

/// The parser keeps most coordinates in 32 bits; the others are clamped likewise.
fn whole(value: f64) -> Dbu {
    Dbu::from(value as i32)
}

fn point(xy: Xy) -> Point {
    Point::new(whole(xy.x), whole(xy.y))
}

fn points(list: &[Xy]) -> Vec<Point> {
    list.iter().copied().map(point).collect()
}

fn pose(place: Place) -> Pose {
    use Orientation::*;
    let orientation = [N, W, S, E, FN, FW, FS, FE][usize::from(place.orientation % 8)];
    Pose::new(whole(place.at.x), whole(place.at.y), orientation)
}

fn region_rects(region: &DefRegion) -> Vec<Rect> {
    region.corners.chunks(2).map(|pair| Rect::around(points(pair))).collect()
}

fn rects(shape: &Shape) -> Result<Vec<Rect>> {
    let points = points(&shape.points);
    if shape.kind == ShapeKind::Polygon {
        polygon_slabs(&points)
    } else {
        Ok(vec![Rect::around(points)])
    }
}

fn floorplan(draft: &mut DesignDraft, file: &DefFile) -> Result<()> {
    draft.design.name = file.name.clone();
    set_die(&mut draft.design, &points(&file.die))?;
    note_version(&mut draft.notes, "DEF", file.version);
    for row in &file.rows {
        let (pose, counts, step) = (pose(row.place), point(row.counts), point(row.step));
        let rows = |site| RowArray { site, pose, counts, step };
        draft.add_rows(&row.site, rows).map_err(at(row.line))?;
    }
    for given in &file.tracks {
        let [start, count, step] = [given.start, given.count, given.step].map(whole);
        let tracks = Tracks { level: 0, horizontal: given.horizontal, start, count, step };
        let mut layers = given.layers.iter();
        layers.try_for_each(|layer| draft.add_tracks(layer, tracks)).map_err(at(given.line))?;
    }
    for given in &file.regions {
        let kind = match &*given.kind {
            "FENCE" => RegionKind::Fence,
            "GUIDE" => RegionKind::Guide,
            _ => RegionKind::Untyped,
        };
        let name = given.name.clone();
        draft
            .add_region(Region { name, rects: region_rects(given), kind })
            .map_err(at(given.line))?;
    }
    Ok(())
}

fn bound_region(draft: &mut DesignDraft, region: &DefRegion) -> Result<RegionId> {
    if region.name.is_empty() {
        return Ok(draft.unnamed_region(region_rects(region)));
    }
    draft.region(&region.name).map_err(at(region.line))
}

fn components(draft: &mut DesignDraft, given: &[DefComponent]) -> Result<()> {
    let masters = MasterIndex::new(&draft.design.library);
    let (mut cells, mut names) = (Vec::new(), Names::default());
    for component in given {
        let master = masters.master(component.master.as_bytes()).map_err(at(component.line))?;
        let status = match component {
            DefComponent { is_placed: true, .. } => Status::Placed,
            DefComponent { is_fixed: true, .. } => Status::Fixed,
            _ => Status::Unplaced,
        };
        cells.push(Cell { master, status, region: None });
        names.push(&component.name);
    }
    let placement = given.iter().map(|component| pose(component.place)).collect();
    let entered = draft.set_cells(cells, names, placement);
    entered.map_err(|(cell, error)| error.at_line(given[cell.index()].line))?;
    for (cell, component) in draft.placement.ids().zip(given) {
        if let Some(region) = component.regions.first() {
            draft.design.cells[cell].region = Some(bound_region(draft, region)?);
        }
        if let Ok(margins) = <[i32; 4]>::try_from(&component.halo[..]) {
            add_halo(
                &mut draft.design,
                cell,
                draft.placement[cell],
                margins.map(Dbu::from),
                &mut draft.notes,
            );
        }
        if component.has_mask_shift {
            draft.note_mask_shift(&component.name);
        }
    }
    Ok(())
}

fn add_pin(draft: &mut DesignDraft, pin: &DefPin) {
    let direction = direction(Word(pin.direction.as_bytes())).unwrap_or_default();
    let places = pin.ports.iter().map(|port| port_centre(&points(&port.corners), pose(port.place)));
    let port = Port { name: pin.name.clone(), direction, points: places.collect() };
    draft.ports.add(port, Some(&pin.net));
}

fn add_blockage(draft: &mut DesignDraft, blockage: &DefBlockage) -> Result<()> {
    for shape in &blockage.shapes {
        let rects = rects(shape)?.into_iter();
        if shape.layer.is_empty() {
            draft.design.blockages.extend(rects.map(|rect| Blockage {
                rect,
                kind: BlockageKind::of(blockage.is_soft, blockage.density),
            }));
        } else if let Some(level) = draft.level(&shape.layer) {
            draft.design.obstructions.extend(rects.map(|rect| LayerShape { level, rect }));
        }
    }
    Ok(())
}

fn add_special_net(draft: &mut DesignDraft, net: &DefSpecialNet) -> Result<()> {
    draft.special_nets.insert(net.name.clone());

    for shape in &net.shapes {
        let Some(level) = draft.level(&shape.layer) else { continue };
        let (design, is_patch) = (&mut draft.design, shape.purpose == "DRCFILL");
        if shape.kind == ShapeKind::Path {
            let path = points(&shape.points).into_iter().zip(&shape.extensions);
            let path = path.map(|(at, &extension)| PathPoint { at, extension: extension.into() });
            for (from, to) in path.tuple_windows() {
                add_special_wire(design, level, [from, to], whole(shape.width), is_patch);
            }
        } else {
            for rect in rects(shape)? {
                add_special_shape(design, LayerShape { level, rect }, is_patch);
            }
        }
    }
    Ok(())
}

fn nets(draft: &mut DesignDraft, given: &[DefNet]) -> Result<Vec<Option<NetId>>> {
    let masters = MasterIndex::new(&draft.design.library);
    let mut netlist = Netlist::default();
    let add = |net: &DefNet| add_net(draft, &masters, net, &mut netlist).map_err(at(net.line));
    let ids: Vec<_> = given.iter().map(add).try_collect()?;
    draft.design.netlist = netlist;
    let mut signals = given.iter().zip(&ids).filter_map(|(net, id)| id.map(|_| net));
    if let Some(net) = signals.find(|net| net.connections.iter().any(|c| c.owner == "*")) {
        draft.note_wildcard(&net.name);
    }
    Ok(ids)
}

fn add_net(
    draft: &DesignDraft,
    masters: &MasterIndex,
    given: &DefNet,
    netlist: &mut Netlist,
) -> Result<Option<NetId>> {
    let (mut pins, mut ports) = (Vec::new(), Vec::new());
    for connection in given.connections.iter().filter(|connection| connection.owner != "*") {
        if connection.owner == "PIN" {
            ports.push(draft.ports.find(&connection.pin)?);
            continue;
        }
        let name = |at| &draft.design.cell_names[CellId(at)];
        let cell = draft.cell_index.find(connection.owner.as_bytes(), name).map(CellId);
        let cell = cell.ok_or_else(|| unknown_component(&connection.owner))?;
        let index = masters.pin(draft.design.cells[cell].master, connection.pin.as_bytes())?;
        pins.push(Pin { cell, index });
    }
    let is_signal = !matches!(&*given.purpose, "POWER" | "GROUND") && given.name != "MUSTJOIN";
    let (weight, is_clock) = (net_weight(given.weight), given.purpose == "CLOCK");
    let net = Net { weight, is_clock, is_wired: given.is_wired };
    let ports = draft.ports.of_net(&given.name, &mut ports)?;
    Ok(is_signal.then(|| netlist.push(&given.name, net, pins, ports)))
}
