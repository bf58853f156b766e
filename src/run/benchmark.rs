//! Bookshelf and YAL files as the source of a design.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::options::within;
use crate::formats::bookshelf::{
    self, Benchmark, Circuit, Files, PinModel, PinOrigin, RowPlan, Text,
};
use crate::formats::destinations::Inputs;
use crate::formats::yal;
use crate::{Error, Result};

const ROW_SPACING: f64 = 1.0;
const ROW_SLACK_PERCENT: f64 = 5.0;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Bookshelf and YAL input (the output is a .pl)")]
pub struct BenchmarkFiles {
    /// A Bookshelf placement or floorplan, in place of --lef and --def
    #[arg(long, value_name = "FILE", conflicts_with_all = ["blocks", "yal"])]
    pub aux: Option<PathBuf>,

    /// A Bookshelf floorplan, with its .nets, and any .pl and .wts, beside it
    #[arg(long, value_name = "FILE", conflicts_with = "yal")]
    pub blocks: Option<PathBuf>,

    /// An MCNC circuit, or a library that it uses; repeatable
    #[arg(long, value_name = "FILE")]
    pub yal: Vec<PathBuf>,

    /// Take the places from this .pl instead
    #[arg(long, value_name = "FILE")]
    pub pl: Option<PathBuf>,

    /// What the pin offsets of a .nets are measured from [default: the one that fits]
    #[arg(long, value_name = "POINT", conflicts_with = "yal")]
    pub pin_origin: Option<PinOrigin>,

    /// Where pins count as lying [default: given]
    #[arg(long, value_name = "MODEL")]
    pub pin_model: Option<PinModel>,

    /// Leave pads and other terminals out of the nets
    #[arg(long)]
    pub ignore_pads: bool,

    /// Make this many rows for a netlist that has none
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=100_000))]
    pub rows: Option<u32>,

    /// The space between those rows, in row heights [default: 1]
    #[arg(long, value_name = "HEIGHTS", requires = "rows", value_parser = within(0.0, 1000.0))]
    pub row_spacing: Option<f64>,

    /// How much longer than the mean those rows may be, in percent [default: 5]
    #[arg(long, value_name = "PERCENT", requires = "rows", value_parser = within(0.0, 1000.0))]
    pub row_slack: Option<f64>,
}

impl BenchmarkFiles {
    /// The design, or `None` if no option names one.
    pub fn read(&self) -> Result<Option<Benchmark>> {
        let Some(mut circuit) = self.circuit()? else {
            let is_idle =
                self.pl.is_none() && self.pin_origin.is_none() && self.pin_model.is_none();
            if is_idle && self.rows.is_none() && !self.ignore_pads {
                return Ok(None);
            }
            let cause = "--pl, --pin-origin, --pin-model, --ignore-pads and --rows are not for DEF";
            return Err(Error::input(cause, "give --aux, --blocks or --yal, or leave them out"));
        };
        if let Some(count) = self.rows {
            circuit.make_rows(RowPlan {
                count: count as usize,
                spacing: self.row_spacing.unwrap_or(ROW_SPACING),
                slack: self.row_slack.unwrap_or(ROW_SLACK_PERCENT) / 100.0,
            })?;
        }
        if self.ignore_pads {
            circuit.disconnect_terminals();
        }
        circuit.build(self.pin_model.unwrap_or_default()).map(Some)
    }

    /// The files that [`BenchmarkFiles::read`] reads or that its `.aux` lists.
    pub fn inputs(&self) -> Result<Inputs> {
        // An `.aux` that can be read only once is left to `read`.
        let files = match (&self.aux, &self.blocks) {
            (Some(aux), _) if aux.is_file() => Files::of_aux(aux, self.pl.as_deref())?,
            (None, Some(blocks)) => Files::beside_blocks(blocks, self.pl.as_deref()),
            _ => Files { places: self.pl.clone(), ..Files::default() },
        };
        let optional = [self.aux.clone(), files.weights, files.rows].into_iter().flatten();
        let others = optional.chain([files.nodes, files.nets]).chain(files.ignored);
        Ok(Inputs { design: files.places, others: others.chain(self.yal.clone()).collect() })
    }

    fn circuit(&self) -> Result<Option<Circuit>> {
        let places = self.pl.as_deref();
        let files = match (&self.aux, &self.blocks) {
            (Some(aux), _) => Files::of_aux(aux, places)?,
            (_, Some(blocks)) => Files::beside_blocks(blocks, places),
            _ if self.yal.is_empty() => return Ok(None),
            _ => {
                let mut circuit = yal::read(&self.yal)?;
                if let Some(places) = places {
                    circuit.read_places(Text::read(places)?)?;
                }
                return Ok(Some(circuit));
            }
        };
        bookshelf::read(&files, self.pin_origin).map(Some)
    }
}
