//! The timer's figures in a report.

use serde::Serialize;

use super::BeforeAfter;
use crate::design::{Design, Placement};
use crate::timing::{Analysis, Watts};

/// How many critical paths the page draws.
const PATHS: usize = 5;

/// What the page shows of one placement's timing.
#[derive(Clone, Debug, Serialize)]
pub struct TimingView {
    /// Each critical path as its corners, in microns.
    paths: Vec<Vec<[f64; 2]>>,
    /// The worst setup slack among each cell's data pins, in picoseconds, if any is on a timed path.
    slacks: Vec<Option<i32>>,
}

impl TimingView {
    fn of(analysis: &Analysis, design: &Design, placement: &Placement) -> Self {
        let points = analysis.terminals.points(design, placement);
        let corner = |at: usize| points[at].map(|at| [at.x, at.y].map(|v| design.microns(v)));
        let paths = analysis.worst_paths(PATHS).into_iter();
        let mut worst = vec![f32::INFINITY; design.cells.len()];
        for terminal in 0..points.len() {
            let pin = analysis.terminals.pin(design, terminal);
            if let Some(pin) = pin.filter(|&pin| !design.master_pin(pin).carries_clock()) {
                worst[pin.cell.index()] = worst[pin.cell.index()].min(analysis.slack(terminal));
            }
        }
        let picoseconds = |ns: f32| ns.is_finite().then(|| (ns * 1e3).round() as i32);
        Self {
            paths: paths.map(|path| path.into_iter().filter_map(corner).collect()).collect(),
            slacks: worst.into_iter().map(picoseconds).collect(),
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Timing {
    timer: String,
    worst_slack_ns: BeforeAfter<f64>,
    total_negative_slack_ns: BeforeAfter<f64>,
    failing_endpoints: BeforeAfter<usize>,
    endpoints: usize,
    /// Absent if no endpoint has a hold check.
    #[serde(skip_serializing_if = "Option::is_none")]
    worst_hold_slack_ns: Option<BeforeAfter<f64>>,
    hold_violations: BeforeAfter<usize>,
    /// Pins over their limit on slew or capacitance.
    limit_violations: BeforeAfter<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    power_mw: Option<BeforeAfter<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    switching_power_mw: Option<BeforeAfter<f64>>,
    /// Before and after.
    #[serde(skip)]
    pub views: [TimingView; 2],
}

impl Timing {
    /// For a placement that has not changed.
    pub fn of(
        analysis: &Analysis,
        watts: Option<Watts>,
        design: &Design,
        placement: &Placement,
    ) -> Self {
        let (figures, hold) = (analysis.figures(), analysis.hold_figures());
        let view = TimingView::of(analysis, design, placement);
        Self {
            timer: analysis.timer.clone(),
            worst_slack_ns: BeforeAfter::same(figures.worst_slack),
            total_negative_slack_ns: BeforeAfter::same(figures.total_negative_slack),
            failing_endpoints: BeforeAfter::same(figures.failing),
            endpoints: figures.endpoints,
            worst_hold_slack_ns: (hold.endpoints > 0).then(|| BeforeAfter::same(hold.worst_slack)),
            hold_violations: BeforeAfter::same(hold.failing),
            limit_violations: BeforeAfter::same(
                analysis.limits.iter().flatten().filter(|used| used.1 > 1.0).count(),
            ),
            power_mw: watts.map(|watts| BeforeAfter::same(watts.whole * 1e3)),
            switching_power_mw: watts.map(|watts| BeforeAfter::same(watts.switching * 1e3)),
            views: [view.clone(), view],
        }
    }

    pub fn end_with(&mut self, last: &Self) {
        self.worst_slack_ns.after = last.worst_slack_ns.after;
        self.total_negative_slack_ns.after = last.total_negative_slack_ns.after;
        self.failing_endpoints.after = last.failing_endpoints.after;
        self.hold_violations.after = last.hold_violations.after;
        self.limit_violations.after = last.limit_violations.after;
        let ours = self
            .power_mw
            .iter_mut()
            .chain(&mut self.switching_power_mw)
            .chain(&mut self.worst_hold_slack_ns);
        let theirs =
            last.power_mw.iter().chain(&last.switching_power_mw).chain(&last.worst_hold_slack_ns);
        ours.zip(theirs).for_each(|(ours, theirs)| ours.after = theirs.after);
        self.views[1].clone_from(&last.views[1]);
    }

    /// Each figure with its label. `arrow` stands between before and after, if both are wanted.
    pub fn lines(&self, arrow: Option<&str>) -> Vec<(&'static str, String)> {
        let text = |before: String, after: String| match arrow {
            Some(arrow) => format!("{before} {arrow} {after}"),
            None => after,
        };
        let real = |BeforeAfter::<f64> { before, after }, unit| {
            text(format!("{before:.4}"), format!("{after:.4} {unit}"))
        };
        let count = |BeforeAfter::<usize> { before, after }, rest: &str| {
            text(before.to_string(), format!("{after} {rest}"))
        };
        let mut lines = vec![
            ("worst slack", real(self.worst_slack_ns, "ns")),
            ("negative slack", real(self.total_negative_slack_ns, "ns")),
            ("endpoints", count(self.failing_endpoints, &format!("of {} fail", self.endpoints))),
            ("hold", count(self.hold_violations, "fail")),
            ("slew and load", count(self.limit_violations, "fail")),
        ];
        lines.extend(self.power_mw.map(|power| ("power", real(power, "mW"))));
        lines.extend(self.switching_power_mw.map(|power| ("switching power", real(power, "mW"))));
        lines.push(("timer", self.timer.clone()));
        lines
    }
}
