//! What a pass works on, and what it leaves for the report.

use crate::check::measure::hpwl;
use crate::design::{Constraints, Dbu, Design, Placement};
use crate::progress::Progress;

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub design: &'a Design,
    pub constraints: &'a Constraints,
    pub progress: &'a dyn Progress,
}

/// The name of each stage that led to a placement, and the HPWL after it.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub stages: Vec<(&'static str, Dbu)>,
}

impl Summary {
    pub fn record(&mut self, stage: &'static str, design: &Design, placement: &Placement) {
        self.stages.push((stage, hpwl(design, placement)));
    }
}
