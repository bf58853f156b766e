//! The host's timer. To judge a placement, `tcl/timing.tcl` puts the cells there for the time being.

use std::sync::{Arc, Mutex, PoisonError};

use serde::Deserialize;
use serde_json::json;

use super::answer::{moves, reconnections};
use super::host::Host;
use crate::design::{CellId, Design, IdVec, Pin, Placement};
use crate::timing::{Analysis, Backend, Survey, TerminalIndex};
use crate::{Error, Result};

/// Where the timer's parasitics come from.
#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Parasitics {
    Placement,
    Routes,
}

/// All that it takes to ask.
#[derive(Clone)]
pub struct Line {
    pub host: Host,
    pub parasitics: Parasitics,
    /// Each cell's index in the snapshot.
    pub indices: IdVec<CellId, usize>,
    /// Where the database has the cells now.
    pub shown: Arc<Mutex<Placement>>,
}

pub struct HostTimer {
    pub line: Line,
    /// The pins of the nets, as the database has them now.
    pub shown_pins: Mutex<Vec<Pin>>,
}

impl Backend for HostTimer {
    fn analyse(&self, design: &Design, placement: &Placement) -> Result<Analysis> {
        let Line { host, indices, shown, .. } = &self.line;
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        let mut changed = Vec::new();
        if self.follows_placement() {
            changed.extend(shown.ids().filter(|&cell| shown[cell] != placement[cell]));
        }
        let mut pins = self.shown_pins.lock().unwrap_or_else(PoisonError::into_inner);
        let rewired = reconnections(design, indices, &pins);
        let moves = moves(&changed, indices, &shown, placement);
        let answer = host.call(json!(["survey", moves, rewired]));
        design.netlist.all_pins().clone_into(&mut pins);
        changed.into_iter().for_each(|cell| shown[cell] = placement[cell]);
        let answer = String::from_utf8_lossy(&answer);
        if !answer.starts_with('{') {
            let cause = format!("the host's timer failed: {}", answer.trim_end());
            return Err(Error::input(cause, "give --no-timing to do without it"));
        }
        Survey::parse(&answer)?.analysis(design, &TerminalIndex::of(design))
    }

    fn follows_placement(&self) -> bool {
        self.line.parasitics == Parasitics::Placement
    }
}
