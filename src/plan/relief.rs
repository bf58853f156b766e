//! The limit on routing demand. An input near its routing limit is relieved without being asked.

use serde::Serialize;

use crate::check::measure::{DemandMap, peak_track_use};
use crate::design::State;
use crate::place::params;
use crate::place::prices::PeakLimit;
use crate::place::settings::Settings;

/// Why the input counts as near its limit, and what came of that.
#[derive(Clone, Copy, Serialize)]
pub struct NearLimit {
    /// Of the tracks that a router may use, in the worst tiles.
    pub track_use_percent: f64,
    /// The global router's cells that it has overfilled.
    pub overflowing_cells: usize,
    #[serde(skip)]
    pub is_relieved: bool,
}

#[derive(Default)]
pub struct Relief {
    near_limit: Option<NearLimit>,
    /// The milder limits that are still to be tried, the mildest first, as stronger relief may not
    /// be had without longer wire. Each is a share of the input's peak, and whether it relieves.
    milder: Vec<(f64, bool)>,
}

impl Relief {
    /// Also gives the first limit, unless there is to be none.
    pub fn new(settings: &Settings, input: &State) -> (Self, Option<PeakLimit>) {
        let relieves = settings.congestion_driven;
        if !settings.guard && !relieves {
            return Default::default();
        }
        let demand = DemandMap::new(input.design(), &input.placement);
        let near_limit = settings.may_relieve.then(|| find(input, &demand)).flatten();
        let mut milder = vec![(
            settings.max_peak_demand.unwrap_or(params::PEAK_LIMITS[usize::from(relieves)]),
            relieves,
        )];
        if let Some(near) = near_limit {
            let (needed, mild) =
                (100.0 * params::SAFE_TRACK_USE / near.track_use_percent, params::PEAK_LIMITS[1]);
            milder.push((mild, true));
            milder.extend((needed < mild).then(|| (needed.max(params::STRONGEST_RELIEF), true)));
        }
        let first =
            milder.pop().map(|(share, relieves)| PeakLimit { input: demand, share, relieves });
        (Self { near_limit, milder }, first)
    }

    /// Makes `limit` the next milder one. Returns whether there was one.
    pub fn ease(&mut self, limit: &mut PeakLimit) -> bool {
        self.milder.pop().map(|next| (limit.share, limit.relieves) = next).is_some()
    }

    pub fn near_limit(&self, has_moved: bool) -> Option<NearLimit> {
        let is_relieved = has_moved && !self.milder.is_empty();
        self.near_limit.map(|near| NearLimit { is_relieved, ..near })
    }
}

/// The router's own map has the last word, if there is one.
fn find(input: &State, demand: &DemandMap) -> Option<NearLimit> {
    let design = input.design();
    design.tracks.first()?;
    let used = peak_track_use(design, &input.placement, demand)?;
    let overflowing_cells = design.global_cells.iter().filter(|cell| cell.overflows()).count();
    log::debug!("the worst tiles use {:.0}% of their tracks", 100.0 * used);
    let is_near = if design.global_cells.is_empty() {
        used > params::NEAR_LIMIT
    } else {
        overflowing_cells > 0
    };
    is_near.then_some(NearLimit {
        track_use_percent: 100.0 * used,
        overflowing_cells,
        is_relieved: false,
    })
}
