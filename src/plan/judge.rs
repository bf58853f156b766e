//! The one place that decides whether a state may stand.

use std::fmt::{self, Debug, Formatter};

use itertools::Itertools;

use super::brief::{Brief, Stage};
use super::timing::TimingGuard;
use crate::check::measure::{DemandMap, hpwl, weighted_hpwl, weighted_steiner_length};
use crate::design::{Dbu, Design, NetId, Pose, State};
use crate::place::access::{self, Census};
use crate::place::cost::typical_weight;
use crate::place::params;
use crate::place::prices::{PeakLimit, TrackPrice};
use crate::place::rules::Growth;
use crate::timing::{Timer, harm};
use crate::{Error, Result};

#[derive(Debug)]
pub enum Verdict {
    /// It keeps every promise, and is better than the best so far.
    Better(Merit),
    NoGain,
    /// It is less crowded than the input, but longer.
    Longer,
    /// It has only this share of the gain that would pay for new routes.
    TooLittle(f64),
    /// Its peak routing demand is so many times the limit.
    Congested(f64),
    Harms(Harm),
    TimerFailed(Error),
}

/// The nets by which a state has made the design worse than it may be.
#[derive(Default)]
pub struct Harm {
    /// Those of paths that have lost setup slack.
    pub slow: Vec<NetId>,
    /// Those over a limit on slew or capacitance.
    pub overloaded: Vec<NetId>,
    /// Those of paths that have lost hold slack.
    pub too_short: Vec<NetId>,
    /// Those that have grown by more than a cautious search allows.
    pub grown: Vec<NetId>,
}

/// How good a state is.
#[derive(Clone, Copy, Debug)]
pub struct Merit {
    /// What must never rise: the peak routing demand if that is to come first, and the weighted length.
    objective: (Dbu, i128),
    /// What its clock period is worth beside the input's, in weighted length; with its area and power
    /// if cells may be resized.
    delay: i128,
    /// What its use of scarce track costs, in weighted length.
    crowding: i128,
    /// What the orientations of its masters cost, in weighted length.
    access: i128,
    /// Decides between equals, as exact flips go by it.
    weighted_hpwl: i128,
    /// Its peak routing demand as a share of the input's, if that is limited.
    pub peak_share: Option<f64>,
}

pub struct Judge<'a> {
    brief: &'a Brief<'a>,
    input: &'a State,
    start: Merit,
    pub timing: Option<TimingGuard<'a>>,
    pub growth: Option<Growth>,
    pub tracks: Option<TrackPrice>,
}

impl<'a> Judge<'a> {
    pub fn new(brief: &'a Brief, input: &'a State, timer: Option<&'a mut Timer>) -> Result<Self> {
        let timing = timer.map(|timer| TimingGuard::new(timer, brief, input)).transpose()?;
        let growth =
            brief.most_growth.map(|margin| Growth::new(input.design(), &input.placement, margin));
        let peak = brief.settings.congestion_driven.then(|| peak_of(input));
        let is_priced =
            brief.settings.prices_tracks && brief.stage > Stage::Unplaced && brief.method.is_none();
        let tracks = is_priced.then(|| TrackPrice::new(input.design(), &input.placement)).flatten();
        let start = Merit { crowding: crowding(&tracks, input), ..measure(brief, input, peak) };
        Ok(Self { brief, input, start, timing, growth, tracks })
    }

    pub fn merit_of_input(&self) -> Merit {
        self.start
    }

    /// How many harmful results of one step it is willing to look at.
    pub fn rounds(&self) -> u8 {
        self.brief.timing.rounds.unwrap_or(params::TIMING_ROUNDS)
    }

    /// Holds `state` against the input, and against the `best` so far. A peak over `limit` counts
    /// against it only if the judge `is_strict`. The cheap questions come first.
    pub fn judge(
        &mut self,
        state: &State,
        (best_state, best): (&State, &Merit),
        limit: Option<&PeakLimit>,
        is_strict: bool,
    ) -> Verdict {
        let (design, placement) = (state.design(), &state.placement);
        if *placement == self.input.placement && state.connects_as(self.input) {
            return Verdict::NoGain;
        }
        let peak = limit.map(|_| peak_of(state));
        let peak_share =
            peak.zip(limit).map(|(peak, limit)| peak as f64 / limit.input.peak().max(1) as f64);
        let excess = peak_share.zip(limit).map(|(share, limit)| share / limit.share);
        if let Some(excess) = excess.filter(|&excess| is_strict && excess > 1.0) {
            return Verdict::Congested(excess);
        }
        let mut merit = Merit { peak_share, ..measure(self.brief, state, peak) };
        // Flips are proven by length alone, and all but leave the use of track as it is.
        let stays = |(a, b): (&Pose, &Pose)| a.corner() == b.corner();
        let is_resized = self.brief.resizing.is_some() && !state.connects_as(self.input);
        merit.crowding = match placement.iter().zip(best_state.placement.iter()).all(stays) {
            _ if is_resized => {
                crowding(&self.tracks.as_ref().and_then(|tracks| tracks.renewed(state)), state)
            }
            true => best.crowding,
            false => crowding(&self.tracks, state),
        };
        // New sizes and buffers may pay for some wire with time, area or power.
        if merit.objective > self.start.objective && !is_resized {
            let cost = |merit: &Merit| (merit.objective.0, merit.objective.1 + merit.crowding);
            return if cost(&merit) < cost(&self.start) {
                Verdict::Longer
            } else {
                Verdict::NoGain
            };
        }
        if self.brief.must_pay_for_routes {
            let before = hpwl(self.input.design(), &self.input.placement);
            let share = (before - hpwl(design, placement)) as f64
                / (params::WORTH_REROUTING * before.max(1) as f64);
            if share < 1.0 {
                return Verdict::TooLittle(share);
            }
        }
        let mut found = Harm::default();
        found.grown.extend(self.growth.iter().flat_map(|growth| growth.grown(design, placement)));
        if let Some(guard) = &mut self.timing {
            let now = match guard.examine(state) {
                Ok(analysis) => analysis,
                Err(error) => return Verdict::TimerFailed(error),
            };
            let has_changed = |&net: &NetId| state.has_moved_on(net, best_state);
            [found.slow, found.overloaded, found.too_short] =
                guard.harm(state, &now).map(|nets| harm::causes(&now, nets, has_changed));
            let share = match guard.size_share(state, &now) {
                Ok(share) => share.unwrap_or_else(|| guard.delay_share(&now)),
                Err(error) => return Verdict::TimerFailed(error),
            };
            merit.delay = (share * self.start.objective.1 as f64) as i128;
        }
        let rank = |merit: &Merit| {
            (
                merit.objective.0,
                merit.objective.1 + merit.delay + merit.crowding + merit.access,
                merit.weighted_hpwl,
            )
        };
        match (found.all().is_empty(), rank(&merit) < rank(best)) {
            (false, _) => Verdict::Harms(found),
            (true, true) => Verdict::Better(merit),
            (true, false) => Verdict::NoGain,
        }
    }
}

fn peak_of(state: &State) -> Dbu {
    DemandMap::new(state.design(), &state.placement).peak()
}

fn crowding(tracks: &Option<TrackPrice>, state: &State) -> i128 {
    tracks.as_ref().map_or(0, |tracks| {
        let design = state.design();
        weighted(design, tracks.cost(&tracks.model.measure_all(design, &state.placement)))
    })
}

/// The weighted length of so much `length` of a typical net.
fn weighted(design: &Design, length: f64) -> i128 {
    (length * f64::from(typical_weight(design.netlist.nets.iter().map(|net| net.weight)))) as i128
}

fn measure(brief: &Brief, state: &State, peak: Option<Dbu>) -> Merit {
    let (design, placement, settings) = (state.design(), &state.placement, brief.settings);
    let weighted_hpwl = weighted_hpwl(design, placement);
    let length =
        if settings.steiner { weighted_steiner_length(design, placement) } else { weighted_hpwl };
    let peak = peak.filter(|_| settings.congestion_driven).unwrap_or(0);
    let access = match brief.spares_orientations {
        true => weighted(design, Census::of(design, placement).cost(&access::prices(design))),
        false => 0,
    };
    Merit {
        objective: (peak, length),
        delay: 0,
        crowding: 0,
        access,
        weighted_hpwl,
        peak_share: None,
    }
}

impl Merit {
    /// The share by which it is shorter than `other`.
    pub fn gain_over(&self, other: &Self) -> f64 {
        1.0 - self.objective.1 as f64 / other.objective.1.max(1) as f64
    }
}

impl Harm {
    pub fn all(&self) -> Vec<NetId> {
        let kinds = [&self.slow, &self.overloaded, &self.too_short, &self.grown];
        kinds.into_iter().flatten().copied().sorted_unstable().dedup().collect()
    }
}

impl Debug for Harm {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [slow, overloaded, short, grown] =
            [&self.slow, &self.overloaded, &self.too_short, &self.grown].map(Vec::len);
        write!(f, "nets: {slow} slow, {overloaded} overloaded, {short} too short, {grown} grown")
    }
}
