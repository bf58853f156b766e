//! Timing-driven search: a search with a delay model, the timer's verdict, and mending.
//!
//! A result stands if setup, hold, slew and capacitance are no worse than the input's. Otherwise
//! the model is calibrated anew on it, and a cool search with higher prices mends it. Prices only
//! shorten wire, so for hold, and as the last resort, harmed nets get their old places back.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::job::OptimizeJob;
use super::outcome::Outcome;
use crate::Result;
use crate::check::measure::{net_box, tree_length, weighted_hpwl};
use crate::check::new_faults;
use crate::design::{Constraints, Dbu, Design, Direction, IdVec, NetId, Placement, Point, Rect};
use crate::place::cost::{Criticality, TOO_SLOW};
use crate::place::legalize::legalize;
use crate::place::optimize::refine;
use crate::place::params;
use crate::place::settings::{Settings, TimingGoal};
use crate::place::stage::{Summary, Task};
use crate::progress::Progress;
use crate::timing::{Analysis, ClockTree, DelayModel, Timer, harm};

/// The Tcl package looks for the first words of this.
const INPUT_KEPT: &str = "timing got worse in every search, so the input is kept";

/// One search and its mending.
struct Attempt<'a> {
    design: &'a Design,
    progress: &'a dyn Progress,
    start: &'a Placement,
    input: Arc<Analysis>,
    clocks: ClockTree,
    limits: Constraints,
    settings: Settings<'a>,
    weight: f32,
}

impl Outcome {
    /// Returns the summary of the search that was kept, if any was.
    pub(super) fn drive_timing(
        &mut self,
        job: &OptimizeJob,
        design: &mut Design,
        mut settings: Settings,
        progress: &dyn Progress,
    ) -> Result<Summary> {
        let (options, clocks) = (&job.timing, ClockTree::find(design));
        let mut criticality = Criticality::new(clocks.nets.clone());
        if !self.models_delay(job) || options.critical_margin.is_some() {
            criticality.add(&self.slacks(&options.source, design)?);
        }
        let units = |microns| super::constraints::units(design, microns);
        let rows = params::CRITICAL_MARGIN_ROWS * design.row_height();
        settings.critical_margin = options.critical_margin.map_or(rows, units);
        let critical_nets = &criticality.critical().collect_vec();
        let is_unbuilt = |&net: &NetId| clocks.nets[net] && !clocks.is_built;
        let unbuilt_clocks = &clocks.nets.ids().filter(is_unbuilt).collect_vec();
        let settings = Settings { critical_nets, unbuilt_clocks, ..settings };
        let mut result = self.placement.clone();

        let summary = if self.models_delay(job)
            && let Some(timer) = &mut self.timer
        {
            let (start, mut limits) = (&self.placement, self.constraints.clone());
            keep_near_ports(design, start, &mut limits);
            let input = timer.analyse(design, start)?;
            let weight = options.timing_weight.unwrap_or(params::TIMING_WEIGHT) as f32;
            let attempt =
                Attempt { design, progress, start, input, clocks, limits, settings, weight };
            attempt.run(job, timer, &mut result)?
        } else {
            let plain = design.netlist.nets.clone();
            criticality.weigh(&mut design.netlist);
            let task = Task { design, constraints: &self.constraints, progress };
            let summary = job.method.run(task, &settings, &mut result);
            design.netlist.nets = plain;
            let summary = summary?;
            self.may_stand(design, &result)?.then_some(summary)
        };
        let Some(summary) = summary else {
            return Ok(Summary { warnings: vec![INPUT_KEPT.into()], ..Summary::default() });
        };
        self.placement = result;
        // The flips suit weights that the user never sees, so nothing is claimed for them.
        Ok(Summary { flips: None, ..summary })
    }

    /// Whether a `result` that net weights alone have led to is no longer and no slower.
    fn may_stand(&mut self, design: &Design, result: &Placement) -> Result<bool> {
        let is_longer = weighted_hpwl(design, result) > weighted_hpwl(design, &self.placement);
        let Some(timer) = &mut self.timer else { return Ok(!is_longer) };
        let before = timer.analyse(design, &self.placement)?.figures();
        Ok(!is_longer && !timer.analyse(design, result)?.figures().is_worse_than(&before))
    }
}

impl Attempt<'_> {
    /// Changes `result`, which starts as the input, and returns `None` if it may not stand.
    fn run(
        mut self,
        job: &OptimizeJob,
        timer: &mut Timer,
        result: &mut Placement,
    ) -> Result<Option<Summary>> {
        let (design, input) = (self.design, self.input.clone());
        let (goal, factors) = (self.goal(&input, self.start), self.net_factors());
        let settings =
            Settings { timing: Some(&goal), net_factors: Some(&factors), ..self.settings };
        let mut summary = job.method.run(self.task(), &settings, result)?;
        let is_too_slow = summary.objections.iter().any(|objection| objection == TOO_SLOW);
        if !timer.backend.follows_placement() {
            return Ok((!is_too_slow).then_some(summary));
        }

        let rounds = job.timing.timing_rounds.unwrap_or(params::TIMING_ROUNDS);
        for round in 1..=rounds {
            let found = timer.analyse(design, result)?;
            let (slow, mut put_back) =
                (harm::to_setup(&input, &found), harm::to_hold(&input, &found));
            let overloaded = harm::to_limits(&input, &found);
            let harmed = slow.len() + put_back.len() + overloaded.len();
            log::info!("round {round}: {:?}; {harmed} nets are harmed", found.figures());
            if harmed == 0 {
                summary.objections.retain(|objection| objection != TOO_SLOW);
                let is_undone = round > 1 && result == self.start;
                return Ok((!is_undone && self.keeps_promises(result)).then_some(summary));
            } else if round == rounds {
                break;
            } else if round + 1 == rounds {
                put_back.extend(slow.iter().chain(&overloaded));
            }
            if !slow.is_empty() {
                self.weight =
                    params::MENDING_FACTOR * self.weight.max(params::TIMING_WEIGHT as f32);
            }
            let goal = self.goal(&found, result);
            if !self.restore(&put_back, result) {
                break;
            }
            let seed = settings.seed.wrapping_add(round.into());
            let settings = Settings { timing: Some(&goal), seed, ..settings };
            refine(self.task(), &settings, self.start, result, &mut summary)?;
        }
        Ok(None)
    }

    /// What each net's weight is multiplied by for its switching power.
    fn net_factors(&self) -> IdVec<NetId, f32> {
        let (design, input) = (self.design, &*self.input);
        let toggles = |net| input.drivers_of(net).iter().map(|d| d.toggles).fold(0.0, f32::max);
        let (mut wire, mut switched) = (0.0, 0.0);
        for net in design.netlist.nets.ids() {
            let length = net_box(design, self.start, net).half_perimeter() as f64;
            (wire, switched) = (wire + length, switched + length * f64::from(toggles(net)));
        }
        let (mean, share) = ((switched / wire) as f32, params::POWER_SHARE);
        let factor = |net| match mean > 0.0 {
            true => (1.0 - share + share * toggles(net) / mean).min(params::MOST_POWER_FACTOR),
            false => 1.0,
        };
        design.netlist.nets.ids().map(factor).collect_vec().into()
    }

    fn task(&self) -> Task<'_> {
        Task { design: self.design, constraints: &self.limits, progress: self.progress }
    }

    /// With a model that is calibrated by the `analysis` of `placement`.
    fn goal(&self, analysis: &Analysis, placement: &Placement) -> Arc<TimingGoal> {
        let points = analysis.terminals.points(self.design, placement);
        let model = DelayModel::new(analysis, &points, &self.clocks.nets);
        let (floor, period) = (self.input.figures(), self.input.period);
        let longest = self.longest(analysis, &points, &model);
        Arc::new(TimingGoal { model, floor, period, weight: self.weight, longest })
    }

    /// The length at which each tight net uses as much of its limit as it may: nearly all, or what
    /// it used in the input. Slew and capacitance both grow with the driver's load.
    fn longest(
        &self,
        now: &Analysis,
        points: &[Option<Point>],
        model: &DelayModel,
    ) -> Vec<(NetId, Dbu)> {
        let mut longest = Vec::new();
        for (given, used) in self.input.limits.iter().zip(&now.limits) {
            let given: FxHashMap<_, _> = given.iter().copied().collect();
            for &(at, share) in used {
                let over = given.get(&at).filter(|&&share| share > 1.0);
                let (net, allowed) =
                    (now.terminals.nets[at], params::LOAD_TARGET * over.unwrap_or(&1.0));
                let load = now.drivers_of(net).first().map_or(0.0, |driver| driver.picofarads);
                let length = tree_length(points[now.terminals.of(net)].iter().flatten().copied());
                let more = load * (allowed / share - 1.0) / model.picofarads;
                // No search makes a net several times as long.
                if more < params::MOST_GROWTH * length as f32 {
                    longest.push((net, length + more as Dbu));
                }
            }
        }
        longest.into_iter().sorted_unstable().dedup_by(|a, b| a.0 == b.0).collect()
    }

    /// Holds the cells of `nets` where the input has them, and has others give way. Returns whether
    /// they could. The skew counts too, so a register takes along all others on its clock buffer.
    fn restore(&mut self, nets: &[NetId], result: &mut Placement) -> bool {
        let (design, netlist) = (self.design, &self.design.netlist);
        let cells_of = |net| netlist.pins(net).iter().map(|pin| pin.cell);
        let mut is_harmed = vec![false; design.cells.len()];
        nets.iter().copied().flat_map(cells_of).for_each(|cell| is_harmed[cell.index()] = true);
        let leaves = netlist.nets.ids().filter(|&net| {
            let is_leaf = self.clocks.is_built && self.clocks.nets[net];
            is_leaf && cells_of(net).any(|cell| is_harmed[cell.index()])
        });
        for cell in nets.iter().copied().chain(leaves).flat_map(cells_of) {
            (result[cell], self.limits.held[cell]) = (self.start[cell], true);
        }
        nets.is_empty() || legalize(design, &self.limits, result).is_ok()
    }

    /// Mending minds timing alone, and the legaliser may enter areas that a search may not.
    fn keeps_promises(&self, result: &Placement) -> bool {
        let objective = |placement| self.settings.objective(self.design, placement);
        objective(result) <= objective(self.start)
            && new_faults(self.design, self.start, result, &self.limits).is_empty()
    }
}

/// Keeps a cell that drives nothing but an output port from moving away from it. The load beyond
/// the port is unknown, so the timer would find a long wire to it harmless.
fn keep_near_ports(design: &Design, start: &Placement, limits: &mut Constraints) {
    let margin = params::CRITICAL_MARGIN_ROWS * design.row_height();
    for net in design.netlist.nets.ids() {
        if let ([pin], Some(port)) =
            (design.netlist.pins(net), design.netlist.port_points(net).next())
            && design.master_pin(*pin).direction == Direction::Output
        {
            let corner = start[pin.cell].corner();
            let reach = (corner.x - port.x).abs().max((corner.y - port.y).abs()) + margin;
            let window = Rect::new(port.x - reach, port.y - reach, port.x + reach, port.y + reach);
            limits.confine(pin.cell, window);
        }
    }
}
