//! The timer's figures in a report.

use std::fmt::{self, Formatter};

use serde::Serialize;

use super::BeforeAfter;
use super::text::line;
use crate::timing::Figures;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Timing {
    worst_slack_ns: BeforeAfter<f64>,
    total_negative_slack_ns: BeforeAfter<f64>,
    failing_endpoints: BeforeAfter<usize>,
    endpoints: usize,
}

impl Timing {
    /// For a placement that has not changed.
    pub fn of(figures: Figures) -> Self {
        fn both<T: Copy>(value: T) -> BeforeAfter<T> {
            BeforeAfter { before: value, after: value }
        }
        Self {
            worst_slack_ns: both(figures.worst_slack),
            total_negative_slack_ns: both(figures.total_negative_slack),
            failing_endpoints: both(figures.failing),
            endpoints: figures.endpoints,
        }
    }

    pub fn end_with(&mut self, last: &Self) {
        self.worst_slack_ns.after = last.worst_slack_ns.after;
        self.total_negative_slack_ns.after = last.total_negative_slack_ns.after;
        self.failing_endpoints.after = last.failing_endpoints.after;
    }

    pub(super) fn write(&self, f: &mut Formatter<'_>, compares: bool) -> fmt::Result {
        let text =
            |before: String, after| if compares { format!("{before} -> {after}") } else { after };
        let time =
            |t: BeforeAfter<f64>| text(format!("{:.4}", t.before), format!("{:.4} ns", t.after));
        line(f, "worst slack", time(self.worst_slack_ns))?;
        line(f, "negative slack", time(self.total_negative_slack_ns))?;
        let BeforeAfter { before, after } = self.failing_endpoints;
        line(
            f,
            "endpoints",
            text(before.to_string(), format!("{after} of {} fail", self.endpoints)),
        )
    }
}
