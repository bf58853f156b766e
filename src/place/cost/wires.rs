//! The bounding boxes of the nets, as every optimiser but the vector kernel sees them: compact, and
//! in the order of the movable cells for the cache.

use rayon::prelude::*;

use crate::design::{CellId, Dbu, Design, NetId, Pin, Placement, Point, Pose, Rect};
use crate::place::space::{GridLayout, Space};
use crate::place::spot::Placed;
use crate::timing::Terminals;

/// A pin of a moving cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terminal {
    /// The cell's index among the moving cells.
    pub mover: u32,
    /// From the centre of the upright cell, in half units.
    pub offset: [i32; 2],
}

impl Terminal {
    fn new(design: &Design, pin: Pin, mover: u32) -> Self {
        let (master, at) = (design.master(pin.cell), design.master_pin(pin).centre.0);
        let narrow = |v: Dbu| v.clamp(-Dbu::from(i32::MAX), i32::MAX.into()) as i32;
        Self { mover, offset: [narrow(at.x - master.width), narrow(at.y - master.height)] }
    }
}

/// A pin or a port.
#[derive(Clone, Copy, Debug)]
pub enum End {
    Moving(Terminal),
    Still(Point),
}

impl End {
    /// That of each of `terminals`, but for unplaced ports.
    pub fn all(space: &Space, placement: &Placement, terminals: &Terminals) -> Vec<Option<Self>> {
        let (design, mover_of) = (space.design, mover_of(space.design, &space.movers));
        let end = |(at, point): (usize, Option<Point>)| match terminals.pin(design, at) {
            Some(pin) if mover_of[pin.cell.index()] != u32::MAX => {
                Some(Self::Moving(Terminal::new(design, pin, mover_of[pin.cell.index()])))
            }
            _ => point.map(Self::Still),
        };
        terminals.points(design, placement).into_iter().enumerate().map(end).collect()
    }

    pub fn position(self, cells: &[Transform]) -> Point {
        match self {
            Self::Moving(terminal) => cells[terminal.mover as usize].position(&terminal),
            Self::Still(point) => point,
        }
    }
}

/// Each cell's index among `movers`, or the greatest number.
fn mover_of(design: &Design, movers: &[CellId]) -> Vec<u32> {
    let mut mover_of = vec![u32::MAX; design.cells.len()];
    movers.iter().zip(0..).for_each(|(cell, mover)| mover_of[cell.index()] = mover);
    mover_of
}

/// Maps a cell's pin offsets to the chip.
#[derive(Clone, Copy, Debug)]
pub struct Transform {
    /// In half units.
    centre: Point,
    signs: [i32; 2],
}

impl Transform {
    pub fn new(pose: Pose, size: Point) -> Self {
        let sign = |reversed| if reversed { -1 } else { 1 };
        Self {
            centre: Point::new(2 * pose.x + size.x, 2 * pose.y + size.y),
            signs: [sign(pose.orientation.is_mirrored()), sign(pose.orientation.is_upside_down())],
        }
    }

    pub fn of(space: &Space, cell: Placed) -> Self {
        Self::new(space.pose(cell.spot), space.size(cell.mover))
    }

    /// That of each movable cell.
    pub fn all(space: &Space, layout: &GridLayout) -> Vec<Self> {
        let movers = (0..layout.spots.len() as u32).into_par_iter().with_min_len(4096);
        movers.map(|mover| Self::of(space, layout.placed(mover))).collect()
    }

    pub fn centre(&self) -> Point {
        Point::new(self.centre.x / 2, self.centre.y / 2)
    }

    /// Whether the cell is mirrored, and whether it is upside down.
    pub fn reversed(&self) -> [bool; 2] {
        self.signs.map(|sign| sign < 0)
    }

    pub fn move_to(&mut self, centre: Point) {
        self.centre = Point::new(2 * centre.x, 2 * centre.y);
    }

    /// Exactly where HPWL has the terminal.
    #[inline]
    pub fn position(&self, terminal: &Terminal) -> Point {
        let along = |axis: usize| Dbu::from(self.signs[axis] * terminal.offset[axis]);
        Point::new((self.centre.x + along(0)) / 2, (self.centre.y + along(1)) / 2)
    }
}

/// One side of a box whose pins lie in several parts, measured outward. It tells in constant time
/// how far the side reaches without any one part.
#[derive(Clone, Copy, PartialEq)]
pub struct Outermost {
    part: u32,
    first: Dbu,
    /// The furthest reach of any other part.
    pub second: Dbu,
}

impl Outermost {
    /// With pins that reach so far and belong to no part.
    pub fn new(reach: Dbu) -> Self {
        Self { part: u32::MAX, first: reach, second: reach }
    }

    #[inline]
    pub fn add(&mut self, part: u32, reach: Dbu) {
        self.second =
            if part == self.part { self.second } else { reach.min(self.first).max(self.second) };
        (self.part, self.first) =
            if reach > self.first { (part, reach) } else { (self.part, self.first) };
    }

    #[inline]
    pub fn without(&self, part: u32) -> Dbu {
        if part == self.part { self.second } else { self.first }
    }
}

/// Sets of terminals whose bounding boxes cost: whole nets, or parts of them.
#[derive(Clone, Debug, Default)]
pub struct NetBoxes {
    /// The net that each wire is, or is a part of.
    pub nets: Vec<NetId>,
    /// For each wire, its index in `still_boxes`, or the greatest number: few have still pins.
    still: Vec<u32>,
    still_boxes: Vec<Rect>,
    terminals: Vec<Terminal>,
    ends: Vec<u32>,
    /// Each mover's terminals, as a wire and an offset.
    links: Vec<(u32, [i32; 2])>,
    link_starts: Vec<u32>,
}

impl NetBoxes {
    /// One wire for each net that joins one of `movers` to anything.
    pub fn new(design: &Design, placement: &Placement, movers: &[CellId]) -> Self {
        let (netlist, mover_of) = (&design.netlist, mover_of(design, movers));
        let nets = (0..netlist.nets.len()).into_par_iter().with_min_len(4096).map(NetId::new);
        let mut order: Vec<(u32, NetId)> = nets
            .filter(|&net| netlist.degree(net) > 1)
            .filter_map(|net| {
                let first = netlist.pins(net).iter().map(|pin| mover_of[pin.cell.index()]).min()?;
                (first != u32::MAX).then_some((first, net))
            })
            .collect();
        order.par_sort_unstable();

        let end = |&pin: &Pin| match mover_of[pin.cell.index()] {
            u32::MAX => End::Still(design.pin_position(pin, placement[pin.cell])),
            mover => End::Moving(Terminal::new(design, pin, mover)),
        };
        let batches = order.par_chunks(4096).map(|batch| {
            let mut wires = Self::default();
            for &(_, net) in batch {
                let ports = netlist.port_points(net).map(End::Still);
                wires.join(net, netlist.pins(net).iter().map(end).chain(ports));
            }
            wires
        });
        let mut wires = Self::default();
        batches.collect::<Vec<_>>().into_iter().for_each(|batch| wires.append(&batch));
        wires.linked(movers.len())
    }

    /// Adds a wire. [`NetBoxes::linked`] must follow the last one.
    pub fn push(&mut self, net: NetId, fixed: Rect, terminals: impl IntoIterator<Item = Terminal>) {
        self.nets.push(net);
        if fixed == Rect::EMPTY {
            self.still.push(u32::MAX);
        } else {
            self.still.push(self.still_boxes.len() as u32);
            self.still_boxes.push(fixed);
        }
        self.terminals.extend(terminals);
        self.ends.push(self.terminals.len() as u32);
    }

    /// Adds a wire between `ends`. [`NetBoxes::linked`] must follow the last one.
    pub fn join(&mut self, net: NetId, ends: impl IntoIterator<Item = End>) {
        let mut fixed = Rect::EMPTY;
        for end in ends {
            match end {
                End::Moving(terminal) => self.terminals.push(terminal),
                End::Still(point) => fixed = fixed.including(point),
            }
        }
        self.push(net, fixed, []);
    }

    /// Adds all wires of `other`. [`NetBoxes::linked`] must follow.
    pub fn append(&mut self, other: &Self) {
        let (base, boxes) = (self.terminals.len() as u32, self.still_boxes.len() as u32);
        self.nets.extend(&other.nets);
        self.still.extend(other.still.iter().map(|at| at.saturating_add(boxes)));
        self.still_boxes.extend(&other.still_boxes);
        self.terminals.extend(&other.terminals);
        self.ends.extend(other.ends.iter().map(|end| base + end));
    }

    /// Keeps the first `count` wires. [`NetBoxes::linked`] must follow.
    pub fn truncate(&mut self, count: usize) {
        self.nets.truncate(count);
        let first_dropped = self.still.drain(count..).find(|&at| at != u32::MAX);
        first_dropped.inspect(|&at| self.still_boxes.truncate(at as usize));
        self.ends.truncate(count);
        self.terminals.truncate(self.ends.last().map_or(0, |&end| end as usize));
    }

    /// Builds the index from movers to wires.
    pub fn linked(mut self, movers: usize) -> Self {
        let mut starts = vec![0_u32; movers + 1];
        for terminal in &self.terminals {
            starts[terminal.mover as usize] += 1;
        }
        for mover in 0..movers {
            starts[mover + 1] += starts[mover];
        }
        let mut links = std::mem::take(&mut self.links);
        links.resize(self.terminals.len(), (0, [0; 2]));
        for wire in (0..self.count()).rev() {
            for terminal in self.terminals(wire) {
                starts[terminal.mover as usize] -= 1;
                links[starts[terminal.mover as usize] as usize] = (wire as u32, terminal.offset);
            }
        }
        (self.links, self.link_starts) = (links, starts);
        self
    }

    pub fn count(&self) -> usize {
        self.nets.len()
    }

    /// The bounding box of the pins of `wire` that do not move.
    #[inline]
    pub fn fixed(&self, wire: usize) -> Rect {
        *self.still_boxes.get(self.still[wire] as usize).unwrap_or(&Rect::EMPTY)
    }

    #[inline]
    pub fn terminals(&self, wire: usize) -> &[Terminal] {
        let start = wire.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.terminals[start as usize..self.ends[wire] as usize]
    }

    /// The wires of `mover` in rising order, each with the offsets of its terminals on that wire.
    #[inline]
    pub fn links(&self, mover: u32) -> impl Iterator<Item = &[(u32, [i32; 2])]> {
        self.all_links(mover).chunk_by(|a, b| a.0 == b.0)
    }

    /// The wire and the offset of each terminal of `mover`.
    #[inline]
    pub fn all_links(&self, mover: u32) -> &[(u32, [i32; 2])] {
        let [start, end] = [0, 1].map(|next| self.link_starts[mover as usize + next] as usize);
        &self.links[start..end]
    }

    /// The bounding box of `wire`.
    #[inline]
    pub fn bounds(&self, wire: usize, transforms: &[Transform]) -> Rect {
        self.bounds_of(wire, transforms, |_| true)
    }

    /// The same with only those movable cells that `count`.
    #[inline]
    pub fn bounds_of(&self, wire: usize, cells: &[Transform], count: impl Fn(u32) -> bool) -> Rect {
        let terminals = self.terminals(wire).iter().filter(|t| count(t.mover));
        terminals
            .map(|t| cells[t.mover as usize].position(t))
            .fold(self.fixed(wire), Rect::including)
    }
}
