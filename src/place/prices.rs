//! What the loop over the passes tells them to mind beside the user's settings. It revises these
//! after each verdict.

use std::sync::Arc;

use crate::check::measure::DemandMap;
use crate::design::{Dbu, IdVec, NetId};
use crate::timing::{DelayModel, Figures};

#[derive(Clone, Default)]
pub struct Prices {
    /// The limit on routing demand, if there is one.
    pub peak: Option<PeakLimit>,
    pub timing: Option<Arc<TimingGoal>>,
    /// What the search, but not the objective, multiplies each net's weight by.
    pub net_factors: Option<IdVec<NetId, f32>>,
    /// The nets that may grow by no more than `critical_margin`.
    pub critical_nets: Vec<NetId>,
    pub critical_margin: Dbu,
    /// The clock nets that have no tree yet, in order.
    pub unbuilt_clocks: Vec<NetId>,
    /// Nets of a greater weight are kept from growing, in place of being weighed in full.
    pub heavy_above: Option<u32>,
}

#[derive(Clone)]
pub struct PeakLimit {
    /// The routing demand of the input.
    pub input: DemandMap,
    /// The share of its peak that the result may have.
    pub share: f64,
    /// Whether hot spots are to be spread, and not only kept from growing.
    pub relieves: bool,
}

pub struct TimingGoal {
    pub model: DelayModel,
    /// The slacks that the result must keep.
    pub floor: Figures,
    /// Of the fastest clock, in nanoseconds.
    pub period: f32,
    /// The percent of wire that one percent of the period is worth.
    pub weight: f32,
    /// The nets near a limit on slew or capacitance, each with the length that it must keep to.
    pub longest: Vec<(NetId, Dbu)>,
}

impl Prices {
    pub fn is_heavy(&self, weight: u32) -> bool {
        self.heavy_above.is_some_and(|most| weight > most)
    }
}
