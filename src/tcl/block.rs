//! Turns a snapshot into a design.
//!
//! Cells and nets are sorted by name, as OpenDB sorts them in a DEF. The result then depends on
//! the design alone, not on the history of the database, and is the command line's for that DEF.

use std::path::PathBuf;

use itertools::Itertools;

use super::library;
use super::snapshot::{self, Purpose, Snapshot, point};
use crate::design::{
    Blockage, Cell, CellId, Design, IdVec, LayerShape, MasterId, Net, NetId, Pin, Placement, Point,
    Port, Pose, Region, Status, Tracks,
};
use crate::formats::assemble::{
    RowArray, add_halo, add_special_shape, complete_floorplan, net_weight,
};
use crate::pipeline::Source;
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
    pub slacks: Option<Vec<(NetId, f64)>>,
    do_not_touch: Vec<CellId>,
}

impl Source for Database {
    fn held(&self) -> Vec<CellId> {
        self.do_not_touch.clone()
    }

    fn slacks(&self) -> Option<Vec<(NetId, f64)>> {
        self.slacks.clone()
    }
}

impl Block {
    pub fn new(snapshot: Snapshot, lefs: &[PathBuf]) -> Result<Self> {
        if snapshot.dbu_per_micron <= 0 {
            return Err(Error::input("the block has no units", "read the technology LEF first"));
        }
        let mut block = Self::default();
        block.design.name.clone_from(&snapshot.name);
        block.design.dbu_per_micron = snapshot.dbu_per_micron.into();
        block.design.die = snapshot.die.rect();
        block.design.library = library::build(&snapshot, lefs, &mut block.notes)?;
        let cells = block.add_cells(&snapshot.instances);
        add_rows(&mut block.design, &snapshot.rows)?;
        add_shapes(&mut block.design, &snapshot);
        add_regions(&mut block.design, snapshot.regions, &cells);
        add_nets(&mut block.design, snapshot.nets, &cells);
        complete_floorplan(&mut block.design, &block.placement, &mut block.notes);
        Ok(block)
    }

    /// Returns the cell of each instance.
    fn add_cells(&mut self, instances: &[snapshot::Instance]) -> Vec<CellId> {
        use snapshot::Status::*;
        let mut cells = vec![CellId::default(); instances.len()];
        for (index, instance) in instances.iter().enumerate().sorted_by_key(|(_, i)| &i.name) {
            let status = match instance.status {
                None | Unplaced => Status::Unplaced,
                Suggested | Placed => Status::Placed,
                Locked | Firm | Cover => Status::Fixed,
            };
            let master = MasterId::new(instance.master);
            let cell = self.design.cells.push(Cell { master, status, region: Option::None });
            let pose = Pose::new(instance.x.into(), instance.y.into(), instance.orientation);
            self.design.cell_names.push(&instance.name);
            self.placement.push(pose);
            self.source.indices.push(index);
            self.source.do_not_touch.extend(instance.do_not_touch.then_some(cell));
            if let Some(margins) = instance.halo {
                add_halo(&mut self.design, cell, pose, margins.map(i64::from));
            }
            cells[index] = cell;
        }
        cells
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
    let blockage = |b: &snapshot::Blockage| Blockage { rect: b.rect.rect(), soft: b.soft };
    design.blockages.extend(snapshot.blockages.iter().map(blockage));
    design.obstructions.extend(snapshot.obstructions.iter().filter_map(shape));
    for (wire, is_patch) in &snapshot.special_wires {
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
}

fn add_regions(design: &mut Design, regions: Vec<snapshot::Region>, cells: &[CellId]) {
    // OpenDB also keeps regions without an outline, which only group cells.
    for snapshot::Region { name, rects, fence, members } in regions {
        if !rects.is_empty() {
            let rects = rects.into_iter().map(snapshot::Corners::rect).collect();
            let region = design.regions.push(Region { name, rects, fence });
            members.iter().for_each(|&m| design.cells[cells[m as usize]].region = Some(region));
        }
    }
}

fn add_nets(design: &mut Design, mut nets: Vec<snapshot::Net>, cells: &[CellId]) {
    nets.sort_by(|a, b| a.name.cmp(&b.name));
    for snapshot::Net { name, purpose, weight, is_wired, pins, ports } in nets {
        let (weight, is_clock) = (net_weight(weight.into()), purpose == Purpose::Clock);
        let pins = pins.into_iter().map(|(cell, index)| Pin { cell: cells[cell as usize], index });
        let ports = ports.into_iter().map(|snapshot::Port { name, direction, boxes }| Port {
            name,
            direction,
            points: boxes.iter().map(|b| b.rect().centre()).collect(),
        });
        design.netlist.push(&name, Net { weight, is_clock, is_wired }, pins, ports);
    }
}
