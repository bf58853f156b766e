//! A command's options as text, for `-help` and for the host's `help`.

use std::fmt::Write;

use clap::{Arg, Command};
use itertools::Itertools;
use serde_json::{Map, Value};

use super::grammar;
use super::spelling::{arity, is_list, respell, spelling};
use crate::Result;

/// For each verb, its options in the form of OpenROAD's own synopses.
pub fn usage() -> Result<Value> {
    let mut verbs = Map::new();
    for verb in grammar::VERBS {
        let command = grammar::of(verb)?;
        let shown = command.get_arguments().filter(|arg| !arg.is_hide_set());
        let options = shown.map(synopsis).chain(["-help".into()]).map(|text| format!("[{text}]"));
        verbs.insert(verb.into(), options.collect_vec().join(" ").into());
    }
    Ok(verbs.into())
}

pub fn synopsis(arg: &Arg) -> String {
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

pub fn page(command: &Command) -> String {
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    let mut text = format!("rowflip::{}: {about}\n", command.get_name());
    for arg in command.get_arguments().filter(|arg| !arg.is_hide_set()) {
        let meaning = respell(&arg.get_help().map(ToString::to_string).unwrap_or_default());
        let _ = writeln!(text, "  {}\n      {meaning}", synopsis(arg));
    }
    text
}
