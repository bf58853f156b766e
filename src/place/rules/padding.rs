//! Padding: the free sites that two neighbours ask for add up.

use super::{Object, PadsAgainst, Reach, Rule, RuleSetup};
use crate::place::grid::Grid;

pub struct PaddingRule;

impl Rule for PaddingRule {
    fn new(_: &RuleSetup) -> Option<Self> {
        Some(Self)
    }

    #[inline]
    fn allows_gap(&self, left: &Object, right: &Object, gap: i32) -> bool {
        gap >= left.padding_to(right)
    }

    fn reach(&self, _: &Grid, objects: &[Object]) -> Reach {
        let most = |side: fn(&Object) -> u16| objects.iter().map(side).max().map_or(0, i32::from);
        Reach { sites: most(|o| o.padding.left) + most(|o| o.padding.right), rows: 0 }
    }
}

impl Object {
    /// The free sites that padding asks for between this object and one on its right.
    #[inline]
    pub fn padding_to(&self, right: &Self) -> i32 {
        let holds = self.pads_against.min(right.pads_against) > PadsAgainst::Nobody
            && self.pads_against.max(right.pads_against) == PadsAgainst::All;
        if holds { i32::from(self.padding.right) + i32::from(right.padding.left) } else { 0 }
    }
}
