//! `--json`, `--html` and `--svg`: the files that tell of a run.

use std::borrow::Cow;

use itertools::Itertools;

use super::job::Job;
use super::outcome::Outcome;
use crate::Result;
use crate::check::{Violation, check};
use crate::design::Design;
use crate::formats::output::write_file;
use crate::report::picture::Picture;
use crate::report::{Report, write_json};

pub fn write_reports(job: &Job, outcome: &Outcome) -> Result<()> {
    let (options, Outcome { start, state, report, constraints, .. }) = (job.run_options(), outcome);
    options.json.iter().try_for_each(|path| write_json(path, report))?;
    if options.html.is_none() && options.svg.is_none() {
        return Ok(());
    }
    let (design, before) = (state.design(), &start.placement);
    let violations = match &outcome.violations {
        Some(found) => Cow::Borrowed(found),
        None => Cow::Owned(check(design, &state.placement, constraints)),
    };
    let stages: Vec<_> = report.stages.iter().map(|s| (s.name, s.hpwl_dbu)).collect();
    let whole_run = [(report.verb, report.hpwl_after_dbu)];
    let mut figures = headline(report, design);
    // Without the input's count, the red marks would look like the run's own work.
    if report.legality.is_none() && !violations.is_empty() {
        let cells = |found: &[Violation]| found.iter().map(|v| v.cell).unique().count();
        let (old, new) = (cells(&check(start.design(), before, constraints)), cells(&violations));
        figures.push(("Cells that break a rule".into(), format!("{old} → {new}")));
    }
    let picture = Picture {
        design,
        given: start.design(),
        before,
        after: report.compares().then_some(&state.placement),
        violations: &violations,
        title: &format!("rowflip {}: {}", report.verb, report.design),
        figures: &figures,
        stages: if stages.is_empty() && report.held.is_some() { &whole_run } else { &stages },
        timing: report.timing.as_ref().map_or(&[], |timing| &timing.views),
    };
    if let Some(path) = &options.html {
        write_file(path, |out| picture.write_html(out))?;
    }
    if let Some(path) = &options.svg {
        write_file(path, |out| picture.write_svg(out))?;
    }
    Ok(())
}

/// No time is among the figures, so that the same run gives the same page.
fn headline(report: &Report, design: &Design) -> Vec<(String, String)> {
    let compares = report.compares();
    let length = |before, after| {
        let earlier = compares.then(|| format!("{:.1} → ", design.microns(before)));
        format!("{}{:.1} µm", earlier.unwrap_or_default(), design.microns(after))
    };
    let mut figures = vec![
        ("Cells", report.cells.to_string()),
        ("Nets", report.nets.to_string()),
        ("HPWL", length(report.hpwl_before_dbu, report.hpwl_after_dbu)),
    ];
    if compares {
        let moves = report.displacement_um;
        figures.extend([
            ("Gain", format!("{:.2}%", report.gain_percent)),
            ("Moved", report.moved.to_string()),
            ("Flipped", report.flipped.to_string()),
            ("Displacement: mean, maximum", format!("{:.2}, {:.2} µm", moves.mean, moves.max)),
        ]);
    }
    figures.extend(report.proven_optimal.then(|| ("Flips", "proven optimal".into())));
    if let Some(routing) = report.routability {
        let peak = routing.peak_demand_dbu;
        figures.push(("Peak demand", length(peak.before, peak.after)));
        figures.push(("Utilisation", format!("{:.1}%", routing.utilization_percent)));
    }
    figures.extend(report.routing.as_ref().map(|routing| ("Routing", routing.after.to_string())));
    figures.extend(report.legality.as_ref().map(|found| ("Violations", found.to_string())));
    figures.extend(report.timing.iter().flat_map(|t| t.lines(compares.then_some("→"))));
    let capital = |label: &str| label[..1].to_uppercase() + &label[1..];
    figures.into_iter().map(|(label, value)| (capital(label), value)).collect()
}
