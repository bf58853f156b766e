//! The choice of a search for `optimize`, and of the placement that it starts from.

use clap::{Args, ValueEnum, value_parser};

use super::Source;
use crate::check::{Violation, check};
use crate::design::{Constraints, Design, Placement};
use crate::papers::cheng_mao;
use crate::place::flip;
use crate::place::search::{self, Effort, Settings};
use crate::progress::Progress;
use crate::{Error, Result};

const LOCAL_OPTIMA: u32 = 30;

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

impl MethodOptions {
    /// Whether the input's placement is to be thrown away.
    pub fn starts_afresh(&self, source: &dyn Source) -> bool {
        self.start.map_or(source.is_bare(), |start| start != Start::Given)
    }

    pub fn is_ifdr(&self) -> bool {
        self.method == Method::Ifdr
    }

    /// Places the free cells anew, and has the checker confirm it.
    pub fn make_start(
        &self,
        design: &mut Design,
        constraints: &Constraints,
        placement: &mut Placement,
        seed: u64,
    ) -> Result<()> {
        let given = placement.clone();
        let seed = (self.start != Some(Start::Netlist)).then_some(seed);
        cheng_mao::scatter(design, constraints, placement, seed)?;
        let is_new = |v: &Violation| {
            [Some(v.cell), v.other].iter().flatten().any(|&c| placement[c] != given[c])
        };
        match check(design, placement, constraints).into_iter().find(is_new) {
            Some(fault) => {
                let fault = fault.describe(design, placement);
                Err(Error::internal(format!("the fresh start is not legal: {fault}")))
            }
            None => Ok(()),
        }
    }

    pub fn run(
        &self,
        design: &Design,
        constraints: &Constraints,
        placement: &mut Placement,
        settings: &Settings,
        progress: &dyn Progress,
    ) -> Result<search::Outcome> {
        let is_plain = settings.effort == Effort::Default
            && settings.max_density.is_none()
            && !(settings.steiner || settings.relieve_congestion);
        let stages = match self.method {
            Method::Anneal => {
                return Ok(search::optimize(design, constraints, placement, settings, progress));
            }
            _ if !is_plain => {
                let cause = "ifdr and fdr shorten HPWL alone, and stop by their own rules";
                let remedy =
                    "leave out --effort, --max-density, --objective and --congestion-driven";
                return Err(Error::input(cause, remedy));
            }
            Method::Fdr => cheng_mao::fdr(design, constraints, placement),
            Method::Ifdr => {
                let how = (self.local_optima.unwrap_or(LOCAL_OPTIMA), settings.seed);
                cheng_mao::ifdr(design, constraints, placement, how, progress)
            }
        };
        Ok(search::Outcome { flips: flip::Outcome::default(), stages })
    }
}
