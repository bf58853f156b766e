//! Timing-driven search, and the timer's figures in any report.
//!
//! Each round starts from the input, with the nets that have been critical so far made heavier and
//! capped. The timer then judges the result. The input is among the candidates, and no other
//! counts unless its worst slack is as good, so the worst slack cannot fall.

use super::options::timing::{SlackOptions, TimerOptions, TimingOptions};
use super::outcome::Outcome;
use super::source::Source;
use crate::check::measure::weighted_hpwl;
use crate::design::{Constraints, Design, Placement};
use crate::formats::input::{label, read_text};
use crate::place::cost::Criticality;
use crate::place::params;
use crate::place::settings::Settings;
use crate::place::stage::Summary;
use crate::report::{Report, Timing};
use crate::timing::{ClockTree, Figures, NetIndex, Slacks, Timer, WireRc, unknown_names};
use crate::{Error, Result};

/// A middle layer of a recent process, to within a factor of two in capacitance.
const TYPICAL_WIRE: WireRc = WireRc { ohms: 2.0, femtofarads: 0.15 };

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

impl SlackOptions {
    pub fn is_on(&self) -> bool {
        self.timing_driven || self.slacks.is_some()
    }

    /// The slacks of a timer that rowflip cannot run itself.
    pub(super) fn given(
        &self,
        design: &Design,
        source: &dyn Source,
        report: &mut Report,
    ) -> Result<Slacks> {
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
pub type Search<'a> =
    &'a dyn Fn(&Design, &Constraints, &Settings, &mut Placement) -> Result<Summary>;

/// What all rounds share.
struct Rounds<'a> {
    search: Search<'a>,
    start: Placement,
    constraints: &'a Constraints,
    criticality: Criticality,
    settings: Settings<'a>,
}

/// The result of a round.
struct Candidate {
    placement: Placement,
    summary: Summary,
}

impl Rounds<'_> {
    /// With `freeze`, the cells of critical nets stay as they are.
    fn run(&self, design: &mut Design, freeze: bool) -> Result<Candidate> {
        let (mut limits, mut placement) = (self.constraints.clone(), self.start.clone());
        let critical_nets: &[_] = &Vec::from_iter(self.criticality.critical());
        for &net in critical_nets.iter().filter(|_| freeze) {
            design.netlist.pins(net).iter().for_each(|pin| limits.held[pin.cell] = true);
        }
        let plain = design.netlist.nets.clone();
        self.criticality.weigh(&mut design.netlist);
        let settings = Settings { critical_nets, ..self.settings };
        let found = (self.search)(design, &limits, &settings, &mut placement);
        design.netlist.nets = plain;
        // The flips suit weights that the user never sees, so nothing is claimed for them.
        Ok(Candidate { placement, summary: Summary { flips: None, ..found? } })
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
    /// Returns the summary of the search that was kept, if any was.
    pub(super) fn drive_timing(
        &mut self,
        options: &TimingOptions,
        design: &mut Design,
        source: &dyn Source,
        mut settings: Settings,
        search: Search,
    ) -> Result<Summary> {
        let units = |microns| super::constraints::units(design, microns);
        let rows = params::CRITICAL_MARGIN_ROWS * design.row_height();
        settings.critical_margin = options.critical_margin.map_or(rows, units);
        let mut rounds = Rounds {
            search,
            start: self.placement.clone(),
            constraints: &self.constraints,
            criticality: Criticality::new(ClockTree::find(design).nets),
            settings,
        };
        let best = match &mut self.timer {
            Some(timer) => rounds.timed(
                design,
                timer,
                options.timing_rounds.unwrap_or(params::TIMING_ROUNDS),
            )?,
            None => {
                let slacks = options.source.given(design, source, &mut self.report)?;
                rounds.untimed(design, &slacks)?
            }
        };
        let Some(Candidate { placement, summary }) = best else {
            self.report
                .warn("no search beat the input in both timing and length, so it is kept".into());
            return Ok(Summary::default());
        };
        self.placement = placement;
        Ok(summary)
    }

    /// Times the result, if there is a timer, and removes the timer's files.
    pub(super) fn finish_timing(&mut self, design: &Design) -> Result<()> {
        if let (Some(timer), Some(timing)) = (&mut self.timer, &mut self.report.timing) {
            timing.end_with(&Timing::of(timer.analyse(design, &self.placement)?.figures));
        }
        Ok(())
    }
}
