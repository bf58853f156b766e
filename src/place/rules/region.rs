//! A member of a region lies wholly in one of its rectangles, or as a last resort in several.

use std::ops::Range;

use super::{Candidate, Class, Rule, RuleSetup};
use crate::design::{Design, Latitude};

pub struct Regions {
    across_seams: bool,
}

impl Rule for Regions {
    fn new(setup: &RuleSetup) -> Option<Self> {
        (!setup.design.regions.is_empty())
            .then_some(Self { across_seams: setup.latitude == Latitude::LastResort })
    }

    fn binds(&self, class: &Class, _: Range<usize>, _: Range<i32>) -> bool {
        class.region.is_some()
    }

    fn allows(&self, design: &Design, class: &Class, cell: Candidate) -> bool {
        let rect = cell.master.rect(cell.pose);
        class.region.map(|id| &design.regions[id]).is_none_or(|region| {
            if self.across_seams { region.covers(rect) } else { region.has_in_one_piece(rect) }
        })
    }
}
