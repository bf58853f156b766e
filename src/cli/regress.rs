//! `rowflip regress`: runs a list of designs and compares them with stored figures.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::config::read_toml;
use super::terminal::print;
use crate::formats::output::write_file;
use crate::report::write_json;
use crate::run::{Layout, within};
use crate::{Error, Result, formats};

#[derive(Args, Debug)]
pub struct RegressArgs {
    /// A TOML file with one `[[design]]` table for each run
    list: PathBuf,

    /// The stored figures [default: the list's name, ending in .json]
    #[arg(long, value_name = "FILE")]
    figures: Option<PathBuf>,

    /// How much longer than its stored figure an HPWL may be
    #[arg(long, value_name = "PERCENT", default_value_t = 0.1, value_parser = within(0.0, 100.0))]
    tolerance: f64,

    /// Store the figures of this run as the new ones
    #[arg(long, conflicts_with = "tolerance")]
    update: bool,

    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct List {
    design: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    name: String,
    lef: Vec<PathBuf>,
    def: PathBuf,
    /// A verb and its options.
    run: Option<Vec<String>>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Figures {
    hpwl_dbu: i64,
    violations: usize,
}

struct Case<'a> {
    name: &'a str,
    stored: Option<Figures>,
    measured: Option<Figures>,
    failure: Option<String>,
    seconds: f64,
}

impl Entry {
    /// Paths in the list are relative to `folder`.
    fn measure(&self, folder: &Path) -> Result<Figures> {
        let lefs: Vec<_> = self.lef.iter().map(|lef| folder.join(lef)).collect();
        let words = self.run.clone().unwrap_or_else(|| vec!["optimize".to_owned()]);
        let finished = Layout::read(&lefs, folder.join(&self.def))?.run(words)?;
        let hpwl_dbu = finished.report().hpwl_after_dbu;
        Ok(Figures { hpwl_dbu, violations: finished.violations() })
    }
}

impl RegressArgs {
    /// Returns whether all designs passed.
    pub fn run(&self) -> Result<bool> {
        let list: List = read_toml(&self.list)?;
        if let Some(name) = list.design.iter().map(|entry| &entry.name).duplicates().next() {
            let error = Error::input(format!("two designs are named {name}"), "rename one");
            return Err(error.in_file(&self.list));
        }
        let path = self.figures.clone().unwrap_or_else(|| self.list.with_extension("json"));
        let stored = if self.update { BTreeMap::new() } else { read_figures(&path)? };
        let cases: Vec<_> = list.design.iter().map(|entry| self.case(entry, &stored)).collect();
        let passed = cases.iter().all(|case| case.failure.is_none());
        print(table(&cases))?;
        if let Some(junit) = &self.junit {
            write_file(junit, |out| write_junit(&cases, out))?;
        }
        if self.update && passed {
            let figures: BTreeMap<_, _> = cases.iter().map(|c| (c.name, c.measured)).collect();
            write_json(&path, &figures)?;
        }
        Ok(passed)
    }

    fn case<'a>(&self, entry: &'a Entry, stored: &BTreeMap<String, Figures>) -> Case<'a> {
        let clock = Instant::now();
        let stored = stored.get(&entry.name).copied();
        let measured = entry.measure(self.list.parent().unwrap_or(Path::new("")));
        let failure = match (&measured, stored) {
            (Err(error), _) => Some(error.to_string()),
            (Ok(now), Some(stored)) => self.regression(stored, *now),
            (Ok(_), None) => (!self.update).then(|| "no stored figures; run --update".to_owned()),
        };
        let seconds = clock.elapsed().as_secs_f64();
        Case { name: &entry.name, stored, measured: measured.ok(), failure, seconds }
    }

    fn regression(&self, stored: Figures, now: Figures) -> Option<String> {
        if now.violations > stored.violations {
            return Some(format!("{} violations, up from {}", now.violations, stored.violations));
        }
        let (growth, most) = (growth_percent(stored, now), self.tolerance);
        (growth > most).then(|| format!("HPWL grew by {growth:.3}%, and {most}% is allowed"))
    }
}

fn growth_percent(stored: Figures, now: Figures) -> f64 {
    100.0 * (now.hpwl_dbu as f64 - stored.hpwl_dbu as f64) / stored.hpwl_dbu.max(1) as f64
}

fn read_figures(path: &Path) -> Result<BTreeMap<String, Figures>> {
    let bad = |cause: String| Error::input(cause, "store figures with --update").in_file(path);
    if !path.exists() {
        return Err(bad("there are no stored figures".to_owned()));
    }
    serde_json::from_str(&formats::input::read_text(path)?).map_err(|error| bad(error.to_string()))
}

fn table(cases: &[Case]) -> String {
    let width = cases.iter().map(|case| case.name.chars().count()).fold(6, usize::max);
    let mut text = String::new();
    let mut row = |[name, stored, now, change, violations, seconds, result]: [&str; 7]| {
        let figures = format!("{stored:>13} {now:>13} {change:>9} {violations:>10} {seconds:>8}");
        writeln!(text, "{name:<width$} {figures}  {result}").ok();
    };
    row(["design", "stored HPWL", "HPWL", "change", "violations", "seconds", "result"]);
    for case in cases {
        let shown = |value: Option<String>| value.unwrap_or_else(|| "-".to_owned());
        let change = case.stored.zip(case.measured).map(|(a, b)| growth_percent(a, b));
        row([
            case.name,
            &shown(case.stored.map(|figures| figures.hpwl_dbu.to_string())),
            &shown(case.measured.map(|figures| figures.hpwl_dbu.to_string())),
            &shown(change.map(|percent| format!("{percent:+.3}%"))),
            &shown(case.measured.map(|figures| figures.violations.to_string())),
            &format!("{:.2}", case.seconds),
            &case.failure.as_ref().map_or_else(|| "ok".to_owned(), |why| format!("FAILED: {why}")),
        ]);
    }
    text
}

fn write_junit(cases: &[Case], out: &mut dyn Write) -> io::Result<()> {
    // XML has no way to spell most control characters.
    let clean = |text: &str| text.replace(char::is_control, " ");
    let failures = cases.iter().filter(|case| case.failure.is_some()).count().to_string();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    let mut xml = quick_xml::Writer::new_with_indent(&mut *out, ' ', 2);
    let counts =
        [("name", "rowflip"), ("tests", &cases.len().to_string()), ("failures", &failures)];
    xml.create_element("testsuite").with_attributes(counts).write_inner_content(|xml| {
        for case in cases {
            let (name, time) = (clean(case.name), format!("{:.3}", case.seconds));
            let attributes = [("classname", "rowflip"), ("name", &name), ("time", &time)];
            let element = xml.create_element("testcase").with_attributes(attributes);
            match &case.failure {
                None => element.write_empty()?,
                Some(why) => element.write_inner_content(|xml| {
                    let failure = xml.create_element("failure");
                    failure.with_attribute(("message", clean(why).as_str())).write_empty().map(drop)
                })?,
            };
        }
        Ok(())
    })?;
    writeln!(out)
}
