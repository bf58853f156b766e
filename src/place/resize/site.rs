//! Where a cell stands once it has another master, and what that costs in wire.

use itertools::Itertools;

use crate::design::{
    CellId, Constraints, Dbu, Design, IdVec, MasterId, NetId, Pin, PinNets, Pose, Rect, State,
};
use crate::place::params;

/// The surroundings of each cell at the start.
pub struct Sites {
    /// The free width on its left and on its right.
    gaps: IdVec<CellId, [Dbu; 2]>,
    nets: PinNets,
}

impl Sites {
    pub fn new(state: &State) -> Self {
        let design = state.design();
        let mut gaps: IdVec<CellId, _> = vec![[0; 2]; design.cells.len()].into();
        let cells = design.cells.ids().filter(|&cell| design.takes_room(cell));
        let rects = cells.map(|cell| (cell, design.cell_rect(cell, state.placement[cell])));
        for ((left, a), (right, b)) in
            rects.sorted_by_key(|(_, rect)| (rect.y0, rect.x0)).tuple_windows()
        {
            if a.y0 == b.y0 {
                (gaps[left][1], gaps[right][0]) = ((b.x0 - a.x1).max(0), (b.x0 - a.x1).max(0));
            }
        }
        Self { gaps, nets: PinNets::new(design) }
    }

    pub fn net_of(&self, pin: Pin) -> Option<NetId> {
        self.nets.at(pin)
    }

    /// The best pose of `cell` with `master`, and the length by which that costs more than some
    /// constant. It keeps its left or its right edge, and may flip. Width that its gaps lack costs
    /// the wire of the neighbours that must give way.
    pub fn best(
        &self,
        state: &State,
        constraints: &Constraints,
        cell: CellId,
        master: MasterId,
    ) -> (Pose, Dbu) {
        let (design, pose) = (state.design(), state.placement[cell]);
        let (old, new) = (design.master(cell), &design.library.masters[master]);
        let joined = old.pins.iter().zip(self.nets.of(cell)).filter_map(|(pin, &net)| {
            let net = net.filter(|&net| design.netlist.pins(net).len() <= params::MOST_SINKS)?;
            let others = design.netlist.pins(net).iter().filter(|other| other.cell != cell);
            let at = |&pin: &Pin| design.pin_position(pin, state.placement[pin.cell]);
            let bounds = Rect::around(others.map(at).chain(design.netlist.port_points(net)));
            Some((new.pins.iter().position(|own| own.name == pin.name)? as u32, bounds))
        });
        let (joined, growth) = (joined.collect_vec(), new.width - old.width);
        let shifted = Pose { x: pose.x - growth, ..pose };
        let edges = [(pose, self.gaps[cell][1]), (shifted, self.gaps[cell][0])];
        let edges = edges
            .into_iter()
            .filter(|edge| edge.0 == pose || constraints.allows(cell, edge.0.corner()));
        let flips =
            [Some(false), constraints.may_flip(design, cell).then_some(true)].into_iter().flatten();
        let options = edges.cartesian_product(flips).map(|((pose, gap), flips)| {
            let pose = if flips { pose.flipped() } else { pose };
            let length = |&(index, bounds): &(u32, Rect)| {
                bounds.including(new.pin_position(index, pose)).half_perimeter()
            };
            (
                pose,
                joined.iter().map(length).sum::<Dbu>()
                    + params::PUSHED_NETS * (growth - gap).max(0),
            )
        });
        options.min_by_key(|option| option.1).unwrap_or((pose, 0))
    }
}

/// The area of the cells that are in rows.
pub fn cell_area(design: &Design) -> f64 {
    let cells =
        design.cells.ids().filter(|&cell| design.takes_room(cell)).map(|cell| design.master(cell));
    cells
        .filter(|master| master.class.is_in_rows())
        .map(|master| (master.width * master.height) as f64)
        .sum()
}

/// By how much that may grow and still leave the legaliser short ways.
pub fn room(design: &Design) -> f64 {
    let rows: f64 = design.rows.iter().map(|row| design.row_rect(row).area() as f64).sum();
    (params::FULLEST_ROWS * rows - cell_area(design)).max(0.0)
}
