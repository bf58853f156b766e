//! What the `flip` verb has to say beyond the wirelength.

use serde::Serialize;

use super::Outcome;
use super::methods::Classes;
use super::options::{Method, Objective, name};
use crate::design::{CellId, Dbu, Design};

#[derive(Clone, Debug, Default, Serialize)]
pub struct Report {
    pub objective: Objective,
    pub method: Method,
    /// Its proof and its bound concern the objective.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The classes of Sham, Young and Chu, if a method was named.
    #[serde(flatten)]
    pub classes: Option<Classes>,
    /// The operations of a dynamic programme.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table_entries: Option<u64>,
    /// The longest path or net, if that is the objective.
    #[serde(flatten)]
    pub longest: Option<Longest>,
    /// The nets in which a combinational loop was cut.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub loops_cut: Vec<String>,
    /// The cells, in order, that the user let flip beyond the ordinary rules.
    #[serde(skip)]
    pub asked: Vec<CellId>,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Longest {
    pub longest_before_dbu: Dbu,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longest_after_phase_1_dbu: Option<Dbu>,
    pub longest_after_dbu: Dbu,
}

impl Report {
    /// Lines for the summary; none for a plain run.
    pub fn lines(&self, design: &Design) -> Vec<String> {
        let classes = self.classes.map(|classes| {
            format!(
                "{} independent, {} strictly solvable, {} conditionally solvable, {} dependent; \
                 dominance decides {} of {}",
                classes.independent,
                classes.strictly_solvable,
                classes.conditionally_solvable,
                classes.dependent,
                self.outcome.decided,
                self.outcome.candidates,
            )
        });
        let longest = self.longest.map(|longest| {
            let before = design.microns(longest.longest_before_dbu);
            let after = design.microns(longest.longest_after_dbu);
            format!("{} {before:.3} -> {after:.3} um", name(self.objective))
        });
        classes.into_iter().chain(longest).collect()
    }
}
