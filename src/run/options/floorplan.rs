//! The options of the `floorplan` verb.

use clap::{Args, value_parser};

use super::within;
use crate::papers::sham_young_zhou::Method;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Floorplan")]
pub struct FloorplanOptions {
    /// How to shorten the wires at unchanged area
    #[arg(long, value_name = "NAME", default_value = "both")]
    pub method: Method,

    /// Make a packing by annealing, instead of taking the given one [default: if none is given]
    #[arg(long)]
    pub anneal: bool,

    /// The seed of the annealing
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,

    /// How long to anneal: the moves for each block
    #[arg(long, value_name = "N", default_value_t = 1000)]
    #[arg(value_parser = value_parser!(u32).range(100..))]
    pub moves_per_block: u32,

    /// The weight of wirelength in the annealing, from 0 to 1; area has the rest
    #[arg(long, value_name = "WEIGHT", default_value_t = 0.5, value_parser = within(0.0, 1.0))]
    pub wire_weight: f64,

    /// Do not let the annealing turn blocks by a quarter
    #[arg(long)]
    pub upright: bool,

    /// The router's tiles along the longer side of the chip
    #[arg(long, value_name = "N", default_value_t = 40)]
    #[arg(value_parser = value_parser!(u16).range(2..=512))]
    pub tiles: u16,

    /// The wires that may cross the border of two tiles [default: twice the mean load]
    #[arg(long, value_name = "WIRES", value_parser = value_parser!(u32).range(1..))]
    pub capacity: Option<u32>,
}
