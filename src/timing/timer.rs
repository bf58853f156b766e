//! The judge of timing, whether it is a program that rowflip starts or the host's own.

use std::path::PathBuf;
use std::sync::Arc;

use super::analysis::Analysis;
use crate::design::{Design, Pin, Placement};
use crate::{Error, Result};

pub trait Backend: Send + Sync {
    fn analyse(&self, design: &Design, placement: &Placement) -> Result<Analysis>;

    /// False if its parasitics are those of routes, so that it can time the input alone.
    fn follows_placement(&self) -> bool {
        true
    }

    /// The files that the constraints have read by `source` or `read_sdc`.
    fn sourced(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}

pub struct Timer {
    pub backend: Box<dyn Backend>,
    /// The placements and pins timed so far, as a run asks for some of them twice.
    known: Vec<(Placement, Vec<Pin>, Arc<Analysis>)>,
}

impl Timer {
    pub fn new(backend: impl Backend + 'static) -> Self {
        Self { backend: Box::new(backend), known: Vec::new() }
    }

    pub fn analyse(&mut self, design: &Design, placement: &Placement) -> Result<Arc<Analysis>> {
        // New fillers come last, and change no slack.
        let is_same =
            |known: &Placement| !self.backend.follows_placement() || placement.starts_with(known);
        let pins = design.netlist.all_pins();
        if let Some((.., analysis)) = self.known.iter().find(|k| is_same(&k.0) && k.1 == pins) {
            return Ok(analysis.clone());
        }
        let analysis = Arc::new(self.backend.analyse(design, placement)?);
        if analysis.figures().endpoints == 0 {
            let clue = analysis.warnings.first().map(|first| format!(", and warned: {first}"));
            let cause = format!("OpenSTA found no constrained path{}", clue.unwrap_or_default());
            return Err(Error::input(cause, CHECK_FILES));
        }
        self.known.push((placement.clone(), pins.to_vec(), analysis.clone()));
        Ok(analysis)
    }
}

pub const CHECK_FILES: &str = "check that the timing libraries have the design's cells, and that the constraints have its clock";
