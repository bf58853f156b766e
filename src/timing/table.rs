//! Files that give a number for each net: `NAME VALUE` on each line.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::design::{Design, IdVec, NetId, unescaped};
use crate::formats::input::list_lines;
use crate::{Error, Result};

/// Timers write this much or more for a pin that no constraint reaches.
const UNCONSTRAINED: f64 = 1e20;

pub struct Entry<'a> {
    pub line: usize,
    pub name: &'a str,
    pub value: f64,
}

/// The lines of `text` but blank ones and comments. The value is the last word, so a name may
/// hold spaces. `what` is what the values are.
pub fn entries<'a>(text: &'a str, what: &str) -> Result<Vec<Entry<'a>>> {
    let entry = |(line, text): (usize, &'a str)| {
        let parts = text.rsplit_once(char::is_whitespace).and_then(|(name, value)| {
            let value = value.parse().ok().filter(|value: &f64| !value.is_nan())?;
            Some(Entry { line, name: name.trim_end(), value })
        });
        parts.ok_or_else(|| {
            let remedy = format!("write a net's name and then its {what}");
            Error::input(format!("the line does not end in a {what}"), remedy).at_line(line)
        })
    };
    list_lines(text).map(|line| line.and_then(entry)).collect()
}

/// The warning for the `names` in `file` that found no net, if there are any.
pub fn unknown_names(file: &Path, names: &[&str]) -> Option<String> {
    let listed = names.iter().take(5).copied().collect::<Vec<_>>().join(", ");
    let (file, count, more) = (file.display(), names.len(), names.len() > 5);
    let dots = if more { ", ..." } else { "" };
    (count > 0).then(|| format!("{file} has {count} names of no signal net: {listed}{dots}"))
}

/// Finds nets by name. Backslashes do not count, as each tool escapes in its own way.
pub struct NetIndex(FxHashMap<String, NetId>);

impl NetIndex {
    pub fn new<'a>(names: impl Iterator<Item = (NetId, &'a str)>) -> Self {
        Self(names.map(|(net, name)| (unescaped(name).into_owned(), net)).collect())
    }

    pub fn of(design: &Design) -> Self {
        Self::new(design.netlist.nets.ids().map(|net| (net, &design.netlist.names[net])))
    }

    pub fn find(&self, name: &str) -> Option<NetId> {
        self.0.get(&*unescaped(name)).copied()
    }
}

/// The worst setup slack of each net, in any one unit.
#[derive(Clone, Debug)]
pub struct Slacks(IdVec<NetId, f64>);

impl Slacks {
    /// A net that is given several times has the worst of its slacks.
    pub fn new(design: &Design, given: impl IntoIterator<Item = (NetId, f64)>) -> Self {
        let mut slacks: IdVec<NetId, f64> = vec![f64::INFINITY; design.netlist.nets.len()].into();
        for (net, slack) in given.into_iter().filter(|(_, slack)| slack.abs() < UNCONSTRAINED) {
            slacks[net] = slacks[net].min(slack);
        }
        Self(slacks)
    }

    /// Reads a slack file, and returns the names in it that `index` lacks as well.
    pub fn parse<'a>(
        design: &Design,
        index: &NetIndex,
        text: &'a str,
    ) -> Result<(Self, Vec<&'a str>)> {
        let (mut known, mut unknown) = (Vec::new(), Vec::new());
        for Entry { name, value, .. } in entries(text, "slack")? {
            match index.find(name) {
                Some(net) => known.push((net, value)),
                None => unknown.push(name),
            }
        }
        Ok((Self::new(design, known), unknown))
    }

    /// The nets that some constraint reaches.
    pub fn constrained(&self) -> impl Iterator<Item = (NetId, f64)> {
        self.0.entries().filter(|(_, slack)| slack.is_finite()).map(|(net, &slack)| (net, slack))
    }
}
