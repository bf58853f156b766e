//! The judge of timing, whether it is a program that rowflip starts or the host's own.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;

use super::analysis::Analysis;
use super::named::Named;
use crate::design::{Design, State};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Watts {
    pub switching: f64,
    pub whole: f64,
}

/// How much an analysis has to tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// The slacks of the endpoints, and the limits that are violated: enough for its figures, and to
    /// see whether there is any harm. That takes the timer about half the time.
    Outline,
    Whole,
}

impl Extent {
    /// As `tcl/survey.tcl` has it.
    pub fn name(self) -> &'static str {
        if self == Self::Whole { "whole" } else { "outline" }
    }
}

pub trait Backend: Send + Sync {
    fn analyse(&mut self, state: &State, extent: Extent) -> Result<Analysis>;

    /// `None` if it cannot tell.
    fn watts(&mut self, _: &State) -> Result<Option<Watts>> {
        Ok(None)
    }

    /// False if its parasitics are those of routes, so that it can time the input alone.
    fn follows_placement(&self) -> bool {
        true
    }

    /// The files that the constraints have read by `source` or `read_sdc`.
    fn sourced(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// What the constraints ask of the netlist. It is known once a state has been analysed.
    fn named(&self, _: &Design) -> Named {
        Named::default()
    }
}

pub struct Timer {
    pub backend: Box<dyn Backend>,
    /// The answers so far, as a run asks about some states twice.
    analyses: Vec<(State, (Extent, Arc<Analysis>))>,
    powers: Vec<(State, Option<Watts>)>,
}

impl Timer {
    pub fn new(backend: impl Backend + 'static) -> Self {
        Self { backend: Box::new(backend), analyses: Vec::new(), powers: Vec::new() }
    }

    pub fn analyse(&mut self, state: &State) -> Result<Arc<Analysis>> {
        self.analyse_to(state, Extent::Whole)
    }

    /// It may tell more than `extent`.
    pub fn analyse_to(&mut self, state: &State, extent: Extent) -> Result<Arc<Analysis>> {
        let known = self.recall(&self.analyses, state).filter(|known| known.0 >= extent);
        let analysis = match known {
            Some((_, analysis)) => analysis.clone(),
            None => {
                let analysis = Arc::new(self.backend.analyse(state, extent)?);
                self.analyses.push((state.clone(), (extent, analysis.clone())));
                analysis
            }
        };
        if !analysis.is_constrained() {
            let clue = analysis.warnings.first().map(|first| format!(", and warned: {first}"));
            let cause = format!("OpenSTA found no constrained path{}", clue.unwrap_or_default());
            return Err(Error::input(cause, CHECK_FILES));
        }
        Ok(analysis)
    }

    /// Whether its last answer was that no path is constrained.
    pub fn has_found_no_path(&self) -> bool {
        self.analyses.last().is_some_and(|(_, (_, analysis))| !analysis.is_constrained())
    }

    /// Apart from the analysis, as it takes the timer longer than that does.
    pub fn watts(&mut self, state: &State) -> Result<Option<Watts>> {
        if let Some(&watts) = self.recall(&self.powers, state) {
            return Ok(watts);
        }
        let watts = self.backend.watts(state)?;
        self.powers.push((state.clone(), watts));
        Ok(watts)
    }

    fn recall<'a, T>(&self, answers: &'a [(State, T)], state: &State) -> Option<&'a T> {
        // New fillers come last, and change no slack.
        let is_same = |known: &State| {
            !self.backend.follows_placement()
                || state.placement.starts_with(&known.placement) && state.connects_as(known)
        };
        answers.iter().rfind(|(known, _)| is_same(known)).map(|(_, answer)| answer)
    }
}

pub const CHECK_FILES: &str = "check that the timing libraries have the design's cells, and that the constraints have its clock";
