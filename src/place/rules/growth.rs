//! Keeps every net from growing by more than a margin, for a search that cannot see timing.
//!
//! A net may grow by what is left of its allowance. A quarter of that goes to each side of its box,
//! and each pin stays within the larger box, so the cells need not know of each other's moves.

use crate::check::measure::net_box;
use crate::design::{CellId, Constraints, Dbu, Design, IdVec, NetId, Placement, Point, Pose, Rect};

pub struct Growth {
    /// The HPWL that each net may have.
    longest: IdVec<NetId, Dbu>,
}

impl Growth {
    pub fn new(design: &Design, start: &Placement, margin: Dbu) -> Self {
        let longest = |net| net_box(design, start, net).half_perimeter() + margin;
        Self { longest: design.netlist.nets.ids().map(longest).collect() }
    }

    /// The nets that are too long.
    pub fn grown(&self, design: &Design, placement: &Placement) -> Vec<NetId> {
        let is_grown =
            |&net: &NetId| net_box(design, placement, net).half_perimeter() > self.longest[net];
        self.longest.ids().filter(is_grown).collect()
    }

    /// Narrows `limits` so that no moves and flips from `now` make a net too long.
    pub fn confine(&self, design: &Design, now: &Placement, limits: &mut Constraints) {
        // For each cell, where its corner may lie as it stands, once flipped, and once turned over.
        let mut windows: IdVec<CellId, [Rect; 3]> =
            vec![[Rect::EVERYWHERE; 3]; design.cells.len()].into();
        let netlist = &design.netlist;
        for net in netlist.nets.ids().filter(|&net| netlist.degree(net) > 1) {
            let bounds = net_box(design, now, net);
            let allowed = bounds.grown((self.longest[net] - bounds.half_perimeter()).max(0) / 4);
            for &pin in netlist.pins(net) {
                let pose = now[pin.cell];
                let turned = Pose { orientation: pose.orientation.flipped_top_bottom(), ..pose };
                for (window, pose) in
                    windows[pin.cell].iter_mut().zip([pose, pose.flipped(), turned])
                {
                    let at = design.pin_position(pin, pose);
                    let back = Point::new(pose.x - at.x, pose.y - at.y);
                    *window = window.intersection(allowed.shifted(back));
                }
            }
        }
        limits.unflipped = vec![false; design.cells.len()].into();
        for (cell, &[kept, flipped, turned]) in windows.entries() {
            let (Pose { x, y, .. }, mut window) = (now[cell], kept);
            match (flipped.x0..=flipped.x1).contains(&x) {
                true => window = window.intersection(flipped),
                false => limits.unflipped[cell] = true,
            }
            // The next row is the other way up.
            let rows = if (turned.y0..=turned.y1).contains(&y) {
                turned
            } else {
                Rect { y0: y, y1: y, ..turned }
            };
            limits.confine(cell, window.intersection(rows));
        }
    }
}
