//! The engine as the Tcl package sees it: a request in JSON, an answer as a Tcl dictionary.
//!
//! The extension and the executable both end in [`serve`], with the same bytes, which is why the
//! two routes cannot give different placements.

mod answer;
mod block;
#[cfg(feature = "tcl")]
mod bridge;
mod grammar;
mod help;
mod library;
mod progress;
mod slacks;
mod snapshot;
mod words;

use std::fs;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use clap::FromArgMatches;
use serde::Deserialize;
use serde_json::{Value, json};

use self::block::Block;
use self::grammar::HostOptions;
use self::snapshot::Snapshot;
use self::words::{Parsed, Word};
use crate::formats::destinations::{Inputs, vet};
use crate::progress::Progress;
use crate::run::{self, Job};
use crate::{Error, ErrorKind, Result};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const REINSTALL: &str = "run `rowflip install-tcl` again";

#[derive(Deserialize)]
struct Request {
    version: String,
    verb: String,
    words: Vec<Word>,
    /// Options from the host and the flow, which yield to those in `words`.
    defaults: Vec<Word>,
    /// Absent when the package only asks what the words mean.
    block: Option<Snapshot>,
    /// From the host's timer: `instance/pin`, and its setup slack.
    slacks: Option<Vec<(String, f64)>>,
}

/// Answers one request. Every failure, a panic too, is part of the answer.
/// `show` gets each stage's progress in percent, on the caller's thread.
pub fn serve(request: &[u8], show: &mut dyn FnMut(&str, u8)) -> Vec<u8> {
    let answer = catch_unwind(AssertUnwindSafe(|| respond(request, show)));
    let answer = answer.unwrap_or_else(|_| Err(Error::internal("a panic in the Tcl engine")));
    let answer = answer.unwrap_or_else(|error| {
        let kind = if error.kind() == ErrorKind::Input { "INPUT" } else { "INTERNAL" };
        json!({ "error": words::respell(&error.to_string()), "kind": kind })
    });
    answer::to_tcl(&answer).into_bytes()
}

/// The route through temporary files, which the package has made and will delete.
pub fn serve_files(request: &Path, answer: &Path) -> Result<()> {
    let failure = |path: &Path, error: std::io::Error| {
        Error::input(error.to_string(), "set TMPDIR to a folder with room").in_file(path)
    };
    let bytes = fs::read(request).map_err(|error| failure(request, error))?;
    // `tcl/engine.tcl` picks these lines out of the output. If it has gone, nobody needs them.
    let mut show = |stage: &str, percent| {
        let _ = writeln!(std::io::stdout(), "rowflip-progress {percent} {stage}");
    };
    fs::write(answer, serve(&bytes, &mut show)).map_err(|error| failure(answer, error))
}

fn respond(request: &[u8], show: &mut dyn FnMut(&str, u8)) -> Result<Value> {
    let request: Request = serde_json::from_str(&String::from_utf8_lossy(request))
        .map_err(|e| Error::input(format!("the engine cannot read the block: {e}"), REINSTALL))?;
    if request.version != VERSION {
        let cause = format!("the package is {}, but the engine is {VERSION}", request.version);
        return Err(Error::input(cause, REINSTALL));
    }
    if request.verb == "usage" {
        return help::usage();
    }
    let (matches, redirect) = match words::parse(&request.verb, &request.words, &request.defaults)?
    {
        Parsed::Help(text) => return Ok(json!({ "help": text })),
        Parsed::Options(matches, redirect) => (matches, redirect),
    };
    let host = HostOptions::of(&matches);
    let Some(snapshot) = request.block else {
        let mut options = json!(host);
        options["redirect_words"] = redirect.as_ref().map_or(0, |to| to.words).into();
        options["redirect"] =
            json!(redirect.map(|to| (to.file, if to.appends { "a" } else { "w" })));
        return Ok(options);
    };
    let job = Job::from_arg_matches(&matches).map_err(|error| run::usage_error(&error))?;
    let slacks = request.slacks.as_deref();
    progress::showing(show, |progress| run_job(&job, snapshot, slacks, &host, progress))
}

fn run_job(
    job: &Job,
    snapshot: Snapshot,
    slacks: Option<&[(String, f64)]>,
    host: &HostOptions,
    progress: &dyn Progress,
) -> Result<Value> {
    let others = job.inputs().chain(&host.lef).cloned().collect();
    vet(&job.reports(), &Inputs { design: None, others })?;
    let Block { mut design, placement, mut source, notes } =
        run::contained(job, move || Block::new(&snapshot, &host.lef))?;
    source.slacks = slacks.map(|pins| slacks::of_nets(&design, pins)).transpose()?;
    if let Job::Legalize(_) = job {
        // The mark guards a cell against the resizer, and the host's legaliser moves it too.
        source.do_not_touch.clear();
    }
    let mut outcome = run::run(job, &mut design, &placement, &source, progress)?;
    outcome.report.warnings.splice(0..0, notes);
    outcome.write_reports(job, &design, &placement)?;
    for warning in &mut outcome.report.warnings {
        *warning = words::respell(warning);
    }
    Ok(answer::changes(&design, &placement, &source, &outcome))
}
