//! A member of a region lies wholly in one of its rectangles.

use super::{Candidate, Class, Rule, RuleSetup};
use crate::design::{Design, Rect};

pub struct Regions;

impl Rule for Regions {
    fn new(setup: &RuleSetup) -> Option<Self> {
        (!setup.design.regions.is_empty()).then_some(Self)
    }

    fn binds(&self, class: &Class) -> bool {
        class.region.is_some()
    }

    fn allows(&self, design: &Design, class: &Class, cell: Candidate) -> bool {
        let holds = |rect: &Rect| rect.contains(cell.master.rect(cell.pose));
        class.region.is_none_or(|region| design.regions[region].rects.iter().any(holds))
    }
}
