//! The judge of timing, whether it is a program that rowflip starts or the host's own.

use std::path::PathBuf;
use std::sync::Arc;

use super::analysis::Analysis;
use super::named::Named;
use crate::design::{Design, State};
use crate::{Error, Result};

pub trait Backend: Send + Sync {
    fn analyse(&mut self, state: &State) -> Result<Analysis>;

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
    /// The states timed so far, as a run asks for some of them twice.
    known: Vec<(State, Arc<Analysis>)>,
}

impl Timer {
    pub fn new(backend: impl Backend + 'static) -> Self {
        Self { backend: Box::new(backend), known: Vec::new() }
    }

    pub fn analyse(&mut self, state: &State) -> Result<Arc<Analysis>> {
        // New fillers come last, and change no slack.
        let is_same = |known: &State| {
            !self.backend.follows_placement()
                || state.placement.starts_with(&known.placement) && state.connects_as(known)
        };
        if let Some((_, analysis)) = self.known.iter().find(|known| is_same(&known.0)) {
            return Ok(analysis.clone());
        }
        let analysis = Arc::new(self.backend.analyse(state)?);
        if analysis.figures().endpoints == 0 {
            let clue = analysis.warnings.first().map(|first| format!(", and warned: {first}"));
            let cause = format!("OpenSTA found no constrained path{}", clue.unwrap_or_default());
            return Err(Error::input(cause, CHECK_FILES));
        }
        self.known.push((state.clone(), analysis.clone()));
        Ok(analysis)
    }
}

pub const CHECK_FILES: &str = "check that the timing libraries have the design's cells, and that the constraints have its clock";
