//! The command line: words in, files and an exit status out.

mod config;
mod grammar;
mod init;
mod install;
mod manual;
mod regress;
mod session;
mod signals;
mod summary;
mod terminal;

use std::process::ExitCode;

use clap::FromArgMatches;

use crate::run::usage_error;
use crate::{Error, ErrorKind, Result};
use grammar::Tool;
use install::install_tcl;

/// Runs the `rowflip` executable with this process's arguments.
#[doc(hidden)]
pub fn command_line() -> ExitCode {
    let outcome = std::panic::catch_unwind(run).unwrap_or_else(|_| Err(Error::internal("panic")));
    ExitCode::from(match outcome {
        Ok(true) => 0,
        Ok(false) => 1,
        Err(error) => {
            terminal::remark(format_args!("error: {error}\n"));
            if error.kind() == ErrorKind::Input { 2 } else { 3 }
        }
    })
}

/// Returns false if the command found something wrong with what it was asked to judge.
fn run() -> Result<bool> {
    signals::watch().map_err(|error| {
        Error::input(format!("cannot watch for signals: {error}"), "raise the process's limits")
    })?;
    let grammar = grammar::command();
    let words = config::expand(&grammar, std::env::args_os().collect())?;
    let matches = grammar.get_matches_from(words);
    let Ok(tool) = Tool::from_arg_matches(&matches) else {
        return session::Session::new(&matches).map_err(|error| usage_error(&error))?.run();
    };
    // The Tcl package shows the warnings itself, in the host's log.
    let quiet = matches!(tool, Tool::TclEngine { .. });
    terminal::start_log(quiet, 0);
    match tool {
        Tool::Regress(args) => return args.run(),
        Tool::Summary { reports } => terminal::print(summary::summary(&reports)?)?,
        Tool::InstallTcl(args) => terminal::print(install_tcl(&args)?)?,
        Tool::Init(args) => terminal::print(init::init(&args)?)?,
        Tool::TclEngine { request, answer } => crate::tcl::serve_files(&request, &answer)?,
        Tool::Completions { shell } => terminal::print(manual::completions(shell))?,
        Tool::Man => {
            terminal::print(manual::man_page().map_err(|e| Error::internal(e.to_string()))?)?;
        }
    }
    Ok(true)
}
