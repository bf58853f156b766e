//! Signal nets and the pins they join.

use super::{CellId, Design, Direction, IdVec, Names, NetId, Point};

/// The weight of an ordinary net; weights are fixed-point numbers with this as one.
pub const UNIT_WEIGHT: u32 = 64;
/// The greatest weight, in the same units: times any length, it still fits 64 bits.
pub const MOST_WEIGHT: u32 = 1 << 20;

/// The pin `index` of the master of `cell`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pin {
    pub cell: CellId,
    pub index: u32,
}

/// A pin of the design itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Port {
    pub name: String,
    pub direction: Direction,
    /// The centre of each of its placed shapes; none if it is unplaced.
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Net {
    /// In units of [`UNIT_WEIGHT`], at most [`MOST_WEIGHT`].
    pub weight: u32,
    /// `USE CLOCK`.
    pub is_clock: bool,
    /// Whether the source holds routed wire for it.
    pub is_wired: bool,
}

impl Default for Net {
    fn default() -> Self {
        Self { weight: UNIT_WEIGHT, is_clock: false, is_wired: false }
    }
}

/// The nets that count in wirelength: no special, power or ground net is here.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Netlist {
    pub nets: IdVec<NetId, Net>,
    pub names: Names<NetId>,
    pins: Vec<Pin>,
    ports: Vec<Port>,
    /// Where each net's pins and ports end.
    ends: Vec<[u32; 2]>,
}

impl Netlist {
    pub fn push(
        &mut self,
        name: &str,
        net: Net,
        pins: impl IntoIterator<Item = Pin>,
        ports: impl IntoIterator<Item = Port>,
    ) -> NetId {
        self.pins.extend(pins);
        self.ports.extend(ports);
        self.ends.push([self.pins.len() as u32, self.ports.len() as u32]);
        self.names.push(name);
        self.nets.push(net)
    }

    /// Adds all nets of `other` after the present ones.
    pub fn append(&mut self, other: Self) {
        let (pins, ports) = (self.pins.len() as u32, self.ports.len() as u32);
        self.ends.extend(other.ends.iter().map(|end| [pins + end[0], ports + end[1]]));
        self.pins.extend(other.pins);
        self.ports.extend(other.ports);
        self.names.append(&other.names);
        self.nets.extend(other.nets.iter().copied());
    }

    #[inline]
    fn range(&self, net: NetId, list: usize) -> std::ops::Range<usize> {
        let start = net.index().checked_sub(1).map_or(0, |before| self.ends[before][list]);
        start as usize..self.ends[net.index()][list] as usize
    }

    /// The cell pins of `net`. A cell may have several.
    #[inline]
    pub fn pins(&self, net: NetId) -> &[Pin] {
        &self.pins[self.range(net, 0)]
    }

    #[inline]
    pub fn ports(&self, net: NetId) -> &[Port] {
        &self.ports[self.range(net, 1)]
    }

    /// Where the design's own pins on `net` lie.
    pub fn port_points(&self, net: NetId) -> impl Iterator<Item = Point> {
        self.ports(net).iter().flat_map(|port| port.points.iter().copied())
    }

    /// The cell pins of all nets.
    pub fn all_pins(&self) -> &[Pin] {
        &self.pins
    }

    /// Puts `pins` in the places of [`Self::all_pins`], and returns those.
    pub fn replace_pins(&mut self, pins: Vec<Pin>) -> Vec<Pin> {
        assert_eq!(pins.len(), self.pins.len());
        std::mem::replace(&mut self.pins, pins)
    }

    /// Gives each net its one of `lists`.
    pub fn set_pins(&mut self, lists: &IdVec<NetId, Vec<Pin>>) {
        self.pins.clear();
        for (end, list) in self.ends.iter_mut().zip(lists.iter()) {
            self.pins.extend(list);
            end[0] = self.pins.len() as u32;
        }
    }

    /// The number of places that a router must join for `net`.
    pub fn degree(&self, net: NetId) -> usize {
        self.pins(net).len() + self.port_points(net).count()
    }

    /// Whether there is such a net, with a pin or a port.
    pub fn has(&self, net: NetId) -> bool {
        net.index() < self.nets.len() && !(self.pins(net).is_empty() && self.ports(net).is_empty())
    }

    /// Whether each net has the same pins in `other`. Either may end in further nets without any.
    pub fn joins_as(&self, other: &Self) -> bool {
        self.pins == other.pins && self.ends.iter().zip(&other.ends).all(|(a, b)| a == b)
    }
}

/// The signal net of each pin of each cell.
pub struct PinNets {
    /// Where each cell's pins start in `nets`, and where the last one's end.
    starts: Vec<usize>,
    nets: Vec<Option<NetId>>,
}

impl PinNets {
    pub fn new(design: &Design) -> Self {
        let (netlist, mut starts) = (&design.netlist, vec![0]);
        for cell in design.cells.ids() {
            starts.push(starts[cell.index()] + design.master(cell).pins.len());
        }
        let mut nets = vec![None; starts[design.cells.len()]];
        for net in netlist.nets.ids() {
            for pin in netlist.pins(net) {
                nets[starts[pin.cell.index()] + pin.index as usize] = Some(net);
            }
        }
        Self { starts, nets }
    }

    pub fn at(&self, pin: Pin) -> Option<NetId> {
        self.of(pin.cell)[pin.index as usize]
    }

    /// One for each pin of the cell's master.
    pub fn of(&self, cell: CellId) -> &[Option<NetId>] {
        &self.nets[self.starts[cell.index()]..self.starts[cell.index() + 1]]
    }
}
