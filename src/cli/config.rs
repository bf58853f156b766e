//! `--config`: options from a TOML file.
//!
//! Each entry is turned into the words that the command line would have, so one parser judges
//! both. Keys at the top apply to every verb that has that option; a table such as `[optimize]`
//! applies to its verb alone.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::run::usage_error;
use crate::{Error, Result, formats};

/// `words`, followed by those entries of their `--config` file that they do not override.
pub fn expand(grammar: &Command, mut words: Vec<OsString>) -> Result<Vec<OsString>> {
    // Required options may be in the file, so this first reading forgives everything.
    let lenient = grammar.clone().ignore_errors(true).try_get_matches_from(&words).ok();
    let Some((verb, given)) = lenient.as_ref().and_then(ArgMatches::subcommand) else {
        return Ok(words);
    };
    if let (Ok(Some(path)), Some(verb)) =
        (given.try_get_one::<PathBuf>("config"), grammar.find_subcommand(verb))
    {
        let text = formats::input::read_text(path)?;
        let file = File { text: &text, grammar, verb, given };
        words.extend(file.words().map_err(|e| e.in_file(path))?.into_iter().map(OsString::from));
    }
    Ok(words)
}

/// Reads a TOML file into any type.
pub fn read_toml<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    let text = formats::input::read_text(path)?;
    toml::from_str(&text).map_err(|error| syntax_error(&text, &error).in_file(path))
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let line = line_of(text, error.span().map_or(0, |span| span.start));
    Error::input(error.message(), "correct the TOML there").at_line(line)
}

fn line_of(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

struct File<'a> {
    text: &'a str,
    grammar: &'a Command,
    verb: &'a Command,
    given: &'a ArgMatches,
}

impl File<'_> {
    fn words(&self) -> Result<Vec<String>> {
        let top = DeTable::parse(self.text).map_err(|error| syntax_error(self.text, &error))?;
        let all: Vec<&Command> = self.grammar.get_subcommands().collect();
        let mut chosen = BTreeMap::new();
        let is_table = |value: &Spanned<DeValue>| value.get_ref().is_table();
        for (key, value) in top.get_ref().iter().filter(|(_, value)| !is_table(value)) {
            chosen.extend(self.entry(key, value, &all)?);
        }
        for (name, table) in top.get_ref().iter().filter(|(_, value)| is_table(value)) {
            let owner = self.grammar.find_subcommand(name.get_ref().as_ref()).ok_or_else(|| {
                let verbs = all.iter().map(|verb| verb.get_name());
                self.at(name, unknown("verb", name.get_ref(), verbs))
            })?;
            for (key, value) in table.get_ref().as_table().into_iter().flatten() {
                let entry = self.entry(key, value, &[owner])?;
                chosen.extend(entry.filter(|_| owner.get_name() == self.verb.get_name()));
            }
        }
        Ok(chosen.into_values().flatten().collect())
    }

    /// The flag and the words of one entry, which must be an option of one of `owners`. `None`
    /// if the verb being run lacks the option, or the command line overrides it.
    fn entry(
        &self,
        key: &Spanned<impl AsRef<str>>,
        value: &Spanned<DeValue>,
        owners: &[&Command],
    ) -> Result<Option<(String, Vec<String>)>> {
        let flag = key.get_ref().as_ref().replace('_', "-");
        let longs = || owners.iter().flat_map(|verb| verb.get_arguments()).filter_map(long_name);
        if !longs().any(|long| long == flag) {
            return Err(self.at(key, unknown("option", &flag, longs())));
        }
        let mine = owners.iter().find(|owner| owner.get_name() == self.verb.get_name());
        let arg = mine.and_then(|verb| verb.get_arguments().find(|a| long_name(a) == Some(&flag)));
        let Some(arg) = arg.filter(|arg| !self.is_overridden(arg)) else { return Ok(None) };
        let words = spell(arg, &flag, value.get_ref()).map_err(|error| self.at(key, error))?;
        match self.verb.clone().no_binary_name(true).try_get_matches_from(&words) {
            Err(error) if error.kind() != ErrorKind::MissingRequiredArgument => {
                Err(self.at(key, usage_error(&error)))
            }
            _ => Ok(Some((flag, words))),
        }
    }

    /// Whether the command line has `arg`, or an option that excludes it.
    fn is_overridden(&self, arg: &Arg) -> bool {
        let excludes = |a: &Arg, b: &Arg| self.verb.get_arg_conflicts_with(a).contains(&b);
        self.verb.get_arguments().any(|other| {
            self.given.value_source(other.get_id().as_str()) == Some(ValueSource::CommandLine)
                && (other == arg || excludes(other, arg) || excludes(arg, other))
        })
    }

    fn at<T>(&self, place: &Spanned<T>, error: Error) -> Error {
        error.at_line(line_of(self.text, place.span().start))
    }
}

fn long_name(arg: &Arg) -> Option<&str> {
    arg.get_long().filter(|&long| long != "config")
}

fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let scored = known.map(|candidate| (strsim::jaro(name, candidate), candidate));
    let remedy = match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, nearest)) if likeness > 0.8 => format!("did you mean {nearest}?"),
        _ => "see rowflip --help".to_owned(),
    };
    Error::input(format!("there is no {what} {name} here"), remedy)
}

/// The words for `value`. An option of several values takes a list, and a list repeats an option.
fn spell(arg: &Arg, flag: &str, value: &DeValue) -> Result<Vec<String>> {
    let wrong = |wanted: &str| Error::input(format!("{flag} has the wrong type"), wanted);
    let several = arg.get_num_args().is_some_and(|count| count.max_values() > 1);
    let items = || value.as_array().into_iter().flatten().map(Spanned::get_ref);
    let word = |item: &DeValue| scalar(item).ok_or_else(|| wrong("give a string or a number"));
    match (arg.get_action(), value) {
        (ArgAction::SetTrue | ArgAction::Count, DeValue::Boolean(on)) => {
            Ok(on.then(|| format!("--{flag}")).into_iter().collect())
        }
        (ArgAction::SetTrue | ArgAction::Count, _) => Err(wrong("give true or false")),
        (_, DeValue::Array(_)) if several && !items().all(DeValue::is_array) => {
            [Ok(format!("--{flag}"))].into_iter().chain(items().map(word)).collect()
        }
        (_, DeValue::Array(_)) => {
            let uses: Result<Vec<_>> = items().map(|v| spell(arg, flag, v)).collect();
            Ok(uses?.concat())
        }
        _ => Ok(vec![format!("--{flag}={}", word(value)?)]),
    }
}

fn scalar(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        DeValue::Integer(number) => {
            i128::from_str_radix(number.as_str(), number.radix()).ok().map(|n| n.to_string())
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::grammar;
    use crate::formats::bookshelf::tests::mutated;

    #[test]
    fn a_mutated_file_is_refused_at_a_line_or_gives_flags() {
        let text = "lef = [ 'a' , 'b' ]\nquiet = true\n[optimize]\nseed = 3\n\
                    padding = [ 1 , 2 ]\nmaster-padding = [ [ 'A' , 1 , 0 ] ]\n";
        let (folder, grammar) = (tempfile::tempdir().unwrap(), grammar::command());
        let (path, mut rng) = (folder.path().join("a.toml"), fastrand::Rng::with_seed(1));
        let given: Vec<OsString> =
            vec!["rowflip".into(), "optimize".into(), "--config".into(), path.clone().into()];
        let mut read = 0;
        for _ in 0..500 {
            std::fs::write(&path, mutated(text, &mut rng)).unwrap();
            match expand(&grammar, given.clone()) {
                Ok(words) => read += usize::from(words[4].to_string_lossy().starts_with("--")),
                Err(error) => {
                    let place = error.to_string().split_once("a.toml:").unwrap().1.to_owned();
                    assert!(place.starts_with(|c: char| c.is_ascii_digit()), "{error}");
                }
            }
        }
        assert!(read > 10, "{read}");
    }
}
