//! The guard turns itself on: an input near its routing limit is relieved without being asked.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use crate::check::measure::{DemandMap, peak_track_use};
use crate::design::{Design, Placement};
use crate::place::params;
use crate::place::settings::{Relief, Settings};
use crate::report::text::line;

/// Why the input counts as near its limit.
#[derive(Clone, Copy, Serialize)]
pub struct NearLimit {
    /// Of the tracks that a router may use, in the worst tiles.
    track_use_percent: f64,
    /// The global router's cells that it has overfilled.
    overflowing_cells: usize,
}

impl NearLimit {
    /// The router's own map has the last word, if there is one.
    pub fn find(design: &Design, placement: &Placement) -> Option<Self> {
        design.tracks.first()?;
        let used = peak_track_use(design, placement, &DemandMap::new(design, placement))?;
        let overflowing_cells = design.global_cells.iter().filter(|cell| cell.overflows()).count();
        log::debug!("the worst tiles use {:.0}% of their tracks", 100.0 * used);
        let is_near = match design.global_cells.is_empty() {
            true => used > params::NEAR_LIMIT,
            false => overflowing_cells > 0,
        };
        is_near.then_some(Self { track_use_percent: 100.0 * used, overflowing_cells })
    }

    /// The searches to try in turn, for the stronger relief may not be had without longer wire.
    pub fn attempts<'a>(self, plain: Settings<'a>) -> Vec<Settings<'a>> {
        let (needed, mild) =
            (100.0 * params::SAFE_TRACK_USE / self.track_use_percent, params::PEAK_LIMITS[1]);
        let strong = (needed < mild).then(|| needed.max(params::STRONGEST_RELIEF));
        let limits = strong.into_iter().chain([mild]).map(Some);
        limits
            .map(|max_peak_demand| Settings { relief: Relief::Needed, max_peak_demand, ..plain })
            .collect()
    }

    pub fn warning(self, is_relieved: bool) -> String {
        let outcome = match is_relieved {
            true => "so hot spots are spread, at a cost in gain; --objective hpwl turns that off",
            false => "and no relief was found without longer wire; --congestion-driven allows that",
        };
        format!("the input is near its routing limit ({}), {outcome}", self.cause())
    }

    fn cause(self) -> String {
        match self.overflowing_cells {
            0 => format!("its worst tiles need {:.0}% of their tracks", self.track_use_percent),
            cells => format!("the global router overflows in {cells} places"),
        }
    }
}

impl Display for NearLimit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        line(f, "near its limit", self.cause())
    }
}
