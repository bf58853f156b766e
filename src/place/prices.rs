//! What the loop over the passes tells them to mind beside the user's settings. It revises these
//! after each verdict.

use std::sync::Arc;

use super::params;
use crate::check::measure::{DemandMap, EASY_USE, TrackModel, TrackUse, peak_use};
use crate::design::{Dbu, Design, IdVec, NetId, Placement, State};
use crate::timing::{DelayModel, Figures};

#[derive(Clone, Default)]
pub struct Prices {
    /// The price on scarce track, if the search minds that.
    pub tracks: Option<TrackPrice>,
    /// Whether each orientation of a master has a price.
    pub spares_orientations: bool,
    /// The limit on routing demand as a share of the input's, if there is one.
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
pub struct TrackPrice {
    pub model: Arc<TrackModel>,
    /// The use from which track has a price.
    pub easy: f32,
}

impl TrackPrice {
    /// `None` if the design has no tracks. An input too crowded to be made easy pays only near its peak.
    pub fn new(design: &Design, input: &Placement) -> Option<Self> {
        let model = TrackModel::new(design, input)?;
        let (used, occupied) = (model.measure_all(design, input), model.occupied(design, input));
        let peak = peak_use(occupied.into_iter().map(|window| used.fullest(window)));
        let easy = EASY_USE.max(peak - params::PRICED_USE);
        Some(Self { model: Arc::new(model), easy })
    }

    /// The same price for a `state` with other sizes and buffers.
    pub fn renewed(&self, state: &State) -> Option<Self> {
        Some(Self { model: Arc::new(TrackModel::new(state.design(), &state.placement)?), ..*self })
    }

    /// What a unit of track costs in a window with this use, in net weights.
    pub fn slope(&self, used: f32) -> f32 {
        params::TRACK_PRICE * (used - self.easy).clamp(0.0, params::STEEPEST_EXCESS)
    }

    /// The cost of all windows, as a length of a typical net.
    pub fn cost(&self, used: &TrackUse) -> f64 {
        let of_window = |axis: usize, window: usize, free: f32| {
            let used = used.lowest(axis, window);
            let slope = self.slope(used);
            f64::from(free * slope * (used - self.easy - slope / (2.0 * params::TRACK_PRICE)))
        };
        let along = |axis: usize| {
            let windows = self.model.lowest[axis].iter().enumerate();
            windows.map(|(window, &free)| of_window(axis, window, free)).sum::<f64>()
        };
        along(0) + along(1)
    }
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
    /// The nets near a limit on slew or capacitance, each with the rough length of tree that it must keep to.
    pub longest: Vec<(NetId, Dbu)>,
}

impl Prices {
    pub fn is_heavy(&self, weight: u32) -> bool {
        self.heavy_above.is_some_and(|most| weight > most)
    }
}
