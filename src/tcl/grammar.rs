//! The options of each Tcl command: the job's own, and those that only a live database has.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Args, Command};
use serde::Serialize;

use crate::run::{Job, Routing};
use crate::{Error, Result};

pub const VERBS: [&str; 10] = [
    "optimize", "rows", "flip", "legalize", "check", "report", "undo", "attach", "detach", "doctor",
];

/// The options of `optimize` that `attach` takes. The stage of the flow decides the others.
const OF_ATTACH: [&str; 27] = [
    "effort",
    "seed",
    "objective",
    "max_density",
    "congestion_driven",
    "swap_pins",
    "resize",
    "dont_use",
    "no_timing",
    "timing_weight",
    "skew_budget",
    "hold_margin",
    "move_clock",
    "critical_margin",
    "weights",
    "hold",
    "hold_list",
    "padding",
    "master_padding",
    "instance_padding",
    "assume_symmetry",
    "one_site_gaps",
    "lef",
    "html",
    "threads",
    "verbose",
    "quiet",
];

/// The defaults of a search under `attach`: a flow judges by the routed wire.
pub const SERVING: [&str; 2] = ["-objective", "steiner"];

#[derive(Args, Serialize)]
#[command(next_help_heading = "Database")]
pub struct HostOptions {
    /// The OpenDB block to work on [default: OpenROAD's]
    #[arg(long, value_name = "BLOCK")]
    block: Option<String>,

    /// LEF files to take edge spacing rules from [default: those that the host or the flow read]
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub lef: Vec<PathBuf>,

    /// Change cells although their nets have route guides, which you renew afterwards
    #[arg(long)]
    allow_stale_guides: bool,

    /// Report the result, but leave the database as it is
    #[arg(long)]
    dry_run: bool,

    /// Log each step, and its progress
    #[arg(long)]
    verbose: bool,

    /// Log only warnings
    #[arg(long, conflicts_with = "verbose")]
    quiet: bool,

    /// The job's own flag, on which the package asks the host's timer.
    #[arg(skip)]
    timing_driven: bool,

    /// Whether the job may change the netlist, for which the package names the host's timing libraries.
    #[arg(skip)]
    edits_netlist: bool,

    /// The job's own option, which for `attach` is a folder.
    #[arg(skip)]
    html: Option<PathBuf>,

    /// Whether the job names cells to hold.
    #[arg(skip)]
    holds: bool,

    /// Whether the job is a search that takes the host's timer if there is one.
    #[arg(skip)]
    wants_timer: bool,

    /// Whether the job has `--routing discard` or `ripup`, which give up the route guides as well.
    #[arg(skip)]
    discards_routing: bool,
}

impl HostOptions {
    /// Not every verb has every option.
    pub fn of(matches: &ArgMatches) -> Self {
        let verb = matches.subcommand().map_or(matches, |(_, verb)| verb);
        let flag = |name| verb.try_get_one(name).is_ok_and(|flag| flag == Some(&true));
        let lef = verb.try_get_many("lef").ok().flatten();
        Self {
            block: verb.try_get_one("block").ok().flatten().cloned(),
            lef: lef.into_iter().flatten().cloned().collect(),
            allow_stale_guides: flag("allow_stale_guides"),
            dry_run: flag("dry_run"),
            verbose: flag("verbose"),
            quiet: flag("quiet"),
            timing_driven: flag("timing_driven"),
            edits_netlist: flag("swap_pins") || flag("resize"),
            html: verb.try_get_one("html").ok().flatten().cloned(),
            holds: ["hold", "hold_list"].iter().any(|id| verb.try_contains_id(id).unwrap_or(false)),
            wants_timer: verb.try_get_one("no_timing").ok() == Some(Some(&false))
                && !["slacks", "sdc"].iter().any(|id| verb.try_contains_id(id).unwrap_or(false)),
            discards_routing: matches!(
                verb.try_get_one("routing"),
                Ok(Some(Routing::Discard | Routing::Ripup))
            ),
        }
    }
}

pub fn of(verb: &str) -> Result<Command> {
    let host = HostOptions::augment_args(Command::new("host"));
    let (jobs, host) = (Job::command(), host.get_arguments().cloned());
    let job = |verb| {
        let unknown = || Error::input(format!("there is no verb {verb}"), super::REINSTALL);
        jobs.find_subcommand(verb).cloned().ok_or_else(unknown)
    };
    let is_in = |names: &[&str], arg: &Arg| names.contains(&arg.get_id().as_str());
    let mut command = match verb {
        "attach" => {
            let search = job("optimize")?;
            let args = search.get_arguments().cloned().chain(host);
            let args = args.filter(|arg| is_in(&OF_ATTACH, arg));
            // Their conflicts are with options that `attach` lacks.
            let args = args.map(|arg| match is_in(&["congestion_driven", "no_timing"], &arg) {
                true => arg.conflicts_with(clap::builder::Resettable::Reset),
                false => arg,
            });
            let args = args.map(|arg| match arg.get_id().as_str() {
                "html" => arg
                    .value_name("DIR")
                    .help("Write a page and a JSON report of each call into this folder"),
                "objective" => arg.help(format!("What to shorten [default: {}]", SERVING[1])),
                _ => arg,
            });
            let about = "Serve detailed_placement, improve_placement and optimize_mirroring";
            Command::new("attach").about(about).args(args)
        }
        "detach" => Command::new("detach").about("Give the host its own placement commands back"),
        "doctor" => Command::new("doctor").about("Name the host, and what works in it"),
        "undo" => Command::new("undo")
            .about("Take back the last change")
            .args(host.filter(|arg| !is_in(&["lef", "dry_run"], arg))),
        "check" | "report" => {
            job(verb)?.args(host.filter(|arg| !is_in(&["allow_stale_guides", "dry_run"], arg)))
        }
        _ => job(verb)?.args(host),
    }
    .disable_help_flag(true);
    command.build();
    Ok(command)
}
