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
mod host;
mod library;
mod metal;
mod pins;
mod snapshot;
mod spelling;
mod timer;
mod words;

use std::fs;
use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use clap::FromArgMatches;
use serde::Deserialize;
use serde_json::{Value, json};

use self::block::Block;
use self::grammar::HostOptions;
use self::host::{Attend, Host, attending};
use self::snapshot::Snapshot;
use self::timer::{Loan, Parasitics};
use self::words::{Parsed, Word};
use crate::design::State;
use crate::formats::destinations::{Inputs, vet};
use crate::formats::lefdef::special_wiring_digest;
use crate::report::Report;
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
    /// Present if the host's timer is to be used.
    parasitics: Option<Parasitics>,
    /// A DEF file, if the package only asks for the digest of its special wiring.
    digest_of: Option<PathBuf>,
    #[serde(default)]
    purpose: Purpose,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
enum Purpose {
    /// A command of the package.
    #[default]
    Command,
    /// A placement command of the host, which `attach` has taken over.
    Serve,
    /// Such a command goes back to the host, which must be told what the user holds.
    Holds,
}

/// Answers one request. Every failure, a panic too, is part of the answer.
/// `attend` runs on the caller's thread.
pub fn serve(request: &[u8], attend: Attend) -> Vec<u8> {
    let answer = catch_unwind(AssertUnwindSafe(|| respond(request, attend)));
    let answer = answer.unwrap_or_else(|_| Err(Error::internal("a panic in the Tcl engine")));
    let answer = answer.unwrap_or_else(|error| {
        let kind = if error.kind() == ErrorKind::Input { "INPUT" } else { "INTERNAL" };
        json!({ "error": spelling::respell(&error.to_string()), "kind": kind })
    });
    answer::to_tcl(&answer).into_bytes()
}

/// The route through temporary files, which the package has made and will delete.
pub fn serve_files(request: &Path, answer: &Path) -> Result<()> {
    let failure = |path: &Path, error: io::Error| {
        Error::input(error.to_string(), "set TMPDIR to a folder with room").in_file(path)
    };
    let bytes = fs::read(request).map_err(|error| failure(request, error))?;
    // `tcl/engine.tcl` picks these lines out of the output, and answers each with one. If it has
    // gone, the answer is empty.
    let mut attend = |call: &[u8]| {
        let mut result = Vec::new();
        if io::stdout().write_all(&[b"rowflip-call ", call, b"\n"].concat()).is_ok() {
            io::stdin().lock().read_until(b'\n', &mut result).ok();
        }
        result
    };
    fs::write(answer, serve(&bytes, &mut attend)).map_err(|error| failure(answer, error))
}

fn respond(request: &[u8], attend: Attend) -> Result<Value> {
    let mut request: Request = serde_json::from_str(&String::from_utf8_lossy(request))
        .map_err(|e| Error::input(format!("the engine cannot read the block: {e}"), REINSTALL))?;
    if request.version != VERSION {
        let cause = format!("the package is {}, but the engine is {VERSION}", request.version);
        return Err(Error::input(cause, REINSTALL));
    }
    if request.verb == "usage" {
        return help::usage();
    }
    if let Some(def) = request.digest_of {
        let digest = fs::read(def).ok().and_then(|text| special_wiring_digest(&text));
        return Ok(json!({ "digest": digest }));
    }
    if request.purpose == Purpose::Serve {
        request.defaults.splice(0..0, grammar::SERVING.map(Word::from));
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
    attending(attend, |caller| {
        run_job(job, snapshot, request.parasitics, request.purpose, &host, &caller)
    })
}

fn run_job(
    mut job: Job,
    snapshot: Snapshot,
    parasitics: Option<Parasitics>,
    purpose: Purpose,
    options: &HostOptions,
    host: &Host,
) -> Result<Value> {
    let others = job.inputs().chain(&options.lef).cloned().collect();
    let reports = if purpose == Purpose::Holds { Vec::new() } else { job.reports() };
    vet(&reports, &Inputs { design: None, others })?;
    let block = run::contained(&job, move || Block::new(&snapshot, &options.lef))?;
    let Some(Block { design, placement, mut source, notes }) = block else {
        return Ok(json!({ "needs_pins": true }));
    };
    if let (Purpose::Holds, Some(holds)) = (purpose, job.holds()) {
        let held = run::held_cells(holds, &design, &mut Report::default())?;
        return Ok(
            json!({ "held": held.iter().map(|&cell| &design.cell_names[cell]).collect::<Vec<_>>() }),
        );
    }
    let input = State::new(design, placement);
    source.is_serving = purpose == Purpose::Serve;
    source.timer = parasitics.map(|parasitics| Loan {
        host: host.clone(),
        parasitics,
        indices: source.indices.clone(),
        input: input.clone(),
        sdc: source.rules.sdc.clone(),
    });
    if let Job::Optimize(job) = &mut job {
        job.search.congestion_driven |= source.is_serving && input.design().overflows();
    }
    let mut outcome = run::run(&job, &input, &source, host)?;
    outcome.report.warnings.splice(0..0, notes);
    run::write_reports(&job, &outcome)?;
    for warning in &mut outcome.report.warnings {
        *warning = spelling::respell(warning);
    }
    Ok(answer::outcome(&input, &source.indices, &outcome))
}
