//! Timing-driven search, and the timer's figures in any report.
//!
//! Each round starts from the input, with the nets that have been critical so far made heavier and
//! capped. The timer then judges the result. The input is among the candidates, and no other
//! counts unless its worst slack is as good, so the worst slack cannot fall.

use std::path::PathBuf;

use clap::{ArgAction, Args, value_parser};

use super::{Outcome, Source};
use crate::check::measure::weighted_hpwl;
use crate::design::{Constraints, Dbu, Design, Placement};
use crate::formats::input::{label, read_text};
use crate::place::search;
use crate::report::{Report, Timing};
use crate::timing::{
    ClockTree, Criticality, Figures, NetIndex, Slacks, Timer, WireRc, unknown_names,
};
use crate::{Error, Result};

/// A middle layer of a recent process, to within a factor of two in capacitance.
const TYPICAL_WIRE: WireRc = WireRc { ohms: 2.0, femtofarads: 0.15 };
const ROUNDS: u8 = 3;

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
    #[arg(value_parser = amount, requires = "sdc")]
    pub wire_rc: Vec<f64>,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Timing")]
pub struct TimingOptions {
    /// Favour the critical nets; with --liberty and --sdc the worst slack never falls
    #[arg(long)]
    pub timing_driven: bool,

    /// Slacks from another timer: a net, then its slack, on each line; implies --timing-driven
    #[arg(long, value_name = "FILE", conflicts_with = "sdc")]
    pub slacks: Option<PathBuf>,

    /// The most searches that OpenSTA judges [default: 3]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..))]
    pub timing_rounds: Option<u8>,

    /// How far a critical net may reach out of the box around its cells, in microns
    /// [default: two row heights]
    #[arg(long, value_name = "MICRONS", value_parser = amount)]
    pub critical_margin: Option<f64>,
}

fn amount(text: &str) -> std::result::Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value| (0.0..=1e6).contains(value));
    value.ok_or("expected a number from 0 to 1e6")
}

impl TimerOptions {
    /// Times `start` at once, so that a fault in the files shows before any search.
    pub(super) fn start(
        &self,
        design: &Design,
        start: &Placement,
        report: &mut Report,
    ) -> Result<Option<Timer>> {
        let Some(sdc) = &self.sdc else { return Ok(None) };
        let wire = match self.wire_rc[..] {
            [ohms, femtofarads] => WireRc { ohms, femtofarads },
            _ => TYPICAL_WIRE,
        };
        log::info!("timing the input");
        let mut timer = Timer::new(design, &self.liberty, sdc, wire)?;
        let analysis = timer.analyse(design, start)?;
        if let Some(first) = analysis.warnings.first() {
            let count = analysis.warnings.len();
            report.warn(format!("OpenSTA gave {count} warnings, the first being: {first}"));
        }
        report.timing = Some(Timing::of(analysis.figures));
        Ok(Some(timer))
    }
}

impl TimingOptions {
    pub fn is_on(&self) -> bool {
        self.timing_driven || self.slacks.is_some()
    }

    /// The slacks of a timer that rowflip cannot run itself.
    fn given(&self, design: &Design, source: &dyn Source, report: &mut Report) -> Result<Slacks> {
        let Some(path) = &self.slacks else {
            let remedy = "give --liberty and --sdc, or --slacks";
            let missing = || Error::input("--timing-driven has no slacks", remedy);
            return Ok(Slacks::new(design, source.slacks().ok_or_else(missing)?));
        };
        let (text, path) = (read_text(path)?, label(path));
        let (slacks, unknown) =
            Slacks::parse(design, &NetIndex::of(design), &text).map_err(|e| e.in_file(path))?;
        if slacks.constrained().next().is_none() {
            let remedy = "write a net's name in the DEF and then its slack on each line";
            return Err(Error::input("no net of the design has a slack here", remedy).in_file(path));
        }
        unknown_names(path, &unknown).into_iter().for_each(|warning| report.warn(warning));
        Ok(slacks)
    }
}

/// One run of the search, under the weights of the design that it is given.
pub type Search<'a> = &'a dyn Fn(&Design, &Constraints, &mut Placement) -> Result<search::Outcome>;

type Stages = Vec<(&'static str, Dbu)>;

/// What all rounds share.
struct Rounds<'a> {
    search: Search<'a>,
    start: Placement,
    constraints: &'a Constraints,
    criticality: Criticality,
    margin: Dbu,
}

/// The result of a round.
struct Candidate {
    placement: Placement,
    stages: Stages,
}

impl Rounds<'_> {
    /// With `freeze`, the cells of critical nets stay as they are.
    fn run(&self, design: &mut Design, freeze: bool) -> Result<Candidate> {
        let (mut limits, mut placement) = (self.constraints.clone(), self.start.clone());
        self.criticality.cap(design, &self.start, self.margin, &mut limits);
        for net in self.criticality.critical().filter(|_| freeze) {
            design.netlist.pins(net).iter().for_each(|pin| limits.held[pin.cell] = true);
        }
        let plain = design.netlist.nets.clone();
        for (id, net) in plain.entries() {
            design.netlist.nets[id].weight = self.criticality.weight(id, net.weight);
        }
        let found = (self.search)(design, &limits, &mut placement);
        design.netlist.nets = plain;
        Ok(Candidate { placement, stages: found?.stages })
    }

    /// One round, which nothing can time.
    fn untimed(&mut self, design: &mut Design, slacks: &Slacks) -> Result<Option<Candidate>> {
        self.criticality.add(slacks);
        let candidate = self.run(design, false)?;
        let length = |placement| weighted_hpwl(design, placement);
        Ok((length(&candidate.placement) <= length(&self.start)).then_some(candidate))
    }

    /// The round with the least negative slack, and then the least wire; none if the input wins.
    fn timed(
        &mut self,
        design: &mut Design,
        timer: &mut Timer,
        most: u8,
    ) -> Result<Option<Candidate>> {
        let mut latest = timer.analyse(design, &self.start)?;
        let (input, input_length) = (latest.figures, weighted_hpwl(design, &self.start));
        let (mut best, mut best_rank) = (None, (-input.total_negative_slack, input_length));
        for round in 1..=most {
            self.criticality.add(&latest.slacks);
            let candidate = self.run(design, round > 1 && round == most && best.is_none())?;
            latest = timer.analyse(design, &candidate.placement)?;
            let Figures { worst_slack, total_negative_slack, .. } = latest.figures;
            let length = weighted_hpwl(design, &candidate.placement);
            log::info!(
                "round {round}: worst slack {worst_slack} ns, total {total_negative_slack} ns, \
                 length {:.2}% of the input's",
                100.0 * length as f64 / input_length.max(1) as f64
            );
            let rank = (-total_negative_slack, length);
            if worst_slack >= input.worst_slack && length <= input_length && rank < best_rank {
                (best, best_rank) = (Some(candidate), rank);
                if total_negative_slack == 0.0 {
                    break;
                }
            }
        }
        Ok(best)
    }
}

impl Outcome {
    /// Returns the stages of the search that was kept, if any was.
    pub(super) fn drive_timing(
        &mut self,
        options: &TimingOptions,
        design: &mut Design,
        source: &dyn Source,
        search: Search,
    ) -> Result<Stages> {
        let units = |microns| super::constraints::units(design, microns);
        let mut rounds = Rounds {
            search,
            start: self.placement.clone(),
            constraints: &self.constraints,
            criticality: Criticality::new(ClockTree::find(design).nets),
            margin: options.critical_margin.map_or(2 * design.row_height(), units),
        };
        let best = match &mut self.timer {
            Some(timer) => rounds.timed(design, timer, options.timing_rounds.unwrap_or(ROUNDS))?,
            None => {
                let slacks = options.given(design, source, &mut self.report)?;
                rounds.untimed(design, &slacks)?
            }
        };
        let Some(Candidate { placement, stages }) = best else {
            self.report
                .warn("no search beat the input in both timing and length, so it is kept".into());
            return Ok(Stages::new());
        };
        self.placement = placement;
        Ok(stages)
    }

    /// Times the result, if there is a timer, and removes the timer's files.
    pub(super) fn finish_timing(&mut self, design: &Design) -> Result<()> {
        if let (Some(mut timer), Some(timing)) = (self.timer.take(), &mut self.report.timing) {
            timing.end_with(&Timing::of(timer.analyse(design, &self.placement)?.figures));
        }
        Ok(())
    }
}
