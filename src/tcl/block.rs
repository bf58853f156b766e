//! Turns a snapshot into a design.
//!
//! Cells and nets are sorted by name, as OpenDB sorts them in a DEF. The result then depends on
//! the design alone, not on the history of the database, and is the command line's for that DEF.

use std::path::PathBuf;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::snapshot::{self, NetlistRules, Purpose, Snapshot, point};
use super::timer::{HostTimer, Loan};
use super::{library, metal, pins};
use crate::design::{
    Blockage, BlockageKind, Cell, CellId, Design, GlobalCell, IdVec, LayerShape, MasterId, Net,
    NetId, Pin, Placement, Point, Port, Pose, Region, RegionKind, Status, Tracks, unescaped,
};
use crate::formats::assemble::{
    RowArray, add_halo, add_special_shape, complete_floorplan, net_weight,
};
use crate::run::Source;
use crate::timing::{Named, TerminalIndex, Timer};
use crate::{Error, Result};

#[derive(Default)]
pub struct Block {
    pub design: Design,
    pub placement: Placement,
    pub source: Database,
    pub notes: Vec<String>,
}

/// What the database knows of the cells beyond the design.
#[derive(Default)]
pub struct Database {
    /// Each cell's index in the snapshot.
    pub indices: IdVec<CellId, usize>,
    pub timer: Option<Loan>,
    pub do_not_touch: Vec<CellId>,
    pub hand_placed: Vec<CellId>,
    pub timing_cells: Vec<CellId>,
    pub rules: NetlistRules,
    pub is_serving: bool,
}

impl Source for Database {
    fn held(&self) -> Vec<CellId> {
        [&self.do_not_touch[..], &self.hand_placed].concat()
    }

    fn is_serving(&self) -> bool {
        self.is_serving
    }

    fn timer(&self) -> Option<Timer> {
        self.timer.clone().map(HostTimer::new).map(Timer::new)
    }

    fn intricate_nets(&self, design: &Design) -> Option<Vec<NetId>> {
        let is_listed =
            |&net: &NetId| self.rules.intricate_nets.contains(&design.netlist.names[net]);
        Some(design.netlist.nets.ids().filter(is_listed).collect())
    }

    fn marked_nets(&self, design: &Design) -> Vec<NetId> {
        // The database refuses to take a pin of a marked cell off its net, even for a moment.
        let is_marked = |pin: &Pin| self.do_not_touch.binary_search(&pin.cell).is_ok();
        let is_locked = |&net: &NetId| {
            self.rules.marked_nets.contains(&design.netlist.names[net])
                || design.netlist.pins(net).iter().any(is_marked)
        };
        let named = Named::new(&self.rules.sdc, design, TerminalIndex::names(design), [1.0; 2]);
        design.netlist.nets.ids().filter(is_locked).chain(named.nets).collect()
    }

    fn timing_cells(&self) -> Vec<CellId> {
        self.timing_cells.clone()
    }

    fn barred_masters(&self) -> Vec<String> {
        self.rules.barred_masters.clone()
    }
}

/// The number that each handle stands for: that of a master, of a pin within its master, or of a
/// cell.
#[derive(Default)]
struct Handles<'a>(FxHashMap<&'a str, usize>);

impl Handles<'_> {
    fn number(&self, handle: &str) -> Result<usize> {
        let unknown = || Error::internal(format!("the snapshot of the block lacks {handle}"));
        self.0.get(handle).copied().ok_or_else(unknown)
    }

    fn pins(&self, net: &snapshot::Net) -> Result<Vec<Pin>> {
        let pin = |(cell, pin)| {
            Ok(Pin { cell: CellId::new(self.number(cell)?), index: self.number(pin)? as u32 })
        };
        net.pins.split_ascii_whitespace().tuples().map(pin).collect()
    }
}

impl Block {
    /// `None` if the snapshot's DEF lacks some pins.
    pub fn new(snapshot: &Snapshot, lefs: &[PathBuf]) -> Result<Option<Self>> {
        if snapshot.dbu_per_micron <= 0 {
            return Err(Error::input("the block has no units", "read the technology LEF first"));
        }
        let mut block = Self::default();
        block.design.name.clone_from(&snapshot.name);
        block.design.dbu_per_micron = snapshot.dbu_per_micron.into();
        block.design.die = snapshot.die.rect();
        block.source.rules = snapshot.rules.clone();
        block.design.has_global_routes = snapshot.has_guides;
        block.design.library = library::build(snapshot, lefs, &mut block.notes)?;
        let mut handles = Handles::default();
        for (number, master) in snapshot.masters.iter().enumerate() {
            handles.0.insert(&master.handle, number);
            handles.0.extend(master.pins.iter().map(|pin| pin.handle.as_str()).zip(0..));
        }
        block.add_cells(&snapshot.instances, &mut handles)?;
        let by_hand: FxHashSet<_> =
            snapshot.hand_placed.iter().map(|name| unescaped(name)).collect();
        let is_by_hand = |&cell: &CellId| {
            !by_hand.is_empty() && by_hand.contains(&unescaped(&block.design.cell_names[cell]))
        };
        block.source.hand_placed = block.design.cells.ids().filter(is_by_hand).collect();
        add_rows(&mut block.design, &snapshot.rows)?;
        add_shapes(&mut block.design, snapshot);
        add_regions(&mut block.design, &snapshot.regions, &handles)?;
        let pins = match snapshot.def.as_ref().filter(|_| !snapshot.has_pins) {
            Some(def) => pins::from_def(&block.design, &snapshot.nets, def),
            None => Some(snapshot.nets.iter().map(|net| handles.pins(net)).try_collect()?),
        };
        let Some(pins) = pins else { return Ok(None) };
        add_nets(&mut block.design, &snapshot.nets, pins);
        complete_floorplan(&mut block.design, &block.placement, &mut block.notes);
        metal::add(&mut block.design, snapshot, &mut block.notes)?;
        Ok(Some(block))
    }

    fn add_cells<'a>(
        &mut self,
        instances: &'a [snapshot::Instance],
        handles: &mut Handles<'a>,
    ) -> Result<()> {
        use snapshot::Status::*;
        for (index, instance) in instances.iter().enumerate().sorted_by_key(|(_, i)| &i.name) {
            let status = match instance.status {
                None | Unplaced => Status::Unplaced,
                Suggested | Placed => Status::Placed,
                Locked | Firm | Cover => Status::Fixed,
            };
            let master = MasterId::new(handles.number(&instance.master)?);
            let cell = self.design.cells.push(Cell { master, status, region: Option::None });
            let pose = Pose::new(instance.x.into(), instance.y.into(), instance.orientation);
            self.design.cell_names.push(&instance.name);
            self.placement.push(pose);
            self.source.indices.push(index);
            self.source.do_not_touch.extend(instance.do_not_touch.then_some(cell));
            let is_for_timing = self.source.rules.timing_cells.contains(&instance.name);
            self.source.timing_cells.extend(is_for_timing.then_some(cell));
            if let Some(margins) = instance.halo {
                add_halo(&mut self.design, cell, pose, margins.map(i64::from), &mut self.notes);
            }
            handles.0.insert(&instance.handle, cell.index());
        }
        Ok(())
    }
}

fn add_rows(design: &mut Design, rows: &[snapshot::Row]) -> Result<()> {
    for row in rows {
        // The library has no sites of pads.
        let known = design.library.sites.entries().find(|(_, site)| site.name == row.site);
        let Some((site, _)) = known else { continue };
        let Point { x, y } = point(row.origin);
        let (counts, step) = match row.horizontal {
            true => ([row.count, 1], [row.step, 0]),
            false => ([1, row.count], [0, row.step]),
        };
        let pose = Pose::new(x, y, row.orientation);
        RowArray { site, pose, counts: point(counts), step: point(step) }.add_to(design)?;
    }
    Ok(())
}

fn add_shapes(design: &mut Design, snapshot: &Snapshot) {
    let level = |name: &str| {
        let mut levels = snapshot.layers.iter().zip(1..=u8::MAX);
        levels.find(|(layer, _)| layer.name == name).map(|(_, level)| level)
    };
    let shape = |shape: &snapshot::LayerShape| {
        Some(LayerShape { level: level(&shape.layer)?, rect: shape.rect.rect() })
    };
    let blockage = |b: &snapshot::Blockage| Blockage {
        rect: b.rect.rect(),
        kind: BlockageKind::of(b.soft, b.density),
    };
    design.blockages.extend(snapshot.blockages.iter().map(blockage));
    design.obstructions.extend(snapshot.obstructions.iter().filter_map(shape));
    for (wire, is_patch) in snapshot.special_nets.iter().flat_map(|net| &net.wires) {
        if let Some(wire) = shape(wire) {
            add_special_shape(design, wire, *is_patch);
        }
    }
    let tracks = snapshot.tracks.iter().filter(|tracks| tracks.count > 0 && tracks.step > 0);
    design.tracks.extend(tracks.filter_map(|tracks| {
        let [start, count, step] = [tracks.start, tracks.count, tracks.step].map(i64::from);
        let (level, horizontal) = (level(&tracks.layer)?, tracks.horizontal);
        Some(Tracks { level, horizontal, start, count, step })
    }));
    let cells = snapshot.global_cells.iter();
    let cells = cells.map(|&(rect, taken, tracks)| GlobalCell { rect: rect.rect(), taken, tracks });
    design.global_cells.extend(cells.filter(|cell| cell.tracks != [0; 2]));
}

fn add_regions(design: &mut Design, regions: &[snapshot::Region], handles: &Handles) -> Result<()> {
    // OpenDB also keeps regions without an outline, which only group cells.
    for region in regions.iter().filter(|region| !region.rects.is_empty()) {
        let rects = region.rects.iter().map(|corners| corners.rect()).collect();
        let kind = match region {
            snapshot::Region { fence: true, .. } => RegionKind::Fence,
            snapshot::Region { guide: true, .. } => RegionKind::Guide,
            _ => RegionKind::Untyped,
        };
        let id = design.regions.push(Region { name: region.name.clone(), rects, kind });
        for member in &region.members {
            design.cells[CellId::new(handles.number(member)?)].region = Some(id);
        }
    }
    Ok(())
}

fn add_nets(design: &mut Design, nets: &[snapshot::Net], pins: Vec<Vec<Pin>>) {
    let port = |port: &snapshot::Port| Port {
        name: port.name.clone(),
        direction: port.direction,
        points: port.boxes.iter().map(|corners| corners.rect().centre()).collect(),
    };
    for (net, pins) in nets.iter().zip(pins).sorted_by_key(|(net, _)| &net.name) {
        let (weight, is_clock) = (net_weight(net.weight.into()), net.purpose == Purpose::Clock);
        let kind = Net { weight, is_clock, is_wired: net.is_wired };
        design.netlist.push(&net.name, kind, pins, net.ports.iter().map(port));
    }
}
