//! The options of the `flip` verb.

use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::place::flip::Axis;
use crate::{Error, Result};

#[derive(Args, Clone, Debug, Default)]
#[group(id = "flipping")]
#[command(next_help_heading = "Flipping")]
pub struct Options {
    /// What to shorten
    #[arg(long, value_name = "NAME", default_value = "hpwl")]
    pub objective: Objective,

    /// How to choose the flips [default: exact; two-phase for max-delay]
    ///
    /// Naming a method for hpwl also counts the independent and solvable cells.
    #[arg(long, value_name = "NAME")]
    pub method: Option<Method>,

    /// The directions of flips [default: x for cells, both for macros and blocks]
    #[arg(long, value_name = "AXES")]
    pub axes: Option<Axes>,

    /// Flip placed macros too, as their SYMMETRY allows
    #[arg(long)]
    pub macros: bool,

    /// Fixed macros that may flip as well; `*` and `?` are wildcards; repeatable
    #[arg(long, value_name = "PATTERN")]
    pub fixed_macro: Vec<String>,

    /// For max-delay: the delay of each cell, as microns of wire [default: 0]
    #[arg(long, value_name = "MICRONS", value_parser = delay)]
    pub cell_delay: Option<f64>,

    /// For max-delay: masters at which paths break, beside those with a clock pin; repeatable
    #[arg(long, value_name = "PATTERN")]
    pub register: Vec<String>,

    /// For max-delay: masters whose paths join only pins that end in the same number; repeatable
    #[arg(long, value_name = "PATTERN")]
    pub sliced: Vec<String>,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Objective {
    /// The total wirelength
    #[default]
    Hpwl,
    /// The longest signal path
    MaxDelay,
    /// The longest net
    LongestNet,
    /// The total wirelength, and pins that have few ways out or block each other's
    PinAccess,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// The proven optimum of any objective
    #[default]
    Exact,
    /// Sham, Young and Chu's MILP; for the other objectives, the same as exact
    Milp,
    /// Their linear programme, rounded
    Lp,
    /// Their linear programme, then a MILP for the fractions
    LpMilp,
    /// Their baseline: one cell at a time
    Greedy,
    /// Ahn and Sahni's linear algorithm for one column or row
    SingleColumn,
    /// Their dynamic programme for a matrix of modules
    ModuleMatrix,
    /// Their dynamic programme for columns of standard cells
    StandardCell,
    /// Their heuristic for max-delay
    TwoPhase,
    /// The same without step 1 of its refinement
    #[value(name = "step-2-only")]
    #[serde(rename = "step-2-only")]
    Step2Only,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axes {
    /// Left to right
    X,
    /// Top to bottom, which DEF cells cannot
    Y,
    Both,
}

impl Axes {
    pub fn include(self, axis: Axis) -> bool {
        !matches!((self, axis), (Self::X, Axis::Y) | (Self::Y, Axis::X))
    }
}

fn delay(text: &str) -> std::result::Result<f64, &'static str> {
    let length = text.parse().ok().filter(|length| (0.0..=1e5).contains(length));
    length.ok_or("expected a length in microns, from 0 to 100000")
}

/// A value as it is spelled on the command line.
pub fn name(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl Options {
    /// The method to run, or why the options do not go together.
    pub fn chosen_method(&self) -> Result<Method> {
        let for_delay = self.objective == Objective::MaxDelay;
        if !for_delay && (self.cell_delay.is_some() || self.register.len() + self.sliced.len() > 0)
        {
            let cause = "--cell-delay, --register and --sliced concern signal paths";
            return Err(Error::input(cause, "add --objective max-delay, or leave them out"));
        }
        let serves = |method: &Method| match method {
            Method::Exact | Method::Milp => true,
            Method::TwoPhase | Method::Step2Only => for_delay,
            _ => self.objective == Objective::Hpwl,
        };
        let method =
            self.method.unwrap_or(if for_delay { Method::TwoPhase } else { Method::Exact });
        let is_programme = matches!(method, Method::Milp | Method::Lp | Method::LpMilp)
            || method == Method::Exact
                && matches!(self.objective, Objective::MaxDelay | Objective::LongestNet);
        if is_programme && !cfg!(feature = "highs") {
            let cause =
                format!("this build has no solver, which --method {} needs here", name(method));
            return Err(Error::input(cause, "build it with the default features"));
        }
        if serves(&method) {
            return Ok(method);
        }
        let others = Method::value_variants().iter().copied().filter(serves).map(name);
        Err(Error::input(
            format!("--method {} is not for --objective {}", name(method), name(self.objective)),
            format!("use one of {}", itertools::join(others, ", ")),
        ))
    }
}
