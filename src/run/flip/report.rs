//! What the `flip` verb has to say beyond the wirelength.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::options::{Method, Objective, name};
use crate::design::{CellId, Dbu};
use crate::papers::sham_young_chu::Classes;
use crate::place::flip::Proof;
use crate::report::{BeforeAfter, text::line};

#[derive(Clone, Debug, Default, Serialize)]
pub struct Report {
    pub objective: Objective,
    pub method: Method,
    /// Its proof and its bound concern the objective.
    #[serde(flatten)]
    pub proof: Proof,
    /// The classes of Sham, Young and Chu, if a method was named.
    #[serde(flatten)]
    pub classes: Option<Classes>,
    /// The operations of a dynamic programme.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table_entries: Option<u64>,
    /// The longest path or net, if that is the objective.
    #[serde(flatten)]
    pub longest: Option<Longest>,
    /// How many are expected, if pin access is the objective.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pin_conflicts: Option<BeforeAfter<f64>>,
    /// The nets in which a combinational loop was cut.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub loops_cut: Vec<String>,
    /// The cells, in order, that the user let flip beyond the ordinary rules.
    #[serde(skip)]
    pub asked: Vec<CellId>,
    #[serde(skip)]
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub dbu_per_micron: Dbu,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Longest {
    pub longest_before_dbu: Dbu,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longest_after_phase_1_dbu: Option<Dbu>,
    pub longest_after_dbu: Dbu,
}

/// Lines for the summary; none for a plain run.
impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(classes) = self.classes {
            let Classes { independent, strictly_solvable, conditionally_solvable, dependent } =
                classes;
            let solvable =
                format!("{strictly_solvable} strictly, {conditionally_solvable} conditionally");
            line(f, "independent", independent)?;
            line(f, "solvable", solvable)?;
            line(f, "dependent", dependent)?;
            let Proof { decided, candidates, .. } = self.proof;
            line(f, "dominance", format_args!("decides {decided} of {candidates}"))?;
        }
        if let Some(BeforeAfter { before, after }) = self.pin_conflicts {
            line(f, "pin conflicts", format_args!("{before:.1} -> {after:.1} expected"))?;
        }
        let Some(longest) = self.longest else { return Ok(()) };
        let microns = |length: Dbu| length as f64 / self.dbu_per_micron as f64;
        let [before, after] = [longest.longest_before_dbu, longest.longest_after_dbu].map(microns);
        let bound =
            self.proof.bound.map(|bound| format!("; none go below {:.3} um", microns(bound)));
        let text = format!("{before:.3} -> {after:.3} um{}", bound.unwrap_or_default());
        line(f, &name(self.objective), text)
    }
}
