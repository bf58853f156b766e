//! `--swap-pins`: what may be swapped, and the timer's verdict on the swaps.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use serde::Serialize;

use super::job::OptimizeJob;
use super::outcome::Outcome;
use super::source::Source;
use crate::check::changed_function;
use crate::check::measure::DemandMap;
use crate::design::{Design, IdVec, Logics, NetId, Placement};
use crate::formats::liberty;
use crate::place::cost::Criticality;
use crate::place::params;
use crate::place::settings::{Settings, TimingGoal};
use crate::place::swap::{Scope, swap_pins};
use crate::report::text::line;
use crate::timing::{Analysis, ClockTree, DelayModel, harm};
use crate::{Error, Result};

pub struct Swapper<'a> {
    job: &'a OptimizeJob,
    logics: Logics,
    locked: IdVec<NetId, bool>,
    clocks: ClockTree,
    /// The search's input, and the timer's word on that if timing counts.
    given: Design,
    start: Placement,
    floor: Option<Arc<Analysis>>,
}

#[derive(Serialize)]
struct Swapped {
    /// Those that are on another net than in the input.
    pins: usize,
}

impl Display for Swapped {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        line(f, "swapped", format_args!("{} pins", self.pins))
    }
}

impl<'a> Swapper<'a> {
    /// Made before the search. `None`, after a warning, if nothing can be swapped.
    pub fn new(
        run: &mut Outcome,
        job: &'a OptimizeJob,
        design: &Design,
        source: &dyn Source,
    ) -> Result<Option<Self>> {
        let libraries = &job.change.common.timer.liberty;
        let Some(locked_nets) = source.locked_nets(design).filter(|_| job.method.is_anneal())
        else {
            let cause = "--swap-pins needs a design from DEF or OpenROAD, and --method anneal";
            return Err(Error::input(cause, "leave it out"));
        };
        if libraries.is_empty() {
            let cause = "--swap-pins needs the functions of the cells";
            return Err(Error::input(cause, "give their timing libraries with --liberty"));
        }
        let logics = liberty::read(libraries, design)?;
        let models_delay = run.models_delay(job);
        let timer = run.timer.as_mut().filter(|_| models_delay);
        let obstacle = if logics.iter().all(Option::is_none) {
            Some("the timing libraries have no function for any cell of the design")
        } else {
            // The Tcl package looks for the first words of this.
            let is_blind = timer.as_ref().is_some_and(|timer| !timer.backend.follows_placement());
            is_blind.then_some("the timer has the parasitics of routes, and so cannot judge that")
        };
        if let Some(obstacle) = obstacle {
            run.report.warn(format!("no pin is swapped, as {obstacle}"));
            return Ok(None);
        }
        let floor = timer.map(|timer| timer.analyse(design, &run.placement)).transpose()?;

        let clocks = ClockTree::find(design);
        let mut critical = Criticality::new(clocks.nets.clone());
        if job.timing.source.slacks.is_some() {
            critical.add(&run.slacks(&job.timing.source, design)?);
        }
        // A diode protects the pins that were on its net.
        let has_diode = |&net: &NetId| {
            let mut masters = design.netlist.pins(net).iter().map(|pin| design.master(pin.cell));
            masters.any(crate::place::rules::special::is_diode)
        };
        let (mut locked, diodes) = (clocks.nets.clone(), clocks.nets.ids().filter(has_diode));
        diodes.chain(locked_nets).chain(critical.critical()).for_each(|net| locked[net] = true);
        let (given, start) = (design.clone(), run.placement.clone());
        Ok(Some(Self { job, logics, locked, clocks, given, start, floor }))
    }

    /// Swaps pins in `design`, and flips cells of the run's placement, unless that would break a
    /// promise. Returns whether it did. Nets that the timer finds harmed are left alone from then on.
    pub fn swap(
        &mut self,
        run: &mut Outcome,
        design: &mut Design,
        settings: &Settings,
    ) -> Result<bool> {
        let mut timer = run.timer.as_mut().zip(self.floor.clone());
        let now = timer.as_mut().map(|(timer, _)| timer.analyse(design, &run.placement));
        let now = now.transpose()?;
        let goal = now.as_ref().map(|now| self.goal(now, design, &run.placement));
        let mut limits = run.constraints.clone();
        for _ in 0..self.job.timing.timing_rounds.unwrap_or(params::TIMING_ROUNDS) {
            let Self { logics, locked, .. } = &*self;
            let (steiner, timing) = (settings.steiner, now.as_deref().zip(goal.as_ref()));
            let scope = Scope { design, logics, constraints: &limits, locked, steiner, timing };
            let (pins, result) = swap_pins(scope, &run.placement);
            if pins == design.netlist.all_pins() {
                break;
            }
            let old = design.netlist.replace_pins(pins);
            let mut harmed = Vec::new();
            if let Some((timer, floor)) = &mut timer {
                let found = timer.analyse(design, &result)?;
                let judges = [harm::to_setup, harm::to_hold, harm::to_limits];
                harmed.extend(judges.iter().flat_map(|judge| judge(floor, &found)));
                log::info!("pin swaps: {:?}; {} nets are harmed", found.figures(), harmed.len());
            }
            let most = settings.objective(&self.given, &self.start);
            if harmed.is_empty() && settings.objective(design, &result) <= most {
                run.placement = result;
                return Ok(true);
            }
            design.netlist.replace_pins(old);
            if harmed.is_empty() {
                break;
            }
            for net in harmed {
                self.locked[net] = true;
                design.netlist.pins(net).iter().for_each(|pin| limits.held[pin.cell] = true);
            }
        }
        Ok(false)
    }

    fn goal(&self, now: &Analysis, design: &Design, placement: &Placement) -> TimingGoal {
        let points = now.terminals.points(design, placement);
        TimingGoal {
            model: DelayModel::new(now, &points, &self.clocks.nets),
            floor: now.figures(),
            period: now.period,
            weight: self.job.timing.timing_weight.unwrap_or(params::TIMING_WEIGHT) as f32,
            longest: Vec::new(),
        }
    }

    /// Those of a short search in which the cells follow their new pins. Its cap on routing demand
    /// is that of the first search, which had `settings`.
    pub fn settling<'s>(
        &self,
        settings: Settings<'s>,
        round: u64,
        design: &Design,
        placement: &Placement,
    ) -> Settings<'s> {
        let peak = |design, placement| DemandMap::new(design, placement).peak().max(1) as f64;
        let max_peak_demand =
            Some(settings.peak_limit() * peak(&self.given, &self.start) / peak(design, placement));
        let seed = settings.seed.wrapping_add(round);
        Settings { refining: true, max_peak_demand, seed, ..settings }
    }

    /// Has the checker confirm that the logic is the input's, and reports the swaps.
    pub fn finish(self, run: &mut Outcome, design: &Design) -> Result<()> {
        if let Some(cell) = changed_function(&self.given, design, &self.logics) {
            let name = &design.cell_names[cell];
            return Err(Error::internal(format!("a pin swap has changed what {name} computes")));
        }
        let old = self.given.netlist.all_pins();
        run.report.add("swapped", &Swapped { pins: design.netlist.reconnections(old).len() });
        run.given = (old != design.netlist.all_pins()).then_some(self.given);
        Ok(())
    }
}
