//! The command line's options in OpenROAD's spelling: `-max_displacement {5 1.4}`.
//!
//! The grammar is the job's own, so a new option of the command line is one of Tcl too.

use clap::{Arg, ArgAction, ArgMatches, Command};
use rustc_hash::FxHashSet;
use serde::Deserialize;

use super::grammar;
use super::help::{self, synopsis};
use super::spelling::{arity, is_list, spelling};
use crate::run::usage_error;
use crate::{Error, Result};

/// One word of a Tcl command.
#[derive(Deserialize)]
pub struct Word {
    text: String,
    /// The same word as a list, if it is one.
    items: Option<Vec<String>>,
}

impl From<&str> for Word {
    fn from(text: &str) -> Self {
        Self { text: text.into(), items: Some(vec![text.into()]) }
    }
}

pub enum Parsed {
    Help(String),
    Options(ArgMatches, Option<Redirect>),
}

/// `> FILE` or `>> FILE` at the end of a command, with or without the space.
pub struct Redirect {
    pub file: String,
    pub appends: bool,
    /// How many words it takes.
    pub words: usize,
}

impl Redirect {
    fn of(words: &[Word]) -> Option<Self> {
        let (first, rest) = words.split_first()?;
        let text = first.text.strip_prefix('>')?;
        let attached = text.strip_prefix('>').unwrap_or(text);
        let file = match rest {
            [] if !attached.is_empty() => attached,
            [file] if attached.is_empty() => &file.text,
            _ => return None,
        };
        Some(Self { file: file.to_owned(), appends: text.starts_with('>'), words: words.len() })
    }
}

pub fn parse(verb: &str, words: &[Word], defaults: &[Word]) -> Result<Parsed> {
    let command = grammar::of(verb)?;
    let (mut given, mut words) = (Vec::new(), words.iter());
    let redirect = loop {
        let redirect = Redirect::of(words.as_slice());
        let Some(word) = words.next().filter(|_| redirect.is_none()) else { break redirect };
        if word.text == "-help" {
            return Ok(Parsed::Help(help::page(&command)));
        }
        let arg = find(&command, word).ok_or_else(|| unknown(&command, &word.text))?;
        let value = if arg.get_action().takes_values() { words.next() } else { None };
        given.push((arg, value));
    };
    let mut argv = vec![verb.to_owned()];
    for (arg, value) in surviving(&command, defaults, &given)?.into_iter().chain(given) {
        argv.extend(translate(arg, value)?);
    }
    let verbs = Command::new("rowflip").no_binary_name(true).subcommand(command);
    let matches = verbs.try_get_matches_from(argv).map_err(|error| usage_error(&error))?;
    Ok(Parsed::Options(matches, redirect))
}

/// An option with its value, if it takes one.
type Setting<'a> = (&'a Arg, Option<&'a Word>);

/// The `defaults` that the command has, and that neither a later one nor the user overrides.
/// The paddings of masters and instances add to each other.
fn surviving<'a>(
    command: &'a Command,
    defaults: &'a [Word],
    given: &[Setting],
) -> Result<Vec<Setting<'a>>> {
    let (all, mut defaults) = (grammar::of("attach")?, defaults.iter());
    let mut settings = Vec::new();
    while let Some(flag) = defaults.next() {
        let arg = find(&all, flag).or_else(|| find(command, flag));
        let takes_value = arg.is_some_and(|arg| arg.get_action().takes_values());
        let value = if takes_value { defaults.next() } else { None };
        // Some options of `flip` share only their names with those of the search.
        let values = arg.map(Arg::get_possible_values);
        let own = find(command, flag).filter(|own| Some(own.get_possible_values()) == values);
        settings.extend(own.map(|arg| (arg, value)));
    }
    let is_given = |arg: &Arg| given.iter().any(|(other, _)| other.get_id() == arg.get_id());
    let mut seen = FxHashSet::default();
    settings.reverse();
    settings.retain(|&(arg, _)| match arg.get_action() {
        ArgAction::Append => !(is_list(arg) && is_given(arg)),
        _ => seen.insert(arg.get_id()) && !is_given(arg),
    });
    settings.reverse();
    Ok(settings)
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

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::tcl::spelling::respell;

    fn words(texts: &[&str]) -> Vec<Word> {
        let word = |text: &&str| Word {
            text: text.to_string(),
            items: Some(text.split_whitespace().map(str::to_owned).collect()),
        };
        texts.iter().map(word).collect()
    }

    fn values(given: &[&str], defaults: &[&str], id: &str) -> String {
        let Ok(Parsed::Options(matches, _)) = parse("optimize", &words(given), &words(defaults))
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
    fn the_later_default_counts_and_paddings_of_masters_add_up() {
        let defaults = ["-padding", "3", "-master_padding", "A 1 1", "-quiet", "-padding", "4"];
        assert_eq!(values(&[], &defaults, "padding"), "4|4");
        let given = ["-master_padding", "B 2 2"];
        assert_eq!(values(&given, &defaults, "master_padding"), "A|1|1|B|2|2");
        assert!(parse("flip", &[], &words(&["-congestion_driven", "-effort", "max"])).is_ok());
        assert!(parse("flip", &[], &words(&["-objective", "steiner"])).is_ok());
    }

    #[test]
    fn only_a_word_in_the_place_of_an_option_redirects() {
        let redirect = |given: &[&str]| match parse("flip", &words(given), &[]) {
            Ok(Parsed::Options(_, redirect)) => redirect.map(|to| (to.file, to.appends)),
            _ => panic!("{given:?} is refused"),
        };
        assert_eq!(redirect(&["-quiet", ">", "a b"]), Some(("a b".into(), false)));
        assert_eq!(redirect(&[">>log"]), Some(("log".into(), true)));
        assert_eq!(redirect(&["-hold", ">cell"]), None);
        assert!(parse("flip", &words(&[">"]), &[]).is_err());
    }

    #[test]
    fn messages_name_options_as_tcl_spells_them() {
        let message = "give '--max-displacement <X>' or --legalize, not a--b";
        assert_eq!(respell(message), "give '-max_displacement <X>' or -legalize, not a--b");
    }
}
