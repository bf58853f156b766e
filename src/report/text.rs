//! The summary for people.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::{BeforeAfter, Displacement, KeptViolations, Legality, Report, Seconds};
use crate::design::Dbu;

/// One line of the summary, with its label in a column.
pub(crate) fn line(f: &mut Formatter<'_>, label: &str, text: impl Display) -> fmt::Result {
    writeln!(f, "  {label:<15} {text}")
}

impl Report {
    pub(crate) fn compares(&self) -> bool {
        self.held.is_some() || self.details.contains_key("against")
    }

    fn length(&self, BeforeAfter { before, after }: BeforeAfter<Dbu>) -> String {
        let microns = |length: Dbu| length as f64 / self.dbu_per_micron as f64;
        if !self.compares() {
            return format!("{:.3} um", microns(after));
        }
        let change = 100.0 * (after - before) as f64 / before.max(1) as f64;
        format!("{:.3} -> {:.3} um ({change:+.3}%)", microns(before), microns(after))
    }

    fn write_changes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let held = self.held.filter(|&held| held > 0).map(|held| format!(", {held} held"));
        let (moved, flipped, held) = (self.moved, self.flipped, held.unwrap_or_default());
        line(f, "cells", format_args!("{moved} moved, {flipped} flipped{held}"))?;
        let Displacement { mean, p99, max, .. } = self.displacement_um;
        let text = format!("mean {mean:.3}, 99th percentile {p99:.3}, maximum {max:.3} um");
        line(f, "displacement", text)?;
        match (self.proven_optimal, self.flip_bound_dbu) {
            (true, _) => line(f, "flips", "proven optimal"),
            (false, Some(bound)) => {
                let bound = bound as f64 / self.dbu_per_micron as f64;
                line(f, "flips", format_args!("not proven optimal; none go below {bound:.3} um"))
            }
            (false, None) => Ok(()),
        }
    }
}

/// The alternate form, `{:#}`, leaves out the time.
impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for violation in self.legality.iter().flat_map(|l| l.violations.iter().flatten()) {
            writeln!(f, "{}: {}", violation.rule, violation.text)?;
        }
        writeln!(f, "{} {}: {} cells, {} nets", self.verb, self.design, self.cells, self.nets)?;
        let hpwl = BeforeAfter { before: self.hpwl_before_dbu, after: self.hpwl_after_dbu };
        line(f, "HPWL", self.length(hpwl))?;
        if let Some(weighted) = self.weighted_hpwl_dbu {
            line(f, "weighted HPWL", self.length(weighted))?;
        }
        if let Some(figures) = self.routability {
            line(f, "spanning trees", self.length(figures.spanning_tree_dbu))?;
            line(f, "Steiner trees", self.length(figures.steiner_dbu))?;
            line(f, "peak demand", self.length(figures.peak_demand_dbu))?;
            line(f, "utilisation", format_args!("{:.1}%", figures.utilization_percent))?;
        }
        if let Some(BeforeAfter { before, after }) = &self.routing {
            after.write(f, self.compares().then_some(before))?;
        }
        let timing = self.timing.iter().flat_map(|t| t.lines(self.compares().then_some("->")));
        timing.into_iter().try_for_each(|(label, text)| line(f, label, text))?;
        if self.compares() {
            self.write_changes(f)?;
        }
        if let Some(legality) = &self.legality {
            line(f, "violations", legality)?;
        }
        self.detail_text.iter().try_for_each(|text| writeln!(f, "  {}", text.trim_start()))?;
        if f.alternate() {
            return Ok(());
        }
        let Seconds { read, optimize, write } = self.seconds;
        let total = read + optimize + write;
        let parts = format!("read {read:.2}, {} {optimize:.2}, write {write:.2}", self.verb);
        line(f, "time", format_args!("{total:.2} s ({parts})"))
    }
}

impl Display for Legality {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.legal {
            return write!(f, "none");
        }
        let counts = self.violation_counts.iter().map(|(rule, count)| format!("{count} {rule}"));
        write!(f, "{}", counts.format(", "))
    }
}

impl Display for KeptViolations {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        line(f, "violations", format_args!("{}, kept from the input", self.0))
    }
}
