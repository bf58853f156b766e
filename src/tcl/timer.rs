//! The host's timer. To judge a placement, `tcl/timing.tcl` puts the cells there for the time being.

use serde::Deserialize;
use serde_json::json;

use super::answer;
use super::host::Host;
use crate::design::{CellId, Change, Design, IdVec, State};
use crate::timing::{Analysis, Backend, Named, Survey, TerminalIndex};
use crate::{Error, Result};

/// Where the timer's parasitics come from.
#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Parasitics {
    Placement,
    Routes,
}

#[derive(Clone)]
pub struct HostTimer {
    pub host: Host,
    pub parasitics: Parasitics,
    /// Each cell's index in the snapshot.
    pub indices: IdVec<CellId, usize>,
    /// What the database has.
    pub input: State,
    /// The timing constraints, if the netlist may change, and their units of time and load.
    pub sdc: String,
    pub units: [f32; 2],
}

impl Backend for HostTimer {
    fn analyse(&mut self, state: &State) -> Result<Analysis> {
        let (design, mut change) = (state.design(), Change::default());
        if self.follows_placement() {
            // Fillers and wiring have no part in parasitics that are estimated from the placement.
            let (removed, added, unwired) = Default::default();
            change = Change { removed, added, unwired, ..Change::between(&self.input, state) };
        }
        let answer =
            self.host.call(json!(["survey", answer::change(state, &self.indices, &change)]));
        let answer = String::from_utf8_lossy(&answer);
        if !answer.starts_with('{') {
            let cause = format!("the host's timer failed: {}", answer.trim_end());
            return Err(Error::input(cause, "give --no-timing to do without it"));
        }
        let survey = Survey::parse(&answer)?;
        self.units = survey.units();
        survey.analysis(design, &TerminalIndex::of(design))
    }

    fn named(&self, design: &Design) -> Named {
        Named::new(&self.sdc, design, TerminalIndex::names(design), self.units)
    }

    fn follows_placement(&self) -> bool {
        self.parasitics == Parasitics::Placement
    }
}
