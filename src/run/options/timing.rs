//! The options of the timer and of timing-driven search.

use std::path::PathBuf;

use clap::{ArgAction, Args, value_parser};

use super::within;

/// What the nets are worth, and how to time them.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Timing")]
pub struct TimerOptions {
    /// Net weights: a name or pattern, then a weight, on each line
    #[arg(long, value_name = "FILE")]
    pub weights: Option<PathBuf>,

    /// A timing library, for --sdc and --swap-pins; repeatable
    #[arg(long, value_name = "FILE")]
    pub liberty: Vec<PathBuf>,

    /// The timing constraints, with which OpenSTA times the design
    #[arg(long, value_name = "FILE", requires = "liberty")]
    pub sdc: Option<PathBuf>,

    /// The resistance and capacitance of one micron of wire [default: 2 0.15]
    #[arg(long, num_args = 2, action = ArgAction::Set, value_names = ["OHMS", "FEMTOFARADS"])]
    #[arg(value_parser = within(0.0, 1e6), requires = "sdc")]
    pub wire_rc: Vec<f64>,
}

/// Whether criticality counts, and where it comes from.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Timing")]
pub struct SlackOptions {
    /// Favour the critical nets, and fail without a timer; optimize does so wherever it has one
    #[arg(long)]
    pub timing_driven: bool,

    /// Slacks from another timer: a net, then its slack, on each line; implies --timing-driven
    #[arg(long, value_name = "FILE", conflicts_with = "sdc")]
    pub slacks: Option<PathBuf>,
}

impl SlackOptions {
    pub fn is_on(&self) -> bool {
        self.timing_driven || self.slacks.is_some()
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Timing")]
pub struct TimingOptions {
    #[command(flatten)]
    pub source: SlackOptions,

    /// Leave timing and power out of the search, although there is a timer or a clock tree
    #[arg(long, conflicts_with_all = ["timing_driven", "slacks"])]
    pub no_timing: bool,

    /// The percent of wire that one percent of the clock period is worth [default: 0.7]
    #[arg(long, value_name = "WEIGHT", value_parser = within(0.0, 1000.0))]
    pub timing_weight: Option<f64>,

    /// How far moving the sinks of a built clock tree may shift the clock, in percent of its
    /// period; 0 holds them [default: 1]
    #[arg(long, value_name = "PERCENT", value_parser = within(0.0, 100.0))]
    pub skew_budget: Option<f64>,

    /// The hold slack that an endpoint keeps, in nanoseconds [default: the flow's, else 0.1 or 2% of
    /// the period, whichever is less]
    #[arg(long, value_name = "NS", value_parser = within(0.0, 1e6))]
    pub hold_margin: Option<f64>,

    /// The most results of one search that the timer judges [default: 6]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..))]
    pub timing_rounds: Option<u8>,

    /// How far a critical net may reach out of the box around its cells, in microns; with a clock
    /// tree and no timer, how much any net may grow [default: two row heights; no limit with a timer]
    #[arg(long, value_name = "MICRONS", value_parser = within(0.0, 1e6))]
    pub critical_margin: Option<f64>,
}
