//! What the command line adds to a job: files, verbosity, and the commands that are not verbs.

use std::path::PathBuf;

use clap::{ArgAction, Args, Command, Subcommand};

use super::init::InitArgs;
use super::install::InstallArgs;
use super::regress::RegressArgs;
use crate::formats::lefdef::Reader;
use crate::run::BenchmarkFiles;
use crate::run::Job;

/// The options that take the place of `--lef` and `--def`.
const BENCHMARKS: [&str; 3] = ["aux", "blocks", "yal"];

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Input")]
pub struct InputFiles {
    /// A LEF file; repeat it for each, the technology first
    #[arg(long, value_name = "FILE")]
    #[arg(required_unless_present_any = BENCHMARKS, conflicts_with_all = BENCHMARKS)]
    pub lef: Vec<PathBuf>,

    /// The placed design; `-` is standard input
    #[arg(long, value_name = "FILE")]
    #[arg(required_unless_present_any = BENCHMARKS, conflicts_with_all = BENCHMARKS)]
    pub def: Option<PathBuf>,

    /// The parser of LEF and DEF
    #[arg(long, value_name = "NAME", value_enum, default_value_t, conflicts_with_all = BENCHMARKS)]
    pub reader: Reader,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputFiles {
    /// Where the result goes; it may be the input, and `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    #[arg(required_unless_present_any = ["dry_run", "emit_tcl", "verilog", "json", "html", "svg"])]
    pub output: Option<PathBuf>,

    /// Write the changes as OpenROAD `place_inst` commands
    #[arg(long, value_name = "FILE", conflicts_with_all = BENCHMARKS)]
    pub emit_tcl: Option<PathBuf>,

    /// Write the result's netlist, as one flat Verilog module
    #[arg(long, value_name = "FILE", conflicts_with_all = BENCHMARKS)]
    pub verilog: Option<PathBuf>,

    /// Show what would be gained, and write no design
    #[arg(long, conflicts_with_all = ["output", "emit_tcl", "verilog"])]
    pub dry_run: bool,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Input")]
pub struct Comparison {
    /// Another placement of the design, a DEF or a .pl, to be shown as the one after
    #[arg(long, value_name = "FILE")]
    pub against: Option<PathBuf>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "General")]
pub struct Manner {
    /// A TOML file of options; the command line overrides it
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,

    /// Show errors only
    #[arg(short, long, conflicts_with = "verbose")]
    pub quiet: bool,

    /// Show each stage; twice shows details
    #[arg(short, long, action = ArgAction::Count)]
    pub verbose: u8,
}

/// The commands that do not work on one placed design.
#[derive(Subcommand, Debug)]
pub enum Tool {
    /// Run a list of designs and compare them with stored figures
    Regress(RegressArgs),
    /// Give one table for the JSON reports of a flow's run
    Summary {
        /// Reports, or folders of them such as that of `rowflip::attach -html`
        #[arg(required = true, value_name = "PATH")]
        reports: Vec<PathBuf>,
    },
    /// Put rowflip into a design's directory, for a flow that may run in a container
    Init(InitArgs),
    /// Install the Tcl package for OpenROAD, and the hooks for its flows
    InstallTcl(InstallArgs),
    /// Answer one request of the Tcl package
    #[command(hide = true)]
    TclEngine { request: PathBuf, answer: PathBuf },
    /// Print a shell's completions
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

const EXAMPLE: &str = "\
Example:
  rowflip optimize --lef tech.lef --lef cells.lef --def in.def -o out.def

Files ending in .gz are read and written compressed.

Exit status:
  0  done
  1  `check` found violations, or `regress` a failure
  2  bad usage or bad input
  3  an internal fault";

/// The whole grammar of the executable.
pub fn command() -> Command {
    let mut root = Command::new("rowflip").version(env!("CARGO_PKG_VERSION"));
    for verb in Job::command().get_subcommands() {
        root = root.subcommand(with_files(verb));
    }
    Tool::augment_subcommands(root)
        .about("Shortens the wires of a placed chip; the result is always legal and never longer")
        .after_help(EXAMPLE)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .max_term_width(100)
}

/// `verb` with the files before its own options, as the help shows them in this order.
fn with_files(verb: &Command) -> Command {
    let command = Command::new(verb.get_name().to_owned());
    let command = match verb.get_name() {
        "check" => InputFiles::augment_args(command),
        "report" => Comparison::augment_args(InputFiles::augment_args(command)),
        "floorplan" => OutputFiles::augment_args(command)
            .mut_arg("emit_tcl", |arg| arg.hide(true))
            .mut_arg("verilog", |arg| arg.hide(true)),
        _ => OutputFiles::augment_args(InputFiles::augment_args(command)),
    };
    let command = command.args(verb.get_arguments()).groups(verb.get_groups());
    let command = BenchmarkFiles::augment_args(command);
    Manner::augment_args(command).about(verb.get_about().cloned().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_grammar_is_consistent_and_every_option_has_help() {
        super::command().debug_assert();
        for verb in super::command().get_subcommands().filter(|verb| !verb.is_hide_set()) {
            assert!(verb.get_arguments().all(|arg| arg.get_help().is_some()), "{verb}");
        }
    }
}
