//! A design as a DEF reader builds it: by name, statement after statement.

use hashbrown::{HashMap, HashSet};

use super::floorplan::{RowArray, complete_floorplan};
use super::groups::Members;
use super::index::NameIndex;
use super::metal::MetalDraft;
use super::nets::Ports;
use super::via::ViaDraft;
use crate::design::{
    Cell, CellId, Dbu, Design, Library, Master, Names, Placement, Pose, Rect, Region, RegionId,
    RegionKind, SiteId, Tracks,
};
use crate::error::{Error, Result};
use crate::formats::limits;

/// The units of a DEF file that states none.
pub const DEFAULT_DBU: Dbu = 100;

/// A library, and what else a DEF reader and the user need to know of it.
pub struct Technology {
    pub library: Library,
    /// Sites of `CLASS PAD`, whose rows are not for standard cells.
    pub pad_sites: Vec<String>,
    pub vias: Vec<ViaDraft>,
    pub notes: Vec<String>,
}

#[derive(Default)]
pub struct DesignDraft {
    pub design: Design,
    pub placement: Placement,
    pub notes: Vec<String>,
    pub cell_index: NameIndex,
    pub ports: Ports,
    pub special_nets: HashSet<String>,
    pub metal: MetalDraft,
    /// Each site, or nothing for those of pads.
    sites: HashMap<String, Option<SiteId>>,

    regions: HashMap<String, RegionId>,
    members: Members,
}

impl DesignDraft {
    /// An empty design, whose file stated the units `dbu`.
    pub fn new(dbu: Option<Dbu>, technology: Technology) -> Self {
        let Technology { library, pad_sites, vias, mut notes } = technology;
        if dbu.is_none() {
            notes.push(format!("the DEF has no UNITS, so a micron has {DEFAULT_DBU} of its units"));
        }
        if library.layers.is_empty() {
            notes.push("no LEF file defines a routing layer, so straps are not seen".into());
        }
        let sites = library.sites.entries().map(|(id, site)| (site.name.clone(), Some(id)));
        let sites = sites.chain(pad_sites.into_iter().map(|name| (name, None))).collect();
        let metal = MetalDraft::new(&library, &vias);
        let dbu_per_micron = dbu.unwrap_or(DEFAULT_DBU);
        let design = Design { dbu_per_micron, die: Rect::EMPTY, library, ..Design::default() };
        Self { design, notes, sites, metal, ..Self::default() }
    }

    /// The level of `layer`, if it is a routing layer.
    pub fn level(&self, layer: &str) -> Option<u8> {
        self.metal.level(layer)
    }

    /// Adds the rows that `rows` makes of the site `name`, unless that is for pads.
    pub fn add_rows(&mut self, name: &str, rows: impl FnOnce(SiteId) -> RowArray) -> Result<()> {
        let site = self.sites.get(name).ok_or_else(|| {
            let remedy = "add the LEF file that defines it with --lef";
            Error::input(format!("unknown site {name}"), remedy)
        })?;
        site.map_or(Ok(()), |site| rows(site).add_to(&mut self.design))
    }

    /// Adds `tracks` on `layer`, whatever level they state.
    pub fn add_tracks(&mut self, layer: &str, tracks: Tracks) -> Result<()> {
        if tracks.count > limits::SITES_PER_ROW {
            let cause = format!("this is past the limit of {} tracks", limits::SITES_PER_ROW);
            return Err(Error::input(cause, "correct the TRACKS statement"));
        }
        if let Some(level) = self.level(layer).filter(|_| tracks.count > 0 && tracks.step > 0) {
            self.design.tracks.push(Tracks { level, ..tracks });
        }
        Ok(())
    }

    /// Enters all cells. If two have one name, the error comes with the second.
    pub fn set_cells(
        &mut self,
        cells: Vec<Cell>,
        names: Names<CellId>,
        placement: Placement,
    ) -> std::result::Result<(), (CellId, Error)> {
        let (index, repeats) = NameIndex::new(cells.len(), |at| &names[CellId(at)]);
        if let Some(cell) = repeats.first().map(|repeat| CellId(repeat[0])) {
            let cause = format!("a second component is named {}", &names[cell]);
            return Err((cell, Error::input(cause, "give each component its own name")));
        }
        (self.design.cells, self.design.cell_names) = (cells.into(), names);
        (self.placement, self.cell_index) = (placement, index);
        Ok(())
    }

    pub fn add_region(&mut self, region: Region) -> Result<()> {
        if self.regions.contains_key(&region.name) {
            let cause = format!("a second region is named {}", region.name);
            return Err(Error::input(cause, "list all of its rectangles in one statement"));
        }
        self.regions.insert(region.name.clone(), self.design.regions.push(region));
        Ok(())
    }

    pub fn region(&self, name: &str) -> Result<RegionId> {
        let unknown = || Error::input(format!("unknown region {name}"), "list it in REGIONS");
        self.regions.get(name).copied().ok_or_else(unknown)
    }

    /// The region that an old file gives by its corners where it binds a cell to it.
    pub fn unnamed_region(&mut self, rects: Vec<Rect>) -> RegionId {
        let region = Region { name: String::new(), rects, kind: RegionKind::Untyped };
        let last = self.design.regions.ids().next_back();
        let same = last.filter(|&last| self.design.regions[last] == region);
        same.unwrap_or_else(|| self.design.regions.push(region))
    }

    /// Binds the cells that a group's member `pattern` names to `region`.
    pub fn bind(&mut self, pattern: &str, region: RegionId) -> Result<()> {
        let matching = self.members.matching(&self.design, &self.cell_index, pattern)?;
        if matching.is_empty() {
            self.note_once("no component matches the group member", pattern);
        }
        matching.into_iter().for_each(|cell| self.design.cells[cell].region = Some(region));
        Ok(())
    }

    /// Notes that the signal net `name` has a `( * pin )`, which OpenROAD does not follow either.
    pub fn note_wildcard(&mut self, name: &str) {
        self.note_once("`( * pin )` does not count in wirelength, as in the net", name);
    }

    pub fn note_mask_shift(&mut self, name: &str) {
        self.note_once(
            "a cell keeps its MASKSHIFT wherever it moves, unless --hold names it, as",
            name,
        );
    }

    pub fn note_once(&mut self, what: &str, example: &str) {
        super::note_once(&mut self.notes, what, example);
    }

    /// Supplies what the file left out. Shapes are sorted, so their order there does not matter.
    pub fn finish(mut self) -> (Design, Placement, Vec<String>) {
        complete_floorplan(&mut self.design, &self.placement, &mut self.notes);
        self.design.blockages.sort_unstable();
        self.metal.finish(&mut self.design);
        let Design { straps, stubs, obstructions, .. } = &mut self.design;
        for shapes in [straps, stubs, obstructions] {
            shapes.sort_unstable();
        }
        self.notes.extend(stray_pin(&self.design));
        (self.design, self.placement, self.notes)
    }
}

/// A note on the first pin of a standard cell in use that lies further outside its master than
/// that is high. It comes of a slip in the LEF, and a router takes the shape as it is written.
fn stray_pin(design: &Design) -> Option<String> {
    let mut used = design.used_masters().filter(|(_, master)| master.class.is_in_rows());
    used.find_map(|(_, master)| {
        let Master { name, width, height, pins, .. } = master;
        let near = Rect::new(-height, -height, width + height, 2 * height);
        let place = |pin: usize| master.pin_position(pin as u32, Pose::default());
        let pin = (0..pins.len()).find(|&pin| near.including(place(pin)) != near)?;
        let (x, y) = (design.microns(place(pin).x), design.microns(place(pin).y));
        Some(format!(
            "the pin {} of the master {name} lies far outside it, around ({x}, {y}) um; check its \
             shapes in the LEF file, as they may block the pins of other cells",
            pins[pin].name
        ))
    })
}
