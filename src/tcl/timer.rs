//! The host's timer. To judge a placement, `tcl/timing.tcl` puts the cells there for the time being.

use serde::Deserialize;
use serde_json::{Value, json};

use super::answer;
use super::host::Host;
use crate::design::{CellId, Change, Design, IdVec, State};
use crate::timing::{Analysis, Backend, Extent, Named, Survey, TerminalIndex, Watts};
use crate::{Error, Result};

/// Where the timer's parasitics come from.
#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Parasitics {
    Placement,
    Routes,
}

/// What it takes to ask the host's timer.
#[derive(Clone)]
pub struct Loan {
    pub host: Host,
    pub parasitics: Parasitics,
    /// Each cell's index in the snapshot.
    pub indices: IdVec<CellId, usize>,
    /// What the database has.
    pub input: State,
    /// The timing constraints, if the netlist may change.
    pub sdc: String,
}

pub struct HostTimer {
    loan: Loan,
    /// The state that the timer has now.
    shown: Option<State>,
    survey: Survey,
}

impl HostTimer {
    pub fn new(loan: Loan) -> Self {
        Self { loan, shown: None, survey: Survey::default() }
    }

    fn call(&self, words: Value) -> Result<String> {
        let answer = String::from_utf8_lossy(&self.loan.host.call(words)).into_owned();
        if !answer.starts_with('{') {
            let cause = format!("the host's timer failed: {}", answer.trim_end());
            return Err(Error::input(cause, "give --no-timing to do without it"));
        }
        Ok(answer)
    }

    /// Brings the timer to `state`, and tells it which nets have moved, if that is all.
    fn show(&mut self, state: &State) -> Result<()> {
        let shown = self.shown.take().filter(|shown| state.connects_as(shown));
        if shown.as_ref().is_none_or(|shown| shown.placement != state.placement) {
            let mut change = Change::default();
            if self.follows_placement() {
                // Fillers and wiring have no part in parasitics that are estimated from the placement.
                let (removed, added, unwired) = Default::default();
                change =
                    Change { removed, added, unwired, ..Change::between(&self.loan.input, state) };
            }
            let drivers =
                shown.and_then(|shown| self.survey.drivers(|net| state.has_moved_on(net, &shown)));
            let change = answer::change(state, &self.loan.indices, &change);
            self.call(json!(["show", change, drivers.map_or(json!("all"), Value::from)]))?;
        }
        self.shown = Some(state.clone());
        Ok(())
    }
}

impl Backend for HostTimer {
    fn analyse(&mut self, state: &State, extent: Extent) -> Result<Analysis> {
        self.show(state)?;
        let (answer, design) = (self.call(json!(["survey", extent.name()]))?, state.design());
        self.survey.read(&answer, design, || TerminalIndex::of(design))
    }

    fn watts(&mut self, state: &State) -> Result<Option<Watts>> {
        self.show(state)?;
        Survey::watts(&self.call(json!(["power"]))?)
    }

    fn named(&self, design: &Design) -> Named {
        Named::new(&self.loan.sdc, design, TerminalIndex::names(design), self.survey.units())
    }

    fn follows_placement(&self) -> bool {
        self.loan.parasitics == Parasitics::Placement
    }
}
