//! What a search is asked to do.

use std::sync::Arc;

use super::params;
use crate::check::measure::{DemandMap, weighted_hpwl, weighted_steiner_length};
use crate::design::{Dbu, Design, IdVec, NetId, Placement};
use crate::timing::{DelayModel, Figures};

/// How long the search runs.
#[derive(clap::ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// About a quarter of the default's work
    Fast,
    /// Most of the gain that there is
    #[default]
    Default,
    /// About twenty times the default's work
    Max,
    /// The default with a dearer finish, and with a large design's work for a small one too
    Thorough,
}

impl Effort {
    /// Its place in the tables of fast, default and max.
    pub(crate) fn rank(self) -> usize {
        match self {
            Self::Fast => 0,
            Self::Default | Self::Thorough => 1,
            Self::Max => 2,
        }
    }

    pub(crate) fn is_thorough(self) -> bool {
        matches!(self, Self::Thorough | Self::Max)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Relief {
    #[default]
    None,
    /// Nobody asked for it, so the wire may not get longer.
    Needed,
    /// The peak comes before the length.
    Asked,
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

#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    pub effort: Effort,
    pub seed: u64,
    /// The share of a bin's free sites that cells may cover, unless it starts fuller.
    pub max_density: Option<f64>,
    /// The share of the input's peak routing demand that the result may have.
    pub max_peak_demand: Option<f64>,
    /// What displacement costs, in weights of a typical net.
    pub displacement_weight: Option<f64>,
    /// Whether density, routing demand and the inner pins of large nets count beside HPWL.
    pub guard: bool,
    /// Whether to shorten Steiner trees in place of bounding boxes.
    pub steiner: bool,
    /// Whether the vias that a wire is likely to need count too.
    pub vias: bool,
    /// Whether to lower the peak routing demand, and not only hold it.
    pub relief: Relief,
    /// Whether the placement is random, so that nothing of it is worth keeping.
    pub from_scratch: bool,
    /// The nets that may grow by no more than `critical_margin`.
    pub critical_nets: &'a [NetId],
    pub critical_margin: Dbu,
    /// Nets of a greater weight are kept from growing, in place of being weighed in full.
    pub heavy_above: Option<u32>,
    /// Whether the placement is a search's result, which is only to be mended.
    pub refining: bool,
    pub timing: Option<&'a Arc<TimingGoal>>,
    /// What the search, but not the objective, multiplies each net's weight by.
    pub net_factors: Option<&'a IdVec<NetId, f32>>,
    /// The clock nets that have no tree yet, in order.
    pub unbuilt_clocks: &'a [NetId],
}

impl Settings<'_> {
    pub fn is_heavy(&self, weight: u32) -> bool {
        self.heavy_above.is_some_and(|most| weight > most)
    }

    pub fn relieves(&self) -> bool {
        self.relief != Relief::None
    }

    /// The share of the input's peak routing demand that the result may have.
    pub fn peak_limit(&self) -> f64 {
        self.max_peak_demand.unwrap_or(params::PEAK_LIMITS[usize::from(self.relieves())])
    }

    /// Whether exact flips, which go by HPWL alone, have the last word.
    pub fn flips_exactly(&self) -> bool {
        self.timing.is_none() && !self.vias
    }

    pub fn objective_name(&self) -> &'static str {
        match (self.relief == Relief::Asked, self.steiner) {
            (true, _) => "peak routing demand",
            (false, true) => "weighted Steiner length",
            (false, false) => "weighted HPWL",
        }
    }

    /// What the search lowers: under relief that was asked for the peak demand, and then the weighted length.
    pub fn objective(&self, design: &Design, placement: &Placement) -> (Dbu, i128) {
        let peak = (self.relief == Relief::Asked).then(|| DemandMap::new(design, placement).peak());
        let length = if self.steiner { weighted_steiner_length } else { weighted_hpwl };
        (peak.unwrap_or(0), length(design, placement))
    }
}
