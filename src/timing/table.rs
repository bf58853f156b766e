//! Nets by name, and their slacks.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::Result;
use crate::design::{Design, IdVec, NetId, unescaped};
use crate::formats::list::{Entry, entries};

/// Timers write this much or more for a pin that no constraint reaches.
pub const UNCONSTRAINED: f64 = 1e20;

/// The warning for the `names` in `file` that found no net, if there are any.
pub fn unknown_names(file: &Path, names: &[String]) -> Option<String> {
    let listed = names[..names.len().min(5)].join(", ");
    let (file, count, more) = (file.display(), names.len(), names.len() > 5);
    let dots = if more { ", ..." } else { "" };
    (count > 0).then(|| format!("{file} has {count} names of no signal net: {listed}{dots}"))
}

/// Finds nets by name. Each tool escapes in its own way, so backslashes count only if a name is
/// spelt exactly as in the design.
pub struct NetIndex(FxHashMap<String, NetId>);

impl NetIndex {
    pub fn of(design: &Design) -> Self {
        let mut index = FxHashMap::default();
        for net in design.netlist.nets.ids() {
            let name = &design.netlist.names[net];
            index.entry(unescaped(name).into_owned()).or_insert(net);
            index.insert(name.to_owned(), net);
        }
        Self(index)
    }

    pub fn find(&self, name: &str) -> Option<NetId> {
        self.0.get(name).or_else(|| self.0.get(&*unescaped(name))).copied()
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
    pub fn parse(design: &Design, index: &NetIndex, text: &str) -> Result<(Self, Vec<String>)> {
        let (mut known, mut unknown) = (Vec::new(), Vec::new());
        for Entry { name, value, .. } in entries(text, "slack")? {
            match index.find(&name) {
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
