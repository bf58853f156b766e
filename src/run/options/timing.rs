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

    /// A timing library; with --sdc, OpenSTA times the design for the report; repeatable
    #[arg(long, value_name = "FILE", requires = "sdc")]
    pub liberty: Vec<PathBuf>,

    /// The timing constraints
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
    /// Favour the critical nets; with --liberty and --sdc a search never lowers the worst slack
    #[arg(long)]
    pub timing_driven: bool,

    /// Slacks from another timer: a net, then its slack, on each line; implies --timing-driven
    #[arg(long, value_name = "FILE", conflicts_with = "sdc")]
    pub slacks: Option<PathBuf>,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Timing")]
pub struct TimingOptions {
    #[command(flatten)]
    pub source: SlackOptions,

    /// The most searches that OpenSTA judges [default: 3]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..))]
    pub timing_rounds: Option<u8>,

    /// How far a critical net may reach out of the box around its cells, in microns
    /// [default: two row heights]
    #[arg(long, value_name = "MICRONS", value_parser = within(0.0, 1e6))]
    pub critical_margin: Option<f64>,
}
