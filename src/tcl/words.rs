//! The command line's options in OpenROAD's spelling: `-max_displacement {5 1.4}`.
//!
//! The grammar is the job's own, so a new option of the command line is one of Tcl too.

use std::fmt::Write;
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::run::{Job, usage_error};
use crate::{Error, Result};

/// One word of a Tcl command.
#[derive(Deserialize)]
pub struct Word {
    text: String,
    /// The same word as a list, if it is one.
    items: Option<Vec<String>>,
}

/// The options that only a live database has.
#[derive(Args, Serialize)]
#[command(next_help_heading = "Database")]
pub struct HostOptions {
    /// The OpenDB block to work on [default: OpenROAD's]
    #[arg(long, value_name = "BLOCK")]
    block: Option<String>,

    /// LEF files to take edge spacing rules from [default: the flow's]
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub lef: Vec<PathBuf>,

    /// Change cells although their nets have route guides, which you renew afterwards
    #[arg(long)]
    allow_stale_guides: bool,

    /// Report the result, but leave the database as it is
    #[arg(long)]
    dry_run: bool,

    /// The job's own flag, on which the package asks the host's timer.
    #[arg(skip)]
    timing_driven: bool,
}

impl HostOptions {
    /// Not every verb has every option.
    pub fn of(matches: &ArgMatches) -> Self {
        let verb = matches.subcommand().map_or(matches, |(_, verb)| verb);
        let flag = |name| verb.try_get_one(name).is_ok_and(|flag| flag == Some(&true));
        let lef = verb.try_get_many("lef").ok().flatten();
        Self {
            block: verb.get_one("block").cloned(),
            lef: lef.into_iter().flatten().cloned().collect(),
            allow_stale_guides: flag("allow_stale_guides"),
            dry_run: flag("dry_run"),
            timing_driven: flag("timing_driven"),
        }
    }
}

pub enum Parsed {
    Help(String),
    Options(ArgMatches),
}

fn grammar(verb: &str) -> Result<Command> {
    let undo = Command::new("undo").about("Take back the last change");
    let verbs = Job::command().subcommand(undo);
    let Some(command) = verbs.find_subcommand(verb).cloned() else {
        return Err(Error::input(format!("there is no verb {verb}"), super::REINSTALL));
    };
    let lacks: &[&str] = match verb {
        "undo" => &["lef", "dry_run"],
        "check" | "report" => &["allow_stale_guides", "dry_run"],
        _ => &[],
    };
    let host = HostOptions::augment_args(Command::new("host"));
    let host = host.get_arguments().filter(|arg| !lacks.contains(&arg.get_id().as_str()));
    let mut command = command.args(host.cloned()).disable_help_flag(true);
    command.build();
    Ok(command)
}

pub fn parse(verb: &str, words: &[Word], defaults: &[Word]) -> Result<Parsed> {
    let command = grammar(verb)?;
    let mut argv = vec![verb.to_owned()];
    let mut given = Vec::new();
    let mut words = words.iter();
    while let Some(word) = words.next() {
        if word.text == "-help" {
            return Ok(Parsed::Help(help(&command)));
        }
        let arg = find(&command, word).ok_or_else(|| unknown(&command, &word.text))?;
        let value = if arg.get_action().takes_values() { words.next() } else { None };
        argv.extend(translate(arg, value)?);
        given.push(arg.get_id());
    }
    for (flag, value) in defaults.iter().tuples() {
        if let Some(arg) = find(&command, flag).filter(|arg| !given.contains(&arg.get_id())) {
            argv.extend(translate(arg, Some(value))?);
        }
    }
    let verbs = Command::new("rowflip").no_binary_name(true).subcommand(command);
    verbs.try_get_matches_from(argv).map(Parsed::Options).map_err(|error| usage_error(&error))
}

fn spelling(arg: &Arg) -> String {
    format!("-{}", arg.get_long().unwrap_or_default().replace('-', "_"))
}

fn find<'a>(command: &'a Command, word: &Word) -> Option<&'a Arg> {
    command.get_arguments().find(|arg| spelling(arg) == word.text)
}

fn unknown(command: &Command, text: &str) -> Error {
    let verb = command.get_name();
    let distance = |known: &String| strsim::damerau_levenshtein(known, text);
    let nearest = command.get_arguments().map(spelling).min_by_key(distance);
    let remedy = match nearest.filter(|known| distance(known) <= 2) {
        Some(known) => format!("did you mean {known}?"),
        None => format!("rowflip::{verb} -help lists them"),
    };
    Error::input(format!("\"{text}\" is not an option of {verb}"), remedy)
}

/// How many values one use of the option takes.
fn arity(arg: &Arg) -> usize {
    arg.get_num_args().map_or(1, |range| range.min_values())
}

fn is_list(arg: &Arg) -> bool {
    arity(arg) == 1 && matches!(arg.get_action(), ArgAction::Append)
}

/// One Tcl option as words of the command line.
fn translate(arg: &Arg, value: Option<&Word>) -> Result<Vec<String>> {
    let flag = format!("--{}", arg.get_long().unwrap_or_default());
    if !arg.get_action().takes_values() {
        return Ok(vec![flag]);
    }
    let misuse = |cause: &str| {
        Error::input(format!("{} {cause}", spelling(arg)), format!("write {}", synopsis(arg)))
    };
    let value = value.ok_or_else(|| misuse("lacks its value"))?;
    if arity(arg) <= 1 && !is_list(arg) {
        return Ok(vec![format!("{flag}={}", value.text)]);
    }
    let items = value.items.as_deref().ok_or_else(|| misuse("needs a well-formed Tcl list"))?;
    match items {
        _ if is_list(arg) => Ok(items.iter().map(|item| format!("{flag}={item}")).collect()),
        // As in OpenROAD, one number stands for both of a pair.
        [both] if arity(arg) == 2 => Ok(vec![flag, both.clone(), both.clone()]),
        _ if items.len() == arity(arg) => Ok([&[flag], items].concat()),
        _ => Err(misuse(&format!("needs {} values, not {}", arity(arg), items.len()))),
    }
}

fn synopsis(arg: &Arg) -> String {
    let flag = spelling(arg);
    let choices = arg.get_possible_values().iter().map(|choice| choice.get_name()).join("|");
    let names = arg.get_value_names().unwrap_or_default().iter().join(" ");
    match arity(arg) {
        _ if !arg.get_action().takes_values() => flag,
        _ if is_list(arg) => format!("{flag} {{{names} ...}}"),
        2.. => format!("{flag} {{{names}}}"),
        _ if choices.is_empty() => format!("{flag} {names}"),
        _ => format!("{flag} {choices}"),
    }
}

fn help(command: &Command) -> String {
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    let mut text = format!("rowflip::{}: {about}\n", command.get_name());
    for arg in command.get_arguments().filter(|arg| !arg.is_hide_set()) {
        let meaning = respell(&arg.get_help().map(ToString::to_string).unwrap_or_default());
        let _ = writeln!(text, "  {}\n      {meaning}", synopsis(arg));
    }
    text
}

/// Rewrites each `--long-flag` in a message as `-long_flag`.
pub fn respell(message: &str) -> String {
    let respell_word = |word: &str| {
        let start = word.len() - word.trim_start_matches(['\'', '`', '(']).len();
        let Some(rest) = word[start..].strip_prefix("--") else { return word.to_owned() };
        let end = rest.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(rest.len());
        format!("{}-{}{}", &word[..start], rest[..end].replace('-', "_"), &rest[end..])
    };
    message.split(' ').map(respell_word).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(texts: &[&str]) -> Vec<Word> {
        let word = |text: &&str| Word {
            text: text.to_string(),
            items: Some(text.split_whitespace().map(str::to_owned).collect()),
        };
        texts.iter().map(word).collect()
    }

    fn values(given: &[&str], defaults: &[&str], id: &str) -> String {
        let Ok(Parsed::Options(matches)) = parse("optimize", &words(given), &words(defaults))
        else {
            panic!("{given:?} is refused");
        };
        let values = matches.subcommand().unwrap().1.get_raw(id).unwrap();
        values.map(|value| value.to_string_lossy()).join("|")
    }

    #[test]
    fn lists_become_values_or_repeats() {
        assert_eq!(values(&["-max_displacement", "5 1.4"], &[], "max_displacement"), "5|1.4");
        assert_eq!(values(&["-padding", "2"], &[], "padding"), "2|2");
        assert_eq!(values(&["-hold", "a -b", "-hold", "c"], &[], "hold"), "a|-b|c");
        assert_eq!(values(&["-json", "my report.json"], &[], "json"), "my report.json");
    }

    #[test]
    fn the_flows_settings_yield_to_the_commands() {
        assert_eq!(values(&[], &["-padding", "3"], "padding"), "3|3");
        assert_eq!(values(&["-padding", "0 1"], &["-padding", "3"], "padding"), "0|1");
        assert!(parse("undo", &[], &words(&["-padding", "3"])).is_ok());
    }

    #[test]
    fn messages_name_options_as_tcl_spells_them() {
        let message = "give '--max-displacement <X>' or --legalize, not a--b";
        assert_eq!(respell(message), "give '-max_displacement <X>' or -legalize, not a--b");
    }
}
