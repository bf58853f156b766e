//! The verbs for Rust callers, with their options as a struct.
//!
//! The struct is spelt out as a command line, so that one parser judges the options of every front
//! end.

use std::fmt::Display;

use super::flip::options::name;
use super::layout::{Finished, Layout};
use super::options::search::Objective;
use super::options::{Fillers, Routing};
use crate::Result;
use crate::place::settings::Effort;

/// The options of a run. Each field is the command line's option of the same name, and one that is
/// left at its default is not given. A verb refuses an option that it lacks.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How long `optimize` searches.
    pub effort: Option<Effort>,
    /// The seed of the search.
    pub seed: Option<u64>,
    /// What `optimize` shortens.
    pub objective: Option<Objective>,
    /// The cap on local cell density, in percent.
    pub max_density: Option<f64>,
    /// The cap on peak routing demand, in percent of the input's.
    pub max_peak_demand: Option<f64>,
    /// What moving a cell by a micron costs, in microns of wire.
    pub displacement_weight: Option<f64>,
    /// Limits on each cell's move in x and y, in microns.
    pub max_displacement: Option<[f64; 2]>,
    /// Free sites to the left and right of each cell.
    pub padding: Option<[u16; 2]>,
    /// Patterns of the instances that neither move nor flip.
    pub hold: Vec<String>,
    /// What to do if signal nets have wiring.
    pub routing: Option<Routing>,
    /// What to do with filler cells.
    pub fillers: Option<Fillers>,
    /// Whether to accept a placement that is not legal, and legalise it first.
    pub legalize: bool,
    /// The threads to use. The result does not depend on it.
    pub threads: Option<u16>,
    /// Any other options, spelt as on the command line.
    pub more: Vec<String>,
}

impl Options {
    fn words(&self, verb: &str) -> Vec<String> {
        fn one(flag: &str, value: Option<impl Display>) -> Vec<String> {
            Vec::from_iter(value.map(|value| format!("--{flag}={value}")))
        }
        fn two(flag: &str, values: Option<[impl Display; 2]>) -> Vec<String> {
            values.map_or(Vec::new(), |[a, b]| {
                vec![format!("--{flag}"), a.to_string(), b.to_string()]
            })
        }
        let groups = [
            vec![verb.to_owned()],
            one("effort", self.effort.map(name)),
            one("seed", self.seed),
            one("objective", self.objective.map(name)),
            one("max-density", self.max_density),
            one("max-peak-demand", self.max_peak_demand),
            one("displacement-weight", self.displacement_weight),
            two("max-displacement", self.max_displacement),
            two("padding", self.padding),
            self.hold.iter().flat_map(|pattern| one("hold", Some(pattern))).collect(),
            one("routing", self.routing.map(name)),
            one("fillers", self.fillers.map(name)),
            Vec::from_iter(self.legalize.then(|| "--legalize".to_owned())),
            one("threads", self.threads),
            self.more.clone(),
        ];
        groups.concat()
    }
}

impl Layout {
    /// Shortens the wires by flipping cells and moving them within and between rows.
    pub fn optimize(self, options: &Options) -> Result<Finished> {
        self.run(options.words("optimize"))
    }

    /// Chooses flips and positions; each cell keeps its row and its order.
    pub fn rows(self, options: &Options) -> Result<Finished> {
        self.run(options.words("rows"))
    }

    /// Makes the placement legal, moving cells as little as possible.
    pub fn legalize(self, options: &Options) -> Result<Finished> {
        self.run(options.words("legalize"))
    }

    /// Chooses the optimal flips; no cell moves.
    pub fn flip(self, options: &Options) -> Result<Finished> {
        self.run(options.words("flip"))
    }

    /// Changes nothing. [`Report::is_legal`](crate::Report::is_legal) has the verdict.
    pub fn check(self, options: &Options) -> Result<Finished> {
        self.run(options.words("check"))
    }
}
