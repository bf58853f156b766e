//! The options of the search in `optimize`.

use clap::{Args, ValueEnum, value_parser};

use super::within;
use crate::place::settings::{Effort, Settings};

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Search")]
pub struct SearchOptions {
    /// How long to search, counted in work and never in seconds
    #[arg(long, value_name = "LEVEL", default_value = "default")]
    pub effort: Effort,

    /// The seed of the search; the output depends on it alone
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,

    /// The cap on local cell density, in percent [default: a little above the input's]
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    pub max_density: Option<f64>,

    /// A cap on peak routing demand, in percent of the input's [default: 100.9 with --objective
    /// hpwl; 89.5 with --congestion-driven]
    #[arg(long, value_name = "PERCENT", conflicts_with = "wirelength_only")]
    #[arg(value_parser = within(10.0, 1000.0))]
    pub max_peak_demand: Option<f64>,

    /// What moving a cell by a micron costs, in microns of wire [default: 0.012]
    #[arg(long, value_name = "WEIGHT", value_parser = within(0.0, 10.0))]
    pub displacement_weight: Option<f64>,

    /// Turn off the guard on routing demand and density
    #[arg(long)]
    pub wirelength_only: bool,

    /// What to minimise [default: routed]
    #[arg(long, value_name = "NAME")]
    pub objective: Option<Objective>,

    /// Spread hot spots of routing demand, even at some cost in length
    #[arg(long, conflicts_with = "wirelength_only")]
    pub congestion_driven: bool,

    /// Change the netlist too: exchange a gate's equal inputs, and sinks of one buffer tree
    #[arg(long)]
    pub swap_pins: bool,

    /// Change the netlist too: choose each cell's size, and remove or add buffers; needs a timer
    #[arg(long)]
    pub resize: bool,

    /// Masters that --resize gives to no cell; `*` and `?` are wildcards; repeatable
    #[arg(long, value_name = "PATTERN")]
    pub dont_use: Vec<String>,
}

/// What `optimize` shortens.
#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The half perimeters of the nets, at no more peak routing demand than the input has
    Hpwl,
    /// Their Steiner trees, which follow routed length better, and the use of scarce track
    Steiner,
    /// Their half perimeters, and the use of scarce track
    Routed,
}

/// Values up to 1 are refused because they are almost surely meant as fractions.
fn percent(text: &str) -> std::result::Result<f64, &'static str> {
    let value = text.parse().ok().filter(|&value| value > 1.0 && value <= 100.0);
    value.ok_or("expected a percentage above 1 and up to 100, such as 70")
}

impl SearchOptions {
    /// Whether the user has asked for a search whose figures are more than HPWL.
    pub fn is_for_routing(&self) -> bool {
        self.objective.is_some_and(|objective| objective != Objective::Hpwl)
            || self.congestion_driven
    }

    pub fn settings(&self) -> Settings {
        Settings {
            effort: self.effort,
            seed: self.seed,
            max_density: self.max_density.map(|percent| percent / 100.0),
            max_peak_demand: self.max_peak_demand.map(|percent| percent / 100.0),
            displacement_weight: self.displacement_weight,
            guard: !self.wirelength_only,
            steiner: self.objective == Some(Objective::Steiner),
            congestion_driven: self.congestion_driven,
            prices_tracks: !self.wirelength_only && self.objective != Some(Objective::Hpwl),
        }
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Search")]
pub struct MethodOptions {
    /// The search to run
    #[arg(long, value_name = "NAME", default_value = "anneal")]
    pub method: Method,

    /// The placement to start from [default: random for a bare netlist, else given]
    #[arg(long, value_name = "CHOICE")]
    pub start: Option<Start>,

    /// IFDR's L: a phase ends when this many local optima bring no descent [default: 30]
    #[arg(long, value_name = "L", value_parser = value_parser!(u32).range(1..))]
    pub local_optima: Option<u32>,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// rowflip's own search
    Anneal,
    /// Cheng and Mao's improved force-directed relaxation
    Ifdr,
    /// Goto's force-directed relaxation
    Fdr,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// The input's placement
    Given,
    /// The cells fill the rows in a random order
    Random,
    /// The cells fill the rows in the order of the netlist
    Netlist,
}
