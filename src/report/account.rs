//! What one call did within a flow: a line for its log, and a row for the table of the whole run.
//!
//! A flow hands over a placement whose cells overlap, and such wire is shorter than any legal one. So
//! the gain counts from the legalised placement, and so do the slacks.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::Report;

/// The part of a JSON report that this takes.
#[derive(Deserialize)]
pub struct Account {
    verb: String,
    dbu_per_micron: f64,
    hpwl_before_dbu: f64,
    hpwl_after_dbu: f64,
    moved: usize,
    flipped: usize,
    #[serde(default)]
    stages: Vec<Stage>,
    timing: Option<Slacks>,
    swapped: Option<Swapped>,
    resizing: Option<Resizing>,
}

#[derive(Deserialize)]
struct Swapped {
    pins: usize,
}

#[derive(Deserialize)]
struct Resizing {
    area_um2: Pair,
    resized: Vec<IgnoredAny>,
    removed: Vec<IgnoredAny>,
    added: Vec<IgnoredAny>,
}

#[derive(Deserialize)]
struct Stage {
    name: String,
    hpwl_dbu: f64,
}

#[derive(Deserialize)]
struct Slacks {
    worst_slack_ns: Pair,
    worst_hold_slack_ns: Option<Pair>,
}

#[derive(Clone, Copy, Deserialize)]
struct Pair {
    before: f64,
    after: f64,
}

impl Account {
    pub fn of(report: &Report) -> Option<Self> {
        serde_json::to_value(report).and_then(serde_json::from_value).ok()
    }

    /// The HPWL of the input, once it is legal, and of the result, in microns.
    fn lengths(&self) -> [f64; 3] {
        let legal = self
            .stages
            .iter()
            .find(|stage| stage.name == "legalize")
            .map_or(self.hpwl_before_dbu, |stage| stage.hpwl_dbu);
        [self.hpwl_before_dbu, legal, self.hpwl_after_dbu]
            .map(|length| length / self.dbu_per_micron)
    }

    fn change(&self) -> String {
        let [_, legal, result] = self.lengths();
        format!("{:+.1}%", if legal > 0.0 { 100.0 * (result / legal - 1.0) } else { 0.0 })
    }

    /// Of setup and of hold.
    fn slacks(&self) -> [Option<String>; 2] {
        let both = self
            .timing
            .as_ref()
            .map_or([None; 2], |t| [Some(t.worst_slack_ns), t.worst_hold_slack_ns]);
        both.map(|slack| slack.map(|Pair { before, after }| format!("{before:.3} -> {after:.3}")))
    }

    /// One row for each call, under its name, and what the searches gained together.
    pub fn table(calls: &[(String, Self)]) -> String {
        let header = [
            "Call",
            "Input, um",
            "Legalised",
            "Searched",
            "Change",
            "Setup slack, ns",
            "Hold slack, ns",
            "Moved",
        ];
        let row = |(name, call): &(String, Self)| {
            let (lengths, slacks) = (
                call.lengths().map(|length| format!("{length:.1}")),
                call.slacks().map(Option::unwrap_or_default),
            );
            [&[name.clone()][..], &lengths, &[call.change()], &slacks, &[call.moved.to_string()]]
                .concat()
        };
        let rows = [header.map(String::from).to_vec()]
            .into_iter()
            .chain(calls.iter().map(row))
            .collect_vec();
        let widths = (0..header.len())
            .map(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0))
            .collect_vec();
        let line = |row: &Vec<String>| {
            let figures =
                row.iter().zip(&widths).skip(1).map(|(text, width)| format!("  {text:>width$}"));
            format!("{:1$}{2}\n", row[0], widths[0], figures.format(""))
        };
        let sum = |from: usize| {
            calls.iter().map(|call| call.1.lengths()).map(|um| um[from + 1] - um[from]).sum::<f64>()
        };
        format!(
            "{}Legalising changed HPWL by {:+.1} um, and searching by {:+.1} um.\n",
            rows.iter().map(line).format(""),
            sum(0),
            sum(1)
        )
    }
}

impl Display for Account {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [input, legal, result] = self.lengths();
        match &*self.verb {
            "legalize" => write!(f, "HPWL input {input:.1}, legalised {legal:.1} um")?,
            "flip" => {
                write!(f, "HPWL input {input:.1}, flipped {result:.1} um ({})", self.change())?
            }
            _ => write!(
                f,
                "HPWL input {input:.1}, legalised {legal:.1}, searched {result:.1} um ({})",
                self.change()
            )?,
        }
        for (name, slack) in ["setup", "hold"].into_iter().zip(self.slacks()) {
            slack.iter().try_for_each(|slack| write!(f, "; {name} slack {slack} ns"))?;
        }
        write!(f, "; {} cells moved, {} flipped", self.moved, self.flipped)?;
        if let Some(Swapped { pins: pins @ 1.. }) = self.swapped {
            write!(f, ", {pins} pins swapped")?;
        }
        let Some(Resizing { area_um2: Pair { before, after }, resized, removed, added }) =
            &self.resizing
        else {
            return Ok(());
        };
        let [resized, removed, added] = [resized, removed, added].map(Vec::len);
        write!(
            f,
            ", {resized} resized, {removed} removed, {added} added; area {before:.1} -> {after:.1} um2"
        )
    }
}
