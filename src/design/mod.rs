//! The chip as the optimisers see it: typed ids, flat arrays and integer units.
//!
//! A [`Design`] never changes once it is shared. A [`State`] is a design with a [`Placement`], and a
//! [`Change`] leads from one state to another.

mod areas;
mod change;
mod constraints;
mod geometry;
mod ids;
mod library;
mod logic;
mod metal;
mod netlist;
mod placement;
mod sizes;
mod state;

pub use areas::{Blockage, BlockageKind, Region, RegionKind};
pub use change::{Change, Reconnection};
pub use constraints::{Constraints, Latitude, Padding};
pub use geometry::{Dbu, Orientation, Point, Rect};
pub use ids::{CellId, IdVec, MasterId, Names, NetId, RegionId, SiteId, SpecialNetId, unescaped};
pub use library::{
    CellEdge, Direction, EdgeRule, EdgeType, Implant, Layer, Library, Master, MasterClass,
    MasterPin, PinCentre, Rail, Side, Site, Symmetry,
};
pub use logic::{Logic, Logics};
pub use metal::{Metal, MetalKind, Owner, SpecialNet};
pub use netlist::{MOST_WEIGHT, Net, Netlist, Pin, PinNets, Port, UNIT_WEIGHT};
pub use placement::{Placement, Pose};
pub use sizes::{CellArc, Corner, Size, SizePin, Sizes, Table};
pub use state::State;

/// Everything about a chip but where its cells lie. All lengths are in the design's units.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Design {
    pub name: String,
    pub dbu_per_micron: Dbu,
    pub die: Rect,
    pub library: Library,
    pub rows: Vec<Row>,
    pub cells: IdVec<CellId, Cell>,
    pub cell_names: Names<CellId>,
    pub netlist: Netlist,
    pub blockages: Vec<Blockage>,
    pub regions: IdVec<RegionId, Region>,
    /// Vertical special wires on routing layers 2 and 3, which the strap rule concerns.
    pub straps: Vec<LayerShape>,
    /// Horizontal wires on those layers that are shorter than they are wide. They break no rule
    /// of ours, but OpenROAD takes them for straps, so no cell moves under one.
    pub stubs: Vec<LayerShape>,
    /// Special wires and routing blockages on any layer: routing supply that is already taken.
    pub obstructions: Vec<LayerShape>,
    /// The fixed shapes that a cell could meet: those near the rows, on the layers of the cells'
    /// own metal and the one above.
    pub metal: Vec<Metal>,
    pub special_nets: IdVec<SpecialNetId, SpecialNet>,
    pub tracks: Vec<Tracks>,
    /// Whether the global router has run, so that each changed cell costs new routes.
    pub has_global_routes: bool,
    /// The global router's map for the input's placement, if the source has one.
    pub global_cells: Vec<GlobalCell>,
}

/// An instance of a master.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub master: MasterId,
    pub status: Status,
    pub region: Option<RegionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Placed,
    /// `FIXED` or `COVER`.
    Fixed,
    Unplaced,
    /// A filler taken out for refilling, or a buffer that is gone or not yet there. It takes no room and
    /// breaks no rule.
    Removed,
}

/// A horizontal run of `count` sites, `step` apart, starting at `origin`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    pub site: SiteId,
    pub origin: Point,
    pub orientation: Orientation,
    pub count: Dbu,
    /// Positive: the site's width where the source gives no step.
    pub step: Dbu,
}

/// A rectangle on a routing layer. Level 1 is the lowest routing layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LayerShape {
    pub level: u8,
    pub rect: Rect,
}

/// Evenly spaced routing tracks on one layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tracks {
    pub level: u8,
    /// Whether the tracks run horizontally, so that `start` and `step` are in y.
    pub horizontal: bool,
    pub start: Dbu,
    pub count: Dbu,
    pub step: Dbu,
}

impl Tracks {
    /// Where those lie that are in `range`, in rising order.
    pub fn within(self, range: std::ops::Range<Dbu>) -> impl Iterator<Item = Dbu> {
        let Self { start, count, step, .. } = self;
        let before = |at: Dbu| ((at - start - 1).div_euclid(step) + 1).min(count).max(0);
        (before(range.start)..before(range.end)).map(move |index| start + index * step)
    }
}

/// One of the global router's cells. A pair of figures is for horizontal and vertical tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GlobalCell {
    pub rect: Rect,
    /// By wire, by blockages and by the layers' adjustments.
    pub taken: [u32; 2],
    pub tracks: [u32; 2],
}

impl GlobalCell {
    pub fn overflows(&self) -> bool {
        self.taken.iter().zip(self.tracks).any(|(&taken, tracks)| taken > tracks)
    }
}

impl Design {
    #[inline]
    pub fn master(&self, cell: CellId) -> &Master {
        &self.library.masters[self.cells[cell].master]
    }

    pub fn master_pin(&self, pin: Pin) -> &MasterPin {
        &self.master(pin.cell).pins[pin.index as usize]
    }

    /// The pin of the same name as `pin` has in `other`, where its cell may have another master.
    pub fn same_pin(&self, other: &Self, pin: Pin) -> Option<Pin> {
        let own = self.cells.get(pin.cell.index()).filter(|cell| cell.status != Status::Removed)?;
        if own.master == other.cells[pin.cell].master {
            return Some(pin);
        }
        let name = &other.master_pin(pin).name;
        let index = self.master(pin.cell).pins.iter().position(|own| own.name == *name)?;
        Some(Pin { index: index as u32, ..pin })
    }

    /// Where `pin` lies if its cell has `pose`.
    #[inline]
    pub fn pin_position(&self, pin: Pin, pose: Pose) -> Point {
        self.master(pin.cell).pin_position(pin.index, pose)
    }

    /// The area that `cell` covers if it has `pose`.
    #[inline]
    pub fn cell_rect(&self, cell: CellId, pose: Pose) -> Rect {
        self.master(cell).rect(pose)
    }

    /// The rectangles that `cell` takes: its master's outline if it has one, and else its box.
    pub fn cell_shapes(&self, cell: CellId, pose: Pose) -> impl Iterator<Item = Rect> {
        let master = self.master(cell);
        let outline = master.outline.iter().map(move |&rect| master.shape_at(rect, pose));
        outline.chain(master.outline.is_empty().then(|| master.rect(pose)))
    }

    pub fn row_rect(&self, row: &Row) -> Rect {
        let Point { x, y } = row.origin;
        let height = self.library.sites[row.site].height;
        Rect::new(x, y, x + row.count * row.step, y + height)
    }

    /// The height of the shortest row, or one micron if there are no rows.
    /// It looks at every row, so call it outside loops.
    pub fn row_height(&self) -> Dbu {
        let heights = self.rows.iter().map(|r| self.library.sites[r.site].height);
        heights.min().unwrap_or(self.dbu_per_micron).max(1)
    }

    /// Whether `cell` takes room in the core. Covers and pad rings lie over or around it.
    pub fn takes_room(&self, cell: CellId) -> bool {
        matches!(self.cells[cell].status, Status::Placed | Status::Fixed)
            && self.master(cell).class != MasterClass::Cover
    }

    /// Whether the status rule lets `cell` move or flip.
    pub fn is_movable(&self, cell: CellId) -> bool {
        self.cells[cell].status == Status::Placed && self.master(cell).class.is_core()
    }

    /// Whether `cell` must leave `rect` for the sake of a region: its own, or another's fence.
    pub fn is_astray(&self, cell: CellId, rect: Rect) -> bool {
        self.regions.entries().any(|(id, region)| match self.cells[cell].region == Some(id) {
            true => region.kind != RegionKind::Guide && !region.covers(rect),
            false => {
                region.kind == RegionKind::Fence && region.rects.iter().any(|r| r.overlaps(rect))
            }
        })
    }

    pub fn unplaced(&self) -> impl Iterator<Item = CellId> {
        self.cells.ids().filter(|&cell| self.cells[cell].status == Status::Unplaced)
    }

    /// The masters that have an instance.
    pub fn used_masters(&self) -> impl Iterator<Item = (MasterId, &Master)> {
        let mut is_used = vec![false; self.library.masters.len()];
        self.cells.iter().for_each(|cell| is_used[cell.master.index()] = true);
        self.library.masters.entries().filter(move |(id, _)| is_used[id.index()])
    }

    /// Whether the global router has overfilled any of its cells.
    pub fn overflows(&self) -> bool {
        self.global_cells.iter().any(GlobalCell::overflows)
    }

    /// Drops the wiring of the signal nets for which `goes` holds.
    pub fn drop_wiring(&mut self, goes: impl Fn(NetId) -> bool) {
        self.metal.retain(|metal| !metal.wiring_of().is_some_and(&goes));
        for net in self.netlist.nets.ids().filter(|&net| goes(net)) {
            self.netlist.nets[net].is_wired = false;
        }
    }

    pub fn microns(&self, length: Dbu) -> f64 {
        length as f64 / self.dbu_per_micron as f64
    }
}
