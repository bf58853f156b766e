//! `rowflip regress`: runs a list of designs and compares them with stored figures.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, Command, ValueHint};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::config::read_toml;
use super::terminal::print;
use crate::formats::destinations::{Inputs, vet};
use crate::formats::input::is_standard_stream;
use crate::formats::output::write_file;
use crate::report::write_json;
use crate::run::{Job, Layout, within};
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
    #[serde(default = "main_job")]
    run: Vec<String>,
}

fn main_job() -> Vec<String> {
    vec!["optimize".into()]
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
    /// Makes the entry's paths, which are relative to `folder`, usable from the working folder.
    fn resolve(&mut self, folder: &Path) {
        self.lef.iter_mut().chain([&mut self.def]).for_each(|path| *path = folder.join(&path));
        let grammar = Job::command();
        let options = grammar.get_subcommands().flat_map(Command::get_arguments);
        let of_files = options.filter(|option| option.get_value_hint() == ValueHint::AnyPath);
        let flags =
            of_files.filter_map(|option| Some(format!("--{}", option.get_long()?))).collect_vec();
        let resolved = |path: &str| {
            let (beside, given) = (folder.join(path), Path::new(path));
            // Older lists name files from the working folder.
            let stays = is_standard_stream(given) || given.exists() && !beside.exists();
            if stays { path.to_owned() } else { beside.to_string_lossy().into_owned() }
        };
        let mut is_path = false;
        for word in &mut self.run {
            let takes_path = |flag: &str| flags.iter().any(|known| known == flag);
            if is_path {
                *word = resolved(word);
            } else if let Some((flag, path)) = word.split_once('=').filter(|(f, _)| takes_path(f)) {
                *word = format!("{flag}={}", resolved(path));
            }
            is_path = !is_path && takes_path(word);
        }
    }

    fn measure(&self) -> Result<Figures> {
        let finished = Layout::read(&self.lef, &self.def)?.run(&self.run)?;
        let hpwl_dbu = finished.report().hpwl_after_dbu;
        Ok(Figures { hpwl_dbu, violations: finished.violations() })
    }
}

impl RegressArgs {
    /// Returns whether all designs passed.
    pub fn run(&self) -> Result<bool> {
        let mut list: List = read_toml(&self.list)?;
        if let Some(name) = list.design.iter().map(|entry| &entry.name).duplicates().next() {
            let error = Error::input(format!("two designs are named {name}"), "rename one");
            return Err(error.in_file(&self.list));
        }
        let path = self.figures.clone().unwrap_or_else(|| self.list.with_extension("json"));
        let folder = self.list.parent().unwrap_or(Path::new(""));
        list.design.iter_mut().for_each(|entry| entry.resolve(folder));
        self.vet(&list, &path)?;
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

    /// Refuses an output, of the whole list or of one run, that any run reads.
    fn vet(&self, list: &List, figures: &Path) -> Result<()> {
        // An entry with a wrong option fails as a case of its own.
        let jobs = list.design.iter().filter_map(|entry| Job::parse(&entry.run).ok()).collect_vec();
        let designs = list.design.iter().flat_map(|entry| entry.lef.iter().chain([&entry.def]));
        let read = designs.chain(jobs.iter().flat_map(Job::inputs)).chain([&self.list]);
        let mut inputs = Inputs { design: None, others: read.cloned().collect() };
        let mut outputs = Vec::from_iter(self.junit.as_deref().map(|path| ("--junit", path)));
        if self.update {
            outputs.push(("--figures", figures));
        } else {
            inputs.others.push(figures.into());
        }
        vet(&outputs, &inputs)?;
        jobs.iter().try_for_each(|job| vet(&[&outputs[..], &job.reports()].concat(), &inputs))
    }

    fn case<'a>(&self, entry: &'a Entry, stored: &BTreeMap<String, Figures>) -> Case<'a> {
        let clock = Instant::now();
        let stored = stored.get(&entry.name).copied();
        let measured = entry.measure();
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
