//! How Tcl spells the command line's options.

use clap::{Arg, ArgAction};
use itertools::Itertools;

pub fn spelling(arg: &Arg) -> String {
    format!("-{}", arg.get_long().unwrap_or_default().replace('-', "_"))
}

/// How many values one use of the option takes.
pub fn arity(arg: &Arg) -> usize {
    arg.get_num_args().map_or(1, |range| range.min_values())
}

pub fn is_list(arg: &Arg) -> bool {
    arity(arg) == 1 && matches!(arg.get_action(), ArgAction::Append)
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
