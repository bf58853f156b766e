//! Text, JSON and pictures.

mod account;
mod figures;
mod forecast;
pub mod picture;
pub mod tcl;
pub mod text;
mod timing;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use itertools::Itertools;
use serde::Serialize;
use serde_json::{Map, Value};

pub(crate) use account::Account;
pub(crate) use figures::{BeforeAfter, Displacement, Routability};
pub(crate) use forecast::Forecast;
pub(crate) use timing::{Timing, TimingView};

use crate::Result;
use crate::check::Violation;
use crate::design::{Dbu, Design, Placement, Status};
use crate::formats::output::write_file;

/// What a run found and did.
///
/// It prints as the command line's summary, and serialises as the object that `--json` writes.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub(crate) format: u32,
    pub(crate) verb: &'static str,
    pub(crate) design: String,
    /// The database units in one micron.
    pub dbu_per_micron: i64,
    pub(crate) cells: usize,
    pub(crate) nets: usize,
    /// The half-perimeter wirelength of the input, in database units.
    pub hpwl_before_dbu: i64,
    /// The half-perimeter wirelength of the result, in database units.
    pub hpwl_after_dbu: i64,
    pub(crate) gain_percent: f64,
    /// The cells whose place changed.
    pub moved: usize,
    /// The cells whose mirroring changed.
    pub flipped: usize,
    /// Whether the flips are proven optimal for the final positions.
    pub proven_optimal: bool,
    pub(crate) displacement_um: Displacement,
    /// Present if some net has a weight other than one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) weighted_hpwl_dbu: Option<BeforeAfter<Dbu>>,
    /// Present if the flips are not proven: no flips give a weighted HPWL below it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) flip_bound_dbu: Option<Dbu>,
    /// The movable cells that were held, for whatever reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) held: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) stages: Vec<Stage>,
    #[serde(flatten)]
    pub(crate) routability: Option<Routability>,
    /// Whether it will route. Present if the design has tracks, for `report` and `optimize`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) routing: Option<BeforeAfter<Forecast>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) timing: Option<Timing>,
    #[serde(flatten)]
    pub(crate) legality: Option<Legality>,
    #[serde(flatten)]
    details: Map<String, Value>,
    #[serde(skip)]
    detail_text: Vec<String>,
    pub(crate) seconds: Seconds,
    /// What deserves the user's attention, though the run succeeded.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Stage {
    pub name: &'static str,
    /// The HPWL after it.
    pub hpwl_dbu: Dbu,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Seconds {
    pub read: f64,
    pub optimize: f64,
    pub write: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Legality {
    pub legal: bool,
    /// The number of cells that break each rule.
    pub violation_counts: BTreeMap<&'static str, usize>,
    /// Only `check` lists them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub violations: Option<Vec<NamedViolation>>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct NamedViolation {
    pub rule: &'static str,
    pub cell: String,
    pub other: Option<String>,
    #[serde(skip)]
    pub text: String,
}

/// The violations that the input had and the result still has.
pub(crate) struct KeptViolations(pub Legality);

impl Serialize for KeptViolations {
    fn serialize<S: serde::Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        self.0.violation_counts.serialize(to)
    }
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    write_file(path, |out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

impl Legality {
    pub fn counted(violations: &[Violation]) -> Self {
        let mut violation_counts = BTreeMap::new();
        for (rule, _) in violations.iter().map(|v| (v.rule, v.cell)).dedup() {
            *violation_counts.entry(rule.name()).or_default() += 1;
        }
        Self { legal: violations.is_empty(), violation_counts, violations: None }
    }

    pub fn listed(design: &Design, placement: &Placement, violations: &[Violation]) -> Self {
        let named = |v: &Violation| NamedViolation {
            rule: v.rule.name(),
            cell: design.cell_names[v.cell].to_owned(),
            other: v.other.map(|other| design.cell_names[other].to_owned()),
            text: v.describe(design, placement),
        };
        Self {
            violations: Some(violations.iter().map(named).collect()),
            ..Self::counted(violations)
        }
    }
}

impl Report {
    pub(crate) fn new(verb: &'static str, design: &Design) -> Self {
        Self {
            format: 1,
            verb,
            design: design.name.clone(),
            dbu_per_micron: design.dbu_per_micron,
            cells: design.cells.iter().filter(|cell| cell.status != Status::Removed).count(),
            nets: design.netlist.nets.len(),
            ..Self::default()
        }
    }

    /// Whether the placement keeps every rule. Only `check` and `report` find that out.
    pub fn is_legal(&self) -> Option<bool> {
        self.legality.as_ref().map(|legality| legality.legal)
    }

    /// Logs `warning` at once, as the run may be long, and keeps it.
    pub(crate) fn warn(&mut self, warning: String) {
        log::warn!("{warning}");
        self.warnings.push(warning);
    }

    /// No run hands back its input without saying why.
    pub(crate) fn warn_input_kept(&mut self, reason: &str) {
        self.warn(format!("the input's placement is kept: {reason}"));
    }

    /// Adds the figures of one method or mode: under `key` in JSON, and as lines of the summary.
    pub(crate) fn add(&mut self, key: &str, figures: &(impl Serialize + Display)) {
        self.details.insert(key.to_owned(), serde_json::to_value(figures).unwrap_or_default());
        self.detail_text.extend(figures.to_string().lines().map(str::to_owned));
    }
}
