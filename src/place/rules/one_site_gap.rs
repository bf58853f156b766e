//! No gap of a single site, if the library has no filler that narrow.

use super::{Object, Reach, Rule, RuleSetup};
use crate::place::grid::Grid;

pub struct OneSiteGaps;

impl Rule for OneSiteGaps {
    fn new(setup: &RuleSetup) -> Option<Self> {
        setup.design.library.forbids_one_site_gaps().then_some(Self)
    }

    fn allows_gap(&self, _: &Object, _: &Object, gap: i32) -> bool {
        gap != 1
    }

    fn reach(&self, _: &Grid, _: &[Object]) -> Reach {
        Reach { sites: 2, rows: 0 }
    }
}
