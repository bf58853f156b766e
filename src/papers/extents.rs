//! How far each cell stretches each of its nets along one axis, kept and flipped.
//!
//! Both sides of a net are measured outward, the left one negated, so that one piece of code
//! serves both and a net's span is the sum of its two sides.

use crate::design::{Dbu, Design, NetId, Placement};
use crate::place::flip::Axis;

/// Further in than any pin.
pub const NOWHERE: Dbu = -(1 << 40);

/// A cell that may flip, with all its pins on one net.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub cell: usize,
    /// For each side, how far out the cell reaches when kept and when flipped.
    pub reach: [[Dbu; 2]; 2],
}

impl Member {
    pub fn least(&self, side: usize) -> Dbu {
        self.reach[side][0].min(self.reach[side][1])
    }

    pub fn most(&self, side: usize) -> Dbu {
        self.reach[side][0].max(self.reach[side][1])
    }
}

#[derive(Clone, Debug)]
pub struct Extent {
    /// How far out ports and cells that cannot flip reach on each side.
    pub fixed: [Dbu; 2],
    pub members: Vec<Member>,
}

impl Extent {
    pub fn new(
        design: &Design,
        placement: &Placement,
        axis: Axis,
        free: &[bool],
        net: NetId,
    ) -> Self {
        let mut extent = Self { fixed: [NOWHERE; 2], members: Vec::new() };
        design
            .netlist
            .port_points(net)
            .for_each(|point| extent.fix([-axis.of(point), axis.of(point)]));
        for &pin in design.netlist.pins(net) {
            let places = axis.pin_places(design, pin, placement[pin.cell]);
            let reach = [places.map(|place| -place), places];
            if free[pin.cell.index()] {
                extent.members.push(Member { cell: pin.cell.index(), reach });
            } else {
                extent.fix(reach.map(|side| side[0]));
            }
        }
        extent.members.sort_unstable_by_key(|member| member.cell);
        extent.members.dedup_by(|next, first| {
            if next.cell == first.cell {
                let both = first.reach.as_flattened_mut().iter_mut().zip(next.reach.as_flattened());
                both.for_each(|(reach, other)| *reach = (*reach).max(*other));
            }
            next.cell == first.cell
        });
        extent
    }

    /// The extents of the nets that have a weight and a member, each with its weight.
    pub fn all(
        design: &Design,
        placement: &Placement,
        axis: Axis,
        free: &[bool],
    ) -> Vec<(i64, Self)> {
        let nets = design.netlist.nets.entries().filter(|(_, net)| net.weight > 0);
        let all =
            nets.map(|(id, net)| (net.weight.into(), Self::new(design, placement, axis, free, id)));
        all.filter(|(_, extent)| !extent.members.is_empty()).collect()
    }

    fn fix(&mut self, reach: [Dbu; 2]) {
        self.fixed = [0, 1].map(|side| self.fixed[side].max(reach[side]));
    }

    /// Makes the decided members part of the fixed reach.
    pub fn settle(&mut self, decisions: &[Option<bool>]) {
        for member in std::mem::take(&mut self.members) {
            match decisions[member.cell] {
                Some(flips) => self.fix(member.reach.map(|side| side[usize::from(flips)])),
                None => self.members.push(member),
            }
        }
    }

    /// The innermost place of a side over all flips.
    pub fn innermost(&self, side: usize) -> Dbu {
        self.members.iter().map(|member| member.least(side)).fold(self.fixed[side], Dbu::max)
    }

    /// The members that can push a side beyond its innermost place, each with how far beyond
    /// that place it reaches when kept and when flipped.
    pub fn beyond(&self, side: usize) -> Vec<(usize, [Dbu; 2])> {
        let innermost = self.innermost(side);
        let pushing = self.members.iter().filter(|member| member.most(side) > innermost);
        pushing.map(|member| (member.cell, member.reach[side].map(|r| r - innermost))).collect()
    }
}
