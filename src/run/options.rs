//! The options, each declared once for the command line, TOML files, Tcl and the library.
//!
//! They come in groups, and a verb takes only the groups that have an effect on it.

pub mod floorplan;
pub mod library;
pub mod search;
pub mod timing;

use std::path::PathBuf;

use clap::{ArgAction, Args, ValueEnum, value_parser};

use crate::design::Padding;

/// The rules that the files cannot state.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Padding")]
pub struct PaddingOptions {
    /// Free sites beside each cell, as `set_placement_padding -global`
    #[arg(long, num_args = 2, action = ArgAction::Set, value_names = ["LEFT", "RIGHT"])]
    pub padding: Vec<u16>,

    /// Free sites beside the cells of the masters that match; overrides --padding; repeatable
    #[arg(long, num_args = 3, value_names = ["PATTERN", "LEFT", "RIGHT"])]
    pub master_padding: Vec<String>,

    /// Free sites beside the instances that match; overrides both others; repeatable
    #[arg(long, num_args = 3, value_names = ["PATTERN", "LEFT", "RIGHT"])]
    pub instance_padding: Vec<String>,
}

impl PaddingOptions {
    pub fn global(&self) -> Padding {
        match self.padding[..] {
            [left, right] => Padding { left, right },
            _ => Padding::default(),
        }
    }
}

/// For every verb that changes cells.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "What may change")]
pub struct HoldOptions {
    /// Instances that neither move nor flip; `*` and `?` are wildcards; repeatable
    #[arg(long, value_name = "PATTERN")]
    pub hold: Vec<String>,

    /// A file of instances that neither move nor flip, one whole name a line
    #[arg(long, value_name = "FILE")]
    pub hold_list: Option<PathBuf>,

    /// Hold the buffers, gates and sinks of the clock nets
    #[arg(long)]
    pub hold_clock: bool,

    /// Hold them only once a clock net has a buffer, as after clock-tree synthesis
    #[arg(long)]
    pub hold_clock_if_buffered: bool,

    /// What to do if signal nets have wiring
    #[arg(long, value_name = "CHOICE")]
    pub routing: Option<Routing>,
}

/// What to do if signal nets have wiring.
#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Routing {
    /// Hold the cells of wired nets
    Keep,
    /// Drop the wiring of signal nets
    Discard,
    /// Legalise by moving few wired cells, and drop only the wiring that this breaks
    Ripup,
}

/// For the verbs that move cells.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "What may change")]
pub struct MoveOptions {
    /// Limits on each cell's total move, in microns
    #[arg(long, num_args = 2, action = ArgAction::Set, value_names = ["X", "Y"], value_parser = microns)]
    pub max_displacement: Vec<f64>,

    /// What to do with filler cells
    #[arg(long, value_name = "CHOICE", default_value = "hold")]
    pub fillers: Fillers,

    /// Accept a placement that is not legal, and legalise it first
    #[arg(long)]
    pub legalize: bool,

    /// Let the buffers and sinks of a built clock tree move like any other cell
    #[arg(long)]
    pub move_clock: bool,
}

/// What to do with filler cells.
#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fillers {
    /// They stay put
    #[default]
    Hold,
    /// They count as free space, which is filled again afterwards
    Refill,
}

/// For every verb.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reports")]
pub struct RunOptions {
    /// Write the report for machines; `-` is standard output
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,

    /// Write one self-contained page with the layout, heat maps and figures
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,

    /// Write a still picture
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,

    /// Threads to use; the result does not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    #[arg(help_heading = "General")]
    pub threads: Option<u16>,
}

fn microns(text: &str) -> Result<f64, &'static str> {
    let length = text.parse().ok().filter(|length| (0.0..=1e9).contains(length));
    length.ok_or("expected a length in microns, from 0 to 1e9")
}

/// A parser of the numbers from `least` to `most`.
pub fn within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let value = text.parse().ok().filter(|value| (least..=most).contains(value));
        value.ok_or_else(|| format!("expected a number from {least} to {most}"))
    }
}
